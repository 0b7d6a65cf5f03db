"""What the operations that change something report back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime

from tracker.core.advice import Flag
from tracker.core.fact_kinds import Kind
from tracker.core.format import plural
from tracker.records import Fact, Import, Order, OrderLine, RecipeLine, Trial

_HEADERS_SHOWN = 100

Progress = Callable[[str, int, int], None]
"""Called during long work with what is being done, how much is done, and how much there is."""


def no_progress(task: str, done: int, total: int) -> None:
    """For callers who are not watching."""


@dataclass(frozen=True)
class LeftOut:
    """Rows that were not taken, for one reason."""

    reason: str
    rows: int
    examples: tuple[str, ...] = ()  # such as 'line 14: quantity "abc"'


@dataclass(frozen=True)
class ImportReport:
    """How a file was read, in terms that a person can check."""

    layout: str  # a known export's name, or the shape of the table
    kinds: tuple[Kind, ...]
    rows_read: int
    columns: Mapping[str, str] = field(default_factory=dict)  # field -> header
    date_order: str = ""
    decimal_mark: str = ""
    left_out: tuple[LeftOut, ...] = ()
    notices: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()  # the headers of the columns that gave nothing


@dataclass(frozen=True)
class ImportResult:
    record: Import
    understanding: ImportReport
    items: int
    unchanged: int  # totals that the ledger already held
    stored: bool  # not after a dry run, or a retry of an import that had gone through
    notices: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # reasons to doubt the file, which the next mail repeats
    first_facts: tuple[Fact, ...] = ()  # a few of each kind
    remembered: tuple[Flag, ...] = ()  # from now on, for files with the same headers

    def summary(self) -> list[tuple[str, str]]:
        """Labelled lines by which a person can tell that the file was read as they meant it."""
        record, read = self.record, self.understanding
        columns = ", ".join(f'{field} = "{header}"' for field, header in read.columns.items())
        unused = ", ".join(f'"{header}"' for header in read.unused[:_HEADERS_SHOWN])
        if len(read.unused) > _HEADERS_SHOWN:
            unused += f" and {len(read.unused) - _HEADERS_SHOWN:,} more"
        totals = (
            f"{record.facts:,} for {plural(self.items, 'item')}: {record.replaced:,} replaced"
            f" an earlier one, {self.unchanged:,} unchanged"
        )
        lines = [
            ("layout", read.layout),
            *(("kind", f"{kind}: {kind.traits.reading}") for kind in read.kinds),
            ("feed", record.feed),
            ("columns", columns),
            ("not used", unused),
            ("date order", read.date_order),
            ("decimal mark", read.decimal_mark),
            ("rows read", f"{record.rows:,}"),
        ]
        for part in read.left_out:
            lines.append(("left out", f"{plural(part.rows, 'row')}: {part.reason}"))
            lines += [("", f"  {example}") for example in part.examples]
        days = f"{record.first_day} to {record.last_day}" if record.first_day else "none"
        lines += [("totals", totals), ("days covered", days)]
        lines += [("check this", warning) for warning in self.warnings]
        return [line for line in lines if line[1]]


@dataclass(frozen=True)
class CatalogueResult:
    items: int
    columns: Mapping[str, str]  # field -> header
    unused: tuple[str, ...]  # headers

    @property
    def says_nothing(self) -> bool:
        """Whether it has only codes, which are not listed until they have facts or settings."""
        return self.columns.keys() <= {"item", "location", "variant", "variant2", "variant3"}


@dataclass(frozen=True)
class ReviewResult:
    as_of: date
    updated: int  # items whose level took in something new, since the review before
    replayed: int  # items worked out again from their first fact
    open_alerts: int
    messages_queued: int
    notices: tuple[str, ...] = ()

    def summary(self) -> str:
        replayed = f" ({self.replayed:,} replayed)" if self.replayed else ""
        queued = (
            f" {plural(self.messages_queued, 'message')} queued." if self.messages_queued else ""
        )
        return (
            f"Reviewed as of {self.as_of}: {plural(self.updated, 'item')} updated{replayed},"
            f" {plural(self.open_alerts, 'alert')} open.{queued}"
        )


@dataclass(frozen=True)
class Tuning:
    trials: list[Trial]
    best_alpha: float
    items: int
    stored_in: str  # empty unless it was applied


@dataclass(frozen=True)
class DeliveryResult:
    sent: int
    waiting: int


@dataclass(frozen=True)
class Overview:
    """How the site as a whole is doing."""

    as_of: date | None  # of the last review
    last_review: datetime | None
    next_review: datetime
    review_stalled: bool
    review_outdated: bool  # facts or items have changed since
    last_import: datetime | None
    latest_fact: date | None
    messages_waiting: int
    oldest_message: datetime | None
    delivery_error: str | None


@dataclass(frozen=True)
class Finding:
    """The result of one of the doctor's checks."""

    check: str
    ok: bool
    detail: str


@dataclass(frozen=True)
class Placement:
    """What became of the lines of an order list."""

    orders: list[Order]
    left_out: list[OrderLine]  # their items have been ordered since the list was made
    result: ImportResult | None  # None if nothing was stored


@dataclass(frozen=True)
class SavedRecipes:
    lines: list[RecipeLine]
    unknown: list[str]  # codes that no item has yet, which may be slips
    since: date | None = None  # the day of a change that leaves the past as it was
