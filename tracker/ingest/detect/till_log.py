"""Tables in which no header names a quantity: it is their only figure, or each row is one unit."""

import re
from itertools import pairwise

from tracker.core.advice import Flag, Offer
from tracker.core.fact_kinds import Kind
from tracker.ingest.detect import vocabulary
from tracker.ingest.detect.columns import Columns, flag
from tracker.ingest.detect.quantity_columns import Measure
from tracker.ingest.detect.table import Table
from tracker.ingest.parse.date_forms import looks_like_time


def unnamed_quantity(columns: Columns, kind: Kind | None) -> Measure:
    """Takes rows as units only if no column could be the quantity."""
    table = columns.table
    one_a_row = Measure("quantity", None, kind or Kind.SALES)
    if "quantity" in columns.named:
        return one_a_row
    figures = [
        column
        for column in columns.free_figures()
        if not _is_running_number(columns, column) and not _is_money_total(table, column)
    ]
    is_report = any(
        "%" in header and re.search("(?i)q(uanti)?ty", header) for header in table.headers
    )
    match figures:
        case [] if (
            "date" in columns.of and not is_report and kind in (None, Kind.SALES, Kind.USAGE)
        ):
            return one_a_row
        case [only] if not table.headers[only] and _steps_up(table.cells(only)) < 8:
            columns.of["quantity"] = only
            return Measure("quantity", only, one_a_row.kind)
    others = [Offer((flag("quantity", "none"),), "one unit a row")]
    if any("orders" in vocabulary.meanings(table.headers[column]) for column in figures):
        others.insert(0, Offer((Flag("kind", "orders"),), "orders to your suppliers"))
    if len(figures) > 1 and figures[0] and table.has_header and "location" not in columns.of:
        per_location = Flag("locations_after", table.label(figures[0] - 1))
        others.insert(0, Offer((per_location,), "the stock at each location"))
    raise columns.missing("quantity", figures, *others)


def _steps_up(cells: list[str]) -> int:
    """How often whole numbers rise, provided that they never fall."""
    if not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
        return 0
    return len(set(cells)) - 1 if all(int(a) <= int(b) for a, b in pairwise(cells)) else 0


def _is_running_number(columns: Columns, column: int) -> bool:
    """Whether an unnamed column numbers the rows, or the receipts: it moves when the time does."""
    table = columns.table
    numbers = table.cells(column)
    if table.headers[column] or _steps_up(numbers) < 1:
        return False
    if table.has_header:
        return column == 0
    clocks = [
        table.cells(other)
        for other in table.columns
        if table.holds(other, looks_like_time)
        or (other == columns.of.get("date") and table.holds(other, lambda cell: ":" in cell))
    ]
    moves = [a != b for a, b in pairwise(numbers)]
    return any(moves == [a != b for a, b in pairwise(times)] for times in clocks)


def _is_money_total(table: Table, column: int) -> bool:
    in_cents = table.holds(column, lambda cell: bool(re.search(r"[.,]\d\d$", cell)))
    return in_cents and bool(re.search(vocabulary.MENTIONS_TOTAL, table.headers[column]))
