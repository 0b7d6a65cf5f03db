"""Completes an item or a date from other cells: those beside it, or the one above."""

from collections.abc import Sequence

import polars as pl

from tracker.ingest.detect.plan import Plan
from tracker.ingest.parse.date_forms import AS_A_FIGURE


def with_parts_joined(rows: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    if plan.item_parts:
        rows = with_item_joined(rows, plan.fields["item"], plan.item_parts)
    if parts := plan.date_parts:
        texts = [_text(column).str.replace_all(AS_A_FIGURE, "") for column in parts.values()]
        # A part that is missing shows in the text, which is then refused as no date.
        year, *others = (text.fill_null("(empty)") for text in texts)
        date = year + ("-W" if "week" in parts else "-") + pl.concat_str(others, separator="-")
        is_given = pl.any_horizontal(text.is_not_null() for text in texts)
        rows = _replaced(rows, plan.fields["date"], pl.when(is_given).then(date))
    return rows


def with_item_joined(rows: pl.DataFrame, first: int, others: Sequence[int]) -> pl.DataFrame:
    """The item reads "Ribbon - 10 mm / Gold", as a name with its variants does."""
    rest = pl.concat_str(map(_text, others), separator=" / ", ignore_nulls=True)
    item = pl.when(rest != "").then(_text(first) + " - " + rest).otherwise(_text(first))
    return _replaced(rows, first, item)


def with_cells_carried(rows: pl.DataFrame, plan: Plan, *fields: str) -> pl.DataFrame:
    """Fills the empty cells of those fields that are written once for several rows."""
    names = [str(plan.fields[f]) for f in fields if f in plan.carried and f in plan.fields]
    if not names:
        return rows
    is_total = pl.col("says_total") if "says_total" in rows else pl.lit(False)
    return rows.with_columns(
        pl.when(is_total).then(name).otherwise(pl.col(name).forward_fill()) for name in names
    )


def _text(column: int) -> pl.Expr:
    return pl.col(str(column)).cast(pl.String)


def _replaced(rows: pl.DataFrame, column: int, text: pl.Expr) -> pl.DataFrame:
    return rows.with_columns(text.cast(rows[str(column)].dtype).alias(str(column)))
