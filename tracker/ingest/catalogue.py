"""A list of items with their names, suppliers and own settings."""

from dataclasses import replace
from pathlib import Path

import polars as pl
from pydantic import ValidationError

from tracker.core.advice import Advice
from tracker.core.item_settings import ITEM_SETTINGS
from tracker.core.limits import LONGEST_CODE
from tracker.ingest.detect.columns import Columns, by_field, flag
from tracker.ingest.detect.figures import Figures
from tracker.ingest.detect.plan import Plan, completed
from tracker.ingest.detect.presets import expected_headers, recognise
from tracker.ingest.detect.sheets import choose_table
from tracker.ingest.detect.table import Table
from tracker.ingest.formats import open_grids
from tracker.ingest.reading import Context
from tracker.ingest.records import numbers_of, without_total_rows
from tracker.ingest.report.remarks import Remarks
from tracker.ingest.report.summary import columns_taken
from tracker.ingest.rows.filters import sort_rows
from tracker.ingest.rows.identity import ROUNDED_BARCODE, identify, printable, spelled_out
from tracker.results import CatalogueResult
from tracker.settings.feeds import FeedSettings
from tracker.settings.item import item_settings_model

_SETTINGS = [name for name, setting in ITEM_SETTINGS.items() if setting.headers]
_NUMBERS = [name for name in _SETTINGS if ITEM_SETTINGS[name].type is float]
CATALOGUE_FIELDS = ("item", "location", "name", *_SETTINGS)


_FIELDS = (*CATALOGUE_FIELDS, "variant", "variant2", "variant3")
_LOOSE = ("barcode", "unit", "group")  # of two columns or rows that could give one, the first does


def read_catalogue(source: Path | bytes, context: Context) -> pl.DataFrame:
    """A row per item, in the columns `CATALOGUE_FIELDS`. What the file does not say is null.

    Any bad row refuses the file: there is no summary in which to list what was skipped.
    """
    return read_catalogue_with_columns(source, context)[0]


def read_catalogue_with_columns(
    source: Path | bytes, context: Context
) -> tuple[pl.DataFrame, CatalogueResult]:
    named = by_field(context.options.columns, _FIELDS)
    with open_grids(source, context) as grids:
        table, plan = choose_table(
            grids, expected_headers([*named.values()]), lambda t: _plan(t, named), context.name
        )
        remarks = Remarks(table.name, table.grid.row_word, skip_bad=None)
        unruled = replace(context, feed=FeedSettings())
        rows = sort_rows(table, plan, unruled, remarks).rows.filter(
            pl.col("taken") | (not plan.export)
        )
    rows = rows.select("line", **{field: pl.col(str(c)) for field, c in plan.fields.items()})
    rows = rows.filter(pl.any_horizontal(pl.exclude("line").is_not_null()))
    rows = without_total_rows(rows, [name for name in plan.fields if name not in _NUMBERS], [])
    if "barcode" in rows:
        is_rounded = pl.col("barcode").cast(pl.String).str.contains(ROUNDED_BARCODE)
        fault = "has been rounded to scientific notation by a spreadsheet"
        remedy = Advice(
            "Export it again with that column as text, or use ", flag("barcode", "none")
        )
        remarks.refuse(rows, is_rounded, "barcode", fault, remedy)
    for field in _SETTINGS:
        if field not in rows:
            absent = pl.lit(None, pl.Float64 if field in _NUMBERS else pl.String)
            rows = rows.with_columns(absent.alias(field))
        elif field in _NUMBERS:
            rows = _with_numbers(rows, field, table, context, remarks)
        else:
            text = printable(pl.col(field)).str.head(LONGEST_CODE)
            is_choice = ITEM_SETTINGS[field].type is not str
            rows = rows.with_columns((text.str.to_lowercase() if is_choice else text).alias(field))
            _check(rows, field, rows[field], remarks)
    rows, items = identify(rows, context.told.location, remarks, context.known)
    settings = _once_each(rows, items, remarks)
    located = items.with_columns(pl.when(pl.col("location") != "").then("location"))
    used = plan.used
    unused = [table.label(c) for c in table.columns if c not in used and table.headers[c]]
    result = CatalogueResult(items.height, columns_taken(table, plan), tuple(unused))
    return located.with_columns(settings.drop("item")).select(CATALOGUE_FIELDS), result


def _plan(table: Table, named: dict[str, str]) -> Plan:
    columns = Columns(table)
    columns.name(named, required=True)
    if export := recognise(table):
        export = export.model_copy(update={"uncounted": ()})
        columns.name({f: h for f, h in export.columns.items() if f in _FIELDS}, required=False)
    columns.guess_identity()
    for field in _SETTINGS:
        columns.guess(field)
    if not columns.of.keys() & {"item", "name"}:
        raise columns.missing("item", columns.free_texts())
    for field, rivals in columns.rivals.items():
        if rivals and field in columns.of and field not in _LOOSE:
            raise columns.missing(field, [columns.of[field], *rivals])
    return Plan(
        export,
        completed(FeedSettings(), export),
        columns.of,
        Figures([]),
        [],
        None,
        (*columns.item_parts,),
    )


def _with_numbers(
    rows: pl.DataFrame, field: str, table: Table, context: Context, remarks: Remarks
) -> pl.DataFrame:
    numbers = numbers_of(rows, field, ITEM_SETTINGS[field].beside, table, context, remarks)
    if field == "service_level":
        is_percentage = rows[field].cast(pl.String).str.ends_with("%") | (numbers >= 50)
        numbers = (numbers / 100).round(12).zip_with(is_percentage.fill_null(False), numbers)
    _check(rows, field, numbers, remarks)
    return rows.with_columns(numbers.alias(field))


def _check(rows: pl.DataFrame, field: str, values: pl.Series, remarks: Remarks) -> None:
    for value in values.drop_nulls().unique(maintain_order=True):
        try:
            item_settings_model().model_validate({field: value})
        except ValidationError as error:
            fault = error.errors()[0]["msg"].removeprefix("Input ")
            remedy = "Write it as 0.95 or 95%" if field == "service_level" else "Correct it"
            remarks.refuse(rows, values == value, field, fault, remedy)


def _once_each(rows: pl.DataFrame, items: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
    """Each item's settings, in order. An item may be listed twice if its rows agree."""
    for field in _SETTINGS:
        differs = rows.select(pl.col(field) != pl.col(field).drop_nulls().first().over("item"))
        if field not in _LOOSE and differs.to_series().any():
            fault = f"is listed above with another {field}"
            remarks.refuse(
                spelled_out(rows, items), differs.to_series(), "item", fault, "Keep one row"
            )
    return rows.group_by("item").agg(pl.col(_SETTINGS).drop_nulls().first()).sort("item")
