"""Forecasts and their spread, from stored state alone."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tracker.core.enums import Method, Period
from tracker.model.arrays import Flags, Floats, Ints
from tracker.model.demand.observations import Step
from tracker.model.forecast import errors, one_offs, pattern, site_errors, sold_out, tails, weekdays
from tracker.model.forecast.base import NO_POOL, Forecaster, Prediction, Sample
from tracker.model.forecast.distribution import Distribution
from tracker.model.forecast.holidays import Holidays
from tracker.model.forecast.methods import holt, sba, seasonal, ses, sma, tsb, wma
from tracker.model.forecast.methods.auto import combination
from tracker.model.forecast.open_days import Spans, known_share
from tracker.model.forecast.seasons import Cycle
from tracker.model.forecast.uncertainty import Uncertainty
from tracker.model.periods import Calendar
from tracker.model.state import Shapes, StateArrays, width

METHODS: dict[Method, Callable[["ForecastModel"], Forecaster]] = {
    Method.AUTO: lambda model: combination.Combination(Cycle(model.calendar)),
    Method.SES: lambda model: ses.SimpleSmoothing(model.calendar),
    Method.SMA: lambda model: sma.MovingAverage(model.window),
    Method.WMA: lambda model: wma.WeightedAverage(model.weights),
    Method.SBA: lambda _: sba.SyntetosBoylan(),
    Method.TSB: lambda _: tsb.TeunterSyntetosBabai(),
    Method.HOLT: lambda _: holt.DampedTrend(),
    Method.SEASONAL: lambda model: seasonal.HoltWinters(Cycle(model.calendar)),
}

_COMMON: Shapes = dict.fromkeys(("level", "age", "last_sample", "fractional", "busiest"), ())


@dataclass(frozen=True)
class DemandPath:
    """Demand in spans that follow one another. Each figure is items × spans."""

    expected: Floats  # the forecast
    within: Distribution  # of each span alone
    so_far: Distribution  # of each span together with those before it


@dataclass(frozen=True)
class ForecastModel:
    """One forecasting method, with all that is needed to judge its spread."""

    calendar: Calendar
    method: Method = Method.AUTO
    window: int = 3
    weights: tuple[float, ...] = (0.5, 0.3, 0.2)
    holidays: tuple[tuple[int, ...], ...] = ()  # the days of each; only `auto` learns them

    @property
    def shapes(self) -> Shapes:
        shared = {**pattern.SHAPES, **errors.SHAPES, **site_errors.SHAPES, **one_offs.SHAPES}
        holidays = self._holidays.shapes if self._holidays else {}
        days = weekdays.SHAPES if self._has_weekdays else {}
        return {**_COMMON, **shared, **days, **holidays, **self._forecaster.shapes}

    def update(self, state: StateArrays, step: Step) -> None:
        # No sales from an empty shelf say nothing at all.
        teaches = (step.in_stock > 0) & ~(step.sold_out & (step.quantity == 0))
        if teaches.all():
            self._learn(state, step)
        else:
            learners = state.rows(teaches)
            self._learn(learners, step[teaches])
            state.put(teaches, learners)
        state["level"] = step.level

    def pool(self, state: StateArrays) -> Floats:
        """These items' share of the site's figures. Shares add up; an empty one is no evidence."""
        holidays = self._holidays.pool(state) if self._holidays else NO_POOL
        days = weekdays.pool(state, self.calendar) if self._has_weekdays else NO_POOL
        return np.hstack([site_errors.pool(state), days, holidays, self._forecaster.pool(state)])

    def kin_shares(self, state: StateArrays) -> Floats:
        return self._forecaster.kin_shares(state)

    def with_borrowed(self, state: StateArrays, pool: Floats, kin: Floats | None) -> StateArrays:
        return self._forecaster.with_borrowed(state, self._parts_of(pool)[-1], kin)

    def expected(self, state: StateArrays, pool: Floats, after: Ints, until: Ints) -> Floats:
        """Demand from the end of day `after` to the end of day `until`, both (items, spans)."""
        spans = self._spans(state, after, until)
        return self._predict(state, pool, spans).rate * spans.periods

    def quantile(
        self, state: StateArrays, pool: Floats, after: Ints, until: Ints, probability: Floats
    ) -> Floats:
        """What demand over each span stays at or under. `probability` broadcasts to the spans."""
        spans = self._spans(state, after, until)
        expected, mean, doubt = self._moments(state, pool, spans)
        demand = doubt.around(mean, spans.periods, spans.lead)
        amount = tails.quantile(demand, probability, doubt.site)
        whole = in_whole_units(amount, expected)
        return np.where(self.whole_units(state)[:, None], whole, amount)

    def path(self, state: StateArrays, pool: Floats, days: Ints) -> DemandPath:
        """From the end of each day to the end of the next. `days` is items × (spans + 1)."""
        spans = self._spans(state, days[:, :-1], days[:, 1:])
        expected, mean, doubt = self._moments(state, pool, spans)
        total, periods = mean.cumsum(axis=1), spans.periods.cumsum(axis=1)
        return DemandPath(
            expected,
            doubt.around(mean, spans.periods, spans.lead),
            doubt.around(total, periods, spans.lead[:, :1]),
        )

    def whole_units(self, state: StateArrays) -> Flags:
        """The items whose demand has always been a whole number."""
        return np.equal(state["fractional"], 0)

    def pattern(self, state: StateArrays) -> list[str]:
        """Each item's: smooth, erratic, intermittent or lumpy; empty while it is too early."""
        return pattern.classify(state)

    @cached_property
    def _forecaster(self) -> Forecaster:
        return METHODS[self.method](self)

    @cached_property
    def _holidays(self) -> Holidays:
        return Holidays(self.calendar, self.holidays if self.method is Method.AUTO else ())

    @property
    def _has_weekdays(self) -> bool:
        """With daily periods they are the method's own seasons."""
        return self.calendar.period is not Period.DAY

    def _parts_of(self, pool: Floats) -> list[Floats]:
        """Those of the errors, the weekdays, the holidays and the method."""
        days = weekdays.POOL_SHAPES if self._has_weekdays else {}
        sizes = map(width, (site_errors.POOL_SHAPES, days, self._holidays.shapes))
        return np.split(pool, np.cumsum([*sizes]))

    def _predict(self, state: StateArrays, pool: Floats, spans: Spans) -> Prediction:
        _, of_weekdays, of_holidays, of_method = self._parts_of(pool)
        found = self._forecaster.predict(state, of_method, spans)
        rate = found.rate
        if self._has_weekdays:
            rate = rate * weekdays.factor(state, of_weekdays, self.calendar, spans)
        if self._holidays:
            rate = rate * self._holidays.factor(state, of_holidays, spans, _even(found.week, state))
        return found._replace(rate=np.maximum(0, rate))

    def _spans(self, state: StateArrays, after: Ints, until: Ints) -> Spans:
        return Spans.following(self.calendar, state["last_sample"].astype(np.int64), after, until)

    def _moments(
        self, state: StateArrays, pool: Floats, spans: Spans
    ) -> tuple[Floats, Floats, Uncertainty]:
        """Each span's forecast, the mean to provide for, and how uncertain that is."""
        forecast = self._predict(state, pool, spans)
        site = StateArrays.of_pool(site_errors.POOL_SHAPES, self._parts_of(pool)[0])
        doubt = Uncertainty.of(state, site, forecast)
        mean = doubt.to_provide_for(forecast.rate, spans, self.calendar)
        return forecast.rate * spans.periods, mean, doubt

    def _learn(self, state: StateArrays, step: Step) -> None:
        known = known_share(self.calendar, replace(step, open=step.in_stock))
        sample, throughout = self._sample(state, step, known), np.isclose(known, 1)
        state["fractional"][sample.quantity != np.rint(sample.quantity)] = 1
        state["busiest"] = np.maximum(state["busiest"], sample.quantity / np.maximum(sample.n, 1))
        rate = np.maximum(0, self._forecaster.predict_one(state, sample))
        expected = rate * sample.n
        variance = errors.spread(errors.variance(state, rate), sample.n, np.zeros(1))

        # Where the days without stock are known, they have come off the span: no more was lost.
        demand, unseen = sample.quantity.copy(), np.zeros(len(rate))
        if len(short := np.flatnonzero(step.sold_out & throughout)):
            lift = self._own_holiday_factor(state, sample)
            busiest = state["busiest"] * np.maximum(sample.n, 1)
            demand[short], unseen[short] = sold_out.expected_demand(
                (expected * lift)[short],
                (variance * lift)[short],
                demand[short],
                self.whole_units(state)[short],
                busiest[short],
            )
        sample = self._without_holidays(state, replace(sample, quantity=demand), expected, variance)
        sample = one_offs.hold_back(state, sample, expected, variance)

        # A bound that was sure to be passed says nothing about the error, so the variance stands.
        squared_error = (sample.baseline * sample.n - expected) ** 2 + unseen**2 * variance
        site_errors.learn(state, self.calendar, sample, expected, variance)
        errors.learn(state, self.calendar, sample, rate, squared_error)
        pattern.learn(state, sample)
        if self._has_weekdays:
            weekdays.learn(state, self.calendar, step, throughout & ~step.sold_out)
        self._forecaster.learn(state, sample)
        state["age"] += sample.n
        state["last_sample"] = step.day.astype(np.float64)

    def _own_holiday_factor(self, state: StateArrays, sample: Sample) -> Floats | float:
        if not (holidays := self._holidays):
            return 1.0
        return holidays.factor(state, NO_POOL, sample.span, self._own_week(state))[:, 0]

    def _own_week(self, state: StateArrays) -> Floats:
        return _even(self._forecaster.own_week(state), state)

    def _without_holidays(
        self, state: StateArrays, sample: Sample, usual: Floats, variance: Floats
    ) -> Sample:
        """Learns their effect, and takes it out: next year a holiday may fall in another week."""
        if not self._holidays:
            return sample
        self._holidays.learn(state, sample, usual, variance, self._own_week(state))
        effect = usual * (self._own_holiday_factor(state, sample) - 1)
        return replace(sample, quantity=np.maximum(0, sample.quantity - effect))

    def _sample(self, state: StateArrays, step: Step, known: Floats) -> Sample:
        span = self._spans(state, step.after[:, None], step.day[:, None])
        periods, lead, age = span.periods[:, 0], span.lead[:, 0], state["age"].copy()
        n, nothing = periods * known, np.zeros(len(age))
        elapsed = np.where(age > 0, np.maximum(n, lead + periods), n)
        return Sample(step.quantity, n, elapsed, age, step.alpha, span, nothing, nothing, step.day)


def _even(week: Floats | None, state: StateArrays) -> Floats:
    return np.ones((len(state), 7)) if week is None else week


def in_whole_units(amount: Floats, expected: Floats) -> Floats:
    """Rounds to the nearest unit, but never across the forecast."""
    whole = np.rint(amount)
    return np.where(amount > expected, np.maximum(whole, expected), np.minimum(whole, expected))
