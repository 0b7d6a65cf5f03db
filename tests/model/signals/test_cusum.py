import numpy as np
import pytest

from tracker.core.enums import Period
from tracker.model.periods import Calendar
from tracker.model.signals import cusum

SHAPES = {
    "fast": lambda random, size: random.poisson(60, size),
    "slow": lambda random, size: random.poisson(0.3, size),
    "lumpy": lambda random, size: random.lognormal(2, 1.5, size) * (random.random(size) < 0.4),
    "fractional": lambda random, size: random.gamma(2, 0.004, size),
}


def alarms_per_1000(result):
    return 1000 * np.count_nonzero(result.opened) / result.c.sum()


def test_the_likelihood_ratio_is_that_of_proportional_odds():
    def chance_of_ranking_under(place):
        odds = 5 * place / (1 - place)
        return odds / (1 + odds)

    expected = (chance_of_ranking_under(0.5) - chance_of_ranking_under(0.2)) / (0.5 - 0.2)
    assert np.exp(cusum.evidence_of_fall(0.2, 0.5, 5)) == pytest.approx(expected)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("missed", [False, True])
def test_false_alarms_stay_under_the_default_on_any_shape(watched, random, shape, missed):
    demand = SHAPES[shape](random, (1000, 120))
    reviews = np.flatnonzero(random.random(120) < (0.5 if missed else 1))
    used = np.diff(demand.cumsum(axis=1)[:, reviews], prepend=0)
    assert alarms_per_1000(watched(used, days=7 * np.diff(reviews, prepend=-1))) <= 2


@pytest.mark.parametrize("setting", [0.2, 5, 20])
def test_the_setting_is_a_close_upper_bound(watched, random, setting):
    result = watched(random.gamma(3, 1, (1500, 120)), false_alarms_per_1000=setting)
    assert setting / 4 < alarms_per_1000(result) <= setting


@pytest.mark.parametrize("rate", [0.3, 20])
@pytest.mark.parametrize(("before", "after"), [(1, 4), (4, 1)])
def test_a_new_review_interval_is_no_drift(watched, random, rate, before, after):
    weeks = np.array([before] * 50 + [after] * 30)
    result = watched(random.poisson(rate * weeks, (500, 80)), days=7 * weeks)
    assert result.opened[:, 50:].any(axis=1).mean() < 0.12


@pytest.mark.parametrize("period", Period)
@pytest.mark.parametrize(("was", "now"), [(20, 40), (20, 10), (20, 0), (0, 20), (0.02, 0.03)])
def test_a_clear_shift_is_found_at_once_and_described(watched, period, was, now):
    result = watched([was] * 12 + [now] * 4, Calendar(period))
    assert result.drift[0].tolist() == [0] * 14 + [np.sign(now - was)] * 2
    assert result.cusum[0, -1] == np.sign(now - was)
    assert result.since[0, -1] == result.day[0, 11] + 1
    assert (result.was[0, -1], result.now[0, -1]) == pytest.approx((was, now))
    assert not result.spike.any()


def test_a_drift_is_dated_by_its_shift_and_not_by_the_chance_before_it(watched, random):
    result = watched(random.poisson([40] * 40 + [56] * 20, (400, 60)))
    item, week = np.nonzero(result.opened[:, 40:] > 0)
    weeks_early = (result.day[0, 39] + 1 - result.since[item, 40 + week]) / 7
    assert np.mean(np.abs(weeks_early) <= 1) > 0.75
    assert np.mean(result.now[item, 40 + week]) == pytest.approx(56, rel=0.05)


def test_rates_are_per_period_when_reviews_are_missed(watched):
    weeks = np.array([1] * 12 + [2, 3, 2])
    result = watched(weeks * ([20] * 12 + [40] * 3), days=7 * weeks)
    assert result.drift[0, -1] == 1
    assert (result.was[0, -1], result.now[0, -1]) == pytest.approx((20, 40))


def test_a_wobble_on_perfectly_steady_demand_is_nothing(watched):
    wobbles = [[101] * 40, [99] * 40, [101, 99] * 20, 100 + np.sin(np.arange(40) / 5), [107] * 40]
    result = watched([[100] * 30 + list(wobble) for wobble in wobbles])
    assert not result.drift.any()
    assert np.abs(result.cusum).max() < 1


def test_a_drift_lasts_until_the_level_has_closed_four_fifths_of_the_gap(watched):
    result = watched([20] * 12 + [40] * 80)
    # 0.9 ** 15 > 0.2 > 0.9 ** 16
    assert np.flatnonzero(result.drift[0]).tolist() == list(range(14, 12 + 15))


@pytest.mark.parametrize("alpha", [0, 0.1, 1])
def test_one_shift_is_one_alert_that_ends(watched, random, alpha):
    result = watched(random.poisson([20] * 30 + [40] * 65, (300, 95)), alpha=alpha)
    assert ((result.opened[:, 30:] == 1).sum(axis=1) == 1).mean() > 0.92
    assert (result.drift[:, -1] == 0).mean() > 0.92


def test_a_drift_ends_when_demand_goes_back_and_keeps_its_figures(watched):
    result = watched([20] * 20 + [40] * 6 + [20] * 40)
    drifting = np.flatnonzero(result.drift[0])
    assert result.opened[result.opened != 0].tolist() == [1]
    assert drifting[-1] < 26 + 3
    assert result.now[0, drifting[-1]] == pytest.approx(40)


def test_a_later_shift_is_measured_from_the_new_rate(watched):
    result = watched([20] * 12 + [40] * 30 + [20] * 5)
    assert result.opened[result.opened != 0].tolist() == [1, -1]
    assert (result.was[0, -1], result.now[0, -1]) == pytest.approx((40, 20))


def test_a_slow_item_that_stops_is_noticed(watched, random):
    result = watched(random.poisson([0.7] * 50 + [0] * 25, (200, 75)))
    assert (result.drift[:, 50:] == -1).any(axis=1).mean() > 0.9
