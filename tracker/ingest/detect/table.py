"""A grid with its header found: named columns, a sample of rows, and all the rest on demand."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from typing import TypeVar

import polars as pl

from tracker.core.advice import Flag, Offer
from tracker.errors import InputError, UnclearError
from tracker.ingest import limits
from tracker.ingest.detect import headings
from tracker.ingest.detect.header import find_start
from tracker.ingest.detect.stacked import whole_header
from tracker.ingest.detect.vocabulary import LABELS_TOTAL, spelling
from tracker.ingest.detect.when import dates_in
from tracker.ingest.formats.grid import Grid, Row
from tracker.ingest.report.remarks import Remarks, quoted

Understood = TypeVar("Understood")

_MOST_PARTS = 12  # of an item
# Ways to keep a spreadsheet from computing a cell: ="0017", '0017, and our own '=A.
_ESCAPE = r"""^ *="([^"]*)"$|^ *'('*[-=+@\t\r\n]|[0-9]+$)"""


class Table:
    """Columns go by their number, from 0. In a file without a header, each header is empty.

    A report in groups gets a last column with the heading that each row stands under.
    """

    def __init__(self, grid: Grid, expected: Collection[str] = ()) -> None:
        self.grid = grid
        self.name = grid.name
        top = [Row(row.line, [*map(self._tidy, row.cells)]) for row in grid.top]
        first = last = 0
        if grid.headers is not None:
            self.has_header, headers, sample = True, list(grid.headers), top
        else:
            first, self.has_header = find_start(top, expected)
            if self.has_header:
                first, last, headers = whole_header(top, first)
                sample = top[last + 1 :]
            else:
                headers, sample = [""] * _usual_width(top), top[first:]
        self.titles = top[:first]
        # A span of days may stand in the header too, above the figures that it is for.
        spans = [c for row in top[first:last] for c in row.cells if len(dates_in(c)) > 1]
        self.captions = [*(" ".join(filter(None, row.cells)) for row in self.titles), *spans]
        self.headers = [" ".join(header.split()) for header in headers]
        self.header_line = top[last].line if grid.headers is None and self.has_header else 0
        self._first_line = self.header_line + 1 if self.has_header else top[first].line
        self._width = width = len(self.headers)
        self.sample = [Row(row.line, [*row.cells, *[""] * width][:width]) for row in sample]
        self.headings = (
            headings.find_headings(self.sample, self.headers) if self.header_line else None
        )
        if self.headings:
            self.sample = [*self.headings.on_sample(self.sample, width)]
            self.headers.append(headings.HEADER)
        self.text = pl.Categorical(pl.Categories.random())

    def _tidy(self, cell: str) -> str:
        cell = cell.lstrip(" ")
        if self.grid.headers is None and cell.startswith(("'", "=")):
            cell = re.sub(_ESCAPE, r"\1\2", cell)
        return cell.strip()

    @property
    def columns(self) -> range:
        return range(len(self.headers))

    @cached_property
    def spellings(self) -> list[str]:
        return [*map(spelling, self.headers)]

    def find(self, named: str) -> int | None:
        """The column with this header, with one of the headers in "A|B", or with this number."""
        for header in (named, *named.split("|")):
            if header and header in self.headers:
                return self.headers.index(header)
            if spelling(header) and spelling(header) in self.spellings:
                return self.spellings.index(spelling(header))
        is_number = re.fullmatch(r"[0-9]{1,4}", named) and int(named) - 1 in self.columns
        return int(named) - 1 if is_number else None

    def require(self, named: str, asked_by: str) -> int:
        column = self.find(named)
        if column is None:
            raise InputError(
                f"{self.name} has no column {quoted(named)}, which {asked_by} names. "
                f"{self.listing()}"
            )
        return column

    def require_all(self, named: str, asked_by: str) -> list[int]:
        """The columns in "A+B". A header may have a plus of its own."""
        pieces, found = named.split("+", _MOST_PARTS), []
        while pieces:
            ends = range(len(pieces), 1, -1)
            end = next((end for end in ends if "+".join(pieces[:end]) in self.headers), 1)
            found.append(self.require("+".join(pieces[:end]).strip(), asked_by))
            pieces = pieces[end:]
        return found

    def label(self, column: int) -> str:
        """What to pass to --column for this column."""
        header = self.headers[column]
        return header if header and self.find(header) == column else str(column + 1)

    def listing(self) -> str:
        if not self.has_header:
            return f"It has no header, so its columns go by number, 1 to {len(self.headers)}."
        shown = ", ".join(quoted(self.label(column)) for column in self.columns[:30])
        return f"Its columns are {shown}{' and more' if len(self.headers) > 30 else ''}."

    def cells(self, column: int) -> list[str]:
        """The sample's cells in a column, without the empty ones."""
        return [row.cells[column] for row in self.sample if row.cells[column]]

    def holds(self, column: int, test: Callable[[str], bool]) -> bool:
        """Whether at least half of the column passes, which leaves room for totals and slips."""
        cells = self.cells(column)[:40]
        return bool(cells) and 2 * sum(map(test, cells)) >= len(cells)

    def read(self, columns: Collection[int], *, marking_totals: bool = False) -> pl.DataFrame:
        """The rows that are not blank: `line` and the given columns, as categories.

        No other column is kept, so what they say about customers goes no further. With
        `marking_totals`, the column `says_total` tells whether any of a row's cells does.
        """
        sources = {
            str(column): str(column) if column < self._width else headings.HEADER
            for column in sorted(set(columns))
        }
        marks = dict.fromkeys(["overflows", *["says_total"] * marking_totals], pl.Boolean())
        kept = [
            pl.DataFrame(schema={"line": pl.UInt32(), **marks, **dict.fromkeys(sources, self.text)})
        ]
        batches = self._batches()
        for batch in self.headings.on_batches(batches) if self.headings else batches:
            own = batch.drop("line", headings.HEADER, strict=False).columns
            tests = {
                "overflows": pl.col(own[self._width :]).is_not_null(),
                "says_total": pl.col(own).str.contains(LABELS_TOTAL),
            }
            kept.append(
                batch.select(
                    "line",
                    *(pl.any_horizontal(False, tests[m]).fill_null(False).alias(m) for m in marks),
                    *(pl.col(source).cast(self.text).alias(n) for n, source in sources.items()),
                )
            )
        return pl.concat(kept)

    def _batches(self) -> Iterator[pl.DataFrame]:
        rows = 0
        for batch in self.grid.batches:
            rows += batch.height
            limits.ROWS.check(rows, self.name)
            limits.CELLS.check(rows * len(self.headers), self.name)
            cells = pl.exclude("line")
            tidy = cells
            if self.grid.headers is None and _any_cell(batch, _may_be_escaped(cells)).any():
                tidy = tidy.str.replace(_ESCAPE, "${1}${2}")
            too_long = _any_cell(batch, cells.str.len_bytes() > limits.CELL_LENGTH.most)
            if too_long.any():
                line = batch.filter(too_long)["line"][0]
                raise limits.CELL_LENGTH.refusal(f"{self.name} {self.grid.row_word} {line}")
            tidy = tidy.str.strip_chars()
            yield (
                batch.lazy()
                .with_columns(tidy)
                .with_columns(pl.when(cells != "").then(cells))
                .filter(pl.col("line") >= self._first_line, pl.any_horizontal(cells.is_not_null()))
                .collect(engine="in-memory")
            )


