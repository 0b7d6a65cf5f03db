"""Keeps what a day's total loses: which delivery note or order each amount belongs to."""

import polars as pl

from tracker.core.fact_kinds import Kind
from tracker.core.limits import LONGEST_CODE
from tracker.ingest.reading import DOCUMENTS
from tracker.ingest.rows.identity import printable

_FIELDS = {
    "note": "note",
    "order": "order_number",
    "supplier": "supplier",
    "ordered": "order_date",
    "due": "due",
}


def split_documents(amounts: pl.DataFrame, kinds: set[Kind]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The amounts without the fields of documents, and the documents as `Reading` holds them."""
    documented = [Kind.OPEN_ORDERS]
    if "note" in amounts or "order_number" in amounts:
        documented.append(Kind.RECEIPTS)
    if kinds.isdisjoint(documented):
        return amounts.drop(_FIELDS.values(), strict=False), pl.DataFrame(schema=DOCUMENTS)
    if Kind.OPEN_ORDERS in kinds:
        amounts = _without_surplus(amounts)
    documents = (
        amounts.filter(pl.col("kind").is_in(documented))
        .with_columns(**{name: _cells(amounts, name) for name in _FIELDS})
        .group_by("kind", "date", "item", *_FIELDS, maintain_order=True)
        .agg(pl.col("quantity").sum().round(9))
        .filter((pl.col("kind") == Kind.RECEIPTS) | (pl.col("quantity") > 0))
        .sort("kind", "date", "item", maintain_order=True)
        .select(*DOCUMENTS)
    )
    return amounts.drop(_FIELDS.values(), strict=False), documents


def _without_surplus(amounts: pl.DataFrame) -> pl.DataFrame:
    """Where more was received than ordered, nothing is open."""
    quantity, row = pl.col("quantity"), ("line", "kind", "item")
    overfilled = (pl.len().over(row) > 1) & (quantity.sum().over(row) < 0)
    is_surplus = (pl.col("kind") == Kind.OPEN_ORDERS) & overfilled
    return amounts.with_columns(quantity=pl.when(is_surplus).then(0.0).otherwise(quantity))


def _cells(amounts: pl.DataFrame, name: str) -> pl.Expr:
    if _FIELDS[name] not in amounts:
        return pl.lit(None, DOCUMENTS[name])
    cells = pl.col(_FIELDS[name])
    return cells if DOCUMENTS[name] == pl.Date else printable(cells).str.head(LONGEST_CODE)
