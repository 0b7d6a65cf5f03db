"""Suppliers' terms, and what their deliveries and past orders show."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta
from itertools import starmap
from typing import Any, NamedTuple

from sqlalchemy import CTE, ColumnElement, Connection, Table, func, select

from tracker.core.text import match_key
from tracker.records import Supplier
from tracker.store import bulk, by_name, locations
from tracker.store.orders import listing
from tracker.store.tables.catalogue import items
from tracker.store.tables.orders import order_lines, orders, suppliers
from tracker.store.tables.state import order_line_states

_HISTORY = timedelta(400)


class Delivery(NamedTuple):
    ordered: date
    arrived: date


def stated(connection: Connection) -> dict[str, Supplier]:
    """By the key of their names, with the routes between locations."""
    found = {key: Supplier(**own) for key, own in by_name.terms(connection, suppliers).items()}
    return found | locations.routes(connection)


def change(connection: Connection, name: str, values: Mapping[str, Any]) -> None:
    """Adds the supplier if it is new."""
    by_name.change(connection, suppliers, name, values)


def named_by_items(connection: Connection) -> Counter[str]:
    """Each spelling, with how many items have it."""
    query = select(items.c.supplier, func.count()).where(items.c.supplier != "", ~items.c.retired)
    query = query.where(items.c.joined_to.is_(None)).group_by(items.c.supplier)
    return Counter(dict(connection.execute(query.order_by(func.min(items.c.id))).all()))


def spellings(connection: Connection) -> list[str]:
    """Each way in which items write a supplier's name, the oldest item's first."""
    used = _each_name(items)
    oldest = select(func.min(items.c.id)).where(items.c.supplier == used.c.name).scalar_subquery()
    return list(connection.scalars(select(used.c.name).where(used.c.name != "").order_by(oldest)))


def names(connection: Connection) -> dict[str, str]:
    """One spelling for each supplier that an item names, by its key. No supplier is ""."""
    return {"": ""} | {match_key(name): name for name in reversed(spellings(connection))}


def item_ids(connection: Connection, keys: Collection[str]) -> list[int]:
    if not keys:
        return []
    theirs = [name for name in spellings(connection) if match_key(name) in keys]
    wanted = bulk.among(connection, items.c.supplier, theirs) & items.c.supplier.is_not(None)
    bought = connection.scalars(select(items.c.id).where(wanted, items.c.source_id.is_(None)))
    return sorted([*bought, *locations.supplied_along(connection, keys)])


def of_orders(connection: Connection, order_ids: Sequence[int]) -> dict[int, str]:
    """The key of each order's supplier."""
    query = select(orders.c.id, orders.c.supplier)
    rows = connection.execute(query.where(bulk.among(connection, orders.c.id, order_ids)))
    return {id_: match_key(name) for id_, name in rows}


def of_items(connection: Connection, item_ids: Sequence[int], as_of: date) -> set[str]:
    """The keys of those from whom these items have been ordered lately."""
    query = select(orders.c.supplier).distinct().where(orders.c.id == order_lines.c.order_id)
    query = query.where(listing.of_items(connection, item_ids))
    found = connection.scalars(query.where(order_lines.c.starts >= as_of - _HISTORY))
    return set(map(match_key, found)) - {""}


def items_ordered(connection: Connection, keys: Collection[str]) -> list[int]:
    """The items that have ever been ordered from these, as the wholes that they are read as."""
    if not keys:
        return []
    query = select(func.coalesce(items.c.joined_to, items.c.id)).distinct()
    query = query.where(items.c.id == order_lines.c.item_id, orders.c.id == order_lines.c.order_id)
    return list(connection.scalars(query.where(_from(connection, keys))))


def deliveries(
    connection: Connection,
    as_of: date,
    keys: Collection[str] | None,
    *,
    on_their_terms: bool = False,
) -> dict[str, list[Delivery]]:
    """When the first line of each day's orders had arrived, the newest order first.

    With `on_their_terms`, items that have a lead time of their own are left out.
    """
    states = order_line_states
    arrivals = select(func.min(states.c.arrived)).where(states.c.order_id == orders.c.id)
    if on_their_terms:
        follows = items.c.lead_time_days.is_(None) | items.c.source_id.is_not(None)
        arrivals = arrivals.where(items.c.id == states.c.item_id, follows)
    query = select(orders.c.supplier, orders.c.ordered, arrivals.scalar_subquery())
    query = query.where(_from(connection, keys), orders.c.ordered >= as_of - _HISTORY)
    first: dict[str, dict[date, date]] = defaultdict(dict)
    for name, ordered, arrived in connection.execute(query.order_by(orders.c.ordered.desc())):
        if arrived:
            days = first[match_key(name)]
            days[ordered] = min(arrived, days.get(ordered, arrived))
    return {key: list(starmap(Delivery, days.items())) for key, days in first.items()}


def order_dates(
    connection: Connection, as_of: date, keys: Collection[str] | None
) -> dict[str, list[date]]:
    """The days on which something was ordered from each, oldest first."""
    standing = select(order_lines.c.id).where(
        order_lines.c.order_id == orders.c.id, order_lines.c.cancelled.is_(None)
    )
    query = select(orders.c.supplier, orders.c.ordered).where(standing.exists())
    query = query.where(_from(connection, keys), orders.c.ordered <= as_of).distinct()
    found = defaultdict(list)
    for name, ordered in connection.execute(query.order_by(orders.c.ordered)):
        found[match_key(name)].append(ordered)
    return found


def _from(connection: Connection, keys: Collection[str] | None) -> ColumnElement[bool]:
    """The orders from these suppliers, or from any."""
    if keys is None:
        return orders.c.supplier != ""
    used = connection.scalars(select(_each_name(orders))) if any(keys) else ()
    theirs = [name for name in used if name and match_key(name) in keys]
    return bulk.among(connection, orders.c.supplier, theirs)


def _each_name(table: Table) -> CTE:
    """The suppliers that a table names, from one to the next through its index. Null ends them."""
    name, other = table.c.supplier, table.alias().c.supplier
    found = select(func.min(name).label("name")).where(name.is_not(None)).cte(recursive=True)
    following = select(func.min(other)).where(other > found.c.name).scalar_subquery()
    return found.union_all(select(following).where(found.c.name.is_not(None)))
