"""Order lines that are transfers. Their sources' books are read from them, so both sides agree."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, bindparam, case, func, or_, select

from tracker.store import bulk
from tracker.store.state import pending
from tracker.store.tables.catalogue import items
from tracker.store.tables.ledger import imports
from tracker.store.tables.orders import order_lines, receipt_lines

is_transfer = order_lines.c.source_id.is_not(None)

_entered = (
    select(func.coalesce(func.sum(receipt_lines.c.quantity), 0.0))
    .where(receipt_lines.c.order_id == order_lines.c.order_id, ~receipt_lines.c.repeats)
    .where(receipt_lines.c.item_id == order_lines.c.item_id)
    .where(imports.c.id == receipt_lines.c.import_id, imports.c.content_digest.is_not(None))
    .correlate(order_lines)
    .scalar_subquery()
)
sent = case(
    (
        order_lines.c.cancelled.is_not(None),
        _entered + func.coalesce(order_lines.c.came_unentered, 0),
    ),
    (_entered > order_lines.c.quantity, _entered),
    else_=order_lines.c.quantity,
)
"""What has left the source: all that has come, and all that is still on the way."""


def note_what_came(connection: Connection, received: Mapping[int, float]) -> None:
    """Of lines that are being cancelled, by id. Counts and files can have filled them too."""
    update = order_lines.update().where(order_lines.c.id == bindparam("line"), is_transfer)
    if rows := [{"line": id_, "came": amount} for id_, amount in received.items()]:
        connection.execute(update.values(came_unentered=bindparam("came") - _entered), rows)


def revise_sources(connection: Connection, *which: ColumnElement[bool]) -> list[int]:
    """Has the books of these lines' sources read again from the lines' days. Returns their ids."""
    query = select(order_lines.c.source_id, func.min(order_lines.c.starts)).where(
        is_transfer, *which
    )
    days = dict(connection.execute(query.group_by(order_lines.c.source_id)).all())
    if days:
        pending.mark(connection, list(days), [day.isoformat() for day in days.values()])
    return list(days)


def received_in(import_id: int) -> ColumnElement[bool]:
    """The lines of the orders that an import's receipts name."""
    named = select(receipt_lines.c.order_id).where(receipt_lines.c.import_id == import_id)
    return order_lines.c.order_id.in_(named.correlate(None))


def from_elsewhere(connection: Connection, import_id: int) -> dict[int, str]:
    """The items of an import's transfers that are not from their own source, and where each is."""
    query = select(items.c.id, items.c.location_key).where(
        items.c.id == order_lines.c.item_id,
        order_lines.c.import_id == import_id,
        is_transfer,
        order_lines.c.source_id.is_distinct_from(items.c.source_id),
    )
    return dict(connection.execute(query).all())


def placed_between(
    connection: Connection, item_ids: Collection[int], first_day: date, last_day: date
) -> Sequence[Row[*tuple[Any, ...]]]:
    """Those from or to these items, oldest first."""
    ends = (
        bulk.among(connection, c, sorted(item_ids)) for c in order_lines.c["item_id", "source_id"]
    )
    query = (
        select(*order_lines.c["id", "order_id", "item_id", "source_id", "starts", "lead_days"])
        .add_columns(sent.label("sent"), _entered.label("entered"))
        .where(is_transfer, or_(*ends), sent > 0)
        .where(order_lines.c.starts.between(first_day, last_day))
    )
    return connection.execute(query.order_by(order_lines.c.id)).all()
