"""Refuses a zipped workbook that is small as a file and too large to open.

A few bytes can fill a cell far from the others, or repeat a long text a million times. calamine
would ask for all that memory at once, and the process ends if there is not enough.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from xml.parsers import expat

from tracker.ingest import limits
from tracker.ingest.formats.workbooks.book import check_extent

_BLOCK = 1 << 22
_COLUMN = re.compile(rb"""\sr=["']([A-Za-z]{1,9})""")
_HIGH_ROW = re.compile(rb"""\sr=["'][A-Za-z]{0,9}(\d{4,12})""")
_REFERENCE = re.compile(r"([A-Za-z]{1,9})(\d{1,12})")
_TEXT_END = re.compile(rb"</(?:\w{1,20}:)?si>")

Attributes = dict[str, str]


@dataclass
class _Size:
    """How far a workbook's filled cells reach, and how much text they hold."""

    name: str
    height: int = 0
    width: int = 0
    characters: int = 0

    def fill(self, row: int, column: int, characters: int = 0) -> None:
        if row > self.height or column > self.width:
            self.height, self.width = max(self.height, row), max(self.width, column)
            limits.SHEET_CELLS.check(self.height * self.width, self.name)
        self.characters += characters
        limits.WORKBOOK_TEXT.check(self.characters, self.name)


def check_xlsx(sheets: Sequence[bytes], shared_texts: bytes, name: str) -> None:
    """Walking through the cells is slow, so it is done only where a rough bound is too high."""
    lengths = [*map(len, _TEXT_END.split(shared_texts))]
    most_text = max(lengths) * sum(sheet.count(b"v>") // 2 for sheet in sheets)
    size = _Size(name)
    for sheet in sheets:
        if most_text > limits.WORKBOOK_TEXT.most or _may_be_too_large(sheet):
            size.height = size.width = 0
            _walk_xlsx(sheet, lengths, size)


def _may_be_too_large(sheet: bytes) -> bool:
    height, width, placed = max(sheet.count(b"<row"), 999), 0, 0
    for start in range(0, len(sheet), _BLOCK):
        block = sheet[start : start + _BLOCK + 30]
        columns = _COLUMN.findall(block)
        placed += len(columns)
        height = max([height, *map(int, set(_HIGH_ROW.findall(block)))])
        width = max([width, *(_column_number(letters.decode()) for letters in set(columns))])
    cells = sum(map(sheet.count, (b"<c ", b"<c>", b"<c/", b":c ", b":c>", b":c/")))
    return placed < cells or height * width > limits.SHEET_CELLS.most


def _walk_xlsx(sheet: bytes, lengths: Sequence[int], size: _Size) -> None:
    row = column = 0
    is_shared = False

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal row, column, is_shared
        if tag == "row":
            row, column = int(attributes.get("r", row + 1)), 0
        elif tag == "c":
            column, is_shared = column + 1, attributes.get("t") == "s"
            if place := _REFERENCE.match(attributes.get("r", "")):
                row, column = int(place[2]), _column_number(place[1])
        elif tag in ("v", "is"):
            size.fill(row, column)

    def text(written: str) -> None:
        if is_shared and written.isdecimal() and int(written) < len(lengths):
            size.fill(row, column, lengths[int(written)])

    _walk(sheet, start, text)


def check_ods(content: bytes, name: str) -> None:
    size = _Size(name)
    row = column = area = 0
    rows = columns = 1  # how often the row and the cell are repeated

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal row, column, rows, columns, area
        if tag == "table":
            area += size.height * size.width
            row = size.height = size.width = 0
        elif tag == "table-row":
            rows = int(attributes.get("table:number-rows-repeated", 1))
            row, column = row + rows, 0
        elif tag.endswith("table-cell"):
            columns = int(attributes.get("table:number-columns-repeated", 1))
            column += columns
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                size.fill(row, column, rows * columns * sum(map(len, attributes.values())))
                check_extent(size.height, size.width, name)
                limits.WORKBOOK_CELLS.check(area + size.height * size.width, name)
        elif tag == "s":  # so many spaces
            size.fill(0, 0, rows * columns * int(attributes.get("text:c", 1)))

    _walk(content, start, lambda written: size.fill(0, 0, rows * columns * len(written.strip())))


def _walk(
    xml: bytes, start: Callable[[str, Attributes], None], text: Callable[[str], None]
) -> None:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    parser.CharacterDataHandler = text
    with suppress(expat.ExpatError):  # calamine forgives more, and has the last word
        parser.Parse(xml, True)


def _column_number(letters: str) -> int:
    """Column A is 1 and column AA is 27."""
    return reduce(lambda number, letter: number * 26 + ord(letter) - 64, letters.upper(), 0)
