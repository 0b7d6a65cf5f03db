"""Keeps what a day's total loses: how much of a count or a receipt expires on which day."""

import re
from calendar import monthrange
from datetime import date

import polars as pl

from tracker.core.enums import Period
from tracker.core.fact_kinds import SUPPLIES, Kind
from tracker.core.format import plural
from tracker.ingest.detect.plan import Plan
from tracker.ingest.detect.table import Table
from tracker.ingest.parse.date_forms import TIME, parse_date
from tracker.ingest.parse.dates import evident_order
from tracker.ingest.parse.distinct import Distinct
from tracker.ingest.reading import EXPIRIES
from tracker.ingest.report.remarks import Remarks, quoted


def split_expiries(
    amounts: pl.DataFrame,
    table: Table,
    plan: Plan,
    usually_day_first: bool | None,
    remarks: Remarks,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The amounts without their expiry dates, and those dates as `Reading` holds them.

    A date that cannot be read for certain is passed over: it does not hold up the quantities.
    """
    if "expiry" not in amounts:
        return amounts, pl.DataFrame(schema=EXPIRIES)
    cells = Distinct(amounts["expiry"])
    texts = cells.texts.str.replace(TIME, "").to_list()
    day_first = evident_order(texts, usually_day_first)
    days = pl.Series([_last_day(text, day_first) for text in texts], dtype=pl.Date)
    dated = amounts.with_columns(written="expiry", expiry=cells.spread(days)).filter(
        pl.col("kind").is_in([Kind.COUNTS, *SUPPLIES]), pl.col("written").is_not_null()
    )
    expiries = (
        dated.drop_nulls("expiry")
        .group_by("kind", "date", "item", "expiry")
        .agg(pl.col("quantity").sum().round(9))
        .sort("kind", "date", "item", "expiry")
        .select(*EXPIRIES)
    )
    remarks.notice(
        f"{quoted(table.label(plan.fields['expiry']))} gives expiry dates, for "
        f"{plural(expiries['item'].n_unique(), 'item')}."
    )
    if past := expiries.filter(pl.col("expiry") < pl.col("date"))["item"].n_unique():
        remarks.notice(
            f"Stock of {plural(past, 'item')} is past its date already, and comes off the books"
            " the next day. To go by no dates, give --column expiry=none."
        )
    for line, cell in dated.filter(pl.col("expiry").is_null())["line", "written"].head(1).rows():
        remarks.notice(
            f"Some cannot be read for certain, as on {remarks.row_word} {line}: {quoted(cell)}."
        )
    return amounts.drop("expiry"), expiries


def _last_day(text: str, day_first: bool | None) -> date | None:
    """Goods that are marked with a month, as in 03/28, keep until its end."""
    text = re.sub(r"^(\d\d?)/(\d\d)$", r"\1/20\2", text)
    orders = (True, False) if day_first is None else (day_first,)
    read = {parse_date(text, order) for order in orders} - {None}
    written = read.pop() if len({each.first_day for each in read if each}) == 1 else None
    if written and written.grain is Period.MONTH:
        first = written.first_day
        return first.replace(day=monthrange(first.year, first.month)[1])
    return written.first_day if written else None
