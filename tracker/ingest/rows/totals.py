"""Adds amounts up to one fact for each kind, date and item."""

from collections.abc import Iterator

import polars as pl

from tracker.core.fact_kinds import Kind
from tracker.ingest.report.remarks import Remarks

_CHUNK_ROWS = 1_000_000
_NEVER_NEGATIVE = [kind for kind in Kind if not kind.traits.signed]


def add_up(amounts: pl.DataFrame, remarks: Remarks) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The facts and the cancelled sales, as `Reading` holds them."""
    cancelled = amounts["item", "date"].clear()
    if amounts["quantity"].has_nulls():
        cancelled = amounts.filter(pl.col("quantity").is_null()).select("item", "date").unique()
        amounts = amounts.drop_nulls("quantity")
    parts = [_checked(_totals(chunk), remarks) for chunk in _chunks(amounts)]
    facts = pl.concat(parts)
    if "since" in facts:
        is_span = (pl.col("kind") == Kind.SALES) & (pl.col("since") < pl.col("date"))
        facts = facts.with_columns(pl.when(is_span | (pl.col("kind") == Kind.USAGE)).then("since"))
    else:
        facts = facts.with_columns(since=pl.lit(None, pl.Date))
    if cancelled.height:
        sales = facts.filter(pl.col("kind") == Kind.SALES)
        cancelled = cancelled.join(sales, on=("item", "date"), how="anti").sort("date", "item")
    return facts.select("kind", "item", "date", "quantity", "since"), cancelled


def _chunks(amounts: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Runs of dates of one kind, in order, which bounds the memory that sorting takes."""
    if amounts.height < _CHUNK_ROWS and amounts["kind"].n_unique() <= 1:
        yield amounts
        return
    for kind in amounts["kind"].unique().sort():
        of_kind = amounts["kind"] == kind
        sizes = amounts["date"].filter(of_kind).value_counts().sort("date")
        run = (pl.col("count").cum_sum() // _CHUNK_ROWS).alias("run")
        for days in sizes.with_columns(run).partition_by("run"):
            yield amounts.filter(amounts["date"].is_between(*days["date"][[0, -1]]) & of_kind)


def _totals(chunk: pl.DataFrame) -> pl.DataFrame:
    """A row for each date and item, with the first of its lines and the number of `rows`."""
    key = pl.col("date").cast(pl.Int64) * 2**32 + pl.col("item")
    chunk = chunk.with_columns(key=key).sort("key")
    if chunk["key"].n_unique() == chunk.height:
        return chunk.with_columns(rows=pl.lit(1, pl.UInt32)).drop("key")
    quantity = pl.col("quantity")
    totals = chunk.group_by("key", maintain_order=True).agg(
        pl.exclude("quantity").min(), quantity.sum(), rows=pl.len()
    )
    # Rounded, so that the same rows in another order make the same total.
    steady = pl.when(pl.col("rows") > 1).then(quantity.round(9)).otherwise(quantity)
    return totals.with_columns(steady).select(*chunk.drop("key").columns, "rows")


def _checked(facts: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
    kind = facts["kind"].first()
    if kind in _NEVER_NEGATIVE and (negative := facts["quantity"] < 0).any():
        facts = remarks.refuse(
            facts.with_columns(
                pl.col("quantity").cast(str).str.strip_suffix(".0").alias(str(kind))
            ),
            negative,
            str(kind),
            "is a negative total for the item and day",
            "Correct it (only sales can hold returns)",
        ).drop(str(kind))
    if kind == Kind.COUNTS and (added := facts.filter(pl.col("rows") > 1)).height:
        remarks.notices.append(
            f"The item on {remarks.row_word} {added['line'].sort()[0]} is counted more than "
            "once on its day. Such counts were added up, as for separate shelves."
        )
    # A negated zero would be listed as -0.0.
    quantity = pl.when(pl.col("quantity") != 0).then("quantity").otherwise(0.0)
    return facts.drop("line", "rows").with_columns(quantity)


def without_unused_items(
    items: pl.DataFrame, facts: pl.DataFrame, cancelled: pl.DataFrame, *shares: pl.DataFrame
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Drops the items whose every row was bad, and numbers the others anew in all the frames.

    `shares` say more about parts of facts, and lose the rows whose facts are gone.
    """
    used = pl.concat([facts["item"].unique(), cancelled["item"]]).unique().sort()
    frames = [facts, cancelled]
    for share in shares:
        key = ("kind", "item", "date")
        frames.append(
            share.join(facts, on=key, how="semi", maintain_order="left") if share.height else share
        )
    if len(used) == items.height:
        return items, frames
    return items[used], [f.with_columns(item=used.search_sorted(f["item"])) for f in frames]
