"""Leaves out notes and the rows that sum up others, which the sums themselves give away."""

import math
from contextlib import suppress
from functools import reduce
from itertools import accumulate
from operator import or_

import polars as pl

from tracker.errors import InputError
from tracker.ingest.detect import vocabulary
from tracker.ingest.detect.plan import Plan
from tracker.ingest.detect.table import Table
from tracker.ingest.parse.distinct import cells_matching
from tracker.ingest.parse.numbers import read_numbers
from tracker.ingest.parse.quantities import decimal_clues
from tracker.ingest.report.remarks import Remarks

_WHY = "totals and notes"
_FEWEST_SUMMED = 4  # different figures, for a sum that nothing else marks
_MOST_ROWS = 50_000  # a report with unlabelled levels is one for people to read


def without_totals(rows: pl.DataFrame, table: Table, plan: Plan, remarks: Remarks) -> pl.DataFrame:
    nowhere = pl.repeat(False, rows.height, eager=True)

    def filled(*columns: int | None) -> pl.Series:
        return reduce(or_, (rows[str(c)].is_not_null() for c in columns if c is not None), nowhere)

    def says(column: int | None, pattern: str) -> pl.Series:
        return nowhere if column is None else cells_matching(rows[str(column)], pattern)

    item, name, location, date = map(plan.fields.get, ("item", "name", "location", "date"))
    measured = [measure.column for measure in plan.measures if measure.column is not None]
    has_code, has_item, has_date = filled(item), filled(item, name), filled(date)
    has_quantity = filled(*measured) if measured else ~nowhere

    def labelled(pattern: str) -> pl.Series:
        by_name = nowhere if has_code.all() else ~has_code & says(name, pattern)
        return says(item, pattern) | says(location, pattern) | by_name

    # Where other rows have dates, "Tea total" is a total. Elsewhere it may be a product.
    no_fact = says(date, vocabulary.MENTIONS_TOTAL)
    if not has_date.all():
        total = vocabulary.MENTIONS_TOTAL if has_date.any() else vocabulary.IS_TOTAL
        no_fact |= ~has_date & labelled(total)
    if plan.spread_over == "item":
        return remarks.leave_out(rows, no_fact | ~(has_date & has_quantity), _WHY)
    # Without dates to go by, a figure between the items is a fact unless it is a sum.
    is_taken = rows["taken"]
    among_items = rows["line"] < (rows.filter(has_item & ~no_fact)["line"].max() or math.inf)
    nameless = ~has_item & has_quantity & is_taken & among_items & (not has_date.any()) & ~no_fact
    nameless &= ~rows["says_total"] if "says_total" in rows else True
    no_fact |= ~has_item & ~(has_date & has_quantity) & ~nameless
    doubtful = (labelled(vocabulary.LABELS_TOTAL) & has_quantity & ~no_fact) | nameless
    is_summary = not has_date.any() and not plan.export and rows.height <= _MOST_ROWS
    lacks_date = has_date.any() and (~has_date & ~no_fact).any()
    if measured and (doubtful.any() or is_summary or lacks_date):
        written = _figures(rows, measured, table, plan)
        figures = written.zip_with(is_taken, nowhere.cast(pl.Float64))
        label = pl.coalesce(str(c) for c in (item, name, location) if c is not None)
        marked = rows.select("line", label=label.cast(pl.String), figure=figures).with_columns(
            is_detail=~no_fact & ~doubtful & has_quantity & is_taken, is_doubtful=doubtful
        )
        no_fact |= _sums(marked, _group_names(table, item, name), remarks)
        stands_out = ~has_date if lacks_date else _sparsest(rows, ~no_fact & has_quantity)
        # A total may or may not take in the rows that are left out, such as cancelled ones.
        for counted in (
            [is_taken, ~nowhere][: 2 - is_taken.all()] if lacks_date or is_summary else ()
        ):
            is_item = ~no_fact & has_quantity & counted
            with_all = marked.with_columns(figure=written)
            no_fact |= _unlabelled(with_all, is_item, is_item & stands_out, remarks)
        if is_summary:
            no_fact |= _parents(marked, ~no_fact & has_quantity, remarks)
    return remarks.leave_out(rows, no_fact, _WHY)


