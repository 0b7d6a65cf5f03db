"""Days out of stock are unknown demand, not zero: they come off an observation's c."""

from dataclasses import dataclass, replace

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, Rows, ends, expand, ratio, timeline, totals
from tracker.model.demand.coverage import Coverage, ItemCoverage
from tracker.model.demand.daily_facts import DailyFacts
from tracker.model.demand.observations import Observations
from tracker.model.periods import LONG_AGO, Calendar


@dataclass(frozen=True)
class Shelf(Rows):
    """The books after each row of the daily facts."""

    balance: Floats  # NaN where it sets no bound to the sales
    counted: Ints
    cleared: Flags  # what was left that day was thrown or taken away

    @classmethod
    def unknown(cls, rows: int) -> "Shelf":
        return cls(np.full(rows, np.nan), np.full(rows, LONG_AGO), np.zeros(rows, np.bool_))


def without_stockouts(
    seen: Observations,
    daily: DailyFacts,
    shelf: Shelf,
    first_sale: Ints,
    coverage: ItemCoverage,
    calendar: Calendar,
) -> Observations:
    balance = shelf.balance
    if not len(seen) or (np.isnan(balance).all() and not daily.days_out.any()):
        return seen
    item, day = _idle_days(daily, shelf, until=int(seen.day.max()))
    covered = coverage[item].measure(Coverage.count, day - 1, day).astype(np.float64)
    from_sales = seen.day >= first_sale[seen.item]
    known_days = np.rint((seen.day - seen.after) * seen.c / calendar.span(seen.after, seen.day))
    idle = _per_observation(seen, item, day, covered) * from_sales
    # Sales on the last day alone may be a total for the period, which hides when the stock came.
    is_total = (idle > 0) & (idle == known_days - 1) & (seen.quantity > 0)
    end = daily.row_at(seen.item, seen.day)
    is_total &= (daily.day[end] == seen.day) & (daily.sold[end] > 0)
    reported = _per_observation(seen, daily.item, daily.day, daily.days_out)
    kept = ratio(np.maximum(known_days - np.maximum(reported, idle * ~is_total), 0), known_days)

    # Books that have gone below zero are wrong, and `stalls` has to tell from the sales.
    left = balance[end]
    is_empty = (left == 0) | ((left < 0) & (shelf.counted[end] == seen.day))
    was_cleared = shelf.cleared[end] & (daily.day[end] == seen.day)
    sold_out = (is_empty | is_total) & ~was_cleared
    return replace(
        seen,
        c=seen.c * kept,
        open=seen.open * kept,
        sold_out=sold_out,
        left=np.where(from_sales & ~was_cleared, left, np.nan),
    )


def _idle_days(daily: DailyFacts, shelf: Shelf, until: int) -> tuple[Ints, Ints]:
    """Each item and day on which stock was exactly zero and nothing was sold."""
    rows = np.flatnonzero(shelf.balance == 0)
    first = daily.day[rows] + ((daily.sold[rows] > 0) | daily.opening[rows] | shelf.cleared[rows])
    stop = np.where(ends(daily.item), until + 1, np.roll(daily.day, -1))[rows]
    run, offset = expand(np.maximum(stop - first, 0))
    return daily.item[rows][run], first[run] + offset


def _per_observation(seen: Observations, item: Ints, day: Ints, values: Floats) -> Floats:
    """The sum of the dated values that fall within each observation's span."""
    row = timeline(seen.item, seen.day).searchsorted(timeline(item, day)).clip(max=len(seen) - 1)
    inside = (seen.item[row] == item) & (seen.after[row] < day) & (day <= seen.day[row])
    return totals(row[inside], values[inside], len(seen))
