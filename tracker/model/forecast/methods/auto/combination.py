"""The default forecast: a level, carried ahead, times a season.

The level is the weighted mean of the `smoothers`, or their lines as far as `growth` is believed. A
noisy item also follows the site's trend. The index is the item's own as far as that is trusted, and
the site's for the rest. Nothing is refitted.

>>> from tracker.model.forecast.example import forecasts
>>> week = [10, 10, 10, 10, 10, 30, 20]
>>> [round(day) for day in forecasts("auto", week * 26, period="day", horizon=7)]
[10, 10, 10, 10, 10, 30, 20]
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tracker.core.enums import Period
from tracker.model.arrays import Floats, ratio
from tracker.model.forecast.base import Forecaster, Prediction, Sample
from tracker.model.forecast.methods.auto import (
    growth,
    kin_season,
    own_season,
    run_on,
    site_season,
    site_trend,
    smoothers,
)
from tracker.model.forecast.methods.auto.smoothers import ALPHAS, FULL_HISTORY
from tracker.model.forecast.methods.auto.time_of_year import TimeOfYear
from tracker.model.forecast.open_days import Spans, open_weekdays
from tracker.model.forecast.seasons import Cycle, Pieces
from tracker.model.periods import weekday
from tracker.model.state import Shapes, StateArrays, width

GUIDE = 3  # the smoother that the site's trend is read from
_BORROWED = "net_levels", "explained", "first_indices", "second_indices"
_ITEMS_IN_CACHE = 600  # so many items' seasons stay in the processor's cache from step to step


class Pace(NamedTuple):
    # A period counts for this much in the smoothers. Stock is bought for many days at a time, so
    # the last day or two must not decide the forecast.
    speed: float
    # What is left of an error after one period: in a smoother's score, and in telling whether it
    # has been left behind.
    loss_fade: float
    recent_fade: float
    passing: float  # how fast a rise fades ahead. One that has lasted for months is seldom a peak.


PACES = {
    Period.DAY: Pace(speed=0.35, loss_fade=0.98, recent_fade=0.95, passing=1),
    Period.WEEK: Pace(speed=1, loss_fade=0.98, recent_fade=0.7, passing=1),
    Period.MONTH: Pace(speed=1, loss_fade=0.98, recent_fade=0.7, passing=0.5),
}


@dataclass(frozen=True)
class Combination(Forecaster):
    cycle: Cycle

    @property
    def shapes(self) -> Shapes:
        year = self._year.shapes if self._year else {}
        level = {**smoothers.SHAPES, **growth.SHAPES, **run_on.SHAPES}
        return {**level, **own_season.shapes(self.cycle), **year}

    def learn(self, state: StateArrays, sample: Sample) -> None:
        pieces = self.cycle.cut(sample.span)
        index = own_season.index_over(state, pieces)
        if self._year:
            self._year.learn(state, sample, index[:, 0])
            index *= self._year.index_over(state, sample.span)
        self._score(state, sample, index)
        smoothers.smooth(state, sample, index, self._decay)
        own_season.learn(state, self.cycle, sample, pieces)
        self._measure_run_on(state, sample, index[:, 0])

    def _score(self, state: StateArrays, sample: Sample, index: Floats) -> None:
        """Adds the squared errors of the smoothers and of their lines to their losses."""
        midway = np.maximum(sample.elapsed - (sample.n - 1) / 2, 0)
        lines = self._lines(state["levels"], sample.age).ahead(midway)
        weight, seen = (sample.n * ~sample.first)[:, None], sample.baseline[:, None]
        squares, of_lines = (weight * (seen - index * f) ** 2 for f in (state["levels"], lines))
        age = sample.age * self._pace.speed
        for name, fade in (("losses", self._pace.loss_fade), ("recent", self._pace.recent_fade)):
            kept = (fade**sample.n)[:, None]
            state[name] = kept * state[name] + squares
            so_far = kept * state[f"line_{name}"]
            state[f"line_{name}"] = growth.with_error(so_far, of_lines, state[name], age)

    def _measure_run_on(self, state: StateArrays, sample: Sample, index: Floats) -> None:
        period = self.cycle.calendar.period
        if len(rows := run_on.add_error(state, period, sample, index)):
            own = StateArrays({name: state[name] for name in (*smoothers.SHAPES, *run_on.SHAPES)})
            due = own.rows(rows)
            variance = self._variance(due, (sample.age + sample.n - 1)[rows])
            level = (smoothers.weights(due, None, variance) * due["levels"]).sum(axis=1)
            run_on.note(due, period, level, variance)
            own.put(rows, due)

    def predict_one(self, state: StateArrays, sample: Sample) -> Floats:
        index = own_season.index_over(state, self.cycle.cut(sample.span))[:, 0]
        if self._year:
            index *= self._year.index_over(state, sample.span)[:, 0]
        no_site, variance = np.zeros(ALPHAS.shape), self._variance(state, state["age"])
        weights = smoothers.weights(state, no_site, variance)
        return np.asarray(index * (weights * state["levels"]).sum(axis=1))

    def pool(self, state: StateArrays) -> Floats:
        history = np.minimum(state["age"], FULL_HISTORY)
        scores = history[:, None] * smoothers.scores(state["losses"], state)
        trend = growth.evidence(state, self._errors(state["age"]))
        shares = [scores, site_trend.shares(state["levels"]), history, trend]
        shares += site_trend.paces(state["levels"], state["age"], self._decay, self._pace.speed)
        shares += (state[name] for name in run_on.POOL_SHAPES)
        for _, part in self._seasons(state):
            shares += site_season.shares(part).values()
        return np.hstack([share.sum(axis=0) for share in shares])

    def kin_shares(self, state: StateArrays) -> Floats:
        _, yearly = self._seasons(state)[-1]
        return kin_season.shares(yearly)

    def rate(self, state: StateArrays, pool: Floats, spans: Spans) -> Floats:
        return self.predict(state, pool, spans).rate

    def with_borrowed(self, state: StateArrays, pool: Floats, kin: Floats | None) -> StateArrays:
        own, site = state.for_arithmetic(), StateArrays.of_pool(self._pool_shapes, pool)
        parts = []
        for first in range(0, max(len(state), 1), _ITEMS_IN_CACHE):
            rows = slice(first, first + _ITEMS_IN_CACHE)
            parts.append(self._with_site(own.rows(rows), site, None if kin is None else kin[rows]))
        for name, figure in zip(_BORROWED, zip(*parts, strict=True), strict=False):
            state = state.adding(name, np.concatenate(figure))
        return state

    def predict(self, state: StateArrays, pool: Floats, spans: Spans) -> Prediction:
        state = state if _BORROWED[0] in state else self.with_borrowed(state, pool, None)
        levels, explained, *indices = (state[name] for name in _BORROWED if name in state)
        state, site = state.for_arithmetic(), StateArrays.of_pool(self._pool_shapes, pool)
        pieces = self.cycle.cut(spans)
        level = self._level_in(pieces, state, site, levels)
        if self._year:
            level *= indices[1][pieces.item, self._year.cycle.season_on(pieces.period)]
        runs_on = run_on.measured(state, site, self.cycle.calendar.period)[:, None]
        return Prediction(
            pieces.mean(indices[0], level), explained, runs_on, self._week(indices[0])
        )

    def _level_in(
        self, pieces: Pieces, state: StateArrays, site: StateArrays, levels: Floats
    ) -> Floats:
        """For each piece. `levels` are net of the seasons."""
        age, item = state["age"], pieces.item
        variance, lines = self._variance(state, age), self._lines(levels, age)
        last = self.cycle.calendar.period_of(state["last_sample"])
        ahead = np.maximum(pieces.period - last[item], 1).astype(np.float64)

        noise = ratio(variance, variance + state["levels"][:, 0] ** 2)
        pace = site_trend.lasting_pace(site, noise)
        by_lag = np.log(site_trend.catch_up(site["levels"], GUIDE, noise).clip(min=1e-9))
        by_growth = pace[:, None] * growth.mean_age(age[:, None], self._decay)
        caught_up = levels * np.exp(np.where(abs(by_growth) > abs(by_lag), by_growth, by_lag))

        site_scores = ratio(site["scores"], site["history"][:, None])
        weights = smoothers.weights(state, site_scores, variance)
        fading = self._decay * self._pace.passing
        level = smoothers.level_ahead(caught_up, weights, variance, fading, item, ahead)
        level *= lines.at_pace(pace)[item].ahead(ahead)[:, 0]

        belief = growth.belief(state, self._errors(age), site, variance, age * self._pace.speed)
        beyond = lines[item].ahead(ahead) - level[:, None]
        return np.asarray(level + (belief[item] * beyond).sum(axis=1))

    def _lines(self, levels: Floats, age: Floats) -> growth.Lines:
        return growth.Lines.through(levels, age, self._decay, self._pace.speed)

    def own_week(self, state: StateArrays) -> Floats | None:
        if not self._year:
            return None
        swings = own_season.swings(state)
        return self._week(own_season.index(own_season.trust(state, swings) * swings))

    def _week(self, index: Floats) -> Floats | None:
        """The indices by weekday, from Monday, if those are the seasons."""
        monday = -int(weekday(np.array(0)))
        return index[:, self.cycle.season_of(monday + np.arange(7))] if self._year else None

    def _with_site(self, state: StateArrays, site: StateArrays, kin: Floats | None) -> list[Floats]:
        """The levels, the variance that borrowed seasons explain, and each cycle's indices."""
        levels, explained, indices = state["levels"].copy("K"), np.zeros(len(state)), []
        for number, (cycle, part) in enumerate(seasons := self._seasons(state)):
            sums = StateArrays.unpack(site_season.pool_shapes(cycle), site[f"season_{number}"])
            is_yearly = number == len(seasons) - 1
            own_index, index = _indices(part, cycle, sums, kin if is_yearly else None)
            # The levels were learned net of the item's own index: the borrowed part is still in.
            learned_with, in_truth = self._smoothed_past(state, cycle, own_index, index)
            levels *= ratio(learned_with, in_truth)
            borrowed = index - own_index
            explained += np.einsum("is,is->i", borrowed, borrowed) / len(cycle)
            weekly = cycle.calendar.period is Period.WEEK
            indices.append(own_season.allow_for_creep(part, index) if weekly else index)
        return [levels, explained, *indices]

    @cached_property
    def _year(self) -> TimeOfYear | None:
        calendar = self.cycle.calendar
        return TimeOfYear(calendar) if calendar.period is Period.DAY else None

    def _seasons(self, state: StateArrays) -> list[tuple[Cycle, StateArrays]]:
        """Each cycle, with its figures. The yearly one is the last."""
        year = [(self._year.cycle, self._year.part(state))] if self._year else []
        return [(self.cycle, state), *year]

    @property
    def _pace(self) -> Pace:
        return PACES[self.cycle.calendar.period]

    @property
    def _decay(self) -> Floats:
        """The log of what each smoother keeps of the past in one period."""
        return np.asarray(np.log1p(-ALPHAS) * self._pace.speed)

    @property
    def _pool_shapes(self) -> Shapes:
        cycles = [self.cycle, self._year.cycle] if self._year else [self.cycle]
        sizes = (width(site_season.pool_shapes(cycle)) for cycle in cycles)
        seasons = {f"season_{number}": (size,) for number, size in enumerate(sizes)}
        level = {"scores": ALPHAS.shape, "levels": ALPHAS.shape, "history": ()}
        return {
            **level,
            **growth.POOL_SHAPES,
            **site_trend.POOL_SHAPES,
            **run_on.POOL_SHAPES,
            **seasons,
        }

    def _smoothed_past(self, state: StateArrays, cycle: Cycle, *indices: Floats) -> list[Floats]:
        """The last cycle's indices, summed with the weights that each smoother gives the past."""
        ago, back = cycle.seasons_ago(state["last_sample"]), np.arange(len(cycle))
        periods = back * (1 if cycle is self.cycle else open_weekdays(cycle.calendar))
        lived = periods < state["lived"][:, None] - 1e-9
        weights = np.exp(self._decay[:, None] * periods)
        # Counting back from a season is its own inverse, so `ago` also puts the newest first.
        places = ago + len(back) * np.arange(len(ago))[:, None]
        return [np.einsum("ib,jb->ij", index.take(places) * lived, weights) for index in indices]

    def _errors(self, age: Floats) -> Floats:
        """How many errors a loss is the sum of, as they fade."""
        fade = self._pace.loss_fade
        return np.asarray((1 - fade ** np.maximum(age, 0)) / (1 - fade))

    def _variance(self, state: StateArrays, age: Floats) -> Floats:
        """The best smoother's mean squared error."""
        return ratio(state["losses"].min(axis=1), self._errors(age))


def _indices(
    state: StateArrays, cycle: Cycle, site: StateArrays, kin: Floats | None
) -> tuple[Floats, Floats]:
    """Items × seasons: by the item's own history alone, and with what it borrows."""
    swings = own_season.swings(state)
    trust = own_season.trust(state, swings)
    borrowed = site_season.swings(state, swings, site, cycle)
    for family in () if kin is None else kin.swapaxes(0, 1):
        borrowed = kin_season.swings(state, swings, borrowed, family, cycle)
    own = trust * swings
    return own_season.index(own), own_season.index(own + (1 - trust) * borrowed)
