"""Purchase orders: placing them, and receiving, moving or cancelling them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from tracker.core.fact_kinds import Kind
from tracker.core.format import exact
from tracker.core.text import match_key
from tracker.errors import InputError, NotFoundError
from tracker.options import LineKey, NewFact
from tracker.records import Order, OrderLine, OrderStatus, Supplier
from tracker.results import ImportResult, Placement
from tracker.service.imports import manual
from tracker.service.imports.lead_times import fix_lead_times
from tracker.service.site import Site
from tracker.store import items
from tracker.store.database import Connection
from tracker.store.ledger import imports
from tracker.store.orders import listing as lines
from tracker.store.orders import suppliers
from tracker.store.state import pending, reviews

ORDER_LIST = "order list"


def listing(
    site: Site, item: str | None = None, location: str | None = None, *, history: bool = False
) -> list[Order]:
    with site.database.reading() as connection:
        which = [] if history else [lines.may_be_open]
        if item is not None or location is not None:
            which.append(lines.of_items(connection, items.tracked(connection, item, location)))
        return [line for _, line in described(connection, site, *which) if history or line.open]


def place(
    site: Site, wanted: Sequence[OrderLine], *, seen: int | None = None, once_key: str | None = None
) -> Placement:
    """Leaves out each line whose item has been ordered since its list was made. That shows in more
    being on order than the line says, or in an order line after the one numbered `seen`.
    """
    wanted = [line for line in wanted if line.order_quantity]
    with site.database.writing() as connection:
        if once_key and (earlier := imports.by_once_key(connection, once_key)):
            mine = described(connection, site, lines.of_import(earlier[0].id))
            return Placement([line for _, line in mine], [], None)
        ids = items.wholes(connection, [(line.item, line.location) for line in wanted])
        on_order: dict[int, float] = defaultdict(float)
        for row, line in described(
            connection, site, lines.of_items(connection, ids), lines.recent(seen)
        ):
            is_new = seen is not None and row.id > seen and not row.reported
            counts = line.status is not OrderStatus.LAPSED
            on_order[row.head_id] += (
                math.inf if is_new and not row.cancelled else line.open * counts
            )
        stale = [
            on_order[id_] > line.on_order + 1e-6 for id_, line in zip(ids, wanted, strict=True)
        ]
        left_out = [line for line, is_stale in zip(wanted, stale, strict=True) if is_stale]
        facts = [
            NewFact(line.item, line.order_quantity or 0, Kind.ORDERS, location=line.location)
            for line, is_stale in zip(wanted, stale, strict=True)
            if not is_stale
        ]
        if not facts:
            return Placement([], left_out, None)
        result = manual.store(
            connection, site, facts, add=True, origin=ORDER_LIST, once_key=once_key
        )
        fix_lead_times(connection, site, result.record.id, stated_too=True)
        placed = described(connection, site, lines.of_import(result.record.id))
        return Placement([line for _, line in placed], left_out, result)


def receive(
    site: Site,
    order_id: int,
    quantities: Mapping[LineKey, float] | None,
    *,
    day: date | None,
    note: str,
    once_key: str | None,
) -> ImportResult:
    """By default, all that is still open."""
    with site.database.writing() as connection:
        own = [line for _, line in _existing(connection, site, order_id)]
        if once_key and (earlier := manual.repeat_of(connection, once_key)):
            return earlier
        if day and day < own[0].ordered:
            raise InputError(
                f"Order {order_id} was placed on {own[0].ordered}. Give a date from then on."
            )
        if quantities is None:
            amounts = [(line, line.open) for line in _still_open(own, order_id)]
        else:
            named = [(_named(own, key)[0], amount) for key, amount in quantities.items()]
            amounts = [(line, amount) for line, amount in named if amount]
        for line, amount in amounts:
            if amount < 0:
                raise InputError(
                    f"{line.item}: {exact(amount)} cannot have arrived. Give 0 or more."
                )
        facts = [
            NewFact(line.item, amount, Kind.RECEIPTS, day, line.location, note)
            for line, amount in amounts
        ]
        if not facts:
            raise InputError("Every quantity is 0, so there is nothing to receive.")
        origin = f"order {order_id}"
        return manual.store(
            connection, site, facts, add=True, origin=origin, once_key=once_key, order_id=order_id
        )


def cancel(site: Site, order_id: int, keys: Sequence[LineKey], *, undo: bool = False) -> None:
    """What has arrived stays received."""
    with site.database.writing() as connection:
        own = _chosen(connection, site, order_id, keys)
        if undo:
            rows = [row for row, _ in own if row.cancelled]
        else:
            _still_open([line for _, line in own], order_id)
            rows = [row for row, line in own if line.open]
        _change(connection, rows, cancelled=None if undo else site.today())


def move(site: Site, order_id: int, due: date, keys: Sequence[LineKey]) -> None:
    with site.database.writing() as connection:
        own = _chosen(connection, site, order_id, keys)
        ordered = _still_open([line for _, line in own], order_id)[0].ordered
        if not ordered <= due <= site.today() + timedelta(3650):
            raise InputError(
                f"Order {order_id} of {ordered} cannot be due on {due}. Check the date."
            )
        _change(connection, [row for row, line in own if line.open], due=due)


def one(site: Site, order_id: int) -> list[Order]:
    with site.database.reading() as connection:
        return [line for _, line in _existing(connection, site, order_id)]


def described(
    connection: Connection, site: Site, *which: lines.Condition, most: int | None = None
) -> Iterator[tuple[Any, Order]]:
    """As of the last review, with what has been done to the orders themselves since."""
    last, stated = reviews.latest(connection), suppliers.stated(connection)
    as_of = last.as_of if last else site.today()
    rows = lines.lines(connection, *which, most=most)
    # Of an item's lines in one order, the one that was reviewed last has the least left over.
    by_amount = sorted(rows, key=lambda row: -row.just_received)
    unreviewed = {(row.order_id, row.item_id): row.just_received for row in by_amount}
    for row in rows:
        theirs = stated.get(match_key(row.item_supplier or ""), Supplier(""))
        leads = row.lead_days, row.lead_time_days, theirs.lead_time_days
        lead = next(
            days for days in (*leads, site.settings.stock.lead_time_days) if days is not None
        )
        due = row.due or row.ordered + timedelta(math.ceil(lead))
        left = row.quantity if row.open is None else row.open
        came = min(unreviewed[row.order_id, row.item_id], left)
        unreviewed[row.order_id, row.item_id] -= came
        line = Order(
            id=row.order_id,
            supplier=row.supplier or row.item_supplier or "",
            item=row.code,
            location=row.location,
            ordered=row.ordered,
            due=due,
            quantity=row.quantity,
            open=0 if row.cancelled or row.overtaken else round(left - came, 9),
            status=OrderStatus.OPEN,
            received=round((row.received or 0) + came, 9),
            name=row.name or "",
            supplier_code=row.supplier_code or "",
            reference=row.reference,
            cost=row.unit_cost and row.unit_cost * row.quantity,
        )
        yield row, replace(line, status=_status(row, line, as_of))


def _status(row: Any, line: Order, as_of: date) -> OrderStatus:
    if not line.open:
        if row.cancelled or not (line.received or row.reported):
            return OrderStatus.CANCELLED
        return OrderStatus.RECEIVED if line.received >= line.quantity else OrderStatus.CLOSED
    if row.reviewed_due == line.due and as_of >= row.overdue:
        return OrderStatus.LAPSED if as_of >= row.lapses else OrderStatus.OVERDUE
    return OrderStatus.PARTIAL if line.received else OrderStatus.OPEN


def _existing(connection: Connection, site: Site, order_id: int) -> list[tuple[Any, Order]]:
    if not (found := list(described(connection, site, lines.of_order(order_id)))):
        raise NotFoundError(f"There is no order {order_id}. `tracker orders` lists them.")
    return found


def _chosen(
    connection: Connection, site: Site, order_id: int, keys: Sequence[LineKey]
) -> list[tuple[Any, Order]]:
    own = _existing(connection, site, order_id)
    named = [line for key in keys for line in _named([line for _, line in own], key)]
    return [(row, line) for row, line in own if line in named or not keys]


def _named(own: Sequence[Order], key: LineKey) -> list[Order]:
    code, location = (key, None) if isinstance(key, str) else key
    found = [line for line in own if match_key(line.item) == match_key(code)]
    if location is not None:
        found = [line for line in found if match_key(line.location) == match_key(location)]
    if not found:
        codes = ", ".join(dict.fromkeys(line.item for line in own[:10]))
        raise InputError(f'Order {own[0].id} has no item "{code}". It has {codes}.')
    if len(places := dict.fromkeys(line.location for line in found)) > 1:
        raise InputError(
            f'Order {own[0].id} has "{code}" for {" and ".join(places)}. Say which location.'
        )
    return found


def _still_open(own: Sequence[Order], order_id: int) -> list[Order]:
    if not (found := [line for line in own if line.open]):
        raise InputError(f"Nothing of order {order_id} is still open: it is {own[0].status}.")
    return found


def _change(connection: Connection, rows: Sequence[Any], **values: date | None) -> None:
    lines.change(connection, [row.id for row in rows], **values)
    pending.replay(connection, sorted({row.head_id for row in rows}))
    reviews.outdate(connection)
