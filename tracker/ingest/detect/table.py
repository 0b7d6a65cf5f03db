"""A grid with its header found: named columns, a sample of rows, and all the rest on demand."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property

import polars as pl

from tracker.core.limits import LONGEST_CODE
from tracker.errors import InputError
from tracker.ingest import limits
from tracker.ingest.detect import headings
from tracker.ingest.detect.header import find_start
from tracker.ingest.detect.stacked import whole_header
from tracker.ingest.detect.vocabulary import LABELS_TOTAL, spelling
from tracker.ingest.detect.when import dates_in
from tracker.ingest.formats.grid import Grid, Row
from tracker.ingest.parse.date_forms import looks_like_date, looks_like_time
from tracker.ingest.parse.numbers import looks_like_number
from tracker.ingest.report.remarks import Remarks, quoted

# What is worked out from the top rows goes by this much of a cell, which bounds every pattern's
# time. A header that is cut is still too long to pass for an item.
_LOOKED_AT = LONGEST_CODE + 20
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
        self.headers = [" ".join(header.split())[:_LOOKED_AT] for header in headers]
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
        self._tested: dict[tuple[int, Callable[[str], bool]], bool] = {}
        self.text = pl.Categorical(pl.Categories.random())

    def _tidy(self, cell: str) -> str:
        cell = cell.lstrip(" ")
        if self.grid.headers is None and cell.startswith(("'", "=")):
            cell = re.sub(_ESCAPE, r"\1\2", cell)
        return cell.strip()[:_LOOKED_AT]

    @property
    def columns(self) -> range:
        return range(len(self.headers))

    @cached_property
    def spellings(self) -> list[str]:
        return [*map(spelling, self.headers)]

    @cached_property
    def _by_header(self) -> dict[str, int]:
        return _first_places(self.headers)

    @cached_property
    def _by_spelling(self) -> dict[str, int]:
        return _first_places(self.spellings)

    def find(self, named: str) -> int | None:
        """The column with this header, with one of the headers in "A|B", or with this number."""
        for header in (named, *named.split("|")):
            if header in self._by_header:
                return self._by_header[header]
            if spelling(header) in self._by_spelling:
                return self._by_spelling[spelling(header)]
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

    @cached_property
    def _columns(self) -> list[tuple[str, ...]]:
        return [*zip(*(row.cells for row in self.sample), strict=True)] or [()] * len(self.headers)

    @cached_property
    def _filled(self) -> list[list[str]]:
        return [[*filter(None, cells)] for cells in self._columns]

    def column(self, column: int) -> Sequence[str]:
        """A cell for each row of the sample."""
        return self._columns[column]

    def cells(self, column: int) -> Sequence[str]:
        """The sample's cells in a column, without the empty ones."""
        return self._filled[column]

    def holds(self, column: int, test: Callable[[str], bool]) -> bool:
        """Whether at least half of the column passes, which leaves room for totals and slips."""
        if (column, test) not in self._tested:
            cells = self.cells(column)[:40]
            self._tested[column, test] = bool(cells) and 2 * sum(map(test, cells)) >= len(cells)
        return self._tested[column, test]

    def holds_numbers(self, column: int) -> bool:
        return self.holds(column, _is_number)

    def holds_cents(self, column: int) -> bool:
        return self.holds(column, _has_cents)

    def holds_dates(self, column: int) -> bool:
        return self.holds(column, looks_like_date)

    def holds_text(self, column: int) -> bool:
        """Whether it holds neither numbers, dates nor times."""
        return self.holds(column, _is_text)

    def read(self, columns: Collection[int], *, marking_totals: bool = False) -> pl.DataFrame:
        """The rows that are not blank: `line` and the given columns, as categories.

        No other column is kept, so what they say about customers goes no further. With
        `marking_totals`, the column `says_total` tells whether any of a row's cells does, and
        `filled` how many of them are not empty.
        """
        sources = {
            str(column): str(column) if column < self._width else headings.HEADER
            for column in sorted(set(columns))
        }
        marks: dict[str, pl.DataType] = {"overflows": pl.Boolean()}
        if marking_totals:
            marks |= {"says_total": pl.Boolean(), "filled": pl.UInt32()}
        kept = [
            pl.DataFrame(schema={"line": pl.UInt32(), **marks, **dict.fromkeys(sources, self.text)})
        ]
        batches = self._batches()
        for batch in self.headings.on_batches(batches) if self.headings else batches:
            own = batch.drop("line", headings.HEADER, strict=False).columns
            tests = {
                "overflows": pl.any_horizontal(False, pl.col(own[self._width :]).is_not_null()),
                "says_total": pl.any_horizontal(pl.col(own).str.contains(LABELS_TOTAL)),
                "filled": pl.sum_horizontal(pl.col(own).is_not_null()),
            }
            kept.append(
                batch.select(
                    "line",
                    *(tests[m].fill_null(strategy="zero").cast(marks[m]).alias(m) for m in marks),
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
            texts = pl.concat(batch.drop("line").get_columns())
            if self.grid.headers is None and texts.str.contains("^ *['=]").any():
                tidy = tidy.str.replace(_ESCAPE, "${1}${2}")
            if (too_long := texts.str.len_bytes() > limits.CELL_LENGTH.most).any():
                line = batch["line"].gather(too_long.arg_true() % batch.height).sort()[0]
                raise limits.CELL_LENGTH.refusal(f"{self.name} {self.grid.row_word} {line}")
            tidy = tidy.str.strip_chars()
            yield (
                batch.lazy()
                .with_columns(tidy)
                .with_columns(pl.when(cells != "").then(cells))
                .filter(pl.col("line") >= self._first_line, pl.any_horizontal(cells.is_not_null()))
                .collect(engine="in-memory")
            )


def _first_places(texts: Sequence[str]) -> dict[str, int]:
    return {text: place for place, text in reversed([*enumerate(texts)]) if text}


def _is_number(cell: str) -> bool:
    return looks_like_number(cell) and not looks_like_date(cell)


def _is_text(cell: str) -> bool:
    return not (looks_like_number(cell) or looks_like_date(cell) or looks_like_time(cell))


def _has_cents(cell: str) -> bool:
    return bool(re.search(r"[.,]\d\d\W?$", cell))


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
