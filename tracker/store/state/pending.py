"""Marks the day from which the next review has to read an item's facts."""

from collections.abc import Sequence
from datetime import date

from sqlalchemy import Connection, literal, select

from tracker.store import bulk
from tracker.store.tables.catalogue import items
from tracker.store.tables.state import pending

BEGINNING = date.min  # replay the item from nothing


def mark(connection: Connection, item_ids: Sequence[int], days: Sequence[str]) -> None:
    bulk.keep_earliest(connection, pending.c.day, item_ids, days)


def replay(connection: Connection, item_ids: Sequence[int]) -> None:
    """Has the next review work these items out from nothing."""
    mark(connection, item_ids, [BEGINNING.isoformat()] * len(item_ids))


def replay_all(connection: Connection) -> None:
    connection.execute(pending.delete())
    everything = select(items.c.id, literal(BEGINNING))
    connection.execute(pending.insert().from_select(["item_id", "day"], everything))
