"""Asks about a column that was not used, if it tells rows apart that would be added up.

Such a column may be a location, a size, a kind of move or a status. Nothing in its cells says
which, so only a person can. Words play one part: they spare a question about a "Customer".
"""

import re
from collections.abc import Callable, Sequence

import polars as pl

from tracker.core.advice import Flag
from tracker.core.fact_kinds import Kind
from tracker.ingest.checks.suspects import Suspect, question
from tracker.ingest.detect import statuses
from tracker.ingest.detect.content import MOST_CLASSES
from tracker.ingest.detect.harmless import is_harmless, may_matter
from tracker.ingest.detect.plan import Plan
from tracker.ingest.detect.table import Table
from tracker.ingest.parse.date_forms import looks_like_time
from tracker.ingest.reading import Context
from tracker.ingest.report.remarks import Remarks, examples, quoted

_MOST_SUSPECTS = 30
_FLUENT = 12  # known headers, at which a status or a place would have been known by its words too


def suspects(table: Table, plan: Plan, context: Context) -> list[int]:
    """The unused columns whose cells have to be read for this check.

    There are none where somebody has described the whole layout: an export, a feed or a query.
    """
    is_described = plan.export or context.feed.columns or context.feed.rows or context.is_query
    if is_described or "kind" in plan.fields:
        return []
    settings = plan.settings
    # Beside a code, a variant only goes into the name.
    in_name = plan.fields.get("variant") if "item" in plan.fields else None
    looked_at = {*map(table.find, (*settings.ignore, *settings.leave_out, *settings.keep))}
    looked_at |= plan.used - {in_name}
    own = table.columns[: -1 if table.headings else None]
    found = [c for c in own if c not in looked_at and _may_sort_rows(table, c)]
    # Of very many, those that have a few classes in the sample come first.
    found.sort(key=lambda column: not 1 < len({*table.column(column)}) <= MOST_CLASSES)
    return sorted(found[:_MOST_SUSPECTS])


def _may_sort_rows(table: Table, column: int) -> bool:
    header, cells = table.headers[column], table.cells(column)
    if not (header or cells):
        return False
    if is_harmless(header):
        values = {*cells}
        return len(values) <= MOST_CLASSES and any(map(statuses.is_plainly_undone, values))
    if table.holds_numbers(column):
        return all(cell.isdecimal() and len(cell) <= 4 for cell in cells[:-1])
    return not (table.holds_dates(column) or table.holds(column, looks_like_time))


def check_unused(
    cells: pl.DataFrame,
    amounts: pl.DataFrame,
    items: pl.DataFrame,
    table: Table,
    plan: Plan,
    remarks: Remarks,
) -> None:
    """`cells` has `line` and a column for each of the `suspects`."""
    varied = [int(name) for name in cells.columns[1:] if cells[name].n_unique() > 1]
    if not varied:
        return
    flows = amounts.filter(pl.col("kind") != Kind.COUNTS, pl.col("quantity").is_not_null())
    is_stock = flows.is_empty() or (Kind.COUNTS in amounts["kind"] and not plan.is_log)
    rows = _colliding_counts(amounts) if is_stock else amounts.clear()
    found = _telling(_beside(rows, cells, items), varied, table, _tells_counts_apart)
    if found:
        raise question(found, plan, are_counts=True)
    is_list = not plan.is_dated or bool(plan.spread_over) or is_stock

    def sorts_flows(suspect: Suspect) -> bool:
        return _sorts_flows(suspect, is_list=is_list and Kind.OPEN_ORDERS not in plan.kinds)

    found = _telling(_beside(flows, cells, items), varied, table, sorts_flows)
    if asked := [each for each in found if not _is_settled_by_words(each, remarks)]:
        raise question(asked, plan, are_counts=False)


def _is_settled_by_words(suspect: Suspect, remarks: Remarks) -> bool:
    """In a language that is known, it is enough to say that all its rows were taken."""
    label, values, headers = suspect.label, suspect.values, suspect.table.headers
    if not statuses.are_known(label, values):
        known = sum(is_harmless(header) or may_matter(header) for header in headers)
        is_fluent = known >= max(_FLUENT, 2 * len(headers) / 3)
        is_hinted = may_matter(label) or statuses.is_hinted(label, values)
        if is_hinted or not is_fluent or suspect.separates():
            return False
    if doubtful := statuses.doubtful(values):
        remarks.notice(
            f"Rows whose {quoted(label)} is {examples(doubtful)} were taken. ",
            Flag("leave_out", doubtful[-1], label),
            " would leave such rows out.",
        )
    return True


def _colliding_counts(amounts: pl.DataFrame) -> pl.DataFrame:
    """The counts of one item and moment."""
    counts = amounts.filter(pl.col("kind") == Kind.COUNTS)
    moment = ["item", "date", *["second"] * ("second" in amounts)]
    return counts.filter(pl.len().over(moment) > 1)


def _beside(amounts: pl.DataFrame, cells: pl.DataFrame, items: pl.DataFrame) -> pl.DataFrame:
    numbers = items.select(
        code=pl.col("item").rank("dense"), place=pl.col("location").rank("dense")
    )
    way = pl.col("kind").to_physical().cast(pl.Int16) * 2 + (pl.col("quantity") < 0)
    rows = amounts.select("line", "item", "date", "quantity", "^(shelf|expiry)$", way=way).hstack(
        numbers[amounts["item"]]
    )
    return rows.join(cells, on="line", maintain_order="left")


def _telling(
    rows: pl.DataFrame, columns: Sequence[int], table: Table, tells: Callable[[Suspect], bool]
) -> list[Suspect]:
    found = (Suspect(table, c, rows.with_columns(cell=str(c))) for c in columns if rows.height)
    return [suspect for suspect in found if len(suspect.classes) > 1 and tells(suspect)]


def _tells_counts_apart(suspect: Suspect) -> bool:
    """Beside a known bin or lot, only a column of few values is in doubt: it may be the place."""
    if suspect.holds_numbers:
        return suspect.separates()
    lot = [name for name in ("shelf", "expiry") if name in suspect.rows]
    is_few = len(suspect.classes) <= min(MOST_CLASSES, suspect.rows.height / 2)
    return suspect.varies_within("item", "date", *(() if is_few else lot))


def _sorts_flows(suspect: Suspect, *, is_list: bool) -> bool:
    if not (suspect.has_few_classes or suspect.separates()):
        return False
    if statuses.undone(suspect.values):
        return True
    return not (_has_harmless_values(suspect) or _is_explained(suspect, is_list=is_list))


def _has_harmless_values(suspect: Suspect) -> bool:
    values = suspect.values
    are_papers = suspect.is_unique and all(re.search(r"\d{3}", value) for value in values)
    are_payments = not suspect.hint and statuses.are_ways_to_sell(values)
    return are_papers or are_payments or statuses.are_regions(suspect.label, values)


def _is_explained(suspect: Suspect, *, is_list: bool) -> bool:
    """Whether its cell follows from what was read of the row."""
    if not suspect.varies_within("item"):
        # Then it could only be a status, and it is more likely a group or a name.
        is_name = 2 < len(suspect.classes) == suspect.rows["code"].n_unique()
        if is_list or is_name or suspect.is_unique or suspect.hint:
            return True
    if suspect.rows["way"].n_unique() > 1 and not suspect.varies_within("way"):
        return True
    keys = ("item", "code", "place", "date", *["quantity"] * suspect.holds_numbers)
    return any(map(suspect.follows, keys))
