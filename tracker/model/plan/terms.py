"""The terms on which items are ordered, and the days that follow from them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tracker.model.arrays import Flags, Floats, Ints, Rows
from tracker.model.periods import NEVER
from tracker.model.plan.deliveries import DeliveryDays
from tracker.model.plan.limits import Limits
from tracker.model.stock.profit import Stakes

_KEEPS_FOR_GOOD = 730  # days; nothing is ordered in amounts that last so long


@dataclass(frozen=True)
class LeadTimes(Rows):
    """How long orders take, in days."""

    days: Floats
    spread: Floats  # a standard deviation
    source: Ints  # whose figure it is, as a place in `records.stock.LEAD_TIME_SOURCES`


@dataclass(frozen=True)
class OrderDays(Rows):
    """When items are next ordered."""

    wait: Ints  # days until its next order day; 0 if that is today
    cycle: Ints  # days from an order placed today to the one after it
    regular_cycle: Ints  # the same, if that order takes the place of the next regular one
    on_weekdays: Flags  # its supplier takes orders on named days only

    def brought_forward(self) -> "OrderDays":
        cycle = self.regular_cycle
        return OrderDays(np.zeros_like(self.wait), cycle, cycle, self.on_weekdays)


@dataclass(frozen=True)
class Terms:
    """All that is agreed or set about ordering some items. Arrays have an entry per item."""

    supplier_key: NDArray[np.object_]
    lead: LeadTimes
    usual_lead_days: Floats  # where the stated lead time is never kept; else NaN
    days: OrderDays
    deliveries: DeliveryDays
    limits: Limits
    service_level: Floats
    unit_cost: Floats
    price: Floats
    holding_cost: float | None  # of a year, as a share of the cost; None unless the aim is profit
    shelf_life: Floats  # days, with that of arrival; NaN for what keeps
    retired: Flags
    made: Flags  # of other items, and so not bought
    made_ahead: Flags  # so that there is a quantity to make
    source_id: Ints  # the item at another location that it is supplied from, or 0

    def arrival(self, ordered: Ints | int) -> Ints:
        """The day on which an order of that day would arrive."""
        days = np.broadcast_to(ordered, len(self.lead))
        return self.deliveries.arrival(days, self.lead.days)

    def last_day_to_cover(self, today: int) -> Ints:
        """The day before the first later order can arrive, so that a closure is bridged."""
        cycle = self.days.cycle
        after = self.arrival(today)
        return self.deliveries.next_arrival(after, today + cycle, cycle, self.lead.days) - 1

    def last_day_to_sell(self, arrives: Ints) -> Ints:
        """Of what arrives on these days. NEVER for what keeps."""
        return np.fmin(arrives + self.shelf_life - 1, NEVER).astype(np.int64)

    def stakes(self) -> Stakes:
        if self.holding_cost is None:
            return Stakes.none(len(self.lead))
        lot = np.nan_to_num(np.fmax(self.limits.pack_size, self.limits.minimum_order))
        spoils = self.shelf_life < _KEEPS_FOR_GOOD
        return Stakes.of(self.price, self.unit_cost, self.holding_cost, spoils=spoils, lot=lot)