def _figures(rows: pl.DataFrame, measured: list[int], table: Table, plan: Plan) -> pl.Series:
    """Each row's quantities as one number. Whatever cannot be read is refused further on."""
    cells = pl.concat(rows[str(column)] for column in measured)
    lines = pl.concat([rows["line"]] * len(measured))
    unheard = Remarks(table.name, table.grid.row_word, skip_bad=None)
    with suppress(InputError):
        numbers = read_numbers(cells, lines, decimal_clues(table, plan), unheard)[0].fill_null(0)
        by_column = numbers.reshape((len(measured), rows.height)).to_numpy() if len(cells) else None
        if by_column is not None:
            return pl.Series(by_column.sum(axis=0))
    return pl.zeros(rows.height, eager=True)


def _group_names(table: Table, *item_columns: int | None) -> set[str]:
    """What the sample's other columns say, and its rows that have nothing but a name."""
    return {
        vocabulary.words(cell)
        for row in table.sample
        for column, cell in enumerate(row.cells)
        if cell and (column not in item_columns or sum(map(bool, row.cells)) == 1)
    }


def _rows_summed(rows: pl.DataFrame) -> list[int]:
    """For each doubtful row, how many it sums up: all between it and a break, above or below."""
    detail = pl.col("is_detail")
    rows = rows.with_columns(
        reached=(pl.col("figure") * detail).cum_sum().round(6), details=detail.cum_sum()
    )
    breaks = {0.0: 0} | dict(rows.filter(~detail).select("reached", "details").iter_rows())
    breaks |= dict(rows.tail(1).select("reached", "details").iter_rows())

    def rows_summed(figure: float, reached: float, details: int) -> int:
        ends = [breaks.get(round(reached + side * figure, 6)) for side in (-1, 1)]
        return max((abs(end - details) for end in ends if end is not None), default=0)

    return [*map(rows_summed, *rows.filter("is_doubtful").select("figure", "reached", "details"))]


def _sparsest(rows: pl.DataFrame, among: pl.Series) -> pl.Series:
    """The rows with the fewest cells, if others have more."""
    filled = rows["filled"].filter(among) if "filled" in rows else pl.Series([0])
    if filled.min() == filled.max():
        return pl.repeat(False, rows.height, eager=True)
    return rows["filled"] == filled.min()


def _unlabelled(
    rows: pl.DataFrame, is_item: pl.Series, stands_out: pl.Series, remarks: Remarks
) -> pl.Series:
    """The totals whose word is not known: they lack cells that other rows have, and all add up."""
    summed = _rows_summed(
        rows.with_columns(is_detail=is_item & ~stands_out, is_doubtful=stands_out)
    )
    # One row may equal its neighbours by chance, so on its own it has to be the sum of all.
    fewest = max(is_item.sum() - 1, 2) if len(summed) == 1 else 2 if len(summed) == 2 else 1
    if not summed or min(summed) == 0 or max(summed) < fewest:
        return pl.repeat(False, rows.height, eager=True)
    _notice_sums(rows["line"].filter(stands_out)[0], remarks)
    return stands_out


def _notice_sums(line: int, remarks: Remarks) -> None:
    remarks.notice(
        f"The rows like {remarks.row_word} {line} are sums of the rows beside them, "
        "so they were not taken as items."
    )


