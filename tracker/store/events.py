"""Events as users gave them."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import repeat

from sqlalchemy import ColumnElement, Connection, func, select

from tracker.core.text import match_key
from tracker.records import Event
from tracker.store import bulk
from tracker.store.tables.catalogue import items
from tracker.store.tables.events import event_effects, event_items, events
from tracker.store.tables.state import item_uses, states


def add(connection: Connection, event: Event) -> int:
    """Returns the id that it is given."""
    row = events.insert().values(
        name=event.name,
        name_key=match_key(event.name),
        first_day=event.first_day,
        last_day=event.last_day,
        all_items=not event.items,
        location=event.location,
        location_key=None if event.location is None else match_key(event.location),
        uplift=event.uplift,
    )
    id_: int = connection.execute(row.returning(events.c.id)).scalar_one()
    codes: bulk.Columns = {"code_key": map(match_key, event.items), "code": event.items}
    bulk.insert(connection, event_items, {"event_id": repeat(id_), **codes})
    return id_


def remove(connection: Connection, id_: int) -> None:
    for column in (event_items.c.event_id, events.c.id):
        connection.execute(column.table.delete().where(column == id_))


def forget_effects(connection: Connection, id_: int) -> None:
    connection.execute(event_effects.delete().where(event_effects.c.event_id == id_))


def listing(connection: Connection, *conditions: ColumnElement[bool]) -> list[Event]:
    """By their dates, and without what has been measured."""
    codes = defaultdict(list)
    query = select(*event_items.c["event_id", "code"]).where(event_items.c.event_id == events.c.id)
    for id_, code in connection.execute(query.where(*conditions).order_by(event_items.c.code_key)):
        codes[id_].append(code)
    rows = connection.execute(
        select(events).where(*conditions).order_by(*events.c["first_day", "last_day", "id"])
    )
    return [
        Event(r.id, r.name, r.first_day, r.last_day, tuple(codes[r.id]), r.location, r.uplift)
        for r in rows
    ]


def with_ids(connection: Connection, ids: Sequence[int]) -> ColumnElement[bool]:
    return bulk.among(connection, events.c.id, [id_ for id_ in ids if 0 < id_ < 2**31])


def named(name: str) -> ColumnElement[bool]:
    return events.c.name_key == match_key(name)


def names(connection: Connection, ids: Sequence[int]) -> dict[int, str]:
    query = select(events.c.id, events.c.name).where(with_ids(connection, ids))
    return dict(connection.execute(query).all())


def item_ids(connection: Connection, event: Event) -> list[int]:
    """The items that it holds for."""
    return list(connection.scalars(select(items.c.id).where(*_named_by(connection, event))))


def items_past(connection: Connection, event: Event) -> list[int]:
    """The items that it holds for, and their components, if they have reached its first day."""
    named = _named_by(connection, event)
    wholes = select(func.coalesce(items.c.joined_to, items.c.id)).where(*named)
    components = select(item_uses.c.item_id).where(item_uses.c.source_id == items.c.id, *named)
    query = select(states.c.item_id).where(states.c.last_update >= event.first_day)
    return list(connection.scalars(query.where(states.c.item_id.in_(wholes.union(components)))))


def locations(connection: Connection) -> dict[str, str]:
    """Each one's name, by its key."""
    query = select(items.c.location_key, func.min(items.c.location))
    return dict(connection.execute(query.group_by(items.c.location_key)).all())


def last_update(connection: Connection, item_id: int) -> date | None:
    return connection.scalar(select(states.c.last_update).where(states.c.item_id == item_id))


def _named_by(connection: Connection, event: Event) -> list[ColumnElement[bool]]:
    named = []
    if event.items:
        keys = [match_key(code) for code in event.items]
        named.append(bulk.among(connection, items.c.code_key, keys))
    if event.location is not None:
        named.append(items.c.location_key == match_key(event.location))
    return named
