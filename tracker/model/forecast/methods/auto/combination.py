"""Five smoothers, from slow to fast, weighted by how well each has done, times a season.

    F = index × Σ wⱼ levelⱼ        wⱼ ∝ exp(−15 × scoreⱼ)

A smoother's score is the log of its discounted squared error: the item's own as far as its history
goes, and the site's for the rest. The index is the item's own as far as that is trusted, and the
site's for the rest. A noisy item also follows the site's trend. A smoother that has lately done far
worse than another is set aside, so that a plain shift is followed at once. Nothing is refitted.

Weighting forecasts by their past errors goes back to Bates and Granger (1969), The combination of
forecasts, Operational Research Quarterly 20, 451-468.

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
from tracker.model.forecast.base import KIN, Forecaster, Prediction, Sample
from tracker.model.forecast.methods.auto import kin_season, own_season, site_season, site_trend
from tracker.model.forecast.methods.auto.time_of_year import TimeOfYear
from tracker.model.forecast.open_days import Spans, open_weekdays
from tracker.model.forecast.seasons import Cycle
from tracker.model.state import Shapes, StateArrays, width

ALPHAS = np.array([0.02, 0.06, 0.15, 0.35, 0.8])
GUIDE = 3  # the smoother that the site's trend is read from
SHARPNESS = 15  # a smoother with 5% more squared error gets half the weight
LEFT_BEHIND = 2  # times the best smoother's recent squared error; noise seldom comes to that
LEFT_BEHIND_PENALTY = 10
USUAL_ERROR = 1
OWN_SHARE = 0.1  # of a smoother's score; the rest is the site's
FULL_HISTORY = 50  # periods, until which the item's own share is less
_ITEMS_IN_CACHE = 600  # so many items' seasons stay in the processor's cache from step to step


class Pace(NamedTuple):
    # A period counts for this much in the smoothers. Stock is bought for many days at a time, so
    # the last day or two must not decide the forecast.
    speed: float
    # What is left of an error after one period: in a smoother's score, and in telling whether it
    # has been left behind.
    loss_fade: float
    recent_fade: float


PACES = {
    Period.DAY: Pace(speed=0.35, loss_fade=0.98, recent_fade=0.95),
    Period.WEEK: Pace(speed=1, loss_fade=0.98, recent_fade=0.7),
    Period.MONTH: Pace(speed=1, loss_fade=0.98, recent_fade=0.7),
}


@dataclass(frozen=True)
class Combination(Forecaster):
    cycle: Cycle

    @property
    def shapes(self) -> Shapes:
        smoothers = dict.fromkeys(("levels", "losses", "recent"), ALPHAS.shape)
        year = self._year.shapes if self._year else {}
        return {**smoothers, **own_season.shapes(self.cycle), **year}

    def learn(self, state: StateArrays, sample: Sample) -> None:
        pieces = self.cycle.cut(sample.span)
        index = own_season.index_over(state, pieces)
        if self._year:
            self._year.learn(state, sample, index[:, 0])
            index *= self._year.index_over(state, sample.span)
        errors = sample.baseline[:, None] - index * state["levels"]
        squares = (sample.n * ~sample.first)[:, None] * errors**2
        for name, fade in (("losses", self._pace.loss_fade), ("recent", self._pace.recent_fade)):
            state[name] = (fade**sample.n)[:, None] * state[name] + squares
        _smooth(state, sample, index, self._decay)
        own_season.learn(state, self.cycle, sample, pieces)

    def predict_one(self, state: StateArrays, sample: Sample) -> Floats:
        index = own_season.index_over(state, self.cycle.cut(sample.span))[:, 0]
        if self._year:
            index *= self._year.index_over(state, sample.span)[:, 0]
        no_site = np.zeros(ALPHAS.shape)
        return index * _combine(state, state["levels"], no_site, self._variance(state))

    def pool(self, state: StateArrays) -> Floats:
        history = np.minimum(state["age"], FULL_HISTORY)
        scores = history[:, None] * _scores(state["losses"], state)
        shares = [scores, site_trend.shares(state["levels"]), history]
        for _, part in self._seasons(state):
            shares += site_season.shares(part).values()
        return np.hstack([share.sum(axis=0) for share in shares])

    def kin_shares(self, state: StateArrays) -> Floats:
        _, yearly = self._seasons(state)[-1]
        return kin_season.shares(yearly)

    def rate(self, state: StateArrays, pool: Floats, spans: Spans) -> Floats:
        return self.predict(state, pool, spans).rate

    def predict(self, state: StateArrays, pool: Floats, spans: Spans) -> Prediction:
        state = state.for_arithmetic()
        site, variance = StateArrays.of_pool(self._pool_shapes, pool), self._variance(state)
        firsts = range(0, max(len(state), 1), _ITEMS_IN_CACHE)
        parts = [self._with_site(state.rows(slice(n, n + _ITEMS_IN_CACHE)), site) for n in firsts]
        levels, explained, *indices = map(np.concatenate, zip(*parts, strict=True))

        noise = ratio(variance, variance + state["levels"][:, 0] ** 2)
        levels *= site_trend.catch_up(site["levels"], GUIDE, noise)
        level = _combine(state, levels, ratio(site["scores"], site["history"][:, None]), variance)
        pieces = self.cycle.cut(spans)
        year: Floats | float = 1.0
        if self._year:
            year = indices[1][pieces.item, self._year.cycle.season_on(pieces.period)]
        return Prediction(level[:, None] * pieces.mean(indices[0], year), explained)

    def _with_site(self, state: StateArrays, site: StateArrays) -> list[Floats]:
        """The levels, the variance that borrowed seasons explain, and each cycle's indices."""
        levels, explained, indices = state["levels"].copy("K"), np.zeros(len(state)), []
        for number, (cycle, part) in enumerate(seasons := self._seasons(state)):
            sums = StateArrays.unpack(site_season.pool_shapes(cycle), site[f"season_{number}"])
            has_kin = KIN in state and number == len(seasons) - 1
            own_index, index = _indices(part, cycle, sums, state[KIN] if has_kin else None)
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
        return {"scores": ALPHAS.shape, "levels": ALPHAS.shape, "history": (), **seasons}

    def _smoothed_past(self, state: StateArrays, cycle: Cycle, *indices: Floats) -> list[Floats]:
        """The last cycle's indices, summed with the weights that each smoother gives the past."""
        ago, back = cycle.seasons_ago(state["last_sample"]), np.arange(len(cycle))
        periods = back * (1 if cycle is self.cycle else open_weekdays(cycle.calendar))
        lived = periods < state["lived"][:, None] - 1e-9
        weights = np.exp(self._decay[:, None] * periods)
        # Counting back from a season is its own inverse, so `ago` also puts the newest first.
        places = ago + len(back) * np.arange(len(ago))[:, None]
        return [np.einsum("ib,jb->ij", index.take(places) * lived, weights) for index in indices]

    def _variance(self, state: StateArrays) -> Floats:
        """The best smoother's mean squared error."""
        fade = self._pace.loss_fade
        return ratio(state["losses"].min(axis=1), (1 - fade ** state["age"]) / (1 - fade))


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


