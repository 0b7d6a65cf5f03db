"""Tables in which no header names a quantity: it is their only figure, or each row is one unit."""

import re
from collections.abc import Sequence
from itertools import pairwise

from tracker.core.advice import Flag, Offer
from tracker.core.fact_kinds import Kind
from tracker.ingest.detect import vocabulary
from tracker.ingest.detect.columns import Columns, flag
from tracker.ingest.detect.quantity_columns import Measure
from tracker.ingest.detect.table import Table
from tracker.ingest.parse.date_forms import looks_like_time


def unnamed_quantity(columns: Columns, kind: Kind | None) -> Measure | None:
    """Takes rows as units only if no column could be the quantity."""
    if "quantity" in columns.named or (
        _is_till_log(columns) and kind in (None, Kind.SALES, Kind.USAGE)
    ):
        return Measure("quantity", None, kind or Kind.SALES)
    if (only := _only_figure(columns)) is not None:
        columns.of["quantity"] = only
        return Measure("quantity", only, kind or Kind.SALES)
    return None


def lacks_quantity(columns: Columns) -> bool:
    is_told = "quantity" in columns.named
    return not (is_told or _is_till_log(columns)) and _only_figure(columns) is None


def _only_figure(columns: Columns) -> int | None:
    """The one column of figures, if it has no header and does not just count up."""
    match _figures(columns):
        case [only] if not columns.table.headers[only] and _steps_up(columns.table.cells(only)) < 8:
            return only
    return None


def _is_till_log(columns: Columns) -> bool:
    """Whether its rows have dates and no figure that could be a quantity."""
    is_report = any(
        "%" in header and re.search("(?i)q(uanti)?ty", header) for header in columns.table.headers
    )
    return "date" in columns.of and not is_report and not _figures(columns)


def other_readings(columns: Columns) -> list[Offer]:
    """The ways to read it without one column of quantities."""
    table, figures = columns.table, _figures(columns)
    offers = [Offer((flag("quantity", "none"),), "one unit a row")]
    if len(figures) > 1 and figures[0] and table.has_header and "location" not in columns.of:
        per_location = Flag("locations_after", table.label(figures[0] - 1))
        offers.insert(0, Offer((per_location,), "the stock at each location"))
    return offers


def _figures(columns: Columns) -> list[int]:
    table = columns.table
    changes = [] if table.has_header else _clock_changes(columns)
    return [
        column
        for column in columns.free_figures()
        if not _is_running_number(table, column, changes) and not _is_money_total(table, column)
    ]


def _steps_up(cells: Sequence[str]) -> int:
    """How often whole numbers rise, provided that they never fall."""
    if not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
        return 0
    return len(set(cells)) - 1 if all(int(a) <= int(b) for a, b in pairwise(cells)) else 0


def _is_running_number(table: Table, column: int, clock_changes: list[list[bool]]) -> bool:
    """Whether an unnamed column numbers the rows, or the receipts: it moves when the time does."""
    numbers = table.cells(column)
    if table.headers[column] or _steps_up(numbers) < 1:
        return False
    return column == 0 if table.has_header else _changes(numbers) in clock_changes


def _clock_changes(columns: Columns) -> list[list[bool]]:
    table = columns.table
    clocks = [
        column
        for column in table.columns
        if table.holds(column, looks_like_time)
        or (column == columns.of.get("date") and table.holds(column, lambda cell: ":" in cell))
    ]
    return [_changes(table.cells(column)) for column in clocks[:4]]


def _changes(cells: Sequence[str]) -> list[bool]:
    return [a != b for a, b in pairwise(cells)]


def _is_money_total(table: Table, column: int) -> bool:
    in_cents = table.holds(column, lambda cell: bool(re.search(r"[.,]\d\d$", cell)))
    return in_cents and bool(re.search(vocabulary.MENTIONS_TOTAL, table.headers[column]))
