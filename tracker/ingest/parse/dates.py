"""Turns the date columns into days at the site, with one day and month order for all."""

import re
from datetime import date
from typing import NamedTuple

import polars as pl

from tracker.core.advice import Advice, Flag, Offer
from tracker.core.enums import Period
from tracker.errors import InputError, UnclearError
from tracker.ingest import limits
from tracker.ingest.parse.date_forms import TIME, Written, parse_date
from tracker.ingest.parse.distinct import Distinct
from tracker.ingest.reading import Context
from tracker.ingest.report.remarks import Remarks, quoted

_OPEN_ORDERS = ("day first", "month first")
_DATE_FIELDS = ("date", "since", "order_date", "due")
_ORDERS = [Offer((Flag("day_first", first),)) for first in (True, False)]
_INSTANT = r"(?i):.*([+-]|z|utc|gmt)|^1[0-9]{9}"  # with an offset, or a Unix time
_FROM, _TO = Flag("first_day"), Flag("last_day")


class Dated(NamedTuple):
    rows: pl.DataFrame
    grain: Period  # as the dates are written
    order: str


def read_dates(
    rows: pl.DataFrame, usually_day_first: bool | None, context: Context, remarks: Remarks
) -> Dated:
    """The rows with their dates read. Those without a usable date are refused."""
    columns = {name: Distinct(rows[name]) for name in _DATE_FIELDS if name in rows}
    days = {name: column.texts.str.replace(TIME, "") for name, column in columns.items()}
    texts = pl.concat(days.values()).unique().sort().to_list()
    day_first = context.told.day_first
    if day_first is None:
        day_first = evident_order(texts, usually_day_first)
        doubt = _doubt(texts, day_first, context.today)
        if doubt:
            name = next(name for name in columns if doubt[0] in days[name])
            line = rows.filter(columns[name].spread(days[name] == doubt[0]))["line"][0]
            raise UnclearError(f"{remarks.where(line)}: {quoted(doubt[0])} {doubt[1]}", _ORDERS)
    written = {text: form for text in texts if (form := parse_date(text, bool(day_first)))}
    grains = [form.grain for form in written.values()]
    grain = max(Period, key=grains.count)
    usable = {text: form.first_day for text, form in written.items() if form.grain == grain}
    orders = sorted({form.order for form in written.values() if form.grain == grain})
    if _half_converted([*written.values()]):
        remarks.notices.append(
            "Only its dates up to the 12th are in full form, as when a spreadsheet has opened it "
            "with the wrong order of day and month. If so, those two are swapped: export it again."
        )
    for name, column in columns.items():
        day = days[name].replace_strict(usable, default=None, return_dtype=pl.Date)
        rows = rows.with_columns(
            column.spread(_at_site(column.texts, day, context)).alias(f"{name} read")
        )
    for name in columns:
        rows = _refuse_unusable(rows, name, _expected(orders, grain), context, remarks)
    if "since" in columns:
        late = pl.col("since read") > pl.col("date read")
        rows = remarks.refuse(rows, late, "since", "is after the row's date", "Correct it")
    rows = rows.drop(columns).rename({f"{name} read": name for name in columns})
    return Dated(rows, grain, ", ".join(orders))


def evident_order(texts: list[str], usually_day_first: bool | None) -> bool | None:
    """Whether the day comes first, going by the dates that can be read in one way only."""
    day_first, month_first = (
        sum(1 for text in texts if parse_date(text, order) and not parse_date(text, not order))
        for order in (True, False)
    )
    if day_first or month_first:
        return day_first >= month_first
    undecided = [text for text in texts if parse_date(text, True) != parse_date(text, False)]
    # Nobody who writes the month first writes 03.04.2026.
    if usually_day_first is None and all(text.count(".") >= 2 for text in undecided):
        return True
    return usually_day_first


def _doubt(texts: list[str], day_first: bool | None, today: date) -> tuple[str, str] | None:
    """A date that the column leaves open to two readings, and what to say about it."""
    if day_first is None:
        for text in texts:
            one, other = parse_date(text, True), parse_date(text, False)
            if one and other and one.first_day != other.first_day:
                return text, f"could be {_spoken(one)} or {_spoken(other)}."
    short = [found for text in texts if (found := re.fullmatch(r"(\d\d)\D\d\d\D(\d\d)", text))]
    firsts, lasts = ({int(found[part]) for found in short} for part in (1, 2))
    if len(lasts) > max(2, len(firsts)) and all(0 <= today.year % 100 - y < 5 for y in firsts):
        return short[0][0], "may have its year first. If so, write years with four digits."
    return None


