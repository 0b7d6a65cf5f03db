"""Makes order lines of what the ledger says was ordered, and of open-order reports."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, func, select

from tracker.core.fact_kinds import Kind
from tracker.core.text import match_key
from tracker.store import bulk
from tracker.store.orders import transfers
from tracker.store.state import pending
from tracker.store.tables.catalogue import items
from tracker.store.tables.ledger import facts, feeds, imports
from tracker.store.tables.orders import order_lines, orders
from tracker.store.tables.state import order_line_states

# The settings of an item that a line keeps, as they were when it was ordered.
AGREED = "supplier_code", "unit", "pack_size", "unit_cost"


class Document(NamedTuple):
    """A row of a delivery note or of an open-order report."""

    kind: Kind
    item_id: int
    day: date
    quantity: float
    note: str | None = None
    order: str | int | None = None  # the number in a file, or one of our ids
    supplier: str | None = None
    ordered: date | None = None
    due: date | None = None
    corrects: int | None = None  # the receipt line that it adds to, or takes from


class Route(NamedTuple):
    """Where a transfer comes from."""

    name: str
    source_id: int
    expires: date | None


class _NewLine(NamedTuple):
    item_id: int
    import_id: int
    quantity: float
    starts: date


def follow_facts(
    connection: Connection,
    feed_id: int,
    first_day: date,
    last_day: date,
    adding: int = 0,
    routes: Mapping[int, Route] | None = None,
) -> None:
    """Makes the lines of each item and day add up to its fact. The import that is `adding` gets
    lines of its own; any other change resizes those that are there. `routes` make transfers of some
    items' new lines.
    """
    said = select(facts.c.date, facts.c.item_id, facts.c.quantity, facts.c.import_id)
    said = said.where(facts.c.date.between(first_day, last_day), facts.c.feed_id == feed_id)
    totals = {(row[0], row[1]): row[2:] for row in connection.execute(said)}
    query = (
        select(*order_lines.c["starts", "item_id", "id", "quantity"])
        .join_from(order_lines, orders, orders.c.id == order_lines.c.order_id)
        .join(imports, imports.c.id == order_lines.c.import_id)
        .where(order_lines.c.starts.between(first_day, last_day), orders.c.feed_id == feed_id)
        .order_by(imports.c.undone.desc(), order_lines.c.id.desc())
    )
    held: dict[tuple[date, int], dict[int, float]] = defaultdict(dict)
    for day, item_id, line_id, quantity in connection.execute(query):
        held[day, item_id][line_id] = quantity

    new, resized = [], {}
    for key in sorted(totals.keys() | held.keys()):
        total, import_id = totals.get(key, (0, 0))
        lines = held[key]
        missing = round(max(total, 0) - sum(lines.values()), 9)
        if missing > 0 and (not lines or import_id == adding):
            new.append(_NewLine(key[1], import_id, missing, key[0]))
            continue
        for line_id, quantity in lines.items():
            if change := max(missing, -quantity):
                resized[line_id], missing = round(quantity + change, 9), round(missing - change, 9)
    _resize(connection, resized)
    terms = _terms_of(connection, [line.item_id for line in new])
    routes = routes or {}
    bought = [line for line in new if line.item_id not in routes]
    headers = [(terms[line.item_id].supplier or "", "", line.starts) for line in bought]
    _add(connection, _order_ids(connection, feed_id, headers, {}), bought, terms)
    if sent := [line for line in new if line.item_id in routes]:
        headers = [(routes[line.item_id].name, "", line.starts) for line in sent]
        no_deal = dict.fromkeys({*AGREED} - {"unit"}, [None] * len(sent))
        sources: list[Any] = [routes[line.item_id].source_id for line in sent]
        dates = [(day := routes[line.item_id].expires) and day.isoformat() for line in sent]
        ids = _order_ids(connection, feed_id, headers, {})
        _add(connection, ids, sent, terms, source_id=sources, expires=dates, **no_deal)
        transfers.revise_sources(connection, order_lines.c.import_id == adding)


def take_report(
    connection: Connection, import_id: int, feed_id: int, day: date, rows: Sequence[Document]
) -> None:
    """An order that the feed has listed before keeps its id."""
    terms = _terms_of(connection, [row.item_id for row in rows])
    earlier = select(*orders.c["id", "supplier", "reference", "ordered"]).filter_by(feed_id=feed_id)
    known = {_identity(*row[1:]): row.id for row in connection.execute(earlier)}
    headers = [
        (
            row.supplier or terms[row.item_id].supplier or "",
            str(row.order or ""),
            row.ordered or day,
        )
        for row in rows
    ]
    lines = [_NewLine(row.item_id, import_id, row.quantity, day) for row in rows]
    due = [row.due and row.due.isoformat() for row in rows]
    ids = _order_ids(connection, feed_id, headers, known)
    _add(connection, ids, lines, terms, due=due, reported=[True] * len(rows))
    follow_reports(connection, feed_id)


def follow_reports(connection: Connection, feed_id: int) -> None:
    """Each of a feed's reports holds until the next by date, whenever that was imported."""
    name_key = connection.scalar(select(feeds.c.name_key).filter_by(id=feed_id))
    query = select(*imports.c["last_day", "id", "feed", "undone"])
    query = query.where(imports.c.kind == Kind.OPEN_ORDERS.value, imports.c.last_day.is_not(None))
    found = [row for row in connection.execute(query) if match_key(row.feed) == name_key]
    undone = bulk.among(connection, order_lines.c.import_id, [r.id for r in found if r.undone])
    _resize(
        connection, dict.fromkeys(connection.scalars(select(order_lines.c.id).where(undone)), 0)
    )
    reports = sorted((row.last_day, row.id) for row in found if not row.undone)
    for (_, import_id), (following, _) in pairwise([*reports, (None, 0)]):
        own = order_lines.c.import_id == import_id
        line = connection.execute(select(order_lines.c.overtaken).where(own).limit(1)).first()
        if line and line.overtaken != following:
            connection.execute(order_lines.update().where(own).values(overtaken=following))
            day = min(filter(None, (line.overtaken, following)))
            ids = sorted(set(connection.scalars(select(order_lines.c.item_id).where(own))))
            pending.mark(connection, ids, [day.isoformat()] * len(ids))
    # A report that repeats a total changes no fact, but its dates may have moved.
    if reports:
        newest = order_lines.c.import_id == max(import_id for _, import_id in reports)
        changed = select(order_lines.c.item_id, order_lines.c.starts).where(newest).distinct()
        rows = connection.execute(changed).all()
        pending.mark(connection, [row[0] for row in rows], [row[1].isoformat() for row in rows])


