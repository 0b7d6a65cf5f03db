"""Finds the transfers that a log calls just "out" and "in": they come in pairs."""

import polars as pl

from tracker.core.advice import Flag, Offer
from tracker.core.fact_kinds import Kind
from tracker.core.moves import Move
from tracker.errors import UnclearError
from tracker.ingest.detect.plan import Plan
from tracker.ingest.reading import KIND
from tracker.ingest.report.remarks import Remarks, quoted

PAIRED = "(paired)"  # as a word in --move
_DEMAND = [Kind.SALES, Kind.USAGE]
_BEYOND_CHANCE = 0.15  # of what came in


def book_transfers(
    amounts: pl.DataFrame, items: pl.DataFrame, plan: Plan, remarks: Remarks
) -> pl.DataFrame:
    """A pair is an out and an in of one item, day and quantity, at two locations."""
    told = plan.settings.moves.get(PAIRED)
    is_open = plan.is_log and "location" in plan.fields and not plan.export
    if not is_open or "kind" in plan.fields or told not in (None, Move.TRANSFERS):
        return amounts
    moved = (
        amounts.select("line", "kind", "item", "date", "quantity")
        .with_row_index("row")
        .with_columns(code=items["item"].gather(amounts["item"]))
        .filter(pl.col("quantity") > 0)
    )
    key = ["code", "date", "quantity"]
    outs, ins = (
        moved.filter(pl.col("kind").is_in(kinds)).with_columns(nth=pl.int_range(pl.len()).over(key))
        for kinds in (_DEMAND, [Kind.RECEIPTS])
    )
    pairs = outs.join(ins, on=[*key, "nth"], suffix=" in").filter(
        pl.col("item") != pl.col("item in")
    )
    if pairs.is_empty() or (not told and pairs.height < _BEYOND_CHANCE * ins.height):
        return amounts
    if not told:
        raise _question(pairs, items, remarks)
    row = pl.int_range(pl.len(), dtype=pl.UInt32)
    went, came = (row.is_in(pairs[side].implode()) for side in ("row", "row in"))
    remarks.notice(f"{2 * pairs.height:,} rows were taken as transfers, which are not demand.")
    return amounts.with_columns(
        kind=pl.when(went | came).then(pl.lit(Kind.ADJUSTMENTS, KIND)).otherwise("kind"),
        quantity=pl.when(went).then(-pl.col("quantity")).otherwise("quantity"),
    )


def _question(pairs: pl.DataFrame, items: pl.DataFrame, remarks: Remarks) -> UnclearError:
    first = pairs.sort("line").row(0, named=True)
    start, end = (quoted(items["location"][first[side]]) for side in ("item", "item in"))
    return UnclearError(
        f"{remarks.where(first['line'])}: {first['quantity']:g} of {quoted(first['code'])} leave "
        f"{start}, and on {remarks.row_word} {first['line in']} as many arrive at {end} that day. "
        f"{2 * pairs.height:,} rows are in such pairs.",
        [
            Offer(
                (Flag("moves", Move.TRANSFERS.value, PAIRED),), "transfers, which are not demand"
            ),
            Offer((Flag("moves", Move.SALES.value, PAIRED),), "sales and deliveries"),
        ],
    )
