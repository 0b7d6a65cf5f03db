"""What a user can tell an import that the file itself does not."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, Literal

from tracker.core.advice import Flag
from tracker.core.fact_kinds import Kind

DEFAULT_FEED = "default"
NOT_USED = "not used"
"""The role of a column that is to be passed over. Every other role is a field."""


@dataclass(frozen=True)
class ImportOptions:
    """The flags of `tracker import`. What is left unset is taken from the feed or the file."""

    kind: Kind | None = None
    feed: str | None = None
    totals: bool = False
    add: bool = False
    first_day: date | None = None
    last_day: date | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # field -> header
    day_first: bool | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: str | None = None
    day: date | None = None  # the date of a sheet that has none
    location: str | None = None  # the location of a file that has none
    skip_bad: bool = False
    dry_run: bool = False
    moves: Mapping[str, str] = field(default_factory=dict)  # a log's word -> what such rows are
    locations_after: str | None = None  # each column after this one is a location
    locations_in: str | None = None  # such as "Stock *", where * is a location
    ignore: tuple[str, ...] = ()  # headers of columns that are not used, and not asked about
    leave_out: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # header -> values
    keep: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the values that are taken

    def with_flags(self, flags: Iterable[Flag]) -> "ImportOptions":
        options = self
        for flag in flags:
            options = replace(options, **{flag.option: options._value_with(flag)})
        return options

    def _value_with(self, flag: Flag) -> Any:
        held, text = getattr(self, flag.option), str(flag.value)
        match flag.option:
            case "kind":
                return Kind(text)
            case "day" | "first_day" | "last_day" if flag.value:
                return date.fromisoformat(text)
            case "ignore":
                return tuple(dict.fromkeys([*held, text]))
            case "leave_out" | "keep":
                return {**held, flag.key: tuple(dict.fromkeys([*held.get(flag.key, ()), text]))}
        return {**held, flag.key: flag.value} if flag.key else flag.value

    def with_roles(self, roles: Mapping[str, str]) -> "ImportOptions":
        """With a role for each of some headers: a field, or `NOT_USED`.

        The headers lose the roles that they had. Those whose role is "item" make up the item
        together, in their order. Of two with any other role, the later has it.
        """
        item = [h for h, role in roles.items() if role == "item"]
        columns = {
            name: header
            for name, header in self.columns.items()
            if roles.keys().isdisjoint(
                [header, header.removeprefix("-").removesuffix("..."), *header.split("+")]
            )
        }
        columns |= {role: header for header, role in roles.items() if role != NOT_USED}
        columns |= {"item": "+".join(item)} if item else {}
        ignore = [header for header in self.ignore if header not in roles]
        ignore += [header for header, role in roles.items() if role == NOT_USED]
        return replace(self, columns=columns, ignore=tuple(ignore))


@dataclass(frozen=True)
class NewFact:
    """One fact that is typed or posted. With no date, it is today's."""

    item: str
    quantity: float
    kind: Kind = Kind.USAGE
    date: datetime.date | None = None
    location: str = ""
    note: str = field(default="", repr=False)  # the number of a receipt's delivery note
    expires: datetime.date | None = field(default=None, repr=False)  # of a count or a receipt


@dataclass(frozen=True)
class Upload:
    """A file's name, and its bytes or where they are."""

    name: str
    content: Path | bytes

    @staticmethod
    def of(file: "str | Path | Upload") -> "Upload":
        return file if isinstance(file, Upload) else Upload(str(file), Path(file))


LineKey = str | tuple[str, str]
"""An item's code, with its location where an order has the code at several."""