def _sums(rows: pl.DataFrame, groups: set[str], remarks: Remarks) -> pl.Series:
    """The doubtful rows that are sums of others."""
    doubtful, summed = rows.filter("is_doubtful"), _rows_summed(rows)
    label = pl.col("label")
    names_group = [vocabulary.without_total(text or "") in groups for text in doubtful["label"]]
    doubtful = doubtful.with_columns(
        summed=pl.Series(summed, dtype=pl.Int64),
        names_group=pl.Series(names_group, dtype=pl.Boolean),
    ).with_columns(fits=(pl.col("summed") > 0) | (pl.col("figure") == 0))
    # "Colgate Total" may equal its neighbour by chance, but not each time it is listed.
    fits = pl.when(label.is_null()).then("fits").otherwise(pl.col("fits").all().over("label"))
    is_shown = ((pl.col("summed") > 1) & fits).any() | ((pl.col("summed") > 0) & fits).sum().gt(1)
    is_sum = (fits & is_shown) | (pl.col("names_group") & label.is_not_null())
    doubtful = doubtful.with_columns(is_sum=is_sum)
    if doubtful.filter(label.is_not_null())["is_sum"].any():
        remarks.refuse(
            doubtful.rename({"label": "item"}),
            ~pl.col("is_sum") & pl.col("item").is_not_null(),
            "item",
            "reads like the other totals, but is not the sum of the rows beside it",
            "Delete the row if it is a total, or the other totals if it is an item",
        )
        doubtful = doubtful.with_columns(is_sum=pl.col("is_sum") | label.is_not_null())
    return rows["line"].is_in(doubtful.filter("is_sum")["line"].implode())


def _parents(rows: pl.DataFrame, is_item: pl.Series, remarks: Remarks) -> pl.Series:
    """The rows that head or close their groups with the group's sum, without a word to say so."""
    items = rows.filter(is_item)
    figures, lines = items["figure"].to_list(), items["line"].to_list()
    sums = rows.filter(~is_item & (pl.col("figure") != 0))["figure"].to_list()
    stated, added = sums[0] if len(sums) == 1 else None, sum(figures)
    is_halved = stated is not None and math.isclose(2 * stated, added)
    parents: list[int] = []
    if not sums or is_halved:
        least = 1 if is_halved else 2
        parents = _partition(figures, lines, least) or _partition(figures[::-1], lines[::-1], least)
    if not (parents or sums) and _ends_in_sum(figures):
        parents = lines[-1:]
    if parents:
        _notice_sums(min(parents), remarks)
    elif stated is not None and not math.isclose(stated, added, rel_tol=1e-3):
        differ = f"add up to {added:g}, but its total says {stated:g}"
        if added > stated and (_has_parent(figures) or _has_parent(figures[::-1])):
            raise InputError(
                f"{remarks.name}: its rows {differ}, so some are subtotals. Export it without them."
            )
        remarks.notice(f"Its rows {differ}. Check that the file is whole.")
    return rows["line"].is_in(parents)


def _ends_in_sum(figures: list[float]) -> bool:
    others = [*filter(None, figures[:-1])]
    return len({*others}) >= _FEWEST_SUMMED and math.isclose(sum(others), figures[-1])


def _has_parent(figures: list[float]) -> bool:
    """Whether one of the first few figures is the sum of two or more that follow it."""
    return any(
        math.isclose(figure, reached)
        for place, figure in enumerate(figures[:4])
        for reached in [*accumulate(figures[place + 1 :])][1:]
    )


def _partition(figures: list[float], lines: list[int], least: int) -> list[int]:
    """The lines of the parents, if all rows fall into groups that each start with their sum."""
    parents, sizes, place = [], [], 0
    while place < len(figures):
        parents.append(lines[place])
        left, start = figures[place], place
        place += 1
        while place < len(figures) and (left > 1e-6 or figures[place] == 0):
            left -= figures[place]
            place += 1
        if abs(left) > 1e-6:
            return []
        sizes.append(place - start - 1)
    is_no_chance = sum(size > 1 for size in sizes) >= least and len({*figures}) > 1 + least
    return parents if is_no_chance else []
