"""The columns of purchase orders: in a report of open ones, and beside deliveries."""

from collections.abc import Sequence

from tracker.core.advice import Flag, Offer
from tracker.core.fact_kinds import Kind
from tracker.errors import UnclearError
from tracker.ingest.detect import content, vocabulary
from tracker.ingest.detect.columns import Columns
from tracker.ingest.detect.offers import MEANINGS
from tracker.ingest.detect.quantity_columns import QUANTITY_FIELDS, Measure
from tracker.ingest.detect.table import Table

_PAPERS = ("note", "order_number", "supplier", "order_date", "due")
_OFFERS = {
    Kind.OPEN_ORDERS: "all that is still on order",
    Kind.RECEIPTS: "deliveries",
    Kind.ORDERS: "orders as they were placed",
    Kind.SALES: "what customers bought",
}


def is_open_order_report(columns: Columns) -> bool:
    """Asks if the headers are those of purchase orders, and do not say what is open."""
    headers = columns.table.headers
    meant = [vocabulary.meanings(header) for header in headers]
    said = {field for fields in meant for field in fields}
    sure = {field for fields in meant for field, rank in fields.items() if rank == 0}
    if not columns.named.isdisjoint(QUANTITY_FIELDS):
        return "open_orders" in columns.of
    if "kind" in sure or any(fields.get("counts", 2) < 2 for fields in meant):
        return False
    is_purchase = "supplier" in said or "order_number" in sure
    for_customers = any(map(vocabulary.names_a_customer, headers))
    has_open = any(map(vocabulary.is_open_quantity, headers))
    has_rest = has_open or ("counts" in said and "orders" in said)
    if has_rest and is_purchase and not for_customers and "note" not in said:
        return True
    awaited = "due" in sure or ("order_date" in said and "due" in said) or "orders" in said
    if (has_open and said & {"due", "order_number"}) or (
        awaited
        and (is_purchase or {"due", "order_number"} <= sure | (said - {"due"}))
        and not for_customers
        and "note" not in said
    ):
        raise UnclearError(
            f"{columns.table.name} looks like a list of orders, but does not say of which kind.",
            [
                Offer((Flag("kind", kind.value),), _OFFERS.get(kind) or MEANINGS[kind])
                for kind in dict.fromkeys([*_OFFERS, *Kind])
            ],
        )
    return False


def guess_order_columns(columns: Columns) -> None:
    """In a snapshot, a plain "Date" that differs from row to row is the day of the order."""
    table = columns.table
    columns.guess("date", like="report_date")
    _guess_papers(columns, _PAPERS[1:])
    columns.guess("order_date", lambda column: _holds_days(table, column), like="orders")
    if "order_date" in columns.of:
        columns.guess("date", lambda c: columns.rank("date", c) == 0 and _is_uniform(columns, c))
    columns.guess("order_date", lambda column: _holds_days(table, column), like="date")
    columns.guess("unit", lambda column: not columns.table.holds_numbers(column))


def _holds_days(table: Table, column: int) -> bool:
    return table.holds_dates(column) or content.holds_serial_days(table, column)


def _is_uniform(columns: Columns, column: int) -> bool:
    return len(set(columns.table.cells(column))) == 1


def open_quantities(columns: Columns) -> list[Measure]:
    """The column of what is open or, failing that, what was ordered less what was received."""
    table = columns.table

    def numeric(column: int) -> bool:
        return columns.table.holds_numbers(column) or not table.cells(column)

    for field in ("open_orders", "quantity"):
        if field in columns.of:
            return [Measure(field, columns.of[field], Kind.OPEN_ORDERS)]
    figures = [column for column in columns.free() if numeric(column)]
    still_open = [c for c in figures if vocabulary.is_open_quantity(table.headers[c])]
    still_open = still_open or [c for c in figures if _says_remaining(table.headers[c])]
    if still_open:
        columns.of["open_orders"], *columns.rivals["open_orders"] = still_open
        return [Measure("open_orders", still_open[0], Kind.OPEN_ORDERS)]
    columns.guess("receipts", numeric)
    for like in ("orders", "quantity", "some quantity"):
        columns.guess("orders", numeric, like)
    if "orders" not in columns.of:
        ranked = content.as_quantities(table, columns.free_figures(), columns.of.get("item"))
        raise columns.missing("open_orders", ranked)
    signs = {"orders": 1, "receipts": -1}
    return [Measure(f, columns.of[f], Kind.OPEN_ORDERS, signs[f]) for f in signs if f in columns.of]


def _says_remaining(header: str) -> bool:
    said = vocabulary.words(header).split()
    is_figure = "counts" in vocabulary.meanings(header) or {"qty", "quantity"} & {*said}
    return bool(is_figure and {"remaining", "balance", "left", "due"} & {*said})


def guess_delivery_papers(columns: Columns, measures: Sequence[Measure]) -> None:
    if any(measure.kind is Kind.RECEIPTS for measure in measures) or "kind" in columns.of:
        _guess_papers(columns, _PAPERS[:2])
        if columns.of.keys() & _PAPERS[:2]:
            _guess_papers(columns, _PAPERS[2:4])


def _guess_papers(columns: Columns, fields: Sequence[str]) -> None:
    table = columns.table

    def is_dated(column: int) -> bool:
        return _holds_days(table, column) or not table.cells(column)

    for field in fields:
        if field in ("order_date", "due"):
            columns.guess(field, is_dated)
        else:
            columns.guess(field)
        columns.rivals.pop(field, None)
