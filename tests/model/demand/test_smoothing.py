"""The figures here are from textbooks, or worked by hand."""

import math

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tracker.core.enums import GapRule, Method, Period
from tracker.model.demand.gap_rules import GAP_RULES
from tracker.model.demand.observations import Observations
from tracker.model.forecast.model import ForecastModel
from tracker.model.periods import Calendar
from tracker.model.signals.detector import Detector
from tracker.model.update import Rules, State, track

DAILY = Calendar(Period.DAY)
DEMAND = [820, 775, 680, 655, 750, 802, 798, 689, 775]


def smooth(quantities, alpha, k=None, c=None, rule=GapRule.ANDERSON, sold_out=None):
    """One item, whose periods are days."""
    k = np.array(k or [1] * len(quantities))
    days, c = np.cumsum(k), np.array(c or k, dtype=float)
    seen = Observations(
        item=np.zeros(len(k), int),
        after=days - k,
        day=days,
        quantity=np.array(quantities, dtype=float),
        c=c,
        open=c,
        sold_out=np.array(sold_out or [False] * len(k)),
        left=np.full(len(k), np.nan),
        aside=np.zeros(len(k), bool),
        by_weekday=np.zeros((len(k), 7)),
        restated=np.zeros(len(k)),
    )
    rules = Rules(DAILY, Detector(DAILY), ForecastModel(DAILY, Method.SES), rule)
    return track(State.blank(rules, 1), seen, np.array([alpha], dtype=float), rules).steps


@pytest.mark.parametrize(
    ("demand", "alpha", "levels"),
    [
        (DEMAND, 0.1, [820, 815.50, 801.95, 787.26, 783.53, 785.38, 786.64, 776.88, 776.69]),
        (DEMAND, 0.6, [820, 793.00, 725.20, 683.08, 723.23, 770.49, 787.00, 728.20, 756.28]),
        ([100, 150, 120], 0.2, [100, 110, 112]),
        ([100, 150, 120], 1, [100, 150, 120]),
        ([100, 150, 120], 0, [100, 100, 100]),
    ],
)
def test_textbook_levels(demand, alpha, levels):
    assert smooth(demand, alpha).level == pytest.approx(levels, abs=0.0051)


@pytest.mark.parametrize(("alpha", "level", "mad"), [(0.1, 217.42, 46.73), (0.4, 235.03, 51.38)])
def test_textbook_mad(alpha, level, mad):
    steps = smooth([200, 250, 175, 186, 225, 285, 305, 190], alpha)
    assert (steps.level[-1], steps.mad[-1]) == pytest.approx((level, mad), abs=0.005)


@pytest.mark.parametrize(
    ("alpha", "k", "weights"),
    [
        (0.1, 0.5, [0.051317, 0.051316, 0.05]),
        (0.1, 1, [0.1, 0.1, 0.1]),
        (0.1, 2, [0.19, 0.190045, 0.2]),
        (0.1, 4, [0.3439, 0.344569, 0.4]),
        (0.1, 12, [0.717570, 0.737607, 1.2]),
        (0.3, 4, [0.7599, 0.785553, 1.2]),
        (0.3, 8, [0.942352, 1.052406, 2.4]),
    ],
)
def test_weight_after_a_gap(alpha, k, weights):
    found = [GAP_RULES[rule](np.array(alpha), np.array(k)) for rule in GapRule]
    assert found == pytest.approx(weights, abs=5e-7)


def test_four_periods_reported_at_once():
    steps = smooth([100, 480], 0.1, k=[1, 4])
    assert (steps.weight[1], steps.level[1], steps.error[1]) == pytest.approx((0.3439, 106.878, 80))
    assert steps.mad[1] == pytest.approx(80 / math.sqrt(4))


def test_a_weight_above_one_is_held_at_one():
    steps = smooth([100, 600], 0.1, k=[1, 12], rule=GapRule.LINEAR)
    assert (steps.earned[1], steps.weight[1], steps.level[1]) == pytest.approx((1.2, 1, 50))


def test_old_data_ages_through_the_unknown_part_of_a_span():
    new, old = 0.1, 0.9 * 0.9**2
    steps = smooth([100, 200], 0.1, k=[1, 3], c=[1, 1])
    assert steps.level[1] == pytest.approx((100 * old + 200 * new) / (old + new))


def test_textbook_signals():
    # Errors at α = 0.2 are 50 and then −20.
    steps = smooth([100, 150, 90], 0.2)
    assert steps.brown[-1] == pytest.approx(30 / 35)
    assert steps.trigg[-1] == pytest.approx((0.9 * 5 - 2) / (0.9 * 5 + 2))
    assert np.isnan([steps.error[0], steps.mad[0], steps.brown[0], steps.trigg[0]]).all()


def test_rounding_is_no_error():
    steps = smooth([0.3, 0.1 * 3, 0.9, 0.3], 0.1, k=[1, 1, 3, 1])
    assert (steps.brown[-1], steps.trigg[-1]) == (0, 0)


def test_an_empty_shelf_can_raise_the_level_but_not_lower_it():
    steps = smooth([100, 10, 200], 0.1, sold_out=[False, True, True])
    assert steps.level == pytest.approx([100, 100, 110])


quantities = st.floats(0, 1e6)


@given(start=quantities, total=quantities, k=st.integers(1, 30), alpha=st.floats(0, 1))
def test_one_update_over_k_periods_equals_k_updates(start, total, k, alpha):
    at_once = smooth([start, total], alpha, k=[1, k])
    one_by_one = smooth([start, *[total / k] * k], alpha)
    assert at_once.level[-1] == pytest.approx(one_by_one.level[-1], rel=1e-9, abs=1e-6)


@given(
    history=st.lists(st.tuples(quantities, st.integers(1, 20)), min_size=1, max_size=15),
    alpha=st.floats(0.01, 0.9),
)
def test_agrees_with_polars_on_random_gaps(history, alpha):
    totals, k = map(list, zip(*history, strict=True))
    # Polars takes a whole half-life, so time is counted in billionths of a period.
    frame = pl.DataFrame({"rate": np.divide(totals, k), "time": np.cumsum(k) * 10**9})
    half_life = round(math.log(0.5) / math.log(1 - alpha) * 10**9)
    theirs = frame.select(pl.col("rate").ewm_mean_by("time", half_life=f"{half_life}i"))["rate"]
    assert smooth(totals, alpha, k=k).level == pytest.approx(theirs.to_list(), rel=1e-6, abs=1e-6)
