"""Order lines as people see them, and what people change about them."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, func, select

from tracker.store import bulk
from tracker.store.orders.placing import AGREED
from tracker.store.tables.catalogue import items
from tracker.store.tables.orders import order_lines, orders
from tracker.store.tables.state import order_line_states as states

Condition = ColumnElement[bool]

may_be_open: Condition = (
    states.c.closed.is_(None)
    & order_lines.c.cancelled.is_(None)
    & order_lines.c.overtaken.is_(None)
)


def of_order(order_id: int) -> Condition:
    return order_lines.c.order_id == (order_id if 0 < order_id < 2**31 else 0)


def of_import(import_id: int) -> Condition:
    return order_lines.c.import_id == import_id


def of_items(connection: Connection, item_ids: Sequence[int]) -> Condition:
    """With the lines of the items that are read as part of them."""
    joined = select(items.c.id).where(bulk.among(connection, items.c.joined_to, item_ids))
    own = bulk.among(connection, order_lines.c.item_id, item_ids)
    return own | order_lines.c.item_id.in_(joined.correlate(None))


def recent(line_id: int | None) -> Condition:
    """Those that may be open, and any after this one."""
    return may_be_open if line_id is None else may_be_open | (order_lines.c.id > line_id)


def before(order_id: int | None) -> Condition:
    return order_lines.c.order_id < (order_id or 2**31 - 1)


def lines(
    connection: Connection, *conditions: Condition, most: int | None = None
) -> Sequence[Row[*tuple[Any, ...]]]:
    """By order, with each one's state, and what its item says today as `item_...`."""
    # Each report has lines of its own, and an order is shown as the last to list it did.
    later, source = order_lines.alias(), items.alias()
    relisted = select(later.c.id).where(
        later.c.order_id == order_lines.c.order_id,
        later.c.item_id == order_lines.c.item_id,
        later.c.starts >= order_lines.c.overtaken,
        later.c.import_id != order_lines.c.import_id,
        later.c.overtaken.is_(None) | (later.c.overtaken > later.c.starts),
    )
    query = (
        select(order_lines, *orders.c["supplier", "reference", "ordered"])
        .add_columns(*items.c["code", "location", "name"])
        .add_columns(*(items.c[name].label(f"item_{name}") for name in ("supplier", *AGREED)))
        .add_columns(func.coalesce(items.c.joined_to, items.c.id).label("head_id"))
        .add_columns(*states.c["open", "received", "overdue", "lapses"])
        .add_columns(states.c.due.label("expected"), source.c.location.label("supplied_from"))
        .join_from(order_lines, orders, orders.c.id == order_lines.c.order_id)
        .join(items, items.c.id == order_lines.c.item_id)
        .outerjoin(states, states.c.line_id == order_lines.c.id)
        .outerjoin(source, source.c.id == order_lines.c.source_id)
        .where(order_lines.c.overtaken.is_(None) | ~relisted.exists(), *conditions)
    )
    if most is not None:
        first = query.with_only_columns(order_lines.c.order_id).distinct()
        ids = connection.scalars(first.order_by(order_lines.c.order_id.desc()).limit(most)).all()
        query = query.where(bulk.among(connection, order_lines.c.order_id, ids))
    order = order_lines.c.order_id, items.c.code_key, order_lines.c.id
    return connection.execute(query.order_by(*order)).all()


def wholes_of_import(connection: Connection, import_id: int) -> dict[int, int]:
    """For the item of each of an import's lines, the item that it is read as."""
    query = select(items.c.id, func.coalesce(items.c.joined_to, items.c.id))
    query = query.join_from(order_lines, items, items.c.id == order_lines.c.item_id)
    return dict(connection.execute(query.where(of_import(import_id))).all())


def with_ids(connection: Connection, line_ids: Sequence[int]) -> Condition:
    return bulk.among(connection, order_lines.c.id, line_ids)


def placed_on(connection: Connection, day: date) -> dict[int, str]:
    """The supplier of each of the day's last orders that still stands."""
    own = order_lines.c.starts == day, ~order_lines.c.reported, order_lines.c.cancelled.is_(None)
    query = select(orders.c.id, orders.c.supplier)
    query = query.where(orders.c.id.in_(select(order_lines.c.order_id).where(*own)))
    return dict(connection.execute(query.order_by(orders.c.id.desc()).limit(10)).all())


def last_start(connection: Connection) -> date:
    return connection.scalar(select(func.max(order_lines.c.starts))) or date.min


def newest_line(connection: Connection) -> int:
    return connection.scalar(select(func.max(order_lines.c.id))) or 0


def items_with_lines(
    connection: Connection, item_ids: Sequence[int] | None = None, *, following: bool = True
) -> list[int]:
    """Those with a line whose due date follows their lead time, or else with any line."""
    query = select(func.coalesce(items.c.joined_to, items.c.id)).distinct()
    query = query.join_from(order_lines, items, items.c.id == order_lines.c.item_id)
    if following:
        query = query.where(order_lines.c.lead_days.is_(None))
    if item_ids is not None:
        query = query.where(of_items(connection, item_ids))
    return sorted(connection.scalars(query))


def change(connection: Connection, line_ids: Sequence[int], **values: date | None) -> None:
    connection.execute(order_lines.update().where(with_ids(connection, line_ids)), values)
