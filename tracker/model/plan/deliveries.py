"""The days on which orders can arrive."""

from dataclasses import dataclass

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, totals
from tracker.model.periods import Calendar
from tracker.model.spans import ItemSpans

FEWEST_DELIVERIES = 3  # to tell anything about a lead time


@dataclass(frozen=True)
class DeliveryDays:
    """Goods arrive only while both the site and their supplier are open.

    Ordered on days 0 and 6 with a lead time of 5, from a supplier who is closed on days 4 to 9:

    >>> closed = ItemSpans(np.array([0]), np.array([3]), np.array([9]))
    >>> days = DeliveryDays(Calendar(), closed, np.zeros(2, int))
    >>> days.arrival(np.array([0, 6]), np.full(2, 5.0)).tolist()
    [10, 15]
    """

    calendar: Calendar
    closures: ItemSpans  # `item` is a supplier's number
    supplier: Ints  # that number, for each row

    def __getitem__(self, rows: Ints) -> "DeliveryDays":
        return DeliveryDays(self.calendar, self.closures, self.supplier[rows])

    def arrival(self, ordered: Ints, lead_days: Floats) -> Ints:
        """The day on which each order is due. A closed supplier starts on it when they reopen."""
        day = self._reopening(ordered) + np.ceil(lead_days).astype(np.int64)
        while True:
            day = self._reopening(day)
            if not (closed := self.calendar.is_closed(day)).any():
                return day
            day = day + closed

    def next_arrival(self, after: Ints, ordered: Ints, every: Ints, lead_days: Floats) -> Ints:
        """The first arrival after a day, of orders that are placed at intervals from `ordered`."""
        while (too_soon := (day := self.arrival(ordered, lead_days)) <= after).any():
            ordered = ordered + every * too_soon
        return day

    def _reopening(self, day: Ints) -> Ints:
        """Each day itself or, within a closure, the first day after it."""
        day = day.copy()
        while len(self.closures):
            rows, closure = ItemSpans(self.supplier, day - 1, day).meeting(self.closures)
            if not len(rows):
                break
            day[rows] = self.closures.until[closure] + 1
        return day


def usual_if_never_kept(
    stated: Floats, days: DeliveryDays, row: Ints, ordered: Ints, arrived: Ints
) -> Floats:
    """The days that deliveries took, where all of them came well after the stated lead time.

    `row`, `ordered` and `arrived` describe the deliveries. The result is NaN for the other rows.
    """
    count = np.bincount(row, minlength=len(stated))
    late = totals(row, came_late(stated[row], days[row], ordered, arrived), len(stated))
    took = totals(row, (arrived - ordered).astype(np.float64), len(stated))
    usual = np.rint(took / count.clip(min=1))
    return np.where((count >= FEWEST_DELIVERIES) & (late == count), usual, np.nan)


def came_late(stated: Floats, days: DeliveryDays, ordered: Ints, arrived: Ints) -> Flags:
    """Whether each delivery missed its lead time by a tenth, and by two days at least."""
    return np.asarray(arrived - days.arrival(ordered, stated) >= np.maximum(stated / 10, 2))
