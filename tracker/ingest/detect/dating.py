"""Settles which columns date the rows, and checks that their dates fit the kind of fact."""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from tracker.core.advice import Advice, Flag, Offer
from tracker.core.fact_kinds import Kind
from tracker.errors import UnclearError
from tracker.ingest.detect import content, vocabulary
from tracker.ingest.detect.columns import Columns, flag
from tracker.ingest.detect.evidence import meanings_in
from tracker.ingest.detect.offers import column_offers
from tracker.ingest.detect.table import Table
from tracker.ingest.detect.when import When
from tracker.ingest.parse.date_forms import days_of, looks_like_date, looks_like_time
from tracker.ingest.report.remarks import examples, quoted

_IN_A_YEAR = ("month", "week")
_A_WEEK, _TWO_MONTHS = 7, 60
_FEWEST_ITEMS = 5  # in a stock list, before a header such as "Date" is doubted


class Spread(NamedTuple):
    """How a column's dates lie over the sample's items."""

    items: int
    dates: int
    pairs: int  # of an item and a date
    span: int  # in days
    lies_ahead: bool

    @property
    def is_series(self) -> bool:
        """Whether items recur on the same days, as in counts that are made again and again."""
        is_dense = 2 * self.pairs > self.items * self.dates
        return self.dates > 1 and (is_dense or self.pairs >= 3 * max(self.items, self.dates))

    @property
    def is_per_item(self) -> bool:
        return self.dates > 1 and self.pairs == self.items

    @property
    def is_scattered(self) -> bool:
        """Whether each of several items has a date of its own, months from the others'."""
        return self.is_per_item and self.items > 2 and self.span > _TWO_MONTHS


def guess_date(columns: Columns, today: date) -> None:
    """By its header if the cells bear that out, else by the cells alone."""
    table = columns.table
    guess_expiry(columns, surest=True)
    if sum(map(looks_like_date, table.headers)) >= 2:
        return
    columns.guess("since", lambda column: columns.rank("since", column) == 0)
    columns.guess("date", table.holds_dates)
    if columns.is_open("date"):
        _guess_parts(columns)
    if "year" in columns.of:
        return
    columns.guess("date", lambda column: columns.rank("date", column) == 0)
    dated = [
        column
        for column in columns.free()
        if table.holds_dates(column)
        and not vocabulary.names_another_figure(table.headers[column])
        and not looks_like_date(table.headers[column])
    ]
    if dated and columns.is_open("date"):
        columns.of["date"], *columns.rivals["date"] = dated
    if "date" in columns.of and columns.is_doubtful("date"):
        rivals = [columns.of["date"], *columns.rivals["date"]]
        past = [column for column in rivals if not _spread(columns, column, today).lies_ahead]
        of_rows = [column for column in past if not _describes_items(columns, column)]
        columns.drop("date")
        if not past:
            return
        columns.of["date"], *columns.rivals["date"] = of_rows or past
    columns.guess("date", lambda column: not table.holds(column, looks_like_time))
    columns.guess("since", table.holds_dates)


def guess_expiry(columns: Columns, *, surest: bool = False) -> None:
    table = columns.table

    def fits(column: int) -> bool:
        is_dated = table.holds(column, _may_be_expiry) or content.holds_serial_days(table, column)
        return is_dated and not (surest and columns.rank("expiry", column))

    columns.guess("expiry", fits)
    columns.rivals.pop("expiry", None)


def _may_be_expiry(cell: str) -> bool:
    return looks_like_date(cell) or bool(re.fullmatch(r"\d\d?/\d\d", cell))


def _guess_parts(columns: Columns) -> None:
    table = columns.table
    years = [column for column in columns.free() if content.holds_years(table, column)]
    if len(years) != 1 or not columns.is_open("year"):
        return
    if "week" not in columns.of:
        columns.guess("month", lambda column: content.holds_months(table, column))
    if "month" in columns.of:
        columns.guess("date", lambda c: content.holds_days_of_month(table, c), like="day")
    else:  # beside a month, it could be the week of that month
        columns.guess("week", lambda column: content.holds_weeks(table, column))
    if columns.of.keys() & _IN_A_YEAR:
        columns.of["year"] = years[0]


def date_parts(columns: Columns) -> dict[str, int]:
    """The columns of a date that is written in pieces, by field and from the year down.

    Beside a year and a month, the field `date` is the day of the month.
    """
    period = next((field for field in _IN_A_YEAR if field in columns.of), None)
    if not period and "year" not in columns.of:
        return {}
    if not period or "year" not in columns.of:
        lacking, holds = (
            ("year", content.holds_years) if period else ("month", content.holds_months)
        )
        raise columns.missing(lacking, [c for c in columns.free() if holds(columns.table, c)])
    fields = ["year", period, *["date"] * ("date" in columns.of)]
    parts = {field: columns.of[field] for field in fields}
    for field in ("year", *_IN_A_YEAR):
        columns.drop(field)
    columns.of["date"] = parts[period]
    columns.named.add("date")
    columns.ignored |= {*parts.values()}
    return parts


def _describes_items(columns: Columns, column: int) -> bool:
    """Whether each item has one date throughout, such as the day on which it was entered."""
    return columns.item is not None and content.is_attribute(columns.table, column, columns.item)


