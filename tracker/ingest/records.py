"""A small sheet with a row per record, such as a list of suppliers."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from tracker.core.limits import LONGEST_CODE
from tracker.ingest.detect import vocabulary
from tracker.ingest.detect.columns import Columns, by_field
from tracker.ingest.detect.presets import expected_headers
from tracker.ingest.detect.sheets import choose_table
from tracker.ingest.detect.table import Table, refuse_overflow
from tracker.ingest.formats import open_grids
from tracker.ingest.parse.numbers import Clues, read_numbers
from tracker.ingest.reading import Context
from tracker.ingest.report.remarks import Remarks
from tracker.ingest.rows.filters import without_repeated_headers
from tracker.ingest.rows.identity import printable
from tracker.ingest.rows.joined import with_item_joined


@dataclass(frozen=True)
class Field:
    headers: str = ""  # what sheets call it beside its own name, with commas, the surest first
    number: bool = False
    required: bool = False  # as a column, and in each row
    beside: str = ""  # a pattern for what may be written beside the number


def read_records(
    source: Path | bytes, context: Context, fields: Mapping[str, Field]
) -> pl.DataFrame:
    """A column per field, null where the sheet does not say, and `where`, such as "f.csv line 3".

    Any bad row refuses the file.
    """
    named = by_field(context.options.columns, tuple(fields))
    headers = {name: [name, *filter(None, f.headers.split(","))] for name, f in fields.items()}
    expected = expected_headers([*named.values(), *(h for all_ in headers.values() for h in all_)])

    def find_columns(table: Table) -> Columns:
        columns = Columns(table)
        columns.name(named, required=True)
        _guess(columns, headers)
        for name, field in fields.items():
            if field.required and name not in columns.of:
                likely = columns.free_figures() if field.number else columns.free_texts()
                raise columns.missing(name, likely)
        return columns

    with open_grids(source, context) as grids:
        table, found = choose_table(grids, expected, find_columns, context.name)
        remarks = Remarks(table.name, table.grid.row_word, skip_bad=None)
        rows = _named_rows(found, remarks)
    texts = [name for name, field in fields.items() if name in rows and not field.number]
    rows = without_total_rows(rows, texts, [name for name in texts if fields[name].required])
    for name, field in fields.items():
        if name not in rows:
            cells = pl.lit(None, pl.Float64 if field.number else pl.String)
        elif field.number:
            cells = pl.lit(numbers_of(rows, name, field.beside, table, context, remarks))
        else:
            cells = printable(pl.col(name)).str.head(LONGEST_CODE)
        rows = rows.with_columns(cells.alias(name))
        if field.required:
            remarks.refuse(rows, pl.col(name).is_null(), f"the {name}", "is empty", "Fill it in")
    return rows.select(
        *fields, where=pl.Series([*map(remarks.where, rows["line"])], dtype=pl.String)
    )


def _guess(columns: Columns, headers: Mapping[str, list[str]]) -> None:
    """By the fields' own headers, and then by those that every import knows."""
    table = columns.table
    for name, known in headers.items():
        spellings = [*map(vocabulary.spelling, known)]
        fitting = [
            (spellings.index(spelling), column)
            for column in columns.free()
            for header in (table.headers[column], vocabulary.unbracketed(table.headers[column]))
            if (spelling := vocabulary.spelling(header)) in spellings
        ]
        if fitting and columns.is_open(name):
            columns.of[name] = min(fitting)[1]
    for name in headers:
        columns.guess(name)
        if columns.rivals.get(name):
            raise columns.missing(name, [columns.of[name], *columns.rivals[name]])


def _named_rows(columns: Columns, remarks: Remarks) -> pl.DataFrame:
    """`line` and a column per field, for the rows that fill any."""
    table, fields = columns.table, columns.of
    rows = refuse_overflow(table.read([*fields.values(), *columns.item_parts]), remarks)
    rows = without_repeated_headers(rows, table, remarks)
    if columns.item_parts:
        rows = with_item_joined(rows, fields["item"], columns.item_parts)
    rows = rows.select("line", **{field: pl.col(str(column)) for field, column in fields.items()})
    return rows.filter(pl.any_horizontal(False, pl.exclude("line").is_not_null()))


def without_total_rows(rows: pl.DataFrame, texts: list[str], required: list[str]) -> pl.DataFrame:
    """Such a row says "Total" and nothing else in words. It comes last, or lacks what others need.

    A supplier that is called Total stands among the others, or has an address. A ruled line, such
    as "-----", is no record either.
    """
    if rows.is_empty() or not texts:
        return rows
    cells = pl.col(texts).cast(pl.String)
    is_alone = pl.sum_horizontal(cells.is_not_null()) == 1
    is_last = (pl.col("line") == pl.col("line").max()) & (pl.len() > 1)
    is_incomplete = pl.any_horizontal(False, pl.col(required).is_null())
    is_total = (pl.any_horizontal(cells.str.contains(vocabulary.IS_TOTAL)) & is_last) | (
        pl.any_horizontal(cells.str.contains(vocabulary.LABELS_TOTAL)) & is_incomplete
    )
    is_rule = pl.any_horizontal(cells.str.contains(r"^[-=_*`~]{3,}$"))
    return rows.filter(~((is_total | is_rule) & is_alone).fill_null(False))


def numbers_of(
    rows: pl.DataFrame, field: str, beside: str, table: Table, context: Context, remarks: Remarks
) -> pl.Series:
    text = rows[field].cast(pl.String)
    bare = text.str.replace(beside or "^$", "").str.strip_chars().cast(table.text)
    clues = Clues(
        told=context.told.decimal,
        usual="." if table.grid.headers else None,
        separator=table.grid.separator,
        other_cells=(cell for row in table.sample for cell in row.cells),
    )
    numbers, _ = read_numbers(bare, rows["line"], clues, remarks)
    unreadable = text.is_not_null() & numbers.is_null()
    remarks.refuse(rows, unreadable, field, "is not a number", "Correct it")
    return numbers
