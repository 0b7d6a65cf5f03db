"""Gives a location to each amount that says where it went from and to. A transfer has two."""

import polars as pl

from tracker.core.fact_kinds import Kind
from tracker.ingest.report.remarks import Remarks
from tracker.ingest.rows.identity import printable


def at_both_ends(amounts: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
    if "to" not in amounts:
        return amounts
    start, end, quantity = pl.col("from"), pl.col("to"), pl.col("quantity")
    amounts = amounts.with_columns(printable(start).alias("from"), printable(end).alias("to"))
    is_transfer = (pl.col("kind") == Kind.TRANSFERS) & quantity.is_not_null()
    transfers, others = _checked(amounts.filter(is_transfer), remarks), amounts.filter(~is_transfer)
    is_demand = pl.col("kind").is_in([Kind.SALES, Kind.USAGE])
    left = (quantity < 0) != is_demand
    sides = (
        others.with_columns(
            location=pl.when(left).then(pl.coalesce(start, end)).otherwise(pl.coalesce(end, start))
        ),
        transfers.with_columns(location=start, quantity=-quantity.abs()),
        transfers.with_columns(location=end, quantity=quantity.abs()),
    )
    return pl.concat(sides).drop("from", "to").sort("line", maintain_order=True)


def _checked(transfers: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
    """A minus on all of them only says that stock left."""
    for end in ("from", "to"):
        transfers = remarks.refuse(
            transfers,
            pl.col(end).is_null(),
            f"the location that it went {end}",
            "is empty",
            "Fill it in",
        )
    if (transfers["quantity"] > 0).any():
        transfers = remarks.refuse(
            transfers,
            pl.col("quantity") < 0,
            "quantity",
            "is below 0, where the locations say which way it went",
            "Give each transfer once, and swap the locations of one that went back",
        )
    stays = pl.col("from").str.to_lowercase() == pl.col("to").str.to_lowercase()
    return remarks.leave_out(transfers, stays, "moves within one location")
