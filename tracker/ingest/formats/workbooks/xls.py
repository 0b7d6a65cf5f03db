"""Excel's binary format, from version 2 to 2003. Before 97 its text is in a code page."""

import io
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any

from tracker.errors import InputError
from tracker.ingest import limits
from tracker.ingest.formats import code_pages
from tracker.ingest.formats.workbooks.book import ERROR, Book, Cells, Merged, check_extent
from tracker.ingest.reading import Context

_CONTAINER = b"\xd0\xcf\x11\xe0"
# The first record of each version, with its length: those before 5 have no container.
SIGNATURES = (
    _CONTAINER,
    *(bytes([9, version, size, 0]) for version in (0, 2, 4, 8) for size in (4, 6, 8, 16)),
)
_UNICODE_SINCE = 80
_BYTES = "latin-1"  # a character for each byte, so that the code page can be chosen afterwards
_PAGES_OF_FONTS = {
    128: "cp932",
    129: "cp949",
    134: "gb18030",
    136: "cp950",
    161: "cp1253",
    162: "cp1254",
    177: "cp1255",
    178: "cp1256",
    186: "cp1257",
    204: "cp1251",
    222: "cp874",
    238: "cp1250",
}


def open_book(content: bytes, context: Context) -> Book:
    import xlrd  # type: ignore[import-untyped]

    book = _parsed(_records(content, context.name), context.name)
    page, notices = _code_page(book, context)

    @cache
    def decoded(text: str) -> str:
        try:
            return text.encode(_BYTES).decode(page) if page else text
        except UnicodeError:
            raise code_pages.question(_sample(book), context.name) from None

    readers: dict[int, Callable[[Any], object]] = {
        xlrd.XL_CELL_TEXT: decoded,
        xlrd.XL_CELL_DATE: cache(lambda serial: _moment(serial, book.datemode)),
        xlrd.XL_CELL_BOOLEAN: bool,
        xlrd.XL_CELL_ERROR: lambda _: ERROR,
    }
    sheets = {decoded(sheet.name): sheet for sheet in book.sheets()}

    def cells(title: str, where: str) -> Cells:
        sheet, rows = sheets[title], []
        for line in range(sheet.nrows):
            typed = zip(sheet.row_types(line), sheet.row_values(line), strict=True)
            row = [readers[kind](value) if kind in readers else value for kind, value in typed]
            while row and row[-1] == "":
                row.pop()
            rows.append(row)
        width = max(map(len, rows), default=0)
        check_extent(len(rows), width, where)
        merged = [Merged(first, end - 1, left) for first, end, left, _ in sheet.merged_cells]
        return Cells([row + [""] * (width - len(row)) for row in rows], merged)

    visible = [title for title, sheet in sheets.items() if not sheet.visibility]
    return Book([*sheets], visible, cells, notices)


def _records(content: bytes, name: str) -> bytes:
    """xlrd could open the container too, but refuses those that careless programs write."""
    import olefile  # type: ignore[import-untyped]

    if not content.startswith(_CONTAINER):
        return content
    with olefile.OleFileIO(io.BytesIO(content)) as container:
        if container.exists("EncryptedPackage"):
            raise InputError(f"{name} has a password. Open it and save it without one.")
        stream = "Workbook" if container.exists("Workbook") else "Book"
        records: bytes = container.openstream(stream).read()
    return records


def _parsed(records: bytes, name: str) -> Any:
    import xlrd

    def parse(*, formatting_info: bool) -> Any:
        book = xlrd.book.open_workbook_xls(
            file_contents=records or b" ",
            logfile=io.StringIO(),
            encoding_override=_BYTES,
            formatting_info=formatting_info,
            on_demand=True,
            ragged_rows=True,
        )
        limits.SHEETS.check(book.nsheets, name)
        area = 0
        for sheet in book:
            area += sheet.nrows + sum(map(sheet.row_len, range(sheet.nrows)))
            limits.WORKBOOK_CELLS.check(area, name)
        return book

    # Merged cells and fonts come only with the formats, which are more often amiss than the cells.
    with suppress(Exception):
        return parse(formatting_info=True)
    return parse(formatting_info=False)


def _code_page(book: Any, context: Context) -> tuple[str | None, tuple[str, ...]]:
    """None if the text is right as it is. With it comes a notice, if that took a guess."""
    name, told, sample = context.name, context.told.encoding, _sample(book)
    if not sample:
        return None, ()
    if book.biff_version >= _UNICODE_SINCE and code_pages.looks_western(sample):
        return None, ()
    if told:
        code_pages.check_known(told, name)
        return told, ()
    if book.biff_version >= _UNICODE_SINCE:
        # Some programs write a code page's bytes where Unicode belongs.
        if code_pages.is_another_script(sample):
            raise code_pages.question(sample, name)
        return None, ()
    if declared := _declared(book, sample):
        return declared, ()
    page, notice = code_pages.guess(sample, name)
    return page, (notice,)


def _declared(book: Any, sample: bytes) -> str | None:
    """By the workbook or by its fonts. Programs write "Western" without looking."""
    number = {10000: "mac_roman", 32768: "mac_roman"}.get(book.codepage, f"cp{book.codepage}")
    with suppress(LookupError, UnicodeError):
        if number != code_pages.WESTERN and sample.decode(number):
            return number
    if number == code_pages.WESTERN and not code_pages.is_another_script(sample):
        return number
    of_fonts = {_PAGES_OF_FONTS.get(font.character_set) for font in book.font_list} - {None}
    return of_fonts.pop() if len(of_fonts) == 1 else None


def _sample(book: Any) -> bytes:
    """Of its text beyond ASCII, as bytes. It is empty if any of that is plainly Unicode."""
    texts = dict.fromkeys(
        value
        for sheet in book.sheets()
        for row in ([sheet.name], *map(sheet.row_values, range(sheet.nrows)))
        for value in row
        if isinstance(value, str) and not value.isascii()
    )
    try:
        return code_pages.sample_of([text.encode(_BYTES) for text in texts])
    except UnicodeError:
        return b""


def _moment(serial: float, datemode: int) -> date | time | float:
    """A number that is shown as a date, or as a time of day."""
    start = datetime(1904, 1, 1) if datemode else datetime(1899, 12, 30)  # noqa: DTZ001
    try:
        moment = start + timedelta(milliseconds=round(serial * 86_400_000))
    except (OverflowError, ValueError):
        return serial
    return moment.time() if 0 <= serial < 1 else moment
