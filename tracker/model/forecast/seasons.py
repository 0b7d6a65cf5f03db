"""The seasons that a period can show: weekdays, weeks of the year or months of the year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tracker.core.enums import Period
from tracker.model.arrays import Floats, Ints, expand, ratio, totals
from tracker.model.forecast.open_days import Spans, open_weekdays, trading_periods
from tracker.model.periods import Calendar, weekday


@dataclass(frozen=True)
class Pieces:
    """Spans cut at the ends of periods, so that each piece lies in one season."""

    spans: Spans
    span: Ints  # which one, counting row by row
    item: Ints
    period: Ints
    season: Ints
    periods: Floats

    def mean(self, by_season: Floats, times: Floats | float = 1) -> Floats:
        """For each span, the mean of a figure given as items × seasons, `times` one per piece."""
        whole = self.spans.periods
        amounts = by_season[self.item, self.season] * self.periods * times
        return ratio(totals(self.span, amounts, whole.size).reshape(whole.shape), whole)

    def add(self, by_season: Floats, change: Floats) -> None:
        """Adds each item's change to the seasons in its one span; in part to those partly in it."""
        cycles = np.maximum(1, self.spans.periods[:, 0] / by_season.shape[1])
        np.add.at(by_season, (self.item, self.season), (change / cycles)[self.item] * self.periods)


@dataclass(frozen=True)
class Cycle:
    calendar: Calendar

    def __len__(self) -> int:
        seasons = {Period.DAY: open_weekdays(self.calendar), Period.WEEK: 52, Period.MONTH: 12}
        return seasons[self.calendar.period]

    def season_of(self, periods: Ints) -> Ints:
        if self.calendar.period is Period.DAY:
            return self._season_by_weekday[weekday(periods)]
        # A week is compared with the one 52 before, as retailers do. The seasons then creep by a
        # day and a quarter a year, which smoothing follows. Keeping them to the dates would move
        # every peak by a whole week in one year out of six.
        return periods % len(self)

    def season_on(self, days: Ints | Floats) -> Ints:
        return self.season_of(self.calendar.period_of(days))

    def seasons_ago(self, days: Ints | Floats) -> Ints:
        """How far back each season last was, as days × seasons: 0 for the day's own."""
        seasons = np.arange(len(self))
        return ((seasons[:, None] - seasons) % len(self)).take(self.season_on(days), axis=0)

    def cut(self, spans: Spans) -> Pieces:
        calendar, after, until = self.calendar, spans.after.ravel(), spans.until.ravel()
        first, last = calendar.period_of(after + 1), calendar.period_of(until)
        if np.array_equal(first, last):  # as most samples are
            span, periods = np.arange(len(first)), trading_periods(calendar, after, until)
            item = span // spans.after.shape[1]
            return Pieces(spans, span, item, first, self.season_of(first), periods)
        span, place = expand(np.maximum(0, last - first + 1))
        period = first[span] + place
        periods = trading_periods(
            calendar,
            np.maximum(after[span], calendar.last_day(period - 1)),
            np.minimum(until[span], calendar.last_day(period)),
        )
        item = span // spans.after.shape[1]
        return Pieces(spans, span, item, period, self.season_of(period), periods)

    @cached_property
    def _season_by_weekday(self) -> Ints:
        """Closed weekdays have none. They share a neighbour's, and weigh nothing in it."""
        is_open = ~np.isin(np.arange(7), self.calendar.closed_weekdays)
        return np.cumsum(is_open) % len(self)
