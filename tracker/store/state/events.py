"""Events and their effects, read and written as arrays. Every `ids` ascends."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
from sqlalchemy import Connection, func, select

from tracker.model.arrays import Flags, Floats, Ints, is_among, timeline
from tracker.model.demand.events import Events
from tracker.model.demand.uplift import Effects
from tracker.model.periods import day_date, day_number
from tracker.store import bulk
from tracker.store.arrays import fetch, whole
from tracker.store.ledger import fact_arrays
from tracker.store.state.members import Members
from tracker.store.tables.catalogue import items
from tracker.store.tables.events import event_effects, event_items, events

_FIGURES = "usual", "extra", "variance"
_ENOUGH_EFFECTS = 5000  # to tell what an event did, however many items it had
_ALL_DAYS = day_number(date.min), day_number(date.max)


def of_items(
    connection: Connection, members: Members, users: Members, after: Ints, until: int
) -> Events:
    """Those that have a day between each item's `after` and `until`: its own, and its users'."""
    own = of_members(connection, members, after, until)
    if not len(users):
        return own
    passed = of_members(connection, users, after, until)
    passed = passed[~np.isin(timeline(passed.item, passed.id), timeline(own.item, own.id))]
    unknown = replace(passed, uplift=passed.uplift * np.nan, own=~passed.own)
    return Events.concatenate([own, unknown])


def of_members(connection: Connection, members: Members, after: Ints, until: int) -> Events:
    """`item` is a member's head."""
    earliest, latest = (
        day_date(int(np.clip(d, *_ALL_DAYS))) for d in (after.min(initial=until), until)
    )
    in_time = events.c.last_day > earliest, events.c.first_day <= latest
    rows = connection.execute(select(events).where(*in_time).order_by(events.c.id)).all()
    if not rows:
        return Events.none()
    query = (
        select(event_items.c.event_id, items.c.id)
        .where(event_items.c.event_id == events.c.id, event_items.c.code_key == items.c.code_key)
        .where(*in_time, fact_arrays.these(connection, items.c.id, members.id))
    )
    named_by, named = whole(fetch(connection, query))
    parts = []
    for row in rows:
        first, last = day_number(row.first_day), day_number(row.last_day)
        holds = after[members.head] < last
        if not row.all_items:
            holds &= np.isin(members.id, named[named_by == row.id])
        if row.location_key is not None:
            holds &= members.location_key == row.location_key
        item = np.unique(members.head[holds])
        same = first - 1, last, row.id, np.nan if row.uplift is None else row.uplift, True
        parts.append(Events(item, *(np.full(len(item), each) for each in same)))
    return Events.concatenate(parts)


def by_name(connection: Connection, ids: Sequence[int]) -> list[list[int]]:
    """For each name that one of these events has, all the events of that name."""
    names = select(events.c.name_key).where(bulk.among(connection, events.c.id, ids))
    query = select(events.c.name_key, events.c.id).where(events.c.name_key.in_(names))
    found: dict[str, list[int]] = {}
    for name, id_ in connection.execute(query.order_by(events.c.id)):
        found.setdefault(name, []).append(id_)
    return list(found.values())


def effects(connection: Connection, ids: Ints, event_ids: Sequence[int]) -> Effects:
    """`item` is a position in `ids`."""
    query = select(*event_effects.c["item_id", "event_id", *_FIGURES]).where(
        fact_arrays.these(connection, event_effects.c.item_id, ids),
        bulk.among(connection, event_effects.c.event_id, event_ids),
    )
    item_id, event, *figures = fetch(connection, query)
    found = Effects(ids.searchsorted(item_id), whole(event), *figures)
    return found[is_among(item_id, ids)]


def effect_of(connection: Connection, event_id: int) -> Floats:
    """The usual, the extra and its variance, summed over the event's items."""
    some = (
        select(*event_effects.c[*_FIGURES])
        .where(event_effects.c.event_id == event_id)
        .order_by(event_effects.c.item_id)
        .limit(_ENOUGH_EFFECTS)
        .subquery()
    )
    return np.nan_to_num(fetch(connection, select(*map(func.sum, some.c)))[:, 0])


def add_effects(connection: Connection, ids: Ints, afresh: Flags, new: Effects) -> None:
    """Adds to what is stored, or for the items that start `afresh`, replaces it."""
    if afresh.any():
        theirs = bulk.among(connection, event_effects.c.item_id, ids[afresh].tolist())
        connection.execute(event_effects.delete().where(theirs))
    if len(new):
        stored = effects(connection, ids, np.unique(new.event).tolist())
        total = Effects.concatenate([stored, new]).summed()
        columns = {"item_id": ids[total.item].tolist(), "event_id": total.event.tolist()}
        figures = {name: getattr(total, name).tolist() for name in _FIGURES}
        bulk.upsert(connection, event_effects, columns | figures)
