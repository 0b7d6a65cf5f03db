"""What is known around an alert, beyond its own figures."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from tracker.core.routes import route_ends


class LateOrder(NamedTuple):
    id: int
    supplier: str
    lapsed: bool
    reference: str = ""  # its number in the buyer's own system

    @property
    def name(self) -> str:
        source = (route_ends(self.supplier) or [self.supplier])[0]
        supplier = f" from {source}" if source else ""
        return (
            f"{self.id} ({self.reference}){supplier}" if self.reference else f"{self.id}{supplier}"
        )


class Background(NamedTuple):
    on_hand: float | None = None
    on_order: float = 0
    estimated: bool = False
    level: float | None = None  # per period
    sells: bool = True  # or else it is used
    stopped: date | None = None  # its last sale, if it has stopped selling
    retired: bool = False
    # These are the plan's.
    days_of_cover: float | None = None
    order_quantity: float | None = None
    next_order_day: date | None = None
    next_delivery: date | None = None
    limit_runs_out: date | None = None
    late_runs_out: date | None = None
    lot_lasts_days: float | None = None
    limits: tuple[float | None, float | None] = None, None  # the user's minimum and maximum
    shelf_life_days: float | None = None
    supplier: str = ""
    supplied_from: str = ""
    unmet: float = 0  # what it needs beyond what its source can send
    to_make: float = 0
    move: tuple[str, float] | None = None  # a location that has it to spare, and how much to take
    late_order: LateOrder | None = None
    needed_at: tuple[str, ...] = ()  # other locations that have it on their order list
    reason: str = ""  # why an import was refused, or what to check about a quiet source
    feed: str = ""  # the key of the feed that a source or a silence is about


Backgrounds = Mapping[int, Background]  # by the alert's id
