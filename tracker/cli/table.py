"""Records as a table that fits the terminal."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tracker.core.text import printable

_PROSE = {
    "message",
    "note",
    "name",
    "file",
    "items",
    "what",
    "detail",
    "missing",
}  # these wrap; other columns never do
_NARROWEST_PROSE = 16
_GAP = 2


@dataclass(frozen=True)
class _Column:
    name: str
    optional: bool
    numeric: bool
    cells: list[str]

    @property
    def width(self) -> int:
        """The least that it needs."""
        widest = max(map(cell_len, [*self.name.split("_"), *self.cells]))
        return min(widest, _NARROWEST_PROSE) if self.name in _PROSE else widest


def print_table(records: Sequence[Any], names: Sequence[str], decimals: int, group: str) -> None:
    """Leaves out blank columns, and from the right those marked `?` until the rest fit.

    `group` is a field that names each row's supplier, which then heads its rows.
    """
    console = Console(width=None if sys.stdout.isatty() else 1000)
    every = (_column(records, name, decimals) for name in names)
    columns = [column for column in every if any(column.cells) or column.name == "count"]
    for spare in [column for column in reversed(columns) if column.optional]:
        if _width(columns) > console.width:
            columns.remove(spare)
    console.width = max(console.width, _width(columns))

    headings = [printable(getattr(record, group)) if group else "" for record in records]
    for number, heading in enumerate(dict.fromkeys(headings)):
        if any(headings):
            console.print(Text("\n" * bool(number) + (heading or "No supplier"), style="bold"))
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
        for column in columns:
            table.add_column(
                column.name.replace("_", " "),
                justify="right" if column.numeric else "left",
                width=None if column.name in _PROSE else column.width,
                min_width=column.width,
                overflow="fold",
            )
        for row in (row for row, own in enumerate(headings) if own == heading):
            table.add_row(*(Text(column.cells[row]) for column in columns))
        console.print(table)


def _width(columns: Sequence[_Column]) -> int:
    return sum(column.width + _GAP for column in columns) - _GAP


def _column(records: Sequence[Any], name: str, decimals: int) -> _Column:
    values = [getattr(record, name.rstrip("?")) for record in records]
    numeric = any(type(value) in (int, float) for value in values)
    cells = [_cell(value, decimals) for value in values]
    return _Column(name.rstrip("?"), name.endswith("?"), numeric, cells)


def _cell(value: object, decimals: int) -> str:
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, float):
        return f"{value:z,.{decimals}f}".rstrip("0").rstrip(".")
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    return printable(", ".join(value) if isinstance(value, tuple) else str(value))
