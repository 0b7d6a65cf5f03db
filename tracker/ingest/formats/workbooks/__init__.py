"""Workbooks: xlsx, xls and ods, and the web pages and XML that pass for xls."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from tracker.core.advice import Advice, Flag
from tracker.core.text import match_key
from tracker.errors import InputError
from tracker.ingest import limits
from tracker.ingest.formats.grid import Grid, Row, as_text, top_and_batches
from tracker.ingest.formats.workbooks import markup, xls, zipped
from tracker.ingest.formats.workbooks.book import Book, Cells
from tracker.ingest.reading import Context

ZIP = b"PK\x03\x04"
SIGNATURES = (ZIP, *xls.SIGNATURES)


def is_workbook(archive: zipfile.ZipFile) -> bool:
    parts = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
    return not parts.isdisjoint(archive.namelist())


def read_workbook(file: IO[bytes], context: Context) -> list[Grid]:
    with _refusing_damage(context.name):
        content = file.read()
        if content.startswith(ZIP):
            return _grids(zipped.open_book(content, context.name), context)
        return _grids(xls.open_book(content, context), context)


def read_markup(text: str, context: Context, notices: tuple[str, ...]) -> list[Grid]:
    with _refusing_damage(context.name):
        return _grids(markup.open_book(text, context.name, notices), context)


def _grids(book: Book, context: Context) -> list[Grid]:
    """The sheet that is wanted, by name or number, or else every visible one."""
    name, wanted = context.name, context.told.sheet
    titles = [_title(book, wanted, name)] if wanted and any(book.titles) else book.visible
    limits.SHEETS.check(len(titles), name)
    grids, area = [], 0
    for title in titles:
        where = f'{name} sheet "{title}"' if len(book.titles) > 1 else name
        cells = book.cells(title, where)
        area += len(cells.rows) * cells.width
        limits.WORKBOOK_CELLS.check(area, name)
        _spread_merged(cells)
        top, batches = top_and_batches(_filled_rows(cells), cells.width)
        grids.append(Grid(where, top, batches, row_word="row", sheet=title, notices=book.notices))
    return grids


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the Rust reader is no Exception
        raise InputError(
            f"{name} is damaged, has a password or is not a spreadsheet. "
            "Open it and save it again as xlsx or CSV."
        ) from None


def _title(book: Book, wanted: str, name: str) -> str:
    numbered = {str(number): title for number, title in enumerate(book.titles, start=1)}
    known = numbered | {match_key(title): title for title in book.titles}
    if match_key(wanted) not in known:
        raise InputError(
            Advice(
                f'{name} has no sheet "{wanted}". Use ',
                Flag("sheet"),
                f" with one of: {', '.join(book.titles)}.",
            )
        )
    return known[match_key(wanted)]


def _spread_merged(cells: Cells) -> None:
    """A merged date or name holds for each of its rows. A merged quantity must count once."""
    room = len(cells.rows) * cells.width
    for first, last, column in cells.merged:
        top, *below = cells.rows[first : last + 1] or [[]]
        if column >= len(top):
            continue
        if (room := room - len(below)) < 0:
            raise ValueError("merged ranges overlap")
        if not isinstance(top[column], int | float):
            for row in below:
                row[column] = top[column]


def _filled_rows(cells: Cells) -> Iterator[Row]:
    for line, row in enumerate(cells.rows, start=1):
        if row.count("") < len(row):
            yield Row(line, [*map(as_text, row)])
