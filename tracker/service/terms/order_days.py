"""Whether an item is due to be ordered today, and how long until the next chance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from tracker.core.enums import WEEKDAYS
from tracker.model.arrays import Floats, Ints
from tracker.model.periods import Calendar, day_date, day_number
from tracker.model.plan.terms import OrderDays
from tracker.records import Supplier
from tracker.service.terms.lead_times import of_suppliers
from tracker.store.state.terms import OwnTerms

# An order a little before its interval is up still counts as the regular one. Where nobody has
# stated an interval, people keep to it loosely.
_EARLY_SHARE, _EARLY_SHARE_IF_UNSTATED = 0.1, 0.3


@dataclass(frozen=True)
class OrderCalendar:
    """The days on which suppliers take orders, and those on which they were last sent one."""

    suppliers: Mapping[str, Supplier]
    order_dates: Mapping[str, Sequence[date]]
    site_interval: float | None
    calendar: Calendar
    today: int  # the first day whose demand is not in the books
    list_day: int  # the day that the list is for: today, or the as-of day of an earlier review

    def intervals(self, own: OwnTerms) -> Floats:
        """NaN where none is stated."""
        theirs = of_suppliers(own, self.suppliers, lambda each: each.order_every_days)
        theirs = np.nan_to_num(theirs, nan=self.site_interval or np.nan)
        return np.ceil(np.where(np.isnan(own.order_every_days), theirs, own.order_every_days))

    def order_days(self, own: OwnTerms, last_ordered: Ints, shelf_life: Floats) -> OrderDays:
        """A supplier's items share its order days. Any other item counts from its last order."""
        stated = self.intervals(own)
        one_period = self.calendar.shift(self.today - 1, 1) - (self.today - 1)
        cycle = np.where(np.isnan(stated), np.fmin(one_period, shelf_life), stated).astype(np.int64)
        early = cycle * np.where(np.isnan(stated), _EARLY_SHARE_IF_UNSTATED, _EARLY_SHARE)
        wait = last_ordered + cycle - self.today
        days = np.array([np.where(wait > early, wait, 0), cycle, cycle])
        keys, place = own.by_supplier
        shared = [self._of_supplier(key) if key else None for key in keys]
        rows = np.array([*map(bool, shared)])[place] & np.isnan(own.order_every_days)
        days[:, rows] = np.array([each or (0, 0, 0) for each in shared])[place[rows]].T
        named = of_suppliers(own, self.suppliers, lambda each: bool(each.order_days)) > 0
        return OrderDays(days[0], days[1], days[2], named & rows)

    def _of_supplier(self, key: str) -> tuple[int, int, int] | None:
        """Its wait, cycle and regular cycle, if it has order days or an interval."""
        supplier = self.suppliers.get(key, Supplier(""))
        ordered = [day_number(day) for day in self.order_dates.get(key, ())]
        interval = int(np.ceil(supplier.order_every_days or 0))
        if not supplier.order_days:
            interval = interval or int(np.ceil(self.site_interval or 0))
        if not (interval or supplier.order_days):
            return None
        early, regular = int(interval * _EARLY_SHARE), None
        for day in ordered if interval else ():
            # An urgent order in between does not move the regular ones.
            if regular is None or day - regular >= interval - early:
                regular = day
        rest = 0 if regular in (None, self.today, self.list_day) else (regular or 0) + interval
        if not supplier.order_days:
            wait = rest - self.today if rest - self.today > early else 0
            return wait, wait or interval, interval
        wait = self._until_order_day(supplier, max(rest - early - self.today, 0))
        following = self._until_order_day(supplier, wait + max(interval - early, 1))
        return wait, wait or following, following

    def _until_order_day(self, supplier: Supplier, at_least: int) -> int:
        named = [
            day for day, name in enumerate(WEEKDAYS) if name[:3] in (supplier.order_days or "")
        ]
        first = day_date(self.list_day + at_least).weekday()
        return at_least + min((day - first) % 7 for day in named)