def _smooth(state: StateArrays, sample: Sample, index: Floats, decay: Floats) -> None:
    """Weighs new against old, so each smoother starts as a running mean.

    New demand weighs in step with its index: a quiet season says little about the level.
    """

    def kept(periods: Floats) -> Floats:
        return np.exp(decay[:, None] * periods).T

    new, old = 1 - kept(sample.n), (1 - kept(sample.age)) * kept(sample.elapsed)
    total = old * state["levels"] + new * sample.baseline[:, None]
    state["levels"] = ratio(total, old + new * index)


def _scores(losses: Floats, state: StateArrays) -> Floats:
    """The log of each smoother's share of the item's losses. No share counts as less than 0.1%."""
    # On perfectly steady demand the losses are rounding, which must not favour any smoother.
    losses = losses + (1e-6 * state["levels"][:, :1]) ** 2
    return np.log(ratio(losses, losses.sum(axis=1, keepdims=True)) + 0.001)


def _combine(state: StateArrays, levels: Floats, site_scores: Floats, variance: Floats) -> Floats:
    own = OWN_SHARE * np.minimum(state["age"] / FULL_HISTORY, 1)[:, None]
    scores = own * _scores(state["losses"], state) + (1 - own) * site_scores
    # Between a sparse item's sales the quick smoothers look perfect, so all get some usual error.
    recent = _scores(state["recent"] + USUAL_ERROR * variance[:, None], state)
    behind = np.maximum(recent - recent.min(axis=1, keepdims=True) - np.log(LEFT_BEHIND), 0)
    weights = np.exp(-SHARPNESS * scores - LEFT_BEHIND_PENALTY * behind)
    return np.asarray((weights * levels).sum(axis=1) / weights.sum(axis=1))
