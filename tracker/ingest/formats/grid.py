"""Rows of text cells: the one form that every format is brought to."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from itertools import chain, islice, zip_longest
from typing import NamedTuple

import polars as pl

from tracker.ingest import limits

TOP_ROWS = 200
TOP_CELL_LENGTH = 1_000
BATCH_CELLS = 250_000
_FEWEST_BATCH_ROWS = 1_000  # each column of each batch has a cost of its own
# Ends a fraction that its file held as a number, whose point is never a thousands mark.
# It is invisible, so the cell can be shown as it is.
EXACT = "\N{WORD JOINER}"


class Row(NamedTuple):
    line: int
    cells: Sequence[str]


@dataclass(frozen=True)
class Grid:
    """`batches` holds every row, those of `top` too, in the columns `line`, "0", "1" and so on.

    `top` and `headers` are for working out what the columns mean. Many patterns are tried on
    them, so they have only the start of a long cell.
    """

    name: str
    top: list[Row]
    batches: Iterable[pl.DataFrame]
    headers: Sequence[str] | None = None  # where the format holds them apart from the rows
    row_word: str = "line"
    separator: str = ""
    sheet: str = ""
    notices: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        top = [self._shortened(row.cells, row.line) for row in self.top]
        object.__setattr__(self, "top", [*map(Row, (row.line for row in self.top), top)])
        if self.headers:
            object.__setattr__(self, "headers", self._shortened(self.headers, 1))

    def _shortened(self, cells: Sequence[str], line: int) -> Sequence[str]:
        longest = max(map(len, cells), default=0)
        if longest <= TOP_CELL_LENGTH:
            return cells
        limits.CELL_LENGTH.check(longest, f"{self.name} {self.row_word} {line}")
        return [cell[:TOP_CELL_LENGTH] for cell in cells]


def text_schema(width: int) -> pl.Schema:
    return pl.Schema({str(column): pl.String for column in range(width)})


def is_filled(row: Row) -> bool:
    return bool("".join(row.cells).strip())


def top_and_batches(rows: Iterable[Row], width: int) -> tuple[list[Row], Iterator[pl.DataFrame]]:
    filled = filter(is_filled, rows)
    top = list(islice(filled, TOP_ROWS))
    return top, in_batches(chain(top, filled), width)


def in_batches(rows: Iterator[Row], width: int) -> Iterator[pl.DataFrame]:
    """Frames of `width` columns. The last takes in any cells that lie further right."""
    while batch := list(islice(rows, max(BATCH_CELLS // max(width, 1), _FEWEST_BATCH_ROWS))):
        cells = [r.cells if len(r.cells) <= width else _folded(r.cells, width) for r in batch]
        frame = frame_of(cells, width)
        yield frame.with_columns(line=pl.Series([row.line for row in batch], dtype=pl.UInt32))


def frame_of(rows: Sequence[Sequence[str]], width: int) -> pl.DataFrame:
    """Short rows are filled up with empty cells."""
    columns = [*zip_longest(*rows, fillvalue="")]
    columns += [("",) * len(rows)] * (width - len(columns))
    return pl.DataFrame(columns, schema=text_schema(width), orient="col")


def _folded(cells: Sequence[str], width: int) -> Sequence[str]:
    return [*cells[: width - 1], "".join(cells[width - 1 :])]


def as_text(value: object) -> str:
    """A typed value as a person would write it: the number 17 is "17", not "17.0"."""
    match value:
        case None:
            return ""
        case str():
            return value if value.isascii() else value.encode(errors="replace").decode()
        case bytes():
            return value.decode(errors="replace")
        case float() | Decimal():
            digits = re.sub(r"\.0+$", "", str(value))
            return digits + EXACT if "." in digits else digits
        case date() | time():
            return value.isoformat().removesuffix("T00:00:00")
        case dict() | list():
            return "(nested values)"
        case _:
            return str(value)
