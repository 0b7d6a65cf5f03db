"""What many programs call an xls: the tables of a web page, or the XML of Excel 2003.

Such markup is seldom well formed, so it is read tag by tag, in one pass.
"""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from html import unescape
from typing import Any

from tracker.errors import InputError
from tracker.ingest import limits
from tracker.ingest.formats.workbooks.book import ERROR, Book, Cells, Merged, check_extent

STARTS = re.compile(
    r"\s*<(!--|(\?xml|!doctype|html|table|head|meta|style|body|div|(ss:)?workbook)\b)",
    re.IGNORECASE,
)
_CHARSET = re.compile(rb"""(?:charset|encoding)=["']?([\w-]{1,30})""", re.IGNORECASE)
# Each form either ends at the next "<" or takes all the rest, so that nothing is read twice.
_TOKEN = re.compile(
    r"""<!\[CDATA\[(?P<raw>.*?)(?:\]\]>|\Z)
      | <!--.*?(?:-->|\Z)
      | <(?P<unseen>style|script|title|xml|(?:ss:)?comment)[\s>].*?(?:</(?P=unseen)|\Z)[^<>]*+>?
      | <[!?][^<>]*+>
      | <(?P<end>/?)(?:\w++:)?(?P<tag>[a-z]\w*+)(?P<attributes>[^<>]*+)>
      | (?P<text><?[^<]*+)
    """,
    re.VERBOSE | re.DOTALL | re.IGNORECASE,
)
_ATTRIBUTE = re.compile(r"""\s(?:\w++:)?(\w++)=(?:"([^"]*+)"|'([^']*+)'|(\w++))""")
_FIGURE = re.compile(r"[-+(]?\d++([., ]\d{3})*+([.,]\d++)?[-)]?")
_ROWS, _CELLS = ("tr", "row"), ("td", "th", "cell")
_BREAKS = ("br", "p", "div", "caption", "h1", "h2", "h3", "h4", "li")


def declared_encoding(start: bytes) -> str | None:
    """Of markup that names one, unless that is the Western one that programs write unasked."""
    if STARTS.match(start.decode("latin-1")) and (named := _CHARSET.search(start)):
        with suppress(LookupError, ValueError):
            encoding = codecs.lookup(named[1].decode()).name
            if encoding not in ("cp1252", "iso8859-1") and b"<>".decode(encoding) == "<>":
                return encoding
    return None


@dataclass
class _Sheet:
    name: str  # of the file
    rows: list[list[Any]] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)
    width: int = 0
    taken_until: dict[int, int] = field(default_factory=dict)  # by a cell above: column -> row

    def start_row(self, number: int = 0) -> None:
        height = max(number, len(self.rows) + 1)
        check_extent(height, max(self.width, 1), self.name)
        self.rows += [[] for _ in range(height - len(self.rows))]

    def put(self, value: object, attributes: dict[str, str]) -> None:
        if not self.rows:
            self.start_row()
        row, line = self.rows[-1], len(self.rows) - 1
        column = max(_number(attributes, "index") - 1, len(row))
        while "index" not in attributes and self.taken_until.get(column, -1) >= line:
            column += 1
        across = max(_number(attributes, "colspan"), _number(attributes, "mergeacross") + 1)
        down = max(_number(attributes, "rowspan") - 1, _number(attributes, "mergedown"))
        self.width = max(self.width, column + across)
        check_extent(len(self.rows), self.width, self.name)
        row += [""] * (column - len(row)) + [value] + [""] * (across - 1)
        if down:
            self.taken_until |= dict.fromkeys(range(column, column + across), line + down)
            # On a web page a figure is text too, and it must not count for each row.
            if not (column and _FIGURE.fullmatch(str(value))):
                self.merged.append(Merged(line, line + down, column))

    def cells(self) -> Cells:
        return Cells([row + [""] * (self.width - len(row)) for row in self.rows], self.merged)


def open_book(text: str, name: str, notices: tuple[str, ...]) -> Book:
    sheets = dict(_sheets(text, name))
    if not sheets:
        raise InputError(f"{name} is a web page or XML with no table. Export it as CSV or xlsx.")
    return Book([*sheets], [*sheets], lambda title, _: sheets[title].cells(), notices)


def _sheets(text: str, name: str) -> Iterator[tuple[str, _Sheet]]:
    """A web page is one sheet, with what stands outside its tables in rows of its own."""
    title, sheet, has_cells, area = "", _Sheet(name), False, 0
    cell: dict[str, str] | None = None  # the attributes of the one that is open
    pieces: list[str] = []
    is_in_table = False
    for token in _TOKEN.finditer(text + "</worksheet>"):
        tag = (token["tag"] or "").lower()
        if not tag:
            pieces.append(token["raw"] or unescape(token["text"] or ""))
        elif cell is not None and tag == "data" and not token["end"]:
            cell |= _attributes(token)
        elif cell is not None and tag in _BREAKS:
            pieces.append(" ")
        elif tag in (*_ROWS, *_CELLS, *_BREAKS, "table", "worksheet"):
            written, pieces = " ".join("".join(pieces).split()), []
            if cell is not None:
                sheet.put(_typed(written, cell.get("type")), cell)
            elif written and not title:
                sheet.start_row()
                sheet.put(written, {})
            cell = None
            if tag == "worksheet":
                limits.WORKBOOK_CELLS.check(area := area + len(sheet.rows) * sheet.width, name)
                if has_cells and is_in_table:
                    break
                if has_cells:
                    yield title, sheet
                title, sheet, has_cells = _attributes(token).get("name", ""), _Sheet(name), False
            elif tag == "table":
                sheet.taken_until.clear()
                is_in_table = not token["end"]
            elif tag in _ROWS and not token["end"]:
                sheet.start_row(_number(_attributes(token), "index"))
            elif tag in _CELLS and not token["end"]:
                cell, has_cells = _attributes(token), True
    if has_cells:
        raise InputError(f"{name} is damaged or cut short. Export or copy it again.")


def _attributes(token: re.Match[str]) -> dict[str, str]:
    found = _ATTRIBUTE.findall(token["attributes"])
    return {key.lower(): unescape("".join(values)) for key, *values in found}


def _number(attributes: dict[str, str], key: str) -> int:
    written = attributes.get(key, "")
    return int(written[:12]) if written.isdecimal() else 0


def _typed(written: str, kind: str | None) -> object:
    with suppress(ValueError):
        match kind:
            case "Number":
                return int(written) if written.isdecimal() else float(written)
            case "DateTime":
                return datetime.fromisoformat(written)
            case "Error":
                return ERROR
    return written
