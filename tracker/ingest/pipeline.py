"""The steps from a file or a query to a `Reading`, in order."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import polars as pl

from tracker.core.advice import Flag
from tracker.core.enums import Period
from tracker.core.fact_kinds import Kind
from tracker.errors import InputError
from tracker.ingest.checks import unused
from tracker.ingest.checks.bins import check_bins
from tracker.ingest.checks.values import check_values
from tracker.ingest.checks.wrong_column import other_columns
from tracker.ingest.detect import answers
from tracker.ingest.detect.answers import Recalled
from tracker.ingest.detect.plan import Plan, check_dated, told_columns
from tracker.ingest.detect.presets import expected_headers
from tracker.ingest.detect.sheets import choose_table
from tracker.ingest.detect.table import Table
from tracker.ingest.formats import open_grids
from tracker.ingest.formats.grid import Grid
from tracker.ingest.parse import periods
from tracker.ingest.parse.date_forms import parse_date
from tracker.ingest.parse.dates import check_date_options, read_dates
from tracker.ingest.parse.quantities import decimal_clues, read_quantities
from tracker.ingest.reading import Context, Reading
from tracker.ingest.report import summary
from tracker.ingest.report.remarks import Remarks, WrongColumnError
from tracker.ingest.rows.counts import last_counts, with_times
from tracker.ingest.rows.details import item_details
from tracker.ingest.rows.documents import split_documents
from tracker.ingest.rows.expiries import split_expiries
from tracker.ingest.rows.filters import sort_rows
from tracker.ingest.rows.identity import identify
from tracker.ingest.rows.joined import with_cells_carried
from tracker.ingest.rows.moves import book_moves
from tracker.ingest.rows.routes import at_both_ends
from tracker.ingest.rows.subtotals import without_totals
from tracker.ingest.rows.totals import add_up, without_unused_items
from tracker.ingest.rows.transfers import book_transfers
from tracker.ingest.rows.units import in_one_unit
from tracker.ingest.rows.unpivot import one_feed, unfold
from tracker.results import ImportReport
from tracker.settings.feeds import DETAILS


def read_facts(source: Path | bytes, context: Context) -> Reading:
    """The facts in a file. Raises `InputError` for whatever cannot be read for certain."""
    with open_grids(source, context) as grids:
        return _read(grids, context)


def read_query(
    url: str, query: str, since: date, timeout_seconds: int, context: Context
) -> Reading:
    """The facts that a SELECT gives, with `since` for its `:since`.

    Raises `TrackerError` if the database cannot be reached, and `InputError` for all else.
    """
    from tracker.ingest.formats.sql import open_query

    with open_query(url, query, since, timeout_seconds, context) as grid:
        return _read([grid], replace(context, is_query=True))


def _read(grids: Sequence[Grid], context: Context) -> Reading:
    check_date_options(context)

    def understand(table: Table) -> Recalled:
        recalled = answers.plan_with_answers(table, context)
        check_dated(table, recalled.plan, context.today)
        return recalled

    def was_chosen(table: Table, recalled: Recalled) -> bool:
        return recalled.earlier("sheet") == Flag("sheet", table.grid.sheet)

    expected = expected_headers([*told_columns(context).values()])
    table, recalled = choose_table(grids, expected, understand, context.name, was_chosen)
    remarks = summary.first_remarks(table, recalled, grids, context)
    try:
        return _read_rows(table, recalled, context, remarks)
    except WrongColumnError as fault:
        raise other_columns(fault, table, recalled.plan) from None


def _read_rows(table: Table, recalled: Recalled, context: Context, remarks: Remarks) -> Reading:
    plan = recalled.plan
    # One name throughout, so that each step frees the text that it has read.
    suspects = unused.suspects(table, plan, context)
    amounts, rules = sort_rows(table, plan, context, remarks, suspects)
    amounts = with_cells_carried(without_totals(amounts, table, plan, remarks), plan, "date")
    shown = check_values(amounts, table, plan, context, remarks)
    cells = amounts[["line", *map(str, suspects)]]
    amounts = unfold(table, amounts, rules, plan, context, remarks)
    amounts, feed = one_feed(amounts, context, remarks)
    amounts, written, date_order = read_dates(
        with_times(amounts, plan), _usual_order(recalled), context, remarks
    )
    untaken_days = amounts.filter(pl.col("action") != "take")["date"].unique()
    mark = recalled.earlier("decimal")
    clues = decimal_clues(table, plan, str(mark.value) if mark else None)
    amounts, decimal_mark = read_quantities(amounts, clues, remarks)
    if "move" in amounts:
        untaken_days = pl.concat([untaken_days, amounts["date"].unique()])
    amounts = at_both_ends(book_moves(amounts, plan, remarks), remarks)
    amounts, items = identify(amounts, plan.settings.location, remarks, context.known)
    amounts, units = in_one_unit(amounts, items, context.known, remarks)
    check_bins(items, table, plan, context.known)
    amounts = book_transfers(amounts, items, plan, remarks)
    unused.check_unused(cells, amounts, items, table, plan, remarks)
    amounts = last_counts(amounts, plan, remarks)
    details = item_details(amounts, items.height, clues, remarks)
    described = items.hstack([*details, *([] if units is None else [units.alias("unit")])])

    days = pl.concat([amounts["date"].unique(), untaken_days]).unique().sort().to_list()
    kinds = {Kind(kind) for kind in amounts["kind"].unique()}
    kinds = kinds or {plan.settings.kind or plan.measures[0].kind}
    span_start = periods.one_span(amounts, kinds, plan.is_dated)
    grain = written if span_start else periods.settle_grain(days, written, kinds, context, remarks)
    if not span_start:
        amounts = periods.without_sales_spans(amounts, grain, remarks)
    spans = {day: periods.span(day, written, grain, context) for day in days}
    if grain is not Period.DAY and days:
        amounts = periods.dated_by_period(amounts, spans, with_since=grain is not context.period)
    amounts, expiries = split_expiries(
        amounts, table, plan, _day_first(date_order, context), remarks
    )
    amounts, documents = split_documents(amounts, kinds)
    totals = add_up(amounts.drop(DETAILS, strict=False), remarks)
    described, (facts, cancelled, documents, expiries) = without_unused_items(
        described, *totals, documents, expiries
    )

    if facts.is_empty() and remarks.first_skipped:
        raise InputError(f"{remarks.first_skipped} No other row can be imported either.")
    if Kind.USAGE in kinds and grain is Period.DAY:
        periods.notice_usage_spacing(facts, context, remarks)
    if Kind.SALES in kinds:
        periods.notice_long_silence(days, remarks)
    ends = [day for span in spans.values() for day in span] or _snapshot_day(plan, context)
    ends += filter(None, (span_start, context.options.first_day, context.options.last_day))
    understanding = ImportReport(
        layout=summary.layout_name(table, plan),
        kinds=tuple(kind for kind in Kind if kind in kinds),
        rows_read=remarks.rows_read,
        columns=summary.columns_taken(table, plan),
        date_order=date_order,
        decimal_mark=decimal_mark,
        left_out=tuple(remarks.left_out),
        notices=tuple(dict.fromkeys(remarks.notices)),
        unused=summary.unused_columns(table, plan, rules),
    )
    return Reading(
        described.select(items.columns),
        facts,
        cancelled,
        min(ends, default=None),
        max(ends, default=None),
        grain,
        understanding,
        feed,
        documents,
        channel=plan.export.channel if plan.export else "",
        details=described.drop(items.columns),
        is_product_list=bool(plan.export),
        expiries=expiries,
        answers=answers.to_remember(
            table, recalled, context, [*shown, *_shown_order(plan, date_order)]
        ),
    )


def _day_first(order: str, context: Context) -> bool | None:
    return {"day first": True, "month first": False}.get(order, context.told.day_first)


def _shown_order(plan: Plan, order: str) -> list[Flag]:
    """Where an export follows its account's locale, one file that shows it speaks for the next."""
    shows = plan.export and plan.export.day_first is None and order in ("day first", "month first")
    return [Flag("day_first", order == "day first")] if shows else []


def _usual_order(recalled: Recalled) -> bool | None:
    """Whether the day comes first in dates that do not show it."""
    if earlier := recalled.earlier("day_first"):
        return bool(earlier.value)
    return recalled.plan.export.day_first if recalled.plan.export else None


def _snapshot_day(plan: Plan, context: Context) -> list[date]:
    """A report of open orders that has no rows says that none were open on its day."""
    if plan.settings.kind is not Kind.OPEN_ORDERS or not plan.when:
        return []
    written = parse_date(plan.when.last, context.told.day_first is not False)
    return [min(written.first_day, context.today) if written else context.today]
