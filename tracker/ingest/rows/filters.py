"""Sorts a table's rows: those that are not data go, and the feed's rules judge the others."""

from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from functools import reduce
from operator import and_
from typing import NamedTuple

import polars as pl

from tracker.core.advice import Advice, Flag, Offer
from tracker.core.fact_kinds import Kind
from tracker.core.text import match_key
from tracker.errors import UnclearError
from tracker.ingest.detect import statuses, vocabulary
from tracker.ingest.detect.columns import flag
from tracker.ingest.detect.plan import Plan
from tracker.ingest.detect.table import Table, refuse_overflow
from tracker.ingest.parse.distinct import cells_where
from tracker.ingest.reading import Context
from tracker.ingest.report.remarks import Remarks, quoted
from tracker.ingest.rows.joined import with_cells_carried, with_parts_joined
from tracker.settings.feeds import RowRule

_STATUS = "status|order status|estado|statut|stato"
_DASHES = r"[-–—:]+"


class Sorted(NamedTuple):
    """`rows` has `line`, the table's columns by number, and `rule`: a place in `rules`, or null.

    `taken` is false where that rule leaves the row out.
    """

    rows: pl.DataFrame
    rules: list[RowRule]


def sort_rows(
    table: Table, plan: Plan, context: Context, remarks: Remarks, also: Sequence[int] = ()
) -> Sorted:
    """`also` are columns to read beside those that the plan uses."""
    rules = _rules_in_force(table, plan, context)
    filled = _filled_down(table, plan, context)
    measured = [measure.column for measure in plan.measures if measure.column is not None]
    needed = [*plan.used, *filled, *(column for _, tests in rules for column in tests)]
    needed += [*also, *(table.require(h, Advice(Flag("keep"))) for h in plan.settings.keep)]
    rows = table.read(needed, marking_totals=bool(measured) and "date" not in plan.fields)
    remarks.rows_read = rows.height
    rows = without_repeated_headers(refuse_overflow(rows, remarks), table, remarks)
    _check_rivals(rows, table, plan, remarks)
    if table.headings and str(table.columns[-1]) in rows:
        rows = _with_bare_headings(rows, str(table.columns[-1]))
    if filled:
        key, *columns = (pl.col(str(column)) for column in filled)
        rows = rows.with_columns(
            pl.when(key.is_not_null()).then(column.forward_fill().over(key)).otherwise(column)
            for column in columns
        )
    if measured and not plan.export and "kind" not in plan.fields:
        rows = _with_locations_carried(rows, plan, remarks)
    dated = [plan.fields[field] for field in ("date", "since") if field in plan.fields]
    rows = _emptied(rows, measured + dated, plan.settings.blanks)
    rows = rows.with_columns(rule=_first_match(rows, [tests for _, tests in rules]))
    untaken = [place for place, (rule, _) in enumerate(rules) if rule.action != "take"]
    rows = rows.with_columns(taken=~pl.col("rule").is_in(untaken).fill_null(False))
    # Dates wait until the totals are gone, which give themselves away by having none.
    rows = with_cells_carried(rows, plan, *plan.carried - {"date"})
    return Sorted(with_parts_joined(rows, plan), [rule for rule, _ in rules])


def _with_bare_headings(rows: pl.DataFrame, column: str) -> pl.DataFrame:
    """Without the label that they all have, as in "Store: North" and "Store: South"."""
    texts = rows[column].cast(pl.String)
    labels = texts.drop_nulls().str.extract(r"^([^\d:]+): ").unique()
    if len(labels) != 1 or not vocabulary.meanings(labels[0] or ""):
        return rows
    return rows.with_columns(texts.str.strip_prefix(f"{labels[0]}: ").cast(rows[column].dtype))


def _with_locations_carried(rows: pl.DataFrame, plan: Plan, remarks: Remarks) -> pl.DataFrame:
    """A pivot table names each location once, on the first of its rows."""
    place, item = plan.fields.get("location"), plan.fields.get("item", plan.fields.get("name"))
    if place is None or item is None or not rows[str(place)].has_nulls():
        return rows
    names = rows[str(place)]
    is_once = names[0] is not None and 1 < names.count() == names.drop_nulls().n_unique()
    heads_rows = not (names.is_not_null() & names.shift(-1).is_not_null()).any()
    if not (is_once and heads_rows) or not rows[str(item)].drop_nulls().is_duplicated().any():
        return rows
    remarks.notice("Each location is named once, so it was taken for the rows below it too.")
    return rows.with_columns(names.forward_fill())


def _rules_in_force(
    table: Table, plan: Plan, context: Context
) -> list[tuple[RowRule, dict[int, tuple[str, ...]]]]:
    """Each rule with its patterns by column. Only the user's own must find their columns."""
    for rule in context.feed.rows:
        for header in rule.when:
            table.require(header, "a rule of the feed")
    in_force = []
    for rule in (
        *_leaving_out(table, plan),
        *plan.settings.rows,
        *_cancelling(table, plan),
    ):
        found = {c: texts for h, texts in rule.when.items() if (c := table.find(h)) is not None}
        if len(found) == len(rule.when):
            in_force.append((rule, found))
    return in_force


