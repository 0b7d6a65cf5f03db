"""A look at the top of a file, for a person who has to say what its columns are."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tracker.errors import InputError
from tracker.ingest.detect.answers import plan_with_answers
from tracker.ingest.detect.presets import expected_headers
from tracker.ingest.detect.sheets import by_figures, choose_table
from tracker.ingest.detect.table import Table
from tracker.ingest.formats import open_grids
from tracker.ingest.formats.grid import EXACT
from tracker.ingest.reading import Context
from tracker.ingest.report.summary import columns_taken, roles
from tracker.settings.feeds import FIELDS

_ROWS = 8
_VALUES = 12
_CELL_LENGTH = 100


@dataclass(frozen=True)
class Preview:
    headers: tuple[str, ...]  # as --column takes them: a number where there is no header
    rows: tuple[tuple[str, ...], ...]
    sheets: tuple[str, ...] = ()
    columns: dict[str, str] = field(default_factory=dict)  # field -> header, if they can be told
    fields: tuple[str, ...] = FIELDS  # what --column accepts
    roles: tuple[str, ...] = ()  # for each header a field or `NOT_USED`, if they can be told
    values: tuple[tuple[str, ...], ...] = ()  # for each header, its first different values


def preview(source: Path | bytes, context: Context) -> Preview:
    """Raises `InputError` only if the file cannot be opened as a table at all."""
    expected = expected_headers([*context.feed.columns.values(), *context.options.columns.values()])
    with open_grids(source, context) as grids:
        filled = [grid for grid in grids if grid.top or grid.headers]
        try:
            table, plan = choose_table(
                filled, expected, lambda t: plan_with_answers(t, context).plan, context.name
            )
            columns, given = columns_taken(table, plan), roles(table, plan)
        except InputError:
            if not filled:
                raise
            table, columns, given = by_figures([Table(g, expected) for g in filled])[0], {}, ()
    rows = [row.cells for row in table.sample[:_ROWS]]
    return Preview(
        headers=tuple(map(table.label, table.columns)),
        rows=tuple(map(_shown, rows)),
        sheets=tuple(grid.sheet for grid in filled if grid.sheet),
        columns=columns,
        roles=given,
        values=tuple(_shown([*dict.fromkeys(table.cells(c))][:_VALUES]) for c in table.columns),
    )


def _shown(cells: Sequence[str]) -> tuple[str, ...]:
    return tuple(cell.replace(EXACT, "")[:_CELL_LENGTH] for cell in cells)
