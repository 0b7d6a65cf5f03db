"""Sheets with a column per location, such as "In stock [North]" and "In stock [South]"."""

import re
from collections import defaultdict

from tracker.core.advice import Flag, Offer
from tracker.core.fact_kinds import Kind
from tracker.errors import UnclearError
from tracker.ingest.detect import vocabulary
from tracker.ingest.detect.columns import Columns
from tracker.ingest.detect.quantity_columns import Measure
from tracker.ingest.parse.date_forms import MONTH_NAME
from tracker.ingest.report.remarks import quoted

_KINDS = (Kind.COUNTS, Kind.SALES, Kind.USAGE, Kind.RECEIPTS)
_EDGE = " _-–:@/()[]"
_NO_PLACE = re.compile(
    r"^[\d ]*$|\b(total|all|old|new|before|after|today|yesterday|week|wk|month|year|days?|ytd"
    r"|system|book|actual|target|ideal|alert|low|level|status|allocated|free|incoming|transit|variance"
    r"|difference|diff|kg|g|l|ml|lbs?|units?|pcs|cases?|boxes|packs?|qty|quantity|rate|amount|net"
    rf"|gross|avg|average|{MONTH_NAME}|mon|tue|wed|thu|fri|sat|sun|\w+day|q[1-4]|(19|20)\d\d)\b"
)
_A_PLACE = re.compile(
    r"\b(north|south|east|west|nord|sud|ost|norte|sur|sul|central|centro|main|downtown|street|st"
    r"|road|rd|mall|market|kitchen|bar|van|store|shop|warehouse|branch|outlet|depot|site|lager"
    r"|filiale|tienda|loja|almacen|bodega|sucursal|magasin|negozio|winkel)\b"
)


def matching(columns: Columns, pattern: str, kind: Kind) -> list[Measure]:
    """The columns whose headers fit a pattern such as "Stock *", where * is the location."""
    before, _, after = (
        re.sub(r"\\ |_", "[ _]", re.escape(part)) for part in pattern.partition("*")
    )
    fits = re.compile(f"{before}(.+){after}", re.IGNORECASE)
    return [
        Measure("quantity", column, kind, header_is="location", heading=_place(found[1]))
        for column, header in enumerate(columns.table.headers)
        if (found := fits.fullmatch(header)) and not re.search(vocabulary.IS_TOTAL, found[1])
    ]


def after(columns: Columns, last_other: int, kind: Kind) -> list[Measure]:
    headers = columns.table.headers
    return [
        Measure("quantity", column, kind, header_is="location", heading=headers[column])
        for column in columns.free()
        if column > last_other and headers[column] and not vocabulary.is_aside(headers[column])
    ]


def guess(columns: Columns, *, has_other_figure: bool) -> list[Measure]:
    """Asks if the headers differ in a word that may or may not be a place."""
    table = columns.table
    families: dict[tuple[str, Kind], list[str]] = defaultdict(list)
    for column, header in enumerate(table.headers):
        if columns.table.holds_numbers(column) or not table.cells(column):
            for pattern, kind, place in _splits(header):
                families[pattern, kind].append(place)
    longest_first = sorted(families, key=lambda family: -len(family[0]))
    measures: list[Measure] = []
    taken: set[Kind] = set()
    for pattern, kind in longest_first:
        places = families[pattern, kind]
        if len(places) < 2 or kind in taken:
            continue
        is_marked = re.search(r"[\[(:@]| - | (in|at) \*", pattern)
        if is_marked or any(_A_PLACE.search(vocabulary.words(place)) for place in places):
            named = {*map(_place, places)}
            measures += [m for m in matching(columns, pattern, kind) if m.heading in named]
            taken.add(kind)
        elif not (has_other_figure or measures):
            raise UnclearError(
                f"{table.name}: cannot tell whether {quoted(places[0])} and {quoted(places[1])} "
                "are locations.",
                [
                    Offer(
                        (Flag("locations_in", pattern), Flag("kind", kind.value)), "a column each"
                    ),
                    *(
                        Offer((Flag("columns", pattern.replace("*", p), kind.value),))
                        for p in places[:2]
                    ),
                ],
            )
    return measures


def _splits(header: str) -> list[tuple[str, Kind, str]]:
    """Each way to read a header as a kind and a place: its pattern, the kind and the place."""
    found = []
    for gap in re.finditer(rf"[{re.escape(_EDGE)}]+", header):
        left, right = header[: gap.start()], header[gap.end() :].rstrip(")]")
        closing = header[gap.end() + len(right) :]
        for stem, place, pattern in (
            (left, right, f"{left}{gap[0]}*{closing}"),
            (right, left, f"*{gap[0]}{right}{closing}"),
        ):
            meant = vocabulary.meanings(re.sub(r"(?i) (in|at)$", "", stem))
            kind = next((kind for kind in _KINDS if kind in meant), None)
            if kind and not re.search(r"[(\[]", stem) and _may_be_place(place):
                found.append((pattern, kind, place))
    return found


def _may_be_place(text: str) -> bool:
    is_field = vocabulary.meanings(text).keys() - {"location"}
    return not (
        is_field
        or vocabulary.names_another_figure(text)
        or _NO_PLACE.search(vocabulary.words(text))
    )


def _place(text: str) -> str:
    return text.replace("_", " ").strip()
