"""Picks the sheet of a workbook that holds the facts, or asks which does."""

from collections.abc import Callable, Collection, Sequence
from typing import TypeVar

from tracker.core.advice import Flag, Offer
from tracker.core.format import plural
from tracker.errors import InputError, UnclearError
from tracker.ingest.detect.table import Table
from tracker.ingest.formats.grid import TOP_ROWS, Grid
from tracker.ingest.report.remarks import listed, quoted

Understood = TypeVar("Understood")


def choose_table(
    grids: Sequence[Grid],
    expected: Collection[str],
    understand: Callable[[Table], Understood],
    name: str,
    was_chosen: Callable[[Table, Understood], bool] = lambda *_: False,
) -> tuple[Table, Understood]:
    """The only sheet that `understand` does not refuse, and what it makes of it."""
    tables = [Table(grid, expected) for grid in grids if grid.top or grid.headers]
    if not tables:
        raise InputError(f"{name} is empty. Export it again.")
    usable: list[tuple[Table, Understood]] = []
    refusals: dict[Table, InputError] = {}
    for table in tables:
        try:
            usable.append((table, understand(table)))
        except InputError as refusal:
            refusals[table] = refusal
    usable = [pair for pair in usable if pair[0].sample] or usable[:1]
    if len(chosen := [pair for pair in usable if was_chosen(*pair)]) == 1:
        return chosen[0]
    # Such a sheet is known to hold facts, and only their kind is open.
    unclear = [
        table
        for table, refusal in refusals.items()
        if isinstance(refusal, UnclearError) and refusal.is_about_meaning
    ]
    if len(usable) == 1 and not unclear:
        return usable[0]
    with_figures = [table for table in by_figures([*refusals]) if _figures(table)]
    likely = dict.fromkeys([*(table for table, _ in usable), *unclear, *with_figures])
    if not usable and len(likely) < 2:
        raise refusals[next(iter(likely), tables[0])]
    raise UnclearError(
        f"{name} has tables on the sheets {listed(table.grid.sheet for table in likely)}. "
        "Import one at a time.",
        [_offer(table) for table in likely | dict.fromkeys(tables)],
    )


def by_figures(tables: Sequence[Table]) -> list[Table]:
    """The likeliest to hold facts first. A glossary or a page of instructions has no figures."""
    return sorted(tables, key=_figures, reverse=True) if len(tables) > 1 else [*tables]


def _figures(table: Table) -> int:
    return max((len(table.cells(c)) for c in table.columns if table.holds_numbers(c)), default=0)


def _offer(table: Table) -> Offer:
    rows = "many rows" if len(table.grid.top) >= TOP_ROWS else plural(len(table.sample), "row")
    headers = ", ".join([quoted(header) for header in table.headers if header][:3])
    return Offer((Flag("sheet", table.grid.sheet),), f"{rows} under {headers}" if headers else rows)
