"""Text with separators.

Blocks in which each line is a row are read whole, by Polars where it can. From the first block with
a line break in a cell or a stray quote, rows are read one by one, each with the line it starts on.
"""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import IO

import polars as pl

from tracker.errors import InputError
from tracker.ingest import limits
from tracker.ingest.formats.grid import (
    TOP_ROWS,
    Grid,
    Row,
    frame_of,
    in_batches,
    is_filled,
    text_schema,
)

_SEPARATORS = "\t;|,"  # on a tie the earlier wins: commas also occur in names and numbers
_BLOCK_CHARACTERS = 4_000_000
_MOST_READ_AGAIN = 1_000_000  # lines, or stray quotes could have each row read to the end
_PADDING = "\x00\x1a\ufeff"  # left by fixed-width exports, DOS, and files joined end to end

csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_LENGTH.most))


def read_delimited(text: IO[str], name: str, notices: tuple[str, ...]) -> Grid:
    blocks = _blocks(text, name)
    first = next(blocks, "")
    if declared := re.match(r'"?sep=([\t -~])"?[,;\t ]*(?=\n)', first, re.IGNORECASE):
        first = first[declared.end() :]
    separator = declared[1] if declared and declared[1] != '"' else _separator(first)
    opening = [first, *islice(blocks, 1)]  # a quoted cell may run on past the first block
    rows = _rows(_lines(opening), 1, separator, name)
    top = list(islice(rows, TOP_ROWS))
    width = max((len(row.cells) for row in top), default=0)
    limits.COLUMNS.check(width, name)
    # The spare column shows rows that have more cells than the header.
    batches = _batches(chain(opening, blocks), separator, width + 1, name)
    return Grid(name, top, batches, separator=separator, notices=notices)


def _blocks(text: IO[str], name: str) -> Iterator[str]:
    """Runs of whole lines."""
    lines = 0
    while block := text.read(_BLOCK_CHARACTERS):
        block += text.readline(limits.LINE_LENGTH.most + 1)
        lines += block.count("\n")
        limits.ROWS.check(lines, name)
        limits.LINE_LENGTH.check(len(block) - block.rfind("\n") - 1, f"{name} line {lines + 1}")
        for character in _PADDING:
            block = block.replace(character, "")
        yield block if block.endswith("\n") else block + "\n"


def _lines(blocks: Iterable[str]) -> Iterator[str]:
    for block in blocks:
        for line in re.finditer(r".*\n", block):
            yield line[0]


def _separator(block: str) -> str:
    """The separator that splits most of the first lines into the same number of cells."""
    lines = list(islice(filter(str.strip, _lines([block])), 100))

    def regularity(separator: str) -> tuple[int, int]:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            widths.update(map(len, csv.reader(lines, delimiter=separator, skipinitialspace=True)))
        return max(((rows, width) for width, rows in widths.items() if width > 1), default=(0, 0))

    return max(_SEPARATORS, key=regularity)


def _batches(
    blocks: Iterator[str], separator: str, width: int, name: str
) -> Iterator[pl.DataFrame]:
    line = 1
    for block in blocks:
        frame = _plain_block(block, separator, width)
        if frame is None:
            rows = _rows(_lines(chain([block], blocks)), line, separator, name)
            yield from in_batches(_mostly_filled(rows, width, name), width)
            return
        yield frame.with_row_index("line", offset=line)
        line += frame.height


def _mostly_filled(rows: Iterator[Row], width: int, name: str) -> Iterator[Row]:
    present = 0
    for count, row in enumerate(rows):
        present += len(row.cells)
        if not count % 256:
            limits.check_filling(count * width, present, name)
        yield row


def _plain_block(block: str, separator: str, width: int) -> pl.DataFrame | None:
    """The block's rows, provided that each line is one row."""
    lines = block.count("\n")
    if lines * width > min(2 * _BLOCK_CHARACTERS, 10_000 + 20 * len(block)):
        return None
    if '"' in block and (
        block.count('"') % 2 or re.search(f'[{re.escape(separator)}\n](?<!  ) ++"', block)
    ):
        return _with_spaced_quotes(block, separator, width)
    try:
        frame = pl.read_csv(
            # Polars would take text that happens to start like a packed file for one.
            b"\n" + block.encode(),
            has_header=False,
            schema=text_schema(width),
            separator=separator,
            missing_columns="insert",
        ).slice(1)
    except pl.exceptions.PolarsError:
        return None
    return frame if frame.height == lines else None


def _with_spaced_quotes(block: str, separator: str, width: int) -> pl.DataFrame | None:
    """Polars does not take a quote after a space for the start of a cell, and `csv` does."""
    lines = block.split("\n")[:-1]
    try:
        rows = [*csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)]
    except csv.Error:
        return None
    if len(rows) != len(lines) or max(map(len, rows)) > width:
        return None
    return frame_of(rows, width)


def _rows(lines: Iterator[str], line: int, separator: str, name: str) -> Iterator[Row]:
    """The rows that are not blank. A quote that does not enclose a cell is part of its text."""
    taken: list[str] = []
    again: deque[str] = deque()

    def remembered() -> Iterator[str]:
        while text := again.popleft() if again else next(lines, ""):
            taken.append(text)
            yield text

    width = read_again = 0
    reader = csv.reader(remembered(), delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        try:
            cells = next(reader)
            if len(taken) > 1 and all(text.count(separator) + 1 == width > 1 for text in taken):
                raise csv.Error("two stray quotes enclose whole rows")
        except StopIteration:
            return
        except csv.Error:
            cells = _split_despite_quotes(taken[0], separator)
            # Only tab-separated exports go without quoting; elsewhere the row is damaged.
            read_again += len(taken) - 1
            is_damaged = 1 < width != len(cells) or (len(taken) > 1 and separator != "\t")
            if is_damaged or read_again > _MOST_READ_AGAIN + 10 * line:
                raise InputError(
                    f'{name} line {line}: a quotation mark (") opens a cell and does not close '
                    "it. Close it or remove it."
                ) from None
            again.extendleft(reversed(taken[1:]))
            del taken[1:]
            reader = csv.reader(remembered(), reader.dialect)
        if is_filled(row := Row(line, cells)):
            width = len(cells)
            yield row
        line += len(taken)
        taken.clear()


def _split_despite_quotes(text: str, separator: str) -> list[str]:
    between = re.escape(separator)
    cell = rf'{between}(?: *"((?:[^"]|"")*)" *(?={between}|$)|([^{between}]*))'
    found = re.findall(cell, separator + text.rstrip("\n"))
    return [quoted.replace('""', '"') or bare for quoted, bare in found]
