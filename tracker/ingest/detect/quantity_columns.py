"""Decides which columns hold quantities, and of which kind."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from tracker.core.advice import Offer
from tracker.core.fact_kinds import Kind
from tracker.errors import UnclearError
from tracker.ingest.detect import content, vocabulary
from tracker.ingest.detect.columns import Columns, flag
from tracker.ingest.report.remarks import quoted

QUANTITY_FIELDS = ("quantity", *(kind.value for kind in Kind), "waste")
_DEMAND_FIELDS = ("quantity", "usage", "sales")
_COMPANIONS = {
    Kind.COUNTS: {Kind.RECEIPTS, Kind.ADJUSTMENTS, Kind.STOCKOUT_DAYS},
    Kind.USAGE: {Kind.STOCKOUT_DAYS},
    Kind.SALES: {Kind.STOCKOUT_DAYS},
}


@dataclass(frozen=True)
class Measure:
    """A column of quantities."""

    field: str
    column: int | None  # None: each row is one unit
    kind: Kind
    sign: int = 1
    header_is: str = ""  # in a wide sheet, the field that the header gives
    heading: str = ""  # and what it gives for it


def kinds_taken(kind: Kind) -> set[Kind]:
    """The kinds that an import takes from a file when it is told `kind`."""
    return {kind, *_COMPANIONS.get(kind, ())}


def has_measure(columns: Columns, among: tuple[str, ...] = QUANTITY_FIELDS) -> bool:
    return any(field in columns.of for field in among)


def guess_measures(columns: Columns, kind: Kind | None) -> None:
    """Gives columns to the quantity fields by their headers, the surest words first."""

    def numeric(column: int) -> bool:
        return columns.table.holds_numbers(column) or not columns.table.cells(column)

    def whole(column: int) -> bool:
        return all(cell.lstrip("-").isdigit() for cell in columns.table.cells(column))

    def well_filled(column: int) -> bool:
        return 2 * len(columns.table.cells(column)) >= len(columns.table.sample)

    def may_be_units(column: int) -> bool:
        return not columns.table.holds_cents(column) and has_no_rival()

    has_no_rival = cache(lambda: _has_no_other_units(columns))
    fields = [*vocabulary.MEASURES, *([kind.value] if kind in (Kind.ORDERS, Kind.MADE) else [])]
    if has_measure(columns, _DEMAND_FIELDS):
        fields = [field for field in fields if field not in _DEMAND_FIELDS]
    else:
        columns.guess("quantity", lambda column: not _is_small_change(columns, column))
    for field in fields:
        columns.guess(field, numeric)
    _guess_sides(columns, numeric)
    if not has_measure(columns, _DEMAND_FIELDS) and not _is_bare_count(columns):
        columns.guess("sales", may_be_units, like="takings")
    if not has_measure(columns) or (kind and not has_measure(columns, (kind, *_DEMAND_FIELDS))):
        columns.guess("quantity", well_filled, like="some quantity")
    if not has_measure(columns):
        # Words under the right header are better refused by their line than overlooked.
        for field in fields:
            columns.guess(field)
    if not has_measure(columns):
        columns.guess("quantity", lambda c: whole(c) and may_be_units(c), like="amount")


def _guess_sides(columns: Columns, numeric: Callable[[int], bool]) -> None:
    """A column for ins and one for outs. A "Stock out" on its own may be a mark, so it is not."""
    has_outs = any("outward" in vocabulary.meanings(header) for header in columns.table.headers)
    if has_outs or has_measure(columns, _DEMAND_FIELDS[1:]):
        columns.guess("receipts", numeric, like="inward")
    if "receipts" in columns.of and not has_measure(columns, _DEMAND_FIELDS[1:]):
        columns.guess("sales", numeric, like="outward")
        if "sales" in columns.of and sign_of_outs(columns, columns.of["sales"]) < 0:
            columns.negated.add("sales")


def sign_of_outs(columns: Columns, column: int) -> int:
    """-1 if a column of stock going out has it written with a minus."""
    outs = [cell for cell in columns.table.cells(column) if re.search("[1-9]", cell)]
    return -1 if outs and all(re.search("[-−(]", cell) for cell in outs) else 1


def _is_small_change(columns: Columns, column: int) -> bool:
    """A till's "Change" is money, and a stock list's is the difference from the last count."""
    if "change" not in columns.table.spellings[column]:
        return False
    return (
        columns.table.holds_cents(column)
        or "date" not in columns.of
        or not any(cell.startswith(("-", "−")) for cell in columns.table.cells(column))
    )


def _is_bare_count(columns: Columns) -> bool:
    return vocabulary.spelling(columns.header("counts")) == "count" and "receipts" not in columns.of


def _has_no_other_units(columns: Columns) -> bool:
    """Whether no figure beside a "Sales" or an "Amount" could be the units."""
    headers = columns.table.headers
    others = [headers[column] for column in columns.free_figures() if headers[column]]
    others = [h for h in others if not vocabulary.meanings(h).keys() & {"takings", "amount"}]
    has_price = any(re.search(r"(?i)price|rate\b", header) for header in headers)
    is_unknown = not all(map(vocabulary.is_money, others))
    return not (has_price and is_unknown) and not any(
        "some quantity" in vocabulary.meanings(header) for header in others
    )


def choose_measures(columns: Columns, kind: Kind | None) -> list[Measure]:
    """The measures among the columns found. The fields that are not taken lose their columns."""
    found = {field: _kind_of(field, columns) for field in QUANTITY_FIELDS if field in columns.of}
    chosen = _for_kind(found, columns, kind) if kind else _for_any_kind(found, columns)
    for field in found.keys() - chosen.keys():
        columns.drop(field)
    taken = [(field, columns.of[field]) for field in chosen]
    # "Expired" and "Damaged" are not rivals: both are waste.
    taken += [("waste", column) for column in columns.rivals.pop("waste", [])]
    return [Measure(f, column, chosen[f], _sign(f, column, columns)) for f, column in taken]


def _kind_of(field: str, columns: Columns) -> Kind:
    if field == "quantity":
        meant = vocabulary.meanings(columns.table.headers[columns.of[field]])
        field = next((name for name in vocabulary.MEASURES if name in meant), "sales")
    return Kind.ADJUSTMENTS if field == "waste" else Kind(field)


def _for_any_kind(found: dict[str, Kind], columns: Columns) -> dict[str, Kind]:
    """All that were found, once it is settled what a plain "quantity" is beside them."""
    if "quantity" not in found:
        return found
    if "quantity" in columns.named:
        return {
            f: own for f, own in found.items() if f in columns.named or own != found["quantity"]
        }
    if has_measure(columns, ("usage", "sales")):
        return {field: own for field, own in found.items() if field != "quantity"}
    if "receipts" in found:
        plain, received = (columns.table.label(columns.of[f]) for f in ("quantity", "receipts"))
        raise UnclearError(
            f"{columns.table.name}: cannot tell what {quoted(plain)} is beside {quoted(received)}.",
            [Offer((flag(field, plain),)) for field in ("sales", "orders", "counts")],
        )
    return found


def _for_kind(found: dict[str, Kind], columns: Columns, kind: Kind) -> dict[str, Kind]:
    """The kind asked for, its companions, and whatever the user named."""
    main = _main_field(found, columns, kind)
    beside = {Kind.ADJUSTMENTS} if kind is Kind.ADJUSTMENTS else _COMPANIONS.get(kind, set())
    return {main: kind} | {
        field: own
        for field, own in found.items()
        if field not in (main, "quantity") and (own in beside or field in columns.named)
    }


def _main_field(found: dict[str, Kind], columns: Columns, kind: Kind) -> str:
    """The field that holds the kind asked for, even if its header suggests another."""
    fitting = [field for field, own in found.items() if own is kind or field == "quantity"]
    if fitting:
        return max(fitting, key=lambda field: (field in columns.named, field != "quantity"))
    stand_ins = [field for field in found if field != "stockout_days"]
    if kind in _DEMAND_FIELDS and has_measure(columns, _DEMAND_FIELDS):
        return next(field for field in stand_ins if field in _DEMAND_FIELDS)
    # A companion may be just that, with the real column under a header that we do not know.
    if len(stand_ins) == 1 and not (
        found[stand_ins[0]] in kinds_taken(kind) and columns.free_figures()
    ):
        return stand_ins[0]
    ranked = content.as_quantities(columns.table, columns.free_figures(), columns.of.get("item"))
    raise columns.missing(kind.value, [*ranked, *(columns.of[field] for field in found)])


def _sign(field: str, column: int, columns: Columns) -> int:
    if field != "waste":
        return -1 if field in columns.negated else 1
    return -sign_of_outs(columns, column)
