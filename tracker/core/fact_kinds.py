"""The kinds of fact. Labels, validation and the advice in summaries all follow from here."""

from dataclasses import dataclass

from tracker.core.declared import Declared


@dataclass(frozen=True)
class _Traits:
    label: str
    reading: str  # how it is taken, and above all what a missing row means
    typed: str  # one fact in the history, with a place for its quantity
    signed: bool = True  # a day's total may be negative
    moves_daily: bool = False  # an item that has it needs a look each day, not only each period


class Kind(Declared):
    """What a fact says about an item on a day."""

    traits: _Traits

    USAGE = (
        "usage",
        _Traits(
            "Usage",
            "a period with no row is a missed review, which the next row covers",
            "{} used",
            signed=False,
            moves_daily=True,
        ),
    )
    SALES = (
        "sales",
        _Traits("Sales", "a covered day with no row is zero; other days are unknown", "{} sold"),
    )
    COUNTS = (
        "counts",
        _Traits(
            "Stock counts",
            "a period with no count is a missed review",
            "counted at {}",
            moves_daily=True,
        ),
    )
    RECEIPTS = (
        "receipts",
        _Traits("Deliveries", "on a day with no row, nothing arrived", "{} delivered"),
    )
    ADJUSTMENTS = (
        "adjustments",
        _Traits(
            "Stock adjustments", "they change stock, and are not demand", "stock adjusted by {}"
        ),
    )
    STOCKOUT_DAYS = (
        "stockout_days",
        _Traits(
            "Days out of stock",
            "demand on those days is unknown, not zero",
            "{} days out of stock",
            signed=False,
        ),
    )
    ORDERS = (
        "orders",
        _Traits("Orders", "on order until a receipt clears them", "{} ordered", moves_daily=True),
    )
    OPEN_ORDERS = (
        "open_orders",
        _Traits(
            "Open orders",
            "they take the place of the feed's earlier open orders",
            "{} on order",
            signed=False,
            moves_daily=True,
        ),
    )
    TRANSFERS = (
        "transfers",
        _Traits(
            "Transfers",
            "they move stock between locations, and are neither demand nor waste",
            "stock moved by {}",
        ),
    )
    MADE = (
        "made",
        _Traits("Things made", "they add to stock, and draw the recipe's parts", "{} made", False),
    )


DAILY_KINDS = tuple(kind for kind in Kind if kind.traits.moves_daily)
SUPPLIES = Kind.RECEIPTS, Kind.MADE  # they bring new goods onto the shelf
MOVES = Kind.ADJUSTMENTS, Kind.TRANSFERS  # either can be a transfer between locations
