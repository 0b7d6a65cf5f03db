"""What every forecasting method must do. A method in the registry is tested here unasked."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tracker.core.enums import Method, Period
from tracker.model.arrays import previous
from tracker.model.demand.observations import Observations
from tracker.model.forecast.model import METHODS, ForecastModel
from tracker.model.periods import Calendar
from tracker.model.signals.detector import Detector
from tracker.model.update import Rules, State, track

pytestmark = pytest.mark.parametrize("method", Method)

ITEMS, ROWS = 9, 24
HOLIDAY = 20_003
CALENDARS = {
    period.value: Calendar(period, closed_weekdays=(6,), closed_dates=(HOLIDAY,))
    for period in Period
}
every_calendar = pytest.mark.parametrize("calendar", CALENDARS.values(), ids=CALENDARS)


def ragged(calendar):
    """Uneven spans, some known only in part or sold out, in sizes from tiny to huge."""
    random = np.random.default_rng(7)
    item = np.repeat(np.arange(ITEMS), ROWS)
    longest = {Period.DAY: 4, Period.WEEK: 50, Period.MONTH: 100}[calendar.period]
    days_back = random.integers(1, longest, (ITEMS, ROWS)).cumsum(axis=1)[:, ::-1]
    day = (20_000 - days_back).ravel()
    after = previous(item, day, day[::ROWS] - 3)
    quantity = random.poisson(3, len(item)) * (random.random(len(item)) < 0.7) * 10.0 ** (item - 3)
    seen = Observations.over(calendar, item, after, day, quantity)
    known = random.choice([1, 1, 0.4], len(item))
    sold_out = random.random(len(item)) < 0.1
    return replace(seen, c=seen.c * known, open=seen.open * known, sold_out=sold_out)


def learn(forecast_model, *batches, items=ITEMS):
    rules = Rules(forecast_model.calendar, Detector(forecast_model.calendar), forecast_model)
    state = State.blank(rules, items)
    for batch in batches:
        track(state, batch, np.full(items, 0.2), rules)
    return state.forecast


@cache
def learned(calendar, method):
    forecast_model = ForecastModel(calendar, method)
    state = learn(forecast_model, ragged(calendar))
    return forecast_model, state, forecast_model.pool(state)


def for_all(*days):
    return np.tile(days, (ITEMS, 1))


def test_is_registered_and_small(method):
    assert method in METHODS
    assert learned(CALENDARS["week"], method)[1].pack().shape[1] <= 116


@every_calendar
def test_state_is_the_same_however_observations_are_batched(method, calendar):
    forecast_model, state, _ = learned(calendar, method)
    seen = ragged(calendar)
    alone, early = seen.item == 4, seen.day < np.median(seen.day)
    batched = learn(forecast_model, seen[alone], seen[~alone & early], seen[~alone & ~early])
    assert np.isfinite(state.pack()).all()
    np.testing.assert_array_equal(batched.pack(), state.pack())


@every_calendar
def test_an_items_forecast_is_the_same_among_any_number_of_others(method, calendar):
    forecast_model, state, pool = learned(calendar, method)
    few = forecast_model.expected(state, pool, for_all(20_000), for_all(20_040))
    rows, start = np.arange(1500) % ITEMS, np.full((1500, 1), 20_000)
    many = forecast_model.expected(state.rows(rows), pool, start, start + 40)
    np.testing.assert_array_equal(many, few[rows])


@every_calendar
def test_pools_add_up(method, calendar):
    forecast_model, state, pool = learned(calendar, method)
    parts = (slice(0), slice(4), slice(4, None))
    np.testing.assert_allclose(
        sum(forecast_model.pool(state.rows(p)) for p in parts), pool, atol=1e-9
    )


@every_calendar
def test_an_empty_pool_is_no_evidence(method, calendar):
    forecast_model, state, pool = learned(calendar, method)
    span = for_all(20_000), for_all(20_040)
    np.testing.assert_array_equal(
        forecast_model.expected(state, np.zeros(0), *span),
        forecast_model.expected(state, pool * 0, *span),
    )


@every_calendar
def test_days_are_never_negative_and_closed_days_are_zero(method, calendar):
    forecast_model, state, pool = learned(calendar, method)
    days = for_all(*range(20_001, 20_040), 21_000)
    expected = forecast_model.expected(state, pool, days - 1, days)
    high = forecast_model.quantile(state, pool, days - 1, days, np.array(0.99))
    closed = calendar.is_closed(days)
    assert (expected >= 0).all()
    assert expected[~closed].any()
    assert not expected[closed].any()
    assert not high[closed].any()


@every_calendar
def test_quantiles_rise_with_probability(method, calendar):
    forecast_model, state, pool = learned(calendar, method)
    probability = np.linspace(0.001, 0.999, 60)
    spans = for_all(*[20_000] * 60), for_all(*[20_020] * 60)
    quantiles = forecast_model.quantile(state, pool, *spans, probability)
    expected = forecast_model.expected(state, pool, *spans)
    assert (quantiles >= 0).all()
    assert (np.diff(quantiles) >= 0).all()
    assert (quantiles[:, 0] < quantiles[:, -1]).all()
    assert (quantiles[:, -1] > expected[:, -1]).all()


@every_calendar
def test_the_unit_of_measure_does_not_matter(method, calendar):
    forecast_model, seen = ForecastModel(calendar, method), ragged(calendar)

    def figures(unit):
        state = learn(forecast_model, replace(seen, quantity=seen.quantity * unit))
        arguments = state, forecast_model.pool(state), for_all(20_000), for_all(20_020)
        return (
            np.hstack(
                [forecast_model.expected(*arguments), forecast_model.quantile(*arguments, 0.9)]
            )
            / unit
        )

    np.testing.assert_allclose(figures(np.pi), figures(np.pi / 1024), rtol=1e-9)


@pytest.mark.parametrize("period", Period)
def test_parts_of_a_span_add_up(site, method, period):
    items = site(method, [20 + 3 * (t % 7) + t % 12 for t in range(60)], period=period, closed=(6,))
    parts = items.expected(2, 5) + items.expected(5, 45) + items.expected(45, 400)
    assert parts == pytest.approx(items.expected(2, 400))
    assert items.expected(5, 5) == items.expected(5, 2) == items.quantile(0.9, 5, 5) == 0


@pytest.mark.parametrize("period", Period)
def test_steady_demand_survives_gaps(site, method, period):
    history = [10, None, None, 30, 10, np.nan, 10, None, 20] * 7
    # SBA takes α/2 off by design.
    expected = 9.5 if method is Method.SBA else 10
    assert site(method, history, period=period).forecasts(3) == pytest.approx(expected)


@pytest.mark.parametrize("period", ["week", "month"])
def test_a_closed_weekday_leaves_whole_periods_as_they_were(site, method, period):
    history = [12, 0, 7, None, 31, 9, 4, 0, 15, 11, 8, 14, 3, 9]
    forecasts = site(method, history, period=period, closed=(2, 6)).forecasts(4)
    assert forecasts == pytest.approx(site(method, history, period=period).forecasts(4))


def test_part_periods_are_learned_as_a_rate(method):
    forecast_model, days = ForecastModel(Calendar(), method), np.array([0, 3, 4, 13, 15, 25])
    seen = Observations.over(Calendar(), days[1:] * 0, days[:-1], days[1:], np.diff(days) * 2.0)
    state = learn(forecast_model, seen, items=1)
    week = forecast_model.expected(state, np.zeros(0), np.array([[25]]), np.array([[32]]))
    assert week == pytest.approx(12.6 if method is Method.SBA else 14)


def test_a_closed_period_teaches_nothing(site, method):
    after_holiday = site(method, [10, 10, 0], period="day", dates=(2,)).forecasts()
    # `ses` is the level, which takes in every observation, and `seasonal` starts as `ses`.
    expected = {Method.SES: 9, Method.SEASONAL: 9, Method.SBA: 9.5}.get(method, 10)
    assert after_holiday == pytest.approx(expected)


@pytest.mark.parametrize("demand", [1, 40, 0.37])
def test_the_reorder_point_of_steady_demand_is_that_demand(site, method, demand):
    point = site(method, [demand] * 20).quantile(0.95, 0, 14)
    assert point == pytest.approx(2 * demand, rel=0.05)


def test_one_observation_leaves_room_for_doubt(site, method):
    assert 250 < site(method, [100]).quantile(0.95, 0, 14) < 450


def test_nothing_is_forecast_for_an_item_that_never_sold(site, method):
    items = site(method, [], [0] * 60, [5, 50] * 30)
    assert items.expected(0, 30)[:2].tolist() == items.quantile(0.99, 0, 30)[:2].tolist() == [0, 0]


@pytest.mark.parametrize("period", Period)
def test_no_items(site, method, period):
    none = site(method, period=period, closed=(6,))
    assert none.forecasts(3).shape == (0, 3)
    assert none.quantile(0.9, 0, 7).shape == (0,)
    assert none.forecast_model.pattern(none.state) == []
