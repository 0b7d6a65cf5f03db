"""Puts a plan into words that a person can check against the file."""

import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from tracker.core.advice import Advice, Flag, Offer
from tracker.ingest.detect import vocabulary
from tracker.ingest.detect.answers import Recalled
from tracker.ingest.detect.columns import flag
from tracker.ingest.detect.evidence import is_plain, meanings_in
from tracker.ingest.detect.plan import Plan
from tracker.ingest.detect.table import Table
from tracker.ingest.formats.grid import Grid
from tracker.ingest.reading import Context
from tracker.ingest.report.remarks import Remarks, quoted
from tracker.options import NOT_USED
from tracker.settings.feeds import RowRule


def layout_name(table: Table, plan: Plan) -> str:
    if plan.export:
        return plan.export.name
    if plan.spread_over:
        return f"a column per {plan.spread_over}"
    if table.headings:
        return "a report in groups"
    if "move" in plan.fields:
        return "a log of stock movements"
    return "a plain table" if table.has_header else "a table without a header"


def columns_taken(table: Table, plan: Plan) -> dict[str, str]:
    """Headers by field. A column without a header goes by its number."""
    taken = {field: table.label(column) for field, column in plan.fields.items()}
    if "item" not in taken and "name" in taken:
        taken = {"item": taken.pop("name"), **taken}
    if plan.item_parts:
        taken["item"] = "+".join([taken["item"], *map(table.label, plan.item_parts)])
    if parts := plan.date_parts:
        del taken["date"]
        taken |= {field: table.label(column) for field, column in parts.items()}
    labels: dict[str, list[str]] = {}
    for measure in plan.measures:
        if measure.column is not None:
            labels.setdefault(measure.field, []).append(table.label(measure.column))
    for field, headers in labels.items():
        taken[field] = f"{headers[0]} to {headers[-1]}" if len(headers) > 3 else ", ".join(headers)
    return taken


def roles(table: Table, plan: Plan) -> tuple[str, ...]:
    """For each column, its field or `NOT_USED`."""
    fields = dict(plan.fields)
    if "item" not in fields and "name" in fields:
        fields["item"] = fields.pop("name")
    of = {column: field for field, column in fields.items()}
    of |= dict.fromkeys(plan.item_parts, "item")
    of |= {m.column: m.field for m in plan.measures if m.column is not None}
    of |= {column: field for field, column in plan.date_parts.items()}
    return tuple(of.get(column, NOT_USED) for column in table.columns)


def unused_columns(table: Table, plan: Plan, rules: Sequence[RowRule]) -> tuple[str, ...]:
    """The headers of the columns that give nothing. One without a header counts if it has cells."""
    ruled = [header for rule in rules for header in rule.when]
    used = {*plan.used, *map(table.find, ruled)}
    unused = [c for c in table.columns if c not in used and (table.headers[c] or table.cells(c))]
    return tuple(map(table.label, unused))


def first_remarks(
    table: Table, recalled: Recalled, grids: Sequence[Grid], context: Context
) -> Remarks:
    """Remarks that start with what has been passed over or assumed before any row is read."""
    plan = recalled.plan
    notices = [*table.grid.notices, *_passed_over(table, plan, grids), *_assumed(table, plan)]
    if recalled.used:
        notices.append(
            Advice(
                "It was read like the last file with these headers, with ",
                Offer(recalled.used).advice,
                ". `tracker layouts` lists such answers, and can forget them.",
            )
        )
    verdict = plan.figures.verdict
    named = meanings_in(
        " | ".join([PurePath(context.name).stem, table.grid.sheet, *table.captions])
    )
    if is_plain(table) and verdict and not verdict.reason and named and verdict.kind not in named:
        notices.append(
            Advice(
                "These headers mean sales, whatever the file is called. ",
                Flag("kind"),
                " gives another kind.",
            )
        )
    return Remarks(table.name, table.grid.row_word, context.options.skip_bad, notices)


def _passed_over(table: Table, plan: Plan, grids: Sequence[Grid]) -> Iterator[str]:
    if sum(bool(grid.top) for grid in grids) > 1:
        yield Advice(
            f"Only the sheet {quoted(table.grid.sheet)} was read. ",
            Flag("sheet"),
            " picks another.",
        )
    if table.titles:
        start = f"{table.grid.row_word} {table.header_line or table.sample[0].line}"
        yield f"The table starts on {start}; what is above it was not read."
    used = {*plan.used, *map(table.find, plan.settings.ignore)}
    figures = {*vocabulary.MEASURES, "quantity", "some quantity", "inward", "outward"}
    unread = [
        quoted(header)
        for column, header in enumerate(table.headers)
        if column not in used
        and (vocabulary.meanings(header).keys() & figures or re.search("(?i)return|refund", header))
    ]
    if unread and not plan.export:
        yield Advice(
            f"Not read: {', '.join(unread[:10])}. ", Flag("columns"), " takes a column in."
        )


def _assumed(table: Table, plan: Plan) -> Iterator[str]:
    main, verdict = plan.measures[0], plan.figures.verdict
    if main.column is None and not plan.settings.item_lists:
        yield "It has no quantity column, so each row was taken as one unit."
    elif verdict and verdict.reason and (verdict.kind != "sales" or not plan.is_dated):
        taken = f"Its figures were taken as {verdict.kind}, going by {verdict.reason}. "
        yield Advice(taken, Flag("kind"), " gives another kind.")
    elif verdict and (main.header_is or not table.has_header):
        yield Advice(
            f"No header names its kind, so it was taken as {main.kind}. ",
            Flag("kind"),
            " gives another.",
        )
    for measure in plan.measures:
        header = "" if measure.column is None else table.headers[measure.column]
        if vocabulary.meanings(header).keys() & {"takings", "amount"}:
            taken = f"{quoted(header)} was taken as units, not money. If that is wrong, use "
            yield Advice(taken, flag("quantity"), ".")
