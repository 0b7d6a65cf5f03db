"""Each item's stock, read and written as arrays. Every `ids` ascends."""

from collections.abc import Iterable, Sequence

import numpy as np
from sqlalchemy import Connection, select

from tracker.model.arrays import Flags, Floats, Ints
from tracker.model.stock.on_hand import Shelves
from tracker.store import bulk
from tracker.store.arrays import dates, day_of, fetch_whole, numbers, whole
from tracker.store.state import memories
from tracker.store.state.by_item import aligned
from tracker.store.state.memories import Key, Part
from tracker.store.tables.state import order_list, stock


def shelves(connection: Connection, ids: Ints) -> Shelves:
    query = select(stock.c.on_hand, stock.c.estimated, stock.c.on_order)
    query = query.add_columns(day_of(connection, stock.c.counted))
    on_hand, estimated, on_order, counted = aligned(connection, stock, query, ids)
    return Shelves(on_hand, estimated > 0, np.nan_to_num(on_order), whole(counted))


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
    demand_from: Sequence[str | None],
    provisional: Flags,
) -> None:
    columns: bulk.Columns = {
        "on_hand": numbers(now.on_hand),
        "estimated": now.estimated.tolist(),
        "on_order": now.on_order.tolist(),
        "counted": dates(now.counted),
        "demand_from": demand_from,
        "provisional": provisional.tolist(),
    }
    bulk.overwrite(connection, stock, ids.tolist(), columns)


def counted_items(connection: Connection) -> Ints:
    query = select(stock.c.item_id).where(stock.c.on_hand.is_not(None))
    return np.sort(fetch_whole(connection, query)[0])


def save_order_list(connection: Connection, parts: Iterable[tuple[Ints, Floats]]) -> None:
    """Takes the items' ids, and their days of cover."""
    connection.execute(order_list.delete())
    for ids, cover in parts:
        bulk.insert(
            connection, order_list, {"item_id": ids.tolist(), "days_of_cover": numbers(cover)}
        )