def _spread(columns: Columns, column: int, today: date) -> Spread:
    rows = zip(columns.item_keys(), days_of(columns.table.column(column)), strict=True)
    pairs = {(item, day) for item, day in rows if day}
    days = {day for _, day in pairs}
    span = (max(days) - min(days)).days if days else 0
    ahead = sum(day > today for _, day in pairs)
    # A date ahead among others is a slip, which is refused by its line.
    lies_ahead = ahead > len(pairs) / 10 and ahead >= min(2, len(pairs))
    return Spread(len({item for item, _ in pairs}), len(days), len(pairs), span, lies_ahead)


def check_fit(
    columns: Columns, kinds: set[Kind], is_log: bool, when: When | None, today: date
) -> None:
    """Gives up or asks about a column of dates that are not the days of the facts.

    A list has a date for each item, such as when it expires or was entered. A count has one day.
    """
    table = columns.table
    if "date" not in columns.of or "date" in columns.named:
        return
    column, header = columns.of["date"], columns.header("date")
    if table.headings and column == table.columns[-1]:
        return
    is_of_record = kinds == {Kind.COUNTS} and vocabulary.dates_a_record(header)
    is_doubtful = columns.is_doubtful("date") or is_of_record
    is_day_given = when and not (when.first or when.origin)
    day = Flag("day", str(today))
    if is_doubtful and is_day_given:
        columns.drop("date")
    elif is_log or Kind.COUNTS not in kinds:
        if is_doubtful or vocabulary.dates_an_entry(header):
            spread = _spread(columns, column, today)
            if spread.is_scattered or (when and spread.is_per_item and spread.span > _A_WEEK):
                raise _unsure_of(columns, spread, when, Flag("kind", "counts"), day)
    elif "counts" not in meanings_in(header):
        spread = _spread(columns, column, today)
        is_list = kinds == {Kind.COUNTS} and columns.free()  # with more than item, date and count
        if is_doubtful:
            is_long = spread.span > (0 if is_of_record else _A_WEEK)
            if spread.lies_ahead or (not spread.is_series and (is_long or when)):
                columns.drop("date")
        elif is_list and spread.is_scattered and spread.items >= _FEWEST_ITEMS:
            raise _unsure_of(columns, spread, when, day)


def _unsure_of(columns: Columns, spread: Spread, when: When | None, *today: Flag) -> UnclearError:
    table, column = columns.table, columns.of["date"]
    label, other = table.label(column), flag("date", "none")
    if when:
        instead = [Offer((other,), f"the date in {when.origin or 'the options'}")]
    else:
        instead = [Offer((other, *today), "stock on hand today"), Offer((other,), "another day")]
    return UnclearError(
        f"{table.name}: each item has one date under {quoted(label)}, and they lie "
        f"{spread.span:,} days apart ({examples(table.cells(column))}). They may say when the "
        "items were entered or expire.",
        [
            *instead,
            Offer((flag("date", label),), "the days that the figures are for"),
        ],
    )


def undated(table: Table, used: set[int], has_demand: bool, today: date) -> UnclearError:
    """The question for a table whose rows have no day, and whose name and title give none."""
    day, free = Flag("day"), [column for column in table.columns if column not in used]
    offers = [*date_offers(table, free)]
    if has_demand:
        span = Advice("Use ", Flag("first_day"), " and ", Flag("last_day"))
        remedy = Advice(span, " for the days that its totals cover, or ", day, " for a single day.")
    else:
        in_name = "or put that day in its name, as in stock-2026-07-27.csv."
        remedy = Advice("Give the day it is for with ", day, f", {in_name}")
        offers.insert(0, Offer((Flag("day", str(today)),), "today"))
    if dated := [column for column in free if table.holds_dates(column)]:
        lack = (
            f"does not say which day it is for: the dates under {quoted(table.label(dated[0]))} "
            f"({examples(table.cells(dated[0]))}) seem to be of something else. "
        )
        return UnclearError(Advice(f"{table.name} {lack}", remedy), offers)
    column = Advice(" If a column holds them, use ", flag("date"), ".")
    return UnclearError(Advice(f"{table.name} has no dates. ", remedy, column), offers)


def date_offers(table: Table, free: list[int]) -> Iterator[Offer]:
    dated = [c for c in free if table.holds_dates(c) or content.holds_serial_days(table, c)]
    yield from column_offers(table, "date", dated[:4])
    later = []
    for year in [column for column in free if content.holds_years(table, column)][:1]:
        months = [column for column in free if content.holds_months(table, column)]
        for week in [
            c for c in (year - 1, year + 1) if c in free and content.holds_weeks(table, c)
        ]:
            weekly = (flag("year", table.label(year)), flag("week", table.label(week)))
            later.append(
                Offer(weekly, f"weeks like {table.cells(year)[0]}-W{table.cells(week)[0]}")
            )
        for month in sorted(months, key=lambda column: abs(column - year))[:2]:
            parts = (flag("year", table.label(year)), flag("month", table.label(month)))
            yield Offer(parts, f"months like {table.cells(year)[0]}-{table.cells(month)[0]}")
            day = 2 * month - year
            if abs(month - year) == 1 and day in free and content.holds_days_of_month(table, day):
                yield Offer((*parts, flag("date", table.label(day))), "years, months and days")
    yield from later


def gives_spans(columns: Columns) -> bool:
    return bool(re.search(r"(?i)end|\bto\b", columns.header("date")))
