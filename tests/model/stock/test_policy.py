from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tracker.model.demand.observations import Observations
from tracker.model.forecast.model import ForecastModel
from tracker.model.forecast.rehearsal import Rehearsal
from tracker.model.periods import Calendar
from tracker.model.stock import policy
from tracker.model.stock.follower import Follower, plain_terms
from tracker.model.stock.game import Game, play
from tracker.model.stock.profit import Stakes

MODEL, NOW = ForecastModel(Calendar()), 20_002  # a Sunday
STEADY, NOISY = (70,) * 30, tuple(np.random.default_rng(0).poisson(70, 30))
RARE, WEIGHED = (0, 0, 1, 0, 0, 0, 2, 0) * 4, (0.02, 0.025, 0.015) * 10


@cache
def learned(*histories):
    weeks = np.array(histories, np.float64)
    item, week = np.indices(weeks.shape).reshape(2, -1)
    day = NOW - 7 * (weeks.shape[1] - 1 - week)
    rehearsal = Rehearsal(MODEL, np.full(len(weeks), 0.1))
    rehearsal.learn_all(Observations.over(MODEL.calendar, item, day - 7, day, weeks.ravel()))
    return rehearsal


def stream(lines, now):
    days, quantity = np.array(lines, np.float64).reshape(-1, 2).T
    return policy.Stream(np.zeros(len(days), int), now + 1 + days.astype(int), quantity)


def need_of(state, now, supply, streams, pool=None, backorders=False):
    pool = MODEL.pool(state) if pool is None else pool

    def path(rows, days):
        return MODEL.path(state.rows(rows), pool, days)

    terms = now, supply, streams, Stakes.none(len(state))
    return policy.need_along(path, MODEL.whole_units(state), *terms, backorders=backorders)


def need(
    history,
    on_hand,
    lines=(),
    lead=14,
    cycle=7,
    level=0.95,
    spread=0,
    wait=0,
    pack=0,
    lots=(),
    **options,
):
    """`lines` are (days until it is due, quantity), and `lots` (days until it is gone, quantity).

    `wait` is the days since the history ended.
    """
    now, until = NOW + wait, NOW + wait + lead + cycle
    figures = on_hand * 1.0, now + lead + 1, until, until, spread * 1.0, level, pack * 1.0
    supply = policy.Supply(*(np.array([figure]) for figure in figures))
    streams = stream(lines, now), stream(lots, now)
    return need_of(learned(history).state, now, supply, streams, **options)[0]


@pytest.mark.parametrize(
    ("on_hand", "lines", "quantity"),
    [
        (200, [], 10),
        (210, [], 0),
        (0, [], 70),  # the 140 wanted until then are lost
        (0, [(7, 100)], 40),  # 70 are lost, then 70 of the 100 are sold
        (0, [(14, 50)], 20),
        (0, [(18, 500)], 40),  # it comes four days into the cycle
        (0, [(21, 500)], 70),  # and this one after it
        (30, [(2, 25), (2, 25), (10, 60)], 50),  # empty after 8 days, and 20 are left of the 60
    ],
)
def test_steady_demand_by_hand(on_hand, lines, quantity):
    assert need(STEADY, on_hand, lines).quantity == quantity


@pytest.mark.parametrize(
    ("lots", "expiring", "quantity"),
    [
        ([(5, 50)], 0, 10),  # they sell first
        ([(5, 80)], 30, 40),
        ([(5, 200)], 150, 70),
        ([(5, 80), (16, 120)], 40, 50),  # two days of the cycle are served
    ],
)
def test_what_expires_by_hand(lots, expiring, quantity):
    found = need(STEADY, 200, lots=lots)
    assert (found.expiring, found.quantity) == pytest.approx((expiring, quantity))


def test_with_backorders_nothing_is_lost():
    assert need(STEADY, -20, [(7, 100)], backorders=True).quantity == 210 + 20 - 100


