"""What goes into a reader and what comes out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl

from tracker.core.advice import Advice, Flag
from tracker.core.enums import Period
from tracker.core.fact_kinds import Kind
from tracker.core.moves import Move
from tracker.errors import InputError
from tracker.ingest.known import Answers, Known
from tracker.options import ImportOptions
from tracker.results import ImportReport
from tracker.settings.feeds import FeedSettings

KIND = pl.Enum(Kind)
DOCUMENTS: dict[str, pl.DataType] = {
    "kind": KIND,
    "item": pl.UInt32(),
    "date": pl.Date(),
    "quantity": pl.Float64(),
    **dict.fromkeys(("note", "order", "supplier"), pl.String()),
    **dict.fromkeys(("ordered", "due"), pl.Date()),
}
EXPIRIES = {name: DOCUMENTS[name] for name in ("kind", "item", "date", "quantity")} | {
    "expiry": pl.Date()
}


@dataclass(frozen=True)
class Context:
    """What a reader needs beside the bytes."""

    name: str  # the file, as messages call it
    options: ImportOptions  # wins over `feed`
    feed: FeedSettings
    zone: ZoneInfo
    today: date
    period: Period
    week_start: int = 0  # Monday is 0
    folder: Path = Path()  # where a relative path to an SQLite source starts
    known: Known = field(default_factory=Known)
    is_query: bool = False  # so somebody has picked its columns

    @cached_property
    def told(self) -> FeedSettings:
        """The feed's settings, with the options that say the same thing laid over them."""
        shared: tuple[str, ...] = ("kind", "day_first", "decimal", "encoding", "sheet", "location")
        shared += ("locations_after", "locations_in")
        given = {key: value for key in shared if (value := getattr(self.options, key)) is not None}
        totals = self.options.totals or self.feed.totals
        moves = self.feed.moves | {word: _move(said) for word, said in self.options.moves.items()}
        merged = {
            "totals": totals,
            "moves": moves,
            "ignore": (*self.feed.ignore, *self.options.ignore),
            "leave_out": _together(self.feed.leave_out, self.options.leave_out),
            "keep": _together(self.feed.keep, self.options.keep),
        }
        return self.feed.model_copy(update=given | merged)


def _together(*values: Mapping[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    return {h: tuple(v for each in values for v in each.get(h, ())) for one in values for h in one}


def _move(said: str) -> Move:
    try:
        return Move(said.strip().lower().replace("-", "_"))
    except ValueError:
        known = f': "{said}" is none of {", ".join(Move)}.'
        raise InputError(Advice(Flag("moves"), known)) from None


@dataclass(frozen=True)
class Reading:
    """The facts in one file.

    `items` has a row per distinct item, in order of first appearance: `item` and `location` as
    first spelled, and `name` (or null). The other frames point into it by row number, in `item`.

    `facts` has a row per kind, item and date, sorted by kind, date and item: `kind` (an enum of
    `Kind` values), `item`, `date`, `quantity` (the file's total) and `since` (a date or null).
    A period total is dated at its period's last day, and so is the total of a span, whose first
    day is `since`.

    `cancelled` has `item` and `date` where the file holds cancelled sales and no others, so that
    a total from an earlier export can be taken back. `items` may hold rows that only it uses.

    `documents` has a row per kind, item, date and document, in the columns `DOCUMENTS`: receipts
    that name a delivery note or an order, and what is open of each order. `facts` has their sums.

    `expiries` has a row per kind, item, date and expiry date, in the columns `EXPIRIES`: how much
    of a count or a receipt expires on that day. `facts` has these quantities too.
    """

    items: pl.DataFrame
    facts: pl.DataFrame
    cancelled: pl.DataFrame
    first_day: date | None  # of the days the file speaks for; None when it has no rows
    last_day: date | None
    grain: Period  # how long a time each date stands for
    understanding: ImportReport
    feed: str | None = None  # the feed that a ledger listing says its rows came from
    documents: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=DOCUMENTS))
    channel: str = ""  # the till or shop whose sales these are, if that is known
    details: pl.DataFrame = field(default_factory=pl.DataFrame)  # a column per setting of `items`
    is_product_list: bool = False  # so its details replace those that the items have
    answers: Answers | None = None  # to remember for files with the same headers
    expiries: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=EXPIRIES))
