"""JSON objects: one to a line, in an array, or in the one array that an outer object holds."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from tracker.errors import InputError
from tracker.ingest import limits
from tracker.ingest.formats.grid import Grid, Row, as_text, top_and_batches

_DECODER = json.JSONDecoder(parse_int=str, parse_constant=str)
_BETWEEN = re.compile(r"[\s,]*")


def read_json(text: str, name: str, notices: tuple[str, ...]) -> Grid:
    array = _array_start(text, name)
    keys: dict[str, None] = {}
    count = present = 0
    for _, record in _records(text, array, name):
        count, present = count + 1, present + len(record)
        keys.update(dict.fromkeys(record))
        limits.COLUMNS.check(len(keys), name)
    limits.check_filling(count * len(keys), present, name)
    rows = (
        Row(line, [as_text(record.get(key)) for key in keys])
        for line, record in _records(text, array, name)
    )
    top, batches = top_and_batches(rows, len(keys))
    return Grid(name, top, batches, headers=[*map(as_text, keys)], notices=notices)


def _array_start(text: str, name: str) -> int | None:
    """Where the records begin, if an array holds them."""
    if opening := re.match(r"\s*\[", text):
        return opening.end()
    (_, outer), *others = islice(_records(text, None, name), 2)
    arrays = [
        key
        for key, value in outer.items()
        if isinstance(value, list) and value and isinstance(value[0], dict)
    ]
    if others or len(arrays) != 1:
        return None
    opening = re.search(rf'"{re.escape(arrays[0])}"\s*:\s*\[', text)
    return opening.end() if opening else None


def _records(text: str, array: int | None, name: str) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each object with the line it starts on."""
    position, counted, line = array or 0, 0, 1
    while gap := _BETWEEN.match(text, position):
        start = gap.end()
        if array is None and start == len(text):
            return
        line, counted = line + text.count("\n", counted, start), start
        if array is not None and text.startswith("]", start):
            if text[:array].strip() == "[" and text[start + 1 :].strip():
                raise _invalid(name, line, "More follows the end of the array")
            return
        try:
            record, position = _DECODER.raw_decode(text, start)
        except json.JSONDecodeError as error:
            raise _invalid(name, error.lineno, error.msg) from None
        except RecursionError:
            raise _invalid(name, line, "Nested too deeply") from None
        if not isinstance(record, dict):
            raise _invalid(name, line, "Expecting an object")
        yield line, record


def _invalid(name: str, line: int, cause: str) -> InputError:
    return InputError(
        f"{name} line {line} is not valid JSON ({cause}). Write one object per row, as in "
        '{"item": "A", "date": "2026-07-27", "quantity": 3}.'
    )