def set_lead_times(
    connection: Connection,
    import_id: int,
    days: Mapping[int, float],
    ordered_on: date | None = None,
) -> None:
    """Of an import's lines, or those of one day, by item id."""
    own = (order_lines.c.import_id == import_id) & (order_lines.c.item_id == bindparam("item"))
    if ordered_on:
        own &= order_lines.c.starts == ordered_on
    if days:
        rows = [{"item": item_id, "lead_days": lead} for item_id, lead in days.items()]
        connection.execute(order_lines.update().where(own), rows)


def _identity(supplier: str, reference: str, ordered: date) -> tuple[str, str, date | None]:
    return match_key(supplier), match_key(reference), None if reference else ordered


def _order_ids(
    connection: Connection,
    feed_id: int,
    headers: Sequence[tuple[str, str, date]],
    known: dict[tuple[str, str, date | None], int],
) -> list[int]:
    """Takes a supplier, reference and date for each line, and adds the orders that are new."""
    for header in dict.fromkeys(headers):
        if _identity(*header) not in known:
            values = dict(zip(("supplier", "reference", "ordered"), header, strict=True))
            insert = orders.insert().values(feed_id=feed_id, **values).returning(orders.c.id)
            known[_identity(*header)] = connection.execute(insert).scalar_one()
    return [known[_identity(*header)] for header in headers]


def _add(
    connection: Connection,
    order_ids: Sequence[int],
    lines: Sequence[_NewLine],
    terms: Mapping[int, Any],
    **more: list[Any],
) -> None:
    if lines:
        columns: dict[str, Any] = dict(zip(_NewLine._fields, zip(*lines, strict=True), strict=True))
        columns["starts"] = [line.starts.isoformat() for line in lines]
        for name in AGREED:
            columns[name] = [getattr(terms[line.item_id], name) for line in lines]
        bulk.insert(connection, order_lines, {"order_id": order_ids, **columns, **more})


def _resize(connection: Connection, quantities: Mapping[int, float]) -> None:
    """A line of nothing goes."""
    if quantities:
        transfers.revise_sources(
            connection, bulk.among(connection, order_lines.c.id, [*quantities])
        )
    if kept := [{"line": id_, "quantity": size} for id_, size in quantities.items() if size]:
        connection.execute(order_lines.update().where(order_lines.c.id == bindparam("line")), kept)
    if gone := [id_ for id_, size in quantities.items() if not size]:
        for column in (order_lines.c.id, order_line_states.c.line_id):
            connection.execute(column.table.delete().where(bulk.among(connection, column, gone)))


def _terms_of(connection: Connection, item_ids: Sequence[int]) -> dict[int, Any]:
    """Each item's supplier and what is `AGREED`, as the whole that it is part of has them."""
    part = items.alias()
    query = select(part.c.id, items.c.supplier, *items.c[*AGREED]).where(
        bulk.among(connection, part.c.id, item_ids),
        items.c.id == func.coalesce(part.c.joined_to, part.c.id),
    )
    return {row.id: row for row in connection.execute(query)}
