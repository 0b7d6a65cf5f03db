"""The rows that list suppliers and purchase orders."""

import datetime as dt
from dataclasses import dataclass
from enum import StrEnum

from tracker.core.routes import route_name


@dataclass(frozen=True, slots=True)
class Supplier:
    """Its terms hold for each of its items that has none of its own."""

    name: str
    lead_time_days: float | None = None
    order_days: str | None = None  # such as "mon,thu"
    order_every_days: float | None = None
    minimum_value: float | None = None
    email: str | None = None
    address: str | None = None
    learned_lead_time_days: float | None = None
    lead_time_spread_days: float | None = None  # a standard deviation
    deliveries: int = 0  # that these two were learned from
    items: int = 0
    closed: str | None = None  # such as "2026-12-24..2027-01-03", with commas between several


class OrderStatus(StrEnum):
    OPEN = "open"
    PARTIAL = "partial"
    OVERDUE = "overdue"
    LAPSED = "lapsed"  # so late that it no longer counts as on order
    RECEIVED = "received"
    CANCELLED = "cancelled"
    CLOSED = "closed"  # the rest was called off, or an open-order report no longer lists it


@dataclass(frozen=True, slots=True)
class Order:
    """A line of a purchase order. The lines of one order share its `id`."""

    id: int
    supplier: str
    item: str
    location: str
    ordered: dt.date
    due: dt.date
    quantity: float
    open: float
    status: OrderStatus
    received: float
    name: str
    supplier_code: str
    reference: str  # its number in an open-order report
    cost: float | None
    # These, like the supplier's code and the cost, are as they were when it was ordered.
    unit: str = ""
    pack_size: float | None = None
    unit_cost: float | None = None
    amount: str = ""  # the quantity as its supplier counts it, such as "3 sacks of 24 kg"
    supplied_from: str = ""  # of a transfer: the location that is its supplier

    @property
    def ordered_from(self) -> str:
        """Its supplier, or the route of a transfer."""
        return (
            route_name(self.supplied_from, self.location) if self.supplied_from else self.supplier
        )


@dataclass(frozen=True, slots=True)
class Receipt:
    """What one delivery brought of one item on an order, after any corrections."""

    id: int  # the delivery's entry in the history
    date: dt.date
    item: str
    location: str
    name: str
    quantity: float
    note: str


@dataclass(frozen=True, slots=True)
class OrderDocument:
    """An order as its supplier is to see it."""

    id: int
    supplier: Supplier
    ordered: dt.date
    lines: list[Order]
    subject: str
    text: str
    receipts: tuple[Receipt, ...] = ()
