"""The history of what people did."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from itertools import repeat
from typing import Any

from sqlalchemy import Connection, Select, func, select

from tracker.records import HistoryEntry
from tracker.store import bulk
from tracker.store.journal import RowChange
from tracker.store.tables.history import history, history_items

_ENTRY: Select[*tuple[Any, ...]] = select(
    *history.c["id", "at", "what"], history.c.undone_at.is_not(None)
)


def newest_id(connection: Connection) -> int:
    return connection.scalar(select(func.max(history.c.id))) or 0


def extent(connection: Connection) -> tuple[int, int]:
    """The newest entry, and how many are undone. Whatever anyone does changes one of them."""
    undone = select(func.count()).where(history.c.undone_at.is_not(None))
    return newest_id(connection), connection.scalar(undone) or 0


def add(connection: Connection, at: datetime, what: str) -> int:
    """Returns the entry's id. Writers take turns, so no other can be given the same."""
    entry_id = newest_id(connection) + 1
    connection.execute(history.insert().values(id=entry_id, at=at, what=what))
    return entry_id


def describe(
    connection: Connection, entry_id: int, what: str, changes: Sequence[RowChange] = ()
) -> None:
    values = {"what": what, **({"changes": changes} if changes else {})}
    connection.execute(history.update().where(history.c.id == entry_id), values)


def list_under(connection: Connection, entry_id: int, details: Mapping[int, str]) -> None:
    """Puts an entry in the histories of these items, with what it meant for each."""
    if details:
        columns: bulk.Columns = {
            "item_id": list(details),
            "entry_id": repeat(entry_id),
            "detail": list(details.values()),
        }
        bulk.upsert(connection, history_items, columns)


def get(connection: Connection, entry_id: int) -> HistoryEntry | None:
    wanted = history.c.id == (entry_id if 0 < entry_id < 2**31 else 0)
    row = connection.execute(_ENTRY.where(wanted)).first()
    return HistoryEntry(*row) if row else None


def listing(
    connection: Connection, item_ids: Sequence[int] | None, before: int | None, newest: int | None
) -> list[HistoryEntry]:
    """Newest first: all entries, or those about some items."""
    query = _ENTRY
    if item_ids is not None:
        theirs = bulk.among(connection, history_items.c.item_id, item_ids)
        query = _ENTRY.add_columns(func.max(history_items.c.detail)).group_by(history.c.id)
        query = query.where(history_items.c.entry_id == history.c.id, theirs)
    if before is not None:
        query = query.where(history.c.id < before)
    rows = connection.execute(query.order_by(history.c.id.desc()).limit(newest))
    return [HistoryEntry(*row) for row in rows]


def changes_of(connection: Connection, entry_id: int) -> list[RowChange]:
    found = connection.scalar(select(history.c.changes).where(history.c.id == entry_id))
    return [RowChange(*change) for change in found or ()]


def changes_after(connection: Connection, entry_id: int) -> Iterator[tuple[int, RowChange]]:
    """Those of the later entries that stand, each with its entry's id, the newest first."""
    standing = history.c.id > entry_id, history.c.undone_at.is_(None)
    query = select(history.c.id).where(*standing, history.c.changes.is_not(None))
    for later in connection.scalars(query.order_by(history.c.id.desc())).all():
        yield from zip(repeat(later), changes_of(connection, later))


def mark_undone(connection: Connection, entry_id: int, at: datetime) -> None:
    connection.execute(history.update().where(history.c.id == entry_id).values(undone_at=at))
