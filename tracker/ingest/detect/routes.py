"""The columns that say where stock went from and to."""

import re

from tracker.core.advice import Flag, Offer
from tracker.core.fact_kinds import Kind
from tracker.core.moves import Move
from tracker.errors import UnclearError
from tracker.ingest.detect import moves, vocabulary
from tracker.ingest.detect.columns import Columns, flag
from tracker.ingest.reading import Context
from tracker.ingest.report.remarks import quoted

_PLACE = (
    "(location|store|shop|site|warehouse|branch|outlet|depot|plant|lager|filiale|magasin|almacen"
    "|tienda|loja|magazzino|magazijn)( (name|code|id|no))?"
)
_ENDS = {
    "from": "(transfer(red)? |sent |moved )?from|source|origin|origen|origem|origine|von|desde|van",
    "to": "(transfer(red)? |sent |moved )?to|destination|destino|destinazione|nach|vers|naar",
}


def take_ends(columns: Columns) -> None:
    """Of a table that is known to hold transfers. Its location may be one of the ends."""
    found = _by_header(columns)
    if "location" in columns.of and len({*found, *columns.of} & {*_ENDS}) == 1:
        found[next(end for end in _ENDS if end not in {*found, *columns.of})] = columns.of[
            "location"
        ]
        columns.drop("location")
    columns.of |= found
    lacking = [end for end in _ENDS if end not in columns.of]
    if len(lacking) == 1:
        raise columns.missing(lacking[0], columns.free_texts())


def check_one_sided(columns: Columns) -> None:
    """Transfers without two ends have a location, and a sign that says which way they went."""
    if columns.of.keys() & {"to", "kind"} or "to" in columns.named:
        return
    figures = (columns.of[field] for field in ("quantity", Kind.TRANSFERS) if field in columns.of)
    if not any(cell.startswith(("-", "−")) for c in figures for cell in columns.table.cells(c)):
        came_in = Offer((flag("to", "none"),), "stock that came in")
        raise columns.missing("to", columns.free_texts(), came_in)


def holds_transfers_only(columns: Columns, context: Context) -> bool:
    """For a table of no stated kind. A log with some transfers among its moves gets its ends too.

    It asks where rows go from and to somewhere, and nothing shows what that means.
    """
    ends = _by_header(columns)
    if len(ends) < len(_ENDS) or "quantity" not in columns.of or "kind" in columns.of:
        return False
    moves.guess_move(columns, columns.of["quantity"])
    if "move" in columns.of:
        if "location" not in columns.of and Move.TRANSFERS in moves.sampled_moves(columns):
            columns.of |= ends
        return False
    if not columns.is_open("move") or not all(map(columns.table.holds_text, ends.values())):
        return False
    names = sorted({cell for column in ends.values() for cell in columns.table.cells(column)})
    is_named_so = re.search(moves.TRANSFER, vocabulary.words(context.name))
    if "location" not in columns.of and (is_named_so or context.known.locations(names) == names):
        return True
    start, end = (columns.table.label(ends[end]) for end in _ENDS)
    transfers = Offer((Flag("kind", "transfers"),), "transfers between your own locations")
    log = Offer((flag("move", end),), "a meaning per destination")
    is_mostly_ours = 2 * len(context.known.locations(names)) >= len(names)
    raise UnclearError(
        f"{columns.table.name}: its rows go from {quoted(start)} to {quoted(end)}, so some may be "
        "deliveries or transfers.",
        [
            *((transfers, log) if is_mostly_ours else (log, transfers)),
            Offer((Flag("kind", "sales"),), "sales only"),
        ],
    )


def _by_header(columns: Columns) -> dict[str, int]:
    table = columns.table
    free = [column for column in columns.free() if not table.holds_dates(column)]
    return {
        end: column
        for end, words in _ENDS.items()
        for column in reversed(free)
        if columns.is_open(end)
        and re.fullmatch(
            f"({_PLACE} )?({words})( {_PLACE})?", vocabulary.words(table.headers[column])
        )
    }
