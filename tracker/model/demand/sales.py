"""Sales as observations: one for each period, net of returns."""

from dataclasses import dataclass, replace

import numpy as np

from tracker.core.enums import Period
from tracker.model.arrays import (
    Flags,
    Floats,
    Ints,
    Rows,
    ends,
    expand,
    running,
    starts,
    timeline,
    totals,
)
from tracker.model.demand.coverage import Coverage, ItemCoverage
from tracker.model.demand.daily_facts import DailyFacts, Origin
from tracker.model.demand.observations import Observations
from tracker.model.periods import LONG_AGO, Calendar, weekday

RETURN_DAYS = 100  # how far back a return looks for its sale
LARGE_RETURN = 0.5  # of its period's sales so far; a smaller one just comes off them


@dataclass(frozen=True)
class Returns(Rows):
    """Those that are large enough to belong to a sale in an earlier period."""

    item: Ints
    day: Ints


def periods_to_apply(origin: Origin, calendar: Calendar) -> tuple[Ints, Ints]:
    """Each item and period of sales that is due."""
    first = calendar.period_of(np.maximum(origin.first_sale, origin.last_update + 1))
    periods = np.maximum(calendar.period_of(origin.sales_until) - first + 1, 0)
    item, offset = expand(periods)
    return item, first[item] + offset


def observe_sales(
    daily: DailyFacts,
    origin: Origin,
    keeps_books: Flags,
    coverage: ItemCoverage,
    calendar: Calendar,
) -> tuple[Observations, Returns]:
    """A return counts at once where an order may rest on it, and else when its period ends."""
    item, period = periods_to_apply(origin, calendar)
    after, day = calendar.first_day(period) - 1, calendar.last_day(period)
    counts = keeps_books[daily.item] | (daily.day <= origin.sales_until[daily.item])
    sale = np.flatnonzero(~np.isnan(daily.sold) & counts)
    sold, large = _with_returns_taken_back(
        daily.item[sale], daily.day[sale], daily.sold[sale], calendar
    )
    returns = Returns(daily.item[sale[large]], daily.day[sale[large]])
    applied = daily.day[sale] <= origin.sales_until[daily.item[sale]]
    sale, sold = sale[applied], sold[applied]
    slot = timeline(item, day).searchsorted(timeline(daily.item[sale], daily.day[sale]))
    known, is_daily = coverage[item], daily.sold_since[sale] == LONG_AGO
    seen = Observations(
        item=item,
        after=after,
        day=day,
        quantity=np.maximum(totals(slot, sold, len(item)), 0),
        c=known.measure(Coverage.count, after, day) / (day - after),
        open=known.measure(Coverage.count_open, after, day) / (day - after),
        sold_out=np.zeros(len(item), np.bool_),
        left=np.full(len(item), np.nan),
        aside=np.zeros(len(item), np.bool_),
        by_weekday=_by_weekday(slot, daily.day[sale], sold * is_daily, len(item), calendar),
        restated=np.zeros(len(item)),
    )
    closing = daily.day[sale] == day[slot]
    spanned_from = np.full(len(item), LONG_AGO)
    spanned_from[slot[closing]] = daily.sold_since[sale[closing]]
    return _one_for_each_span(seen, spanned_from), returns


def _by_weekday(slot: Ints, day: Ints, sold: Floats, slots: int, calendar: Calendar) -> Floats:
    if calendar.period is Period.DAY:  # its forecast has a season for each weekday
        return np.zeros((slots, 7))
    return totals(7 * slot + weekday(day), np.maximum(sold, 0), 7 * slots).reshape(slots, 7)


def _with_returns_taken_back(
    item: Ints, day: Ints, sold: Floats, calendar: Calendar
) -> tuple[Floats, Ints]:
    """Moves each large return to the day whose sales it matches best. Also gives their rows."""
    if not (sold < 0).any():
        return sold, np.zeros(0, np.int64)
    so_far = running(np.add, np.maximum(sold, 0), starts(item, calendar.period_of(day)))
    sold, large = sold.copy(), np.flatnonzero(-sold > LARGE_RETURN * so_far)
    for row in large.tolist():
        earliest = day[row] - RETURN_DAYS
        rows = np.arange(max(row - RETURN_DAYS, 0), row)[::-1]
        rows = rows[(item[rows] == item[row]) & (day[rows] >= earliest)]
        # A day's total is net of its ordinary sales, so the sale is at least as large.
        if len(rows := rows[sold[rows] >= -sold[row]]):
            sale = rows[np.argmin(sold[rows])]
            rest = sold[sale] + sold[row]
            # What is left of a huge sale and its return is two ordinary days.
            shared = rest / 2 if rest < -sold[row] / 4 else 0
            sold[sale], sold[row] = rest - shared, shared
    return sold, large


def _one_for_each_span(seen: Observations, spanned_from: Ints) -> Observations:
    """The whole periods within one total are one observation, as after a missed review."""
    within = (spanned_from > LONG_AGO) & (spanned_from <= seen.after + 1)
    if not within.any():
        return seen
    first = starts(seen.item, spanned_from, within) | ~within
    span = np.cumsum(first) - 1
    last = seen[ends(span)]
    quantity, c, open_ = (
        totals(span, each, len(last)) for each in (seen.quantity, seen.c, seen.open)
    )
    return replace(last, after=seen.after[first], quantity=quantity.round(9), c=c, open=open_)
