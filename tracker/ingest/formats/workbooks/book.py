"""What each kind of workbook is opened as."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from tracker.ingest import limits

ERROR = "#ERROR"  # stands for #N/A and its like, which must not pass for empty cells


class Merged(NamedTuple):
    """The left edge of a range of merged cells, counted from 0."""

    first_row: int
    last_row: int
    column: int


class Cells(NamedTuple):
    """A sheet from A1 on. Its rows are equally long, and an empty cell is ""."""

    rows: list[list[Any]]
    merged: Sequence[Merged] = ()

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0


class Book(NamedTuple):
    titles: list[str]
    visible: list[str]
    cells: Callable[[str, str], Cells]  # given a title, and what messages call that sheet
    notices: tuple[str, ...] = ()


def check_extent(height: int, width: int, where: str) -> None:
    """Readers set aside room for every cell up to the furthest that is filled."""
    limits.SHEET_CELLS.check(height * width, where)
    limits.COLUMNS.check(width, where)
