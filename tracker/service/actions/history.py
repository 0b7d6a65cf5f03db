"""Listing what people did, and undoing an entry: whole, or not at all."""

from collections.abc import Sequence
from dataclasses import replace

from tracker.errors import ConflictError, InputError, NotFoundError
from tracker.records import HistoryEntry, Import
from tracker.service.actions.action import acting
from tracker.service.imports.taking_back import take_back
from tracker.service.naming import unknown_item
from tracker.service.site import Site
from tracker.store import history, items, journal
from tracker.store.database import Connection
from tracker.store.journal import RowChange
from tracker.store.ledger import imports

_GONE = {"order_lines": "Its order is no longer there.", "alerts": "Its alert has gone since."}


def past_actions(
    site: Site,
    item: str | None,
    location: str | None,
    *,
    before: int | None = None,
    newest: int | None = None,
) -> list[HistoryEntry]:
    """Newest first. An item's history has that of the codes that were merged into it."""
    with site.database.reading() as connection:
        ids = None
        if item is not None or location is not None:
            ids = items.with_parts(connection, item, location)
            if item is not None and not ids:
                raise unknown_item(connection, item, location)
        found = history.listing(connection, ids, before, newest)
    return [replace(entry, at=entry.at.astimezone(site.settings.zone)) for entry in found]


def undo(site: Site, entry_id: int) -> Import | HistoryEntry:
    """Returns the entry's import if it stored facts, and else the entry."""
    with acting(site) as action:
        connection = action.connection
        entry, record = history.get(connection, entry_id), imports.get(connection, entry_id)
        if entry is None:
            raise NotFoundError(
                f"There is no import {entry_id}, nor any other entry with that id."
                " `tracker history` lists them."
            )
        if entry.undone:
            what, again = ("Import", "import the file") if record else ("Entry", "do it")
            raise InputError(
                f"{what} {entry_id} is already undone. To bring it back, {again} again."
            )
        changes = history.changes_of(connection, entry_id)
        _refuse_if_overwritten(connection, entry_id, changes)
        back = [change.reversed() for change in changes]
        history.mark_undone(connection, entry_id, site.now())
        try:
            journal.make(connection, back)
            record = record and take_back(action, record)
            action.follow(back)
        except InputError as refusal:
            raise ConflictError(f"Entry {entry_id} cannot be undone. {refusal}") from None
    return record or replace(entry, undone=True)


def _refuse_if_overwritten(
    connection: Connection, entry_id: int, changes: Sequence[RowChange]
) -> None:
    if not (own := journal.first_overwritten(connection, changes)):
        return
    reason = _GONE.get(own.table, "An import has changed the same thing since. Set it by hand.")
    for later_id, later in history.changes_after(connection, entry_id):
        shared = (later.values.keys() & own.values.keys()) - own.key.keys()
        if (later.table, later.key) == (own.table, own.key) and shared:
            entry = history.get(connection, later_id)
            reason = f"Entry {later_id} changed the same thing since: {entry and entry.what}."
            reason += " Undo that one first."
            break
    raise ConflictError(f"Entry {entry_id} cannot be undone. {reason}")
