"""The plan of each item, as it is stored and read."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tracker.model.arrays import Flags, Floats, Ints, Rows
from tracker.model.periods import LONG_AGO


@dataclass(frozen=True)
class Plans(Rows):
    """A row per item. A figure that is not known is NaN, and a day that there is not LONG_AGO."""

    item_id: Ints
    supplier_key: NDArray[np.object_]

    # What is there and coming.
    on_hand: Floats
    estimated: Flags
    counted: Ints
    opening: Floats  # on hand this morning, where the days ahead begin
    on_order: Floats
    next_delivery: Ints  # the day on which the first open order is or was due
    position: Floats  # on hand, and on order for the days that an order would provide for

    # How long it lasts.
    rate: Floats  # demand per period, in the days that an order would provide for
    days_of_cover: Floats
    run_out: Ints

    # What to order, and why.
    quantity: Floats
    cost: Floats
    reorder_point: Floats
    due: Ints
    lasts_until: Ints
    next_order_day: Ints  # unless that is today
    lead_days: Floats
    lead_source: Ints
    service_level: Floats
    margin: Floats  # of a unit, if it is ordered for profit
    lead_demand: Floats
    stock_on_arrival: Floats
    expiring: Floats  # by the end of the cycle, which has come off that stock
    cycle_demand: Floats
    safety_margin: Floats
    needed: Floats  # by the forecast, before limits and rounding
    held_back: Floats  # of that, as it is far beyond what the item has ever sold
    busiest: Floats  # the most that it has sold in a period

    # What it has to do with other items.
    source_id: Ints  # the item at another location that the quantity comes from; 0 if it is bought
    unmet: Floats  # what it needs beyond the quantity, which its source does not have
    to_make: Floats  # in place of a quantity to order
    held_downstream: Floats  # by the items that draw on it; NaN if none does

    # How soon that has to be done.
    spare_days: Floats  # for which ordering can be put off at no risk
    cycle_days: Ints
    last_chance: Flags  # its supplier takes orders today, and not tomorrow

    # What there is too much of.
    excess: Floats
    excess_value: Floats  # 0 without a unit cost
    dead: Flags
    last_moved: Ints  # of an item with an excess

    # What it warns of.
    limit_runs_out: Ints  # the day on which the user's own limits leave the shelf empty
    late_runs_out: Ints  # the day on which it is empty, unless an order that is late comes
    usual_lead_days: Floats  # what deliveries take, where the stated lead time is never kept
    lot_lasts_days: Floats  # where the least that can be ordered is more than a year's worth
    unsold: Floats  # what is on hand and will expire, where that is too much to be chance
    expires: Ints  # the last day on which the first of it can be sold

    @property
    def listed(self) -> Flags:
        """Whether it is on the order list."""
        return self.quantity > 0

    @property
    def warns(self) -> Flags:
        days = np.maximum.reduce([self.limit_runs_out, self.late_runs_out, self.expires])
        figures = np.fmax.reduce([self.usual_lead_days, self.lot_lasts_days])
        cut_down = self.goes_short | (self.listed & (self.held_back > 0))
        return np.asarray((days > LONG_AGO) | (figures > 0) | cut_down)

    @property
    def goes_short(self) -> Flags:
        """Whether its source has too little for it to get through the order cycle."""
        return (self.unmet > 0) & ~(self.stock_on_arrival + self.quantity >= self.cycle_demand)