def _leaving_out(table: Table, plan: Plan) -> Iterator[RowRule]:
    """Rows that are left out by their status take back a sale from an earlier export."""
    for header, values in plan.settings.leave_out.items():
        column = table.require(header, Advice(Flag("leave_out")))
        yield RowRule(
            when={header: values},
            action="skip" if column in plan.used else "cancel",
            reason=f"{quoted(table.label(column))} is {' or '.join(map(quoted, values))}",
        )


def _cancelling(table: Table, plan: Plan) -> Iterator[RowRule]:
    """In any table, a status such as "void" leaves its row out, unless the user says otherwise."""
    if plan.export:
        return
    settings = plan.settings
    ignored = {*map(table.find, settings.ignore)}
    # On a stock list, "draft" or "deleted" is said of the product, whose stock is there still.
    if is_stock := Kind.COUNTS in plan.kinds and not plan.is_log:
        columns: Sequence[int | None] = [table.find(_STATUS)]
    else:
        columns = [c for c in table.columns if statuses.is_header(table.headers[c])][:10]
    for column in columns:
        if column is not None and column not in ignored:
            label = table.label(column)
            kept = tuple(
                v for h, vs in settings.keep.items() if table.find(h) == column for v in vs
            )
            yield from [RowRule(when={label: kept})] * bool(kept)
            yield RowRule(when={label: statuses.CANCELLED}, action="cancel")
            if not is_stock:
                never = statuses.NEVER_MADE
                yield RowRule(when={label: never}, action="cancel", reason="drafts, or not made")


def _filled_down(table: Table, plan: Plan, context: Context) -> list[int]:
    """The key column, then the columns to fill."""
    fill = plan.settings.fill_down
    if fill and context.feed.fill_down:
        return [table.require(header, "fill_down") for header in (fill.key, *fill.columns)]
    if not fill or table.find(fill.key) is None:
        return []
    return [c for header in (fill.key, *fill.columns) if (c := table.find(header)) is not None]


def without_repeated_headers(rows: pl.DataFrame, table: Table, remarks: Remarks) -> pl.DataFrame:
    named = [name for name in rows.columns if name.isdigit() and table.headers[int(name)]]
    named = [name for name in named if not table.headings or int(name) != table.columns[-1]]
    if not table.header_line or not named:
        return rows
    repeats = pl.repeat(True, rows.height, eager=True)
    for name in named:
        header = table.headers[int(name)].lower()

        def is_header(texts: pl.Series, header: str = header) -> pl.Series:
            return texts.str.to_lowercase().str.replace_all(r"\s+", " ") == header

        repeats &= cells_where(rows[name], is_header)
        if not repeats.any():
            return rows
    return remarks.leave_out(rows, repeats, "repeated headers")


def _check_rivals(rows: pl.DataFrame, table: Table, plan: Plan, remarks: Remarks) -> None:
    for field, taken, rival in plan.rivals:
        differing = rows.filter(pl.col(str(taken)).ne_missing(pl.col(str(rival))))
        if differing[str(rival)].is_not_null().any():
            one, other = table.label(taken), table.label(rival)
            raise UnclearError(
                f"{remarks.where(differing['line'][0])}: the columns {quoted(one)} and "
                f"{quoted(other)} could each be the {field}, and they differ.",
                [Offer((flag(field, label),)) for label in (one, other)],
            )


def _emptied(rows: pl.DataFrame, columns: list[int], blanks: tuple[str, ...]) -> pl.DataFrame:
    """With null for the cells that are a dash, or a word that the feed calls blank."""
    blank = f"(?i)^({'|'.join([_DASHES, *map(pl.escape_regex, blanks)])})$"
    names = [*{str(column) for column in columns}]
    if not names:
        return rows
    texts = pl.concat(rows[name].unique() for name in names).unique().cast(pl.String)
    found = texts.filter(texts.str.contains(blank)).to_list()
    if not found:
        return rows
    return rows.with_columns(pl.when(~pl.col(names).is_in(found)).then(pl.col(names)))


def _first_match(rows: pl.DataFrame, rules: list[dict[int, tuple[str, ...]]]) -> pl.Expr:
    first = pl.lit(None, pl.UInt16)
    for place, tests in reversed(list(enumerate(rules))):
        matches = (cells_like(rows[str(column)], patterns) for column, patterns in tests.items())
        first = (
            pl.when(reduce(and_, matches, pl.lit(True)))
            .then(pl.lit(place, pl.UInt16))
            .otherwise(first)
        )
    return first


def cells_like(cells: pl.Series, patterns: tuple[str, ...]) -> pl.Series:
    """Whether each cell fits one of the patterns, which may hold * and ?."""
    keys = [*map(match_key, patterns)]

    def fits(text: str) -> bool:
        key = match_key(text)
        return key in keys or any(fnmatchcase(key, pattern) for pattern in keys)

    filled = cells_where(cells, lambda texts: pl.Series([*map(fits, texts)], dtype=pl.Boolean))
    return filled | cells.is_null() if fits("") else filled
