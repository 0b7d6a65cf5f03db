"""Suppliers' terms, and what their deliveries and past orders show."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from datetime import date, timedelta
from typing import Any

from sqlalchemy import Connection, func, select

from tracker.core.text import match_key
from tracker.records import Supplier
from tracker.store import bulk
from tracker.store.tables.catalogue import items
from tracker.store.tables.orders import order_lines, orders, suppliers
from tracker.store.tables.state import order_line_states

TERMS = [name for name in suppliers.c.keys() if name != "name_key"]  # noqa: SIM118
_HISTORY = timedelta(400)


def stated(connection: Connection) -> dict[str, Supplier]:
    """By the key of their names."""
    rows = connection.execute(select(suppliers.c.name_key, *suppliers.c[*TERMS]))
    return {row[0]: Supplier(*row[1:]) for row in rows}


def change(connection: Connection, name: str, values: Mapping[str, Any]) -> None:
    """Adds the supplier if it is new."""
    own = suppliers.c.name_key == match_key(name)
    if not connection.scalar(select(func.count()).where(own)):
        connection.execute(suppliers.insert().values(name_key=match_key(name), name=name))
    if values:
        connection.execute(suppliers.update().where(own), values)


def named_by_items(connection: Connection) -> Counter[str]:
    """Each spelling, with how many items have it."""
    query = select(items.c.supplier, func.count()).where(items.c.supplier != "", ~items.c.retired)
    query = query.where(items.c.joined_to.is_(None)).group_by(items.c.supplier)
    return Counter(dict(connection.execute(query.order_by(func.min(items.c.id))).all()))


def item_ids(connection: Connection, keys: Collection[str]) -> list[int]:
    spellings = [name for name in named_by_items(connection) if match_key(name) in keys]
    wanted = bulk.among(connection, items.c.supplier, spellings)
    return list(connection.scalars(select(items.c.id).where(wanted).order_by(items.c.id)))


def lead_times(connection: Connection, as_of: date) -> dict[str, list[int]]:
    """The days that each order took until its first line had arrived, the newest order first."""
    arrivals = select(func.min(order_line_states.c.arrived)).filter_by(order_id=orders.c.id)
    first = func.min(arrivals.scalar_subquery())
    query = (
        select(orders.c.supplier, orders.c.ordered, first)
        .where(orders.c.supplier != "", orders.c.ordered >= as_of - _HISTORY)
        .group_by(orders.c.supplier, orders.c.ordered)
        .having(first.is_not(None))
        .order_by(orders.c.ordered.desc())
    )
    found = defaultdict(list)
    for name, ordered, arrived in connection.execute(query):
        found[match_key(name)].append((arrived - ordered).days)
    return found


def order_dates(connection: Connection, as_of: date) -> dict[str, list[date]]:
    """The days on which something was ordered from each, oldest first."""
    standing = select(order_lines.c.id).where(
        order_lines.c.order_id == orders.c.id, order_lines.c.cancelled.is_(None)
    )
    query = select(orders.c.supplier, orders.c.ordered).where(standing.exists())
    query = query.where(orders.c.supplier != "", orders.c.ordered <= as_of).distinct()
    found = defaultdict(list)
    for name, ordered in connection.execute(query.order_by(orders.c.ordered)):
        found[match_key(name)].append(ordered)
    return found
