"""What a digest is made from."""

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import compress
from typing import NamedTuple

from tracker.core.enums import Period
from tracker.core.export import Columns, csv_rows
from tracker.notify.background import Backgrounds
from tracker.records import Alert


class Doubt(NamedTuple):
    """About an import that was stored, but does not look like the others."""

    import_id: int
    file: str
    text: str


class Demand(NamedTuple):
    """An item's quantity over the c periods up to a date."""

    item: str
    location: str
    date: date
    quantity: float
    c: float


class OrderList(NamedTuple):
    """Its lines as rows of CSV, where each is needed, and where a transfer is picked."""

    rows: Sequence[str] = ()
    locations: Sequence[str] = ()
    sources: Sequence[str] = ()

    @classmethod
    def of(cls, lines: Columns) -> "OrderList":
        return cls(csv_rows(lines), lines["location"], lines["supplied_from"])

    @property
    def places(self) -> set[str]:
        return {*self.locations, *filter(None, self.sources)}

    def at(self, places: Container[str]) -> "OrderList":
        ends = zip(self.locations, self.sources, strict=True)
        theirs = [to in places or bool(source and source in places) for to, source in ends]
        return OrderList(*(list(compress(column, theirs)) for column in self))


@dataclass(frozen=True)
class News:
    """Everything that people have yet to be told after a review."""

    as_of: date
    period: Period
    currency: str
    public_url: str
    items_by_location: Mapping[str, int]  # how many items are tracked at each
    opened: Sequence[Alert]
    reminders: Sequence[Alert]  # still open, and nobody has acknowledged them
    back_to_normal: Sequence[Alert]
    backgrounds: Backgrounds  # of all three
    doubts: Sequence[Doubt]
    order_list: Callable[[], OrderList]  # both cost queries: call them only when needed
    history: Callable[[Sequence[Alert]], Sequence[Demand]]  # of all these alerts' items

    @property
    def is_worth_a_mail(self) -> bool:
        """What is over, and what is quiet, only joins a mail that goes anyway."""
        alerts = (*self.opened, *self.reminders)
        return bool(self.doubts) or any(not alert.kind.traits.quiet for alert in alerts)
