"""The rows of every listing. Their fields are the columns of CSV and the keys of JSON."""

from tracker.core.item_settings import Item
from tracker.records.alerts import Alert
from tracker.records.catalogue import Location, Merge, RecipeLine
from tracker.records.demand import Forecast, Review, Score, Status, Trial, Update
from tracker.records.events import Event
from tracker.records.history import HistoryEntry
from tracker.records.ledger import Fact, Import, Layout, UnitFactor
from tracker.records.orders import Order, OrderDocument, OrderStatus, Receipt, Supplier
from tracker.records.stock import (
    CountLine,
    MakeLine,
    OrderLine,
    OrderReason,
    Overstock,
    PartLine,
    Shortfall,
)

__all__ = [
    "Alert",
    "CountLine",
    "Event",
    "Fact",
    "Forecast",
    "HistoryEntry",
    "Import",
    "Item",
    "Layout",
    "Location",
    "MakeLine",
    "Merge",
    "Order",
    "OrderDocument",
    "OrderLine",
    "OrderReason",
    "OrderStatus",
    "Overstock",
    "PartLine",
    "Receipt",
    "RecipeLine",
    "Review",
    "Score",
    "Shortfall",
    "Status",
    "Supplier",
    "Trial",
    "UnitFactor",
    "Update",
]
