"""Gives each amount its quantity as a signed number."""

import polars as pl

from tracker.core.fact_kinds import Kind
from tracker.core.limits import LARGEST_QUANTITY
from tracker.ingest.detect.plan import Plan
from tracker.ingest.detect.table import Table
from tracker.ingest.parse.numbers import Clues, read_numbers
from tracker.ingest.report.remarks import Remarks


def read_quantities(
    amounts: pl.DataFrame, clues: Clues, remarks: Remarks
) -> tuple[pl.DataFrame, str]:
    """The amounts taken, with the cancelled sales as null quantities, and the decimal mark."""
    taken = pl.col("action") == "take"
    if not amounts.select(taken.all()).item():
        has_item = pl.any_horizontal(pl.col("^(item|name)$").is_not_null())
        cancelled = (pl.col("action") == "cancel") & (pl.col("kind") == Kind.SALES) & has_item
        amounts = amounts.filter(taken | cancelled).with_columns(pl.when(taken).then("quantity"))
    numbers, mark = read_numbers(amounts["quantity"], amounts["line"], clues, remarks)
    amounts = amounts.with_columns(number=numbers)
    number = pl.col("number")
    fault = f'is not a number with the decimal mark "{mark}"' if mark else "is not a number"
    amounts = remarks.refuse(amounts, taken & number.is_null(), "quantity", fault, "Correct it")
    huge = ~number.is_between(-LARGEST_QUANTITY, LARGEST_QUANTITY, "none")
    amounts = remarks.refuse(amounts, huge, "quantity", "is too large to be one", "Correct it")
    signed = number * pl.col("sign") if (amounts["sign"] < 0).any() else number
    amounts = amounts.with_columns(quantity=signed)
    if "one_side" in amounts:
        amounts = amounts.filter(~(pl.col("one_side") & (pl.col("quantity") <= 0)).fill_null(False))
    return amounts.drop("number", "sign", "action", "one_side", strict=False), mark


def decimal_clues(table: Table, plan: Plan, earlier: str | None = None) -> Clues:
    used = {
        *(c for field, c in plan.fields.items() if field not in ("unit_cost", "price")),
        *(measure.column for measure in plan.measures),
    }
    others = [column for column in table.columns if column not in used]
    usual = earlier or (plan.export.decimal if plan.export else None)
    return Clues(
        told=plan.settings.decimal,
        usual="." if table.grid.headers else usual,
        separator=table.grid.separator,
        other_cells=[cell for column in others for cell in table.cells(column)],
    )
