"""Items and dates that are spread over several columns, joined into the first of them."""

from collections.abc import Sequence

import polars as pl

from tracker.ingest.detect.plan import Plan


def with_parts_joined(rows: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    if plan.item_parts:
        rows = with_item_joined(rows, plan.fields["item"], plan.item_parts)
    if parts := plan.date_parts:
        day = [] if parts.day is None else [_text(parts.day)]
        # A part that is missing shows in the text, which is then refused as no date.
        texts = [_text(parts.year), _text(parts.month), *day]
        date = pl.concat_str([text.fill_null("(empty)") for text in texts], separator="-")
        is_given = pl.any_horizontal(text.is_not_null() for text in texts)
        rows = _replaced(rows, plan.fields["date"], pl.when(is_given).then(date))
    return rows


def with_item_joined(rows: pl.DataFrame, first: int, others: Sequence[int]) -> pl.DataFrame:
    """The item reads "Ribbon - 10 mm / Gold", as a name with its variants does."""
    rest = pl.concat_str(map(_text, others), separator=" / ", ignore_nulls=True)
    item = pl.when(rest != "").then(_text(first) + " - " + rest).otherwise(_text(first))
    return _replaced(rows, first, item)


def _text(column: int) -> pl.Expr:
    return pl.col(str(column)).cast(pl.String)


def _replaced(rows: pl.DataFrame, column: int, text: pl.Expr) -> pl.DataFrame:
    return rows.with_columns(text.cast(rows[str(column)].dtype).alias(str(column)))
