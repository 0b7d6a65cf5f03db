"""The kinds of alert: what each is called, and how mail and pages treat it."""

from dataclasses import dataclass
from typing import Literal

from tracker.core.declared import Declared


@dataclass(frozen=True)
class _Traits:
    label: str
    tone: Literal["red", "amber", "blue", "violet", "grey"]
    state: str  # follows a name, or "3 items"
    recovery: str = ""  # follows a name; empty where nobody waits to hear that it is over
    noun: str = "item"  # what it is counted in
    about_stock: bool = False  # it leads the mail, which then carries the order list
    by_difference: bool = False  # at stake is `actual` less `expected`, not the item's demand
    crowds: bool = False  # many at once are one story
    reminds: bool = True
    by_forecast: bool = False  # it rests on the day's forecast, so no replay works it out
    urgent: bool = False  # it does not wait for the next regular mail
    quiet: bool = False  # it causes no mail, and only joins one that goes anyway
    momentary: bool = False  # it is soon over, and still news when the mail that it waited for goes


class AlertKind(Declared):
    """In the order of urgency."""

    traits: _Traits

    STOCKOUT = (
        "stockout",
        _Traits(
            "Out of stock", "red", "out of stock", "is back in stock", about_stock=True, urgent=True
        ),
    )
    REORDER = (
        "reorder",
        _Traits("Reorder", "amber", "to reorder", about_stock=True, by_forecast=True, urgent=True),
    )
    RUNNING_OUT = (
        "running_out",
        _Traits(
            "Will run out",
            "amber",
            "to run out under your own limits",
            about_stock=True,
            by_forecast=True,
            urgent=True,
        ),
    )
    EXPIRY = (
        "expiry",
        _Traits(
            "Will expire",
            "amber",
            "to expire unsold",
            by_difference=True,
            by_forecast=True,
            urgent=True,
        ),
    )
    ORDER_OVERDUE = (
        "order_overdue",
        _Traits("Order overdue", "amber", "overdue from the supplier", urgent=True),
    )
    IMPORT_FAILED = (
        "import_failed",
        _Traits("Import failed", "red", "not imported", noun="file", urgent=True),
    )
    FEED_GAP = (
        "feed_gap",
        _Traits(
            "Not arriving", "red", "not arriving", "is arriving again", noun="feed", urgent=True
        ),
    )
    LOCATION_UNCLEAR = (
        "location_unclear",
        _Traits("Which location?", "red", "without a location", noun="feed", urgent=True),
    )
    SUPPLIES_OTHERS = (
        "supplies_others",
        _Traits(
            "A depot?", "amber", "supplying others", noun="location", reminds=False, urgent=True
        ),
    )
    RENAMED = "renamed", _Traits("Renamed?", "amber", "perhaps renamed", reminds=False, urgent=True)
    LEAD_TIME = (
        "lead_time",
        _Traits(
            "Slow deliveries",
            "amber",
            "not kept",
            noun="lead time",
            by_forecast=True,
            reminds=False,
        ),
    )
    WASTE = (
        "waste",
        _Traits("Much waste", "amber", "with much waste", by_difference=True, reminds=False),
    )
    DRIFT_UP = (
        "drift_up",
        _Traits(
            "Demand up",
            "blue",
            "moving faster",
            "is in line with its forecast again",
            by_difference=True,
            crowds=True,
        ),
    )
    DRIFT_DOWN = (
        "drift_down",
        _Traits(
            "Demand down",
            "violet",
            "moving slower",
            "is in line with its forecast again",
            by_difference=True,
            crowds=True,
        ),
    )
    SPIKE = (
        "spike",
        _Traits(
            "One-off",
            "grey",
            "with unusual demand",
            by_difference=True,
            crowds=True,
            reminds=False,
            momentary=True,
        ),
    )
    COUNT_MISMATCH = (
        "count_mismatch",
        _Traits(
            "Check the count",
            "amber",
            "to recount",
            "adds up again",
            by_difference=True,
            urgent=True,
        ),
    )
    GAP = (
        "gap",
        _Traits(
            "Missed review", "grey", "not reviewed in time", "is up to date again", crowds=True
        ),
    )
    WEIGHT = "weight", _Traits("Long gap", "grey", "updated after a long gap")
    OVERSTOCK = (
        "overstock",
        _Traits(
            "Overstock",
            "grey",
            "overstocked",
            by_difference=True,
            reminds=False,
            by_forecast=True,
            quiet=True,
        ),
    )


COUNTS_FEED = "The stock export"  # begins the source of a `feed_gap` that is about counts
SOURCE = "source "  # begins the source of an alert about one of `[sources]`


URGENCY = {kind: rank for rank, kind in enumerate(AlertKind)}  # 0 is the most urgent
