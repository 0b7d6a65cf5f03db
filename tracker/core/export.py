"""Writes records as CSV or JSON: every row, ISO dates and full precision."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from datetime import date
from itertools import islice
from operator import attrgetter
from typing import Any, TextIO

# A spreadsheet runs a cell that starts like this. Apostrophes in front count as part of the
# pattern so that the reader can take exactly one off again.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NEEDS_QUOTES = re.compile(r'[",\r\n]')
_ROWS_AT_ONCE = 5000

Columns = Mapping[str, Sequence[Any]]
"""Records, field by field. A long list is quicker to write out if it never becomes objects."""


def columns_of(record_type: type[Any]) -> list[str]:
    return [field.name for field in fields(record_type)]


def by_column(records: Sequence[object], names: Sequence[str]) -> Columns:
    return {name: list(map(attrgetter(name), records)) for name in names}


def write_csv(records: Iterable[object], columns: Sequence[str], out: TextIO) -> None:
    out.write(csv_header(columns))
    rest = iter(records)
    while some := list(islice(rest, _ROWS_AT_ONCE)):
        out.write("".join(csv_rows(by_column(some, columns))))


def csv_header(columns: Iterable[str]) -> str:
    return ",".join(columns) + "\n"


def csv_rows(columns: Columns) -> list[str]:
    """Joined here, as the `csv` module would look at every character of every number again."""
    cells = zip(*map(_cells, columns.values()), strict=True)
    return [",".join(row) + "\n" for row in cells]


def write_json(records: Iterable[object], columns: Sequence[str], out: TextIO) -> None:
    out.write("[")
    for number, record in enumerate(records):
        values = {name: _plain(getattr(record, name)) for name in columns}
        out.write(("," if number else "") + "\n  " + json.dumps(values, ensure_ascii=False))
    out.write("\n]\n")


def _plain(value: object) -> object:
    return value.isoformat() if isinstance(value, date) else value


def _cells(values: Sequence[Any]) -> Iterator[str]:
    """Each is made once, as a long column is mostly repeats."""
    return map({value: _cell(value) for value in set(values)}.__getitem__, values)


def _cell(value: object) -> str:
    match value:
        case str():
            text = f"'{value}" if _FORMULA.match(value) else value
            return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
        case float():
            return str(int(value) if value.is_integer() else value)
        case bool():
            return "true" if value else "false"
        case tuple():
            return _cell(", ".join(value))
    return "" if value is None else str(_plain(value))