@pytest.mark.parametrize(("lead", "cycle", "wait"), [(0, 1, 0), (3, 4, 2), (30, 28, 5)])
def test_spans_that_are_no_whole_periods(lead, cycle, wait):
    found = need(STEADY, 10 * lead + 3, lead=lead, cycle=cycle, wait=wait)
    assert found.quantity == 10 * cycle - 3
    assert found.safety_margin == pytest.approx(0, abs=1e-6)


def test_an_uncertain_lead_time_gets_the_textbook_margin():
    assert need(STEADY, 150, spread=3).safety_margin == pytest.approx(1.645 * 3 * 10, abs=1.5)


def test_steady_demand_does_not_run_short_for_packs():
    assert need(STEADY, 200, pack=12).quantity == 10


def test_what_is_sold_by_weight_is_not_rounded():
    found = need(WEIGHED, 0, lead=7)
    assert not found.whole_units
    assert 0.02 < found.quantity < 0.04


def test_two_observations_leave_a_margin_of_sensible_size():
    assert 15 < need((60, 80), 0).safety_margin < 200


def test_an_item_that_never_sold_is_not_listed():
    found = need((0,) * 20, 0)
    assert found.quantity == 0 > found.reorder_point


@given(
    st.sampled_from([STEADY, NOISY, RARE, WEIGHED]),
    st.integers(0, 40),
    st.lists(st.tuples(st.integers(0, 40), st.integers(1, 20)), max_size=4),
    st.integers(0, 30),
    st.booleans(),
)
def test_listed_exactly_at_or_under_the_reorder_point(history, tenths, lines, lead, backorders):
    unit = max(history) / 10
    lines = [(due, size * unit) for due, size in lines]
    found = need(history, tenths * unit, lines, lead, backorders=backorders)
    position = tenths * unit + sum(size for due, size in lines if due < lead + 7)
    if abs(position - found.reorder_point) > 1e-9:
        assert (found.quantity > 0) == (position < found.reorder_point)
    explained = found.cycle_demand + found.safety_margin - found.stock_at_arrival
    assert found.quantity == pytest.approx(max(0, explained), abs=1e-9)


def test_the_reorder_point_is_where_listing_stops():
    point = need(NOISY, 100).reorder_point
    assert need(NOISY, point).quantity == 1
    assert need(NOISY, point + 1).quantity == 0


def test_an_items_need_does_not_depend_on_its_batch():
    state = learned(NOISY, STEADY, WEIGHED).state
    days, ones = np.array([3, 15, 9]), np.ones(3)
    supply = policy.Supply(40 * ones, NOW + days, *[NOW + 2 * days] * 2, ones, 0.9 * ones, 0 * ones)
    arrivals = policy.Stream(np.array([0, 1, 1]), NOW + np.array([2, 5, 20]), 30 * ones)
    pool, second, none = MODEL.pool(state), np.array([1]), policy.Stream.none()
    together = need_of(state, NOW, supply, (arrivals, none))
    own = policy.Stream(np.zeros(2, int), arrivals.day[1:], arrivals.quantity[1:])
    assert need_of(state.rows(second), NOW, supply[second], (own, none), pool)[0] == together[1]


@pytest.mark.parametrize("level", [0.8, 0.95])
@pytest.mark.parametrize(
    ("lead", "every", "pack"), [(0, 1, 0), (2, 1, 0), (6, 1, 0), (1, 3, 0), (2, 1, 24)]
)
def test_the_service_level_comes_true_from_both_sides(level, lead, every, pack):
    random = np.random.default_rng(1)
    rates = random.uniform(3, 60, (150, 1)) * random.gamma(6, 1 / 6, (150, 66))
    past, demand = np.hsplit(random.poisson(rates) * 1.0, [36])
    ones, none = np.ones(150, int), np.zeros(150)
    game = Game(NOW + 7 * np.arange(31), past, demand, lead * ones, every * ones, none + pack, none)
    follower = Follower(
        game, learned(*map(tuple, past)), plain_terms(game, level), np.ones(demand.shape, bool)
    )
    opening = past.mean(axis=1).round()
    service = play(game, follower, opening, opening).service(np.arange(30) >= lead)
    assert service == pytest.approx(level, abs=0.05)