def _half_converted(dates: list[Written]) -> bool:
    converted = [form.first_day.day for form in dates if form.order == "year first"]
    left = [form.first_day.day for form in dates if form.order in _OPEN_ORDERS]
    return bool(converted and left) and max(converted) <= 12 < min(left)


def _spoken(written: Written) -> str:
    return f"{written.first_day.day} {written.first_day:%B}"


def _at_site(texts: pl.Series, days: pl.Series, context: Context) -> pl.Series:
    """The days as written, except that an instant with an offset falls on the site's day."""
    if not texts.str.contains(_INSTANT).any():
        return days
    hour, minute, hours, minutes = (
        pl.col(part).cast(pl.Int64).fill_null(0) for part in ("hour", "minute", "hours", "minutes")
    )
    half = pl.col("half").str.to_lowercase()
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + (half == "p") * 12)
    offset = (hours * 60 + minutes) * pl.when(pl.col("sign") == "-").then(-1).otherwise(1)
    in_utc = pl.col("zone").str.to_uppercase().is_in(["Z", "UTC", "GMT"])
    stated = pl.when(pl.col("sign").is_not_null() | in_utc).then(
        pl.col("day").cast(pl.Datetime) + pl.duration(minutes=hour * 60 + minute - offset)
    )
    unix = pl.from_epoch(pl.col("text").str.extract(r"^(1[0-9]{9})([0-9]{3})?$").cast(pl.Int64))
    instant = pl.coalesce(stated, unix).dt.replace_time_zone("UTC")
    parts = texts.str.extract_groups(TIME).struct.unnest().with_columns(day=days, text=texts)
    at_site = instant.dt.convert_time_zone(str(context.zone)).dt.date()
    return parts.select(pl.coalesce(at_site, "day")).to_series()


def _expected(orders: list[str], grain: Period) -> str:
    if grain is not Period.DAY:
        return f"a {grain}, as the other dates are"
    telling = [order for order in orders if order in _OPEN_ORDERS]
    return f"a date with the {telling[0]}" if telling else "a date"


def _refuse_unusable(
    rows: pl.DataFrame, name: str, expected: str, context: Context, remarks: Remarks
) -> pl.DataFrame:
    day, today = pl.col(f"{name} read"), context.today
    unreadable = pl.col(name).is_not_null() & day.is_null()
    checks = [
        (unreadable, f"is not {expected}", "Write it as 2026-07-27"),
        ((day > today) & (name != "due"), f"is in the future (today is {today})", "Correct it"),
        (
            day < _earliest(today),
            f"is over the limit of {limits.YEARS_BACK} years ago",
            "Correct it",
        ),
    ]
    if name == "date" and (first := context.options.first_day):
        checks.append(
            (day < first, Advice("is before ", _FROM, f" {first}"), Advice("Change ", _FROM))
        )
    if name == "date" and (last := context.options.last_day):
        checks.append((day > last, Advice("is after ", _TO, f" {last}"), Advice("Change ", _TO)))
    for test, fault, remedy in checks:
        if rows.select(test.any()).item():
            # A row that is left out anyway, such as a move planned for next week, is no fault.
            rows = rows.filter(~(test & (pl.col("action") != "take")).fill_null(False))
            rows = remarks.refuse(rows, test, name, fault, remedy)
    return rows


def _earliest(today: date) -> date:
    return date(today.year - limits.YEARS_BACK, 1, 1)


def check_date_options(context: Context) -> None:
    first, last, today = context.options.first_day, context.options.last_day, context.today
    for flag, day in ((_FROM, first), (_TO, last), (Flag("day"), context.options.day)):
        if day and day > today:
            fault = f" {day} is in the future. Give a day up to today, {today}."
            raise InputError(Advice(flag, fault))
        if day and day < _earliest(today):
            fault = f" {day} is too long ago. Give a day from {_earliest(today)} on."
            raise InputError(Advice(flag, fault))
    if first and last and first > last:
        raise InputError(Advice(_FROM, f" {first} is after ", _TO, f" {last}. Swap them."))
