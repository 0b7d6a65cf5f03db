"""Each item's stock, read and written as arrays. Every `ids` ascends."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy import Connection, func, select

from tracker.model.arrays import Flags, Floats, Ints
from tracker.model.periods import NEVER
from tracker.model.stock.lots import Lots
from tracker.model.stock.on_hand import Shelves
from tracker.store import bulk
from tracker.store.arrays import dates, day_of, fetch_whole, numbers, whole
from tracker.store.state import memories
from tracker.store.state.by_item import aligned
from tracker.store.state.memories import Key, Part
from tracker.store.tables.catalogue import items
from tracker.store.tables.state import states, stock


def shelves(connection: Connection, ids: Ints) -> Shelves:
    query = select(stock.c.on_hand, stock.c.estimated)
    query = query.add_columns(day_of(connection, stock.c.counted))
    on_hand, estimated, counted = aligned(connection, stock, query, ids)
    return Shelves(on_hand, estimated > 0, whole(counted))


def undated(connection: Connection, ids: Ints, day: int) -> Lots:
    """The stock that belongs to no receipt or dated count, as lots that came by a day."""
    query = select(stock.c.undated, day_of(connection, stock.c.undated_expires))
    quantity, expires = aligned(connection, stock, query.where(stock.c.undated > 0), ids)
    rows = np.flatnonzero(quantity > 0)
    last = np.nan_to_num(expires[rows], nan=NEVER).astype(np.int64)
    return Lots.received(rows, np.full(len(rows), day), last, quantity[rows])


def carried(connection: Connection, ids: Ints, rules_id: int, wanted: Flags, width: int) -> Floats:
    """The books at each wanted item's last update, which is where the next review takes over."""
    books, rows = np.zeros((len(ids), width)), np.flatnonzero(wanted)
    memories.load(connection, Key(rules_id, Part.BOOKS), ids[rows], books, rows)
    return books


def save_carried(connection: Connection, ids: Ints, rules_id: int, books: Floats) -> None:
    memories.save(connection, Key(rules_id, Part.BOOKS), ids, books)


def save(
    connection: Connection,
    ids: Ints,
    now: Shelves,
    undated: tuple[Floats, Ints],
    demand_from: Sequence[str | None],
    provisional: Flags,
) -> None:
    columns: bulk.Columns = {
        "on_hand": numbers(now.on_hand),
        "estimated": now.estimated.tolist(),
        "counted": dates(now.counted),
        "undated": numbers(undated[0]),
        "undated_expires": dates(undated[1]),
        "demand_from": demand_from,
        "provisional": provisional.tolist(),
    }
    bulk.overwrite(connection, stock, ids.tolist(), columns)


def counted_items(connection: Connection, among: Sequence[int] | None = None) -> Ints:
    query = select(stock.c.item_id).where(stock.c.on_hand.is_not(None))
    if among is not None:
        query = query.where(bulk.among(connection, stock.c.item_id, among))
    return np.sort(fetch_whole(connection, query)[0])


def keeping_a_day(
    connection: Connection, site_life: float | None, among: Sequence[int] | None
) -> list[int]:
    """The items with demand whose shelf life is one day."""
    life = (
        func.coalesce(items.c.shelf_life_days, site_life) if site_life else items.c.shelf_life_days
    )
    query = select(items.c.id).join(states, states.c.item_id == items.c.id).where(life < 2)
    if among is not None:
        query = query.where(bulk.among(connection, items.c.id, among))
    return list(connection.scalars(query))
