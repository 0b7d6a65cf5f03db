"""Turns facts into observations: from counts, then usage, then sales."""

from dataclasses import replace

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, latest, timeline, totals
from tracker.model.demand.coverage import ItemCoverage
from tracker.model.demand.daily_facts import DailyFacts, Origin
from tracker.model.demand.observations import Observations
from tracker.model.demand.sales import Returns, observe_sales
from tracker.model.periods import LONG_AGO, NEVER, Calendar
from tracker.model.stock.counts import Counts


def as_sourced(daily: DailyFacts, origin: Origin) -> DailyFacts:
    """Without the usage and sales that an item's demand is not read from."""
    usage = (origin.first_usage < NEVER)[daily.item] & (daily.day < origin.first_sale[daily.item])
    sales = (origin.first_sale < NEVER)[daily.item]
    return replace(
        daily, used=np.where(usage, daily.used, np.nan), sold=np.where(sales, daily.sold, np.nan)
    )


def observe(
    daily: DailyFacts,
    counts: Counts,
    origin: Origin,
    keeps_books: Flags,
    coverage: ItemCoverage,
    calendar: Calendar,
) -> tuple[Observations, Returns]:
    fit, usage = counts[~np.isnan(counts.used)], ~np.isnan(daily.used)
    sales, returns = observe_sales(daily, origin, keeps_books, coverage, calendar)
    seen = Observations.concatenate(
        [
            Observations.over(calendar, fit.item, fit.after, fit.day, fit.used),
            _usage(daily[usage], usage_after(daily, origin, calendar)[usage], origin, calendar),
            sales,
        ]
    )
    seen = seen[np.argsort(timeline(seen.item, seen.day), kind="stable")]
    return replace(seen, restated=_restated(seen, daily)), returns


def _restated(seen: Observations, daily: DailyFacts) -> Floats:
    """Of the days within each observation whose sales or usage are its demand."""
    rows = np.flatnonzero((daily.restated != 0) & ~np.isnan(np.fmax(daily.sold, daily.used)))
    days = timeline(daily.item[rows], daily.day[rows])
    place = timeline(seen.item, seen.day).searchsorted(days)
    within = np.append(timeline(seen.item, seen.after), np.iinfo(np.int64).max)[place] < days
    return totals(place[within], daily.restated[rows[within]], len(seen))


def usage_after(daily: DailyFacts, origin: Origin, calendar: Calendar) -> Ints:
    """For each row, the day at whose end its usage began."""
    after = daily.day - 1
    rows = np.flatnonzero(~np.isnan(daily.used))
    day, since = daily.day[rows], daily.since[rows]
    earlier = daily.day[latest(daily.opening | ~np.isnan(daily.used))[rows - 1]]
    one_period_ago = np.where(since > LONG_AGO, LONG_AGO, calendar.shift(day, -1))
    is_first = day == origin.first_usage[daily.item[rows]]
    after[rows] = np.maximum(np.where(is_first, one_period_ago, earlier), since - 1)
    return after


def _usage(rows: DailyFacts, after: Ints, origin: Origin, calendar: Calendar) -> Observations:
    seen = Observations.over(calendar, rows.item, after, rows.day, np.maximum(rows.used, 0))
    # A month back from the middle of one is no whole number of days, yet the row covers exactly 1.
    one_period = (rows.day == origin.first_usage[rows.item]) & (rows.since == LONG_AGO)
    c = np.where(one_period, 1, seen.c)
    return replace(seen, c=c, open=seen.open * c / seen.c)