def _may_be_escaped(cells: pl.Expr) -> pl.Expr:
    return cells.str.contains("^ *['=]")


def _any_cell(batch: pl.DataFrame, test: pl.Expr) -> pl.Series:
    return batch.select(pl.any_horizontal(test)).to_series()


def _usual_width(rows: Sequence[Row]) -> int:
    widths = [len(row.cells) for row in rows]
    return max(widths, key=widths.count)


def refuse_overflow(rows: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
    """A cell too many means that some cell was split, so the others cannot be trusted."""
    return remarks.refuse(
        rows,
        pl.col("overflows"),
        "the row",
        "has more cells than the table has columns",
        "Put quotes around cells that hold the separator",
    ).drop("overflows")


def choose_table(
    grids: Sequence[Grid],
    expected: Collection[str],
    understand: Callable[[Table], Understood],
    name: str,
    was_chosen: Callable[[Table, Understood], bool] = lambda *_: False,
) -> tuple[Table, Understood]:
    """The only sheet that `understand` does not refuse, and what it makes of it."""
    tables = [Table(grid, expected) for grid in grids if grid.top or grid.headers]
    if not tables:
        raise InputError(f"{name} is empty. Export it again.")
    usable, refusals, unclear = [], [], []
    for table in tables:
        try:
            usable.append((table, understand(table)))
        except InputError as refusal:
            refusals.append(refusal)
            if isinstance(refusal, UnclearError) and refusal.is_about_meaning:
                unclear.append((table, refusal))
    usable = [pair for pair in usable if pair[0].sample] or usable[:1]
    if len(chosen := [pair for pair in usable if was_chosen(*pair)]) == 1:
        return chosen[0]
    candidates = [table for table, _ in usable] + [table for table, _ in unclear]
    if not usable and len(unclear) < 2:
        raise unclear[0][1] if unclear else refusals[0]
    if len(candidates) > 1:
        sheets = [table.grid.sheet for table in tables if table in candidates]
        raise UnclearError(
            f"{name} has tables on the sheets {', '.join(map(quoted, sheets))}. "
            "Import one at a time.",
            [Offer((Flag("sheet", sheet),)) for sheet in sheets[:6]],
        )
    return usable[0]
