"""Of several counts of an item on one day, the last stands. Those of one moment add up."""

import polars as pl

from tracker.core.fact_kinds import Kind
from tracker.ingest.detect.plan import Plan
from tracker.ingest.parse.date_forms import TIME
from tracker.ingest.parse.distinct import Distinct
from tracker.ingest.report.remarks import Remarks

_DAY = 24 * 3600
_SERIAL = r"^(?:0|[2-7][0-9]{4})([.,][0-9]+)"  # a spreadsheet's time is a fraction of a day


def with_times(amounts: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """Keeps the time of day as `second`, before the dates lose it."""
    cells = amounts["time" if "time" in amounts else "date"]
    amounts = amounts.drop("time", strict=False)
    if all(measure.kind is not Kind.COUNTS for measure in plan.measures) and not (
        plan.fields.keys() & {"kind", "move"}
    ):
        return amounts
    times = Distinct(cells)
    if not times.texts.str.contains(rf":|{_SERIAL}").any():
        return amounts
    parts = times.texts.str.extract_groups(TIME).struct.unnest().with_columns(text=times.texts)
    hour, half = pl.col("hour").cast(pl.Int32), pl.col("half").str.to_lowercase()
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + (half == "p") * 12)
    second = pl.col("text").str.extract(r":\d\d:(\d\d)").cast(pl.Int32).fill_null(0)
    clock = (hour * 60 + pl.col("minute").cast(pl.Int32)) * 60 + second
    fraction = pl.col("text").str.extract(_SERIAL).str.replace(",", ".").cast(pl.Float64)
    seconds = parts.select(pl.coalesce(clock, (fraction * _DAY).round().cast(pl.Int32)))
    return amounts.with_columns(second=times.spread(seconds.to_series()))


def last_counts(amounts: pl.DataFrame, plan: Plan, remarks: Remarks) -> pl.DataFrame:
    is_count, day = pl.col("kind") == Kind.COUNTS, ["kind", "item", "date"]
    if "is_counted" in amounts:
        amounts = amounts.filter(~is_count | pl.col("is_counted").any().over(day))
    lot = [name for name in ("shelf", "expiry") if name in amounts and not plan.figures.running]
    place = [*day, *lot]
    if "second" in amounts:
        # A count with no time is one of the day's end.
        second = pl.col("second").fill_null(_DAY)
        earlier = is_count & (second < second.max().over(place))
        if plan.figures.running:
            amounts = amounts.filter(~earlier)
        else:
            amounts = remarks.leave_out(amounts, earlier, "counted again later that day")
    if plan.figures.running:
        line = pl.col("line")
        last = line.max() if plan.figures.running == "oldest first" else line.min()
        amounts = amounts.filter(~is_count | (line == last.over(place)))
    return amounts.drop("second", "shelf", "is_counted", strict=False)
