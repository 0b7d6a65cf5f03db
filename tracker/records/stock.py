"""The rows that list stock and orders."""

import datetime as dt
from dataclasses import dataclass

from tracker.core.routes import route_name

LEAD_TIME_SOURCES = "the item", "the supplier", "past deliveries", "the settings"


@dataclass(frozen=True, slots=True)
class OrderLine:
    """What to order of an item. Without a count its stock is unknown, and so is the order."""

    item: str
    location: str
    on_hand: float | None
    days_of_cover: float | None
    reorder_point: float | None
    order_quantity: float | None
    supplier: str
    name: str
    on_order: float
    run_out: dt.date | None
    estimated: bool
    last_counted: dt.date | None
    cost: float | None
    supplier_code: str = ""
    due: dt.date | None = None  # if it is ordered now
    next_order_day: dt.date | None = None  # where this is not the day to order it on
    warning: str = ""  # what its plan warns of
    supplied_from: str = ""  # the location that is its supplier; empty if it is bought
    move_from: str = ""  # a location that has too much of it, to take from before buying
    move_quantity: float | None = None

    @property
    def ordered_from(self) -> str:
        """Its supplier or its route. Lines that share it make one order."""
        return (
            route_name(self.supplied_from, self.location) if self.supplied_from else self.supplier
        )


@dataclass(frozen=True, slots=True)
class MakeLine:
    """What to make of an item, and whether its parts are there."""

    item: str
    location: str
    name: str
    quantity: float | None  # None if its stock is not known
    on_hand: float | None
    days_of_cover: float | None
    run_out: dt.date | None
    can_make: float | None  # of that quantity, with the parts that more urgent items leave
    missing: str  # such as "246 × SCREW"


@dataclass(frozen=True, slots=True)
class PartLine:
    """A part that it takes to make the listed quantity of an item."""

    item: str
    location: str
    part: str
    name: str  # the part's
    needed: float
    available: float | None  # on hand, less what more urgent items take; None if never counted
    missing: float


@dataclass(frozen=True, slots=True)
class CountLine:
    """A line of the count sheet. `count` is there to be filled in."""

    item: str
    location: str
    name: str
    last_counted: dt.date | None
    expected: float | None
    count: float | None


@dataclass(frozen=True, slots=True)
class OrderReason:
    """How an order quantity comes about. The figures are None without a forecast."""

    line: OrderLine
    lead_time_days: float
    lead_time_from: str  # one of LEAD_TIME_SOURCES, or "the location" of a transfer
    lasts_until: dt.date
    service_level: float
    on_hand: float  # when the lead time begins
    lead_demand: float | None  # until the order arrives
    stock_on_arrival: float | None  # with the open orders that are due by `lasts_until`
    cycle_demand: float | None
    safety_margin: float | None
    needed: float | None  # before rounding
    pack_size: float | None
    minimum_order: float | None
    min_stock: float | None
    max_stock: float | None
    allowances: tuple[str, ...] = ()  # for events, and for its being new
    expiring: float | None = (
        None  # unsold by `lasts_until`, which has come off the stock on arrival
    )
    unit_margin: float | None = None  # if it is ordered for profit, at the level that pays best
    spoils_first: bool = False  # its shelf life ends on `lasts_until`
    to_make: float | None = None  # in place of an order, if it is made
    unmet: float = 0  # what it needs beyond its transfer, which the source does not have
    held_downstream: float | None = None  # by the locations and products that draw on it


@dataclass(frozen=True, slots=True)
class Shortfall:
    """A supplier's listed lines come to less than its minimum order value."""

    supplier: str
    value: float
    minimum_value: float
    needed_next: list[OrderLine]  # the soonest first, until the minimum is reached

    @property
    def short_by(self) -> float:
        return self.minimum_value - self.value


@dataclass(frozen=True, slots=True)
class Overstock:
    """An item with more on hand and on order than will sell in any reasonable time."""

    item: str
    location: str
    on_hand: float
    excess: float
    value: float | None  # of the excess, at its unit cost
    last_moved: dt.date | None
    name: str
    dead: bool  # it has not moved for half a year, and no season is ahead
    days_of_cover: float | None
    on_order: float
    cancel: float  # the part of the excess that is still on order
    needed_at: str  # the other locations that have it on their order list
    retired: bool = False  # so all of it is too much
