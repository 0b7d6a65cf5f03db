"""Finds the items that a person names, or says why there is none."""

from tracker.errors import NotFoundError
from tracker.store import items
from tracker.store.database import Connection


def named_items(connection: Connection, item: str | None, location: str | None) -> list[int]:
    """The ids of the tracked items with this code and location, in the order of their codes."""
    ids = items.tracked(connection, item, location)
    if item is not None and not ids:
        raise unknown_item(connection, item, location)
    return ids


def unknown_item(connection: Connection, item: str, location: str | None) -> NotFoundError:
    where = f' at "{location}"' if location else ""
    similar = items.search(connection, item, limit=5)
    advice = f"Did you mean {', '.join(similar)}?" if similar else "`tracker items` lists them."
    return NotFoundError(f'There are no facts about an item "{item}"{where}. {advice}')
