"""What public holidays do to demand: first as shops expect, then as each has turned out.

A holiday has four parts: the day itself, its eve, the days before that and the days after. Each
adds a share of an average day's demand,

    λ x + e

x is what makes the day like a Sunday, or the eve like a Saturday. λ starts at 1, and follows the
site's holidays so far. e is the rest. With r an item's errors beyond λ x, and w their precisions,

    e = (Σ w r + E/τ²) / (Σ w + 1/τ²)

where E is the effect on the site's items as a whole, and τ how much items differ from it. So a
large effect on a steady item is learned from one Easter, and a noisy item follows the site. In the
same way E starts from what the other holidays have done, until this one has been seen.

Weekly periods have the holiday's week and the week before, and only of holidays that move: the
others are part of the time of year. So are all holidays with monthly periods.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tracker.core.enums import Period
from tracker.model.arrays import Floats, Ints, ratio, totals
from tracker.model.forecast.base import Sample
from tracker.model.forecast.open_days import Spans
from tracker.model.forecast.seasons import Cycle
from tracker.model.periods import Calendar, weekday
from tracker.model.state import Shapes, StateArrays

# Periods from the holiday's own. Where parts overlap, an earlier one in this list wins.
PARTS = {
    Period.DAY: ((0,), (-1,), (-2, -3, -4), (1, 2)),
    Period.WEEK: ((0,), (-1,)),
    Period.MONTH: (),
}
MOVES = 14  # days between a holiday's earliest and latest date in the year

ITEM_SPREAD = 0.25  # τ
SITE_SPREAD = 0.5  # how far E is taken to differ from one holiday to another
SATURDAY, SUNDAY = 5, 6
LEAST_VARIATION = 0.05  # even a perfectly steady item's holidays differ this much
FADE = 0.7  # of the evidence, each time that the holiday comes


@dataclass(frozen=True)
class Holidays:
    calendar: Calendar
    days: tuple[tuple[int, ...], ...] = ()  # of each holiday

    def __len__(self) -> int:
        """How many effects there are to learn."""
        return len(self._chosen) * len(PARTS[self.calendar.period])

    @property
    def shapes(self) -> Shapes:
        """Σ w r, with λ x still in it, Σ w x and Σ w."""
        return dict.fromkeys(
            ("holiday_errors", "holiday_weekends", "holiday_weights"), (len(self),)
        )

    def pool(self, state: StateArrays) -> Floats:
        """Each item's sums, with the precision with which they tell of E."""
        return np.hstack([each.sum(axis=0) for each in self._shares(state)])

    def factor(self, state: StateArrays, pool: Floats, spans: Spans, week: Floats) -> Floats:
        """What to multiply the forecast of each span by. An empty pool is no help from the site.

        `week` is items × weekdays: the index that the forecast gives to each.
        """
        inside, weekend, usual = self._exposure(spans, week)
        if not inside.any():
            return np.ones(usual.shape)
        own = [state[name] for name in self.shapes]
        site = np.split(pool[None], 3, axis=1) if pool.any() else self._shares(state)
        likeness, alike = self._in_common(*site)
        site_errors, site_weights = (
            (site[0] - likeness * site[1], site[2]) if pool.any() else (0, 0)
        )
        doubt = 1 / (site_weights + 1 / SITE_SPREAD**2)
        common, precision = (
            doubt * (site_errors + alike / SITE_SPREAD**2),
            1 / (ITEM_SPREAD**2 + doubt),
        )
        effects = (own[0] - likeness * own[1] + precision * common) / (own[2] + precision)
        added = (inside * effects[:, None] + weekend * likeness[:, None]).sum(axis=2)
        return np.maximum(0, 1 + ratio(added, usual))

    def learn(
        self, state: StateArrays, sample: Sample, usual: Floats, variance: Floats, week: Floats
    ) -> None:
        """`usual` and `variance` are of the sample's quantity, had there been no holiday."""
        share, weekend, index = (each[:, 0] for each in self._exposure(sample.span, week))
        average = ratio(usual, index)
        precision = ratio(average**2, variance + (LEAST_VARIATION * average) ** 2)[:, None]
        lengths = np.tile([len(part) for part in PARTS[self.calendar.period]], len(self._chosen))
        kept = FADE ** (share * sample.n[:, None] / lengths)
        error = ratio(sample.quantity - usual, average)[:, None]
        news = error, weekend.sum(axis=1, keepdims=True), share.sum(axis=1, keepdims=True)
        for name, new in zip(self.shapes, news, strict=True):
            state[name] = kept * state[name] + precision * share * new

    def _shares(self, state: StateArrays) -> list[Floats]:
        share = 1 / (1 + ITEM_SPREAD**2 * state["holiday_weights"])
        return [share * state[name] for name in self.shapes]

    def _in_common(
        self, errors: Floats, weekends: Floats, weights: Floats
    ) -> tuple[Floats, Floats]:
        """For each part of each holiday: λ, and the mean e of that part over all holidays."""
        holidays = len(self._chosen)
        r, x, w = (each.reshape(len(each), holidays, -1) for each in (errors, weekends, weights))
        say = 1 / (1 + SITE_SPREAD**2 * w)  # no one holiday decides for all
        size = (say * ratio(x * x, w)).sum(axis=1, keepdims=True)
        likeness = (((say * ratio(x * r, w)).sum(axis=1, keepdims=True) + 1) / (size + 1)).clip(
            0, 1
        )
        rest = (say * (r - likeness * x)).sum(axis=1) / ((say * w).sum(axis=1) + 1 / SITE_SPREAD**2)
        return np.tile(likeness[:, 0], holidays), np.tile(rest, holidays)

    def _exposure(self, spans: Spans, week: Floats) -> tuple[Floats, Floats, Floats]:
        """Items × spans × parts: each span's share that lies in each part, and the x of that share.

        The third figure is each span's mean index.
        """
        periods, parts = self._marked
        pieces, whole = Cycle(self.calendar).cut(spans), spans.periods
        index = week[pieces.item, weekday(pieces.period)]
        usual = totals(pieces.span, pieces.periods * index, whole.size).reshape(whole.shape)
        place = periods.searchsorted(pieces.period).clip(max=len(periods) - 1)
        hit = np.flatnonzero(periods[place] == pieces.period)
        part, item = parts[place[hit]], pieces.item[hit]
        like = self._weekend_day(part, pieces.period[hit])
        cell, shape = pieces.span[hit] * len(self) + part, (*whole.shape, len(self))
        inside, weekend = (
            ratio(totals(cell, each, whole.size * len(self)).reshape(shape), whole[..., None])
            for each in (pieces.periods[hit], pieces.periods[hit] * (week[item, like] - index[hit]))
        )
        return inside, weekend, ratio(usual, whole)

    def _weekend_day(self, part: Ints, day: Ints) -> Ints:
        """The weekday that each day is taken to be like. A closed one is no guide."""
        own, kind = weekday(day), part % len(PARTS[self.calendar.period])
        like = np.select([kind == 0, (kind == 1) & (own != SUNDAY)], [SUNDAY, SATURDAY], own)
        return np.where(np.isin(like, self.calendar.closed_weekdays), own, like)

    @cached_property
    def _chosen(self) -> list[Ints]:
        every = [np.array(days) for days in self.days]
        if self.calendar.period is Period.DAY:
            return every
        return [days for days in every if _moves(days)]

    @cached_property
    def _marked(self) -> tuple[Ints, Ints]:
        """The periods that lie in a part of a holiday, in order, and the part that each is in."""
        parts, marked = PARTS[self.calendar.period], dict[int, int]()
        for part, offsets in enumerate(parts):
            for holiday, days in enumerate(self._chosen):
                for period in (self.calendar.period_of(days)[:, None] + offsets).ravel().tolist():
                    marked.setdefault(period, holiday * len(parts) + part)
        periods, numbers = np.array(sorted(marked.items())).T
        return periods, numbers


def _moves(days: Ints) -> bool:
    """Measured from its first date, so that a holiday around New Year does not seem to move."""
    return bool(np.ptp((days - days[0] + 182) % 365.25) > MOVES)
