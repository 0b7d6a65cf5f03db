"""The names and settings that an import gives to items, kept so that it can be undone."""

import json
from collections.abc import Mapping
from itertools import repeat
from typing import Any

from sqlalchemy import Connection, Row, bindparam, select

from tracker.store import bulk, items
from tracker.store.tables import catalogue
from tracker.store.tables.files import item_changes as changes

_ARRIVAL = "location"  # in place of a setting: the import was the first to name it for the code


def give(
    connection: Connection,
    import_id: int,
    setting: str,
    values: Mapping[int, object],
    *,
    overwrite: bool,
) -> int:
    """Sets one setting by item id. Returns for how many items that was news."""
    if not values:
        return 0
    held = _held(connection, setting, list(values))
    new = {
        id_: value
        for id_, value in values.items()
        if value != held[id_] and (overwrite or held[id_] is None)
    }
    if repeated := [id_ for id_, value in values.items() if value == held[id_]]:
        connection.execute(
            changes.update()
            .where(bulk.among(connection, changes.c.item_id, repeated))
            .where(changes.c.setting == setting, changes.c.repeated_by.is_(None))
            .values(repeated_by=import_id)
        )
    if new:
        items.change(connection, {id_: {setting: value} for id_, value in new.items()})
        columns: bulk.Columns = {
            "item_id": new,
            "setting": repeat(setting),
            "import_id": repeat(import_id),
            "before": (json.dumps(held[id_]) for id_ in new),
            "after": map(json.dumps, new.values()),
        }
        bulk.insert(connection, changes, columns)
    return len(new)


def note_arrivals(connection: Connection, import_id: int, first_new: int) -> None:
    """Of codes at new locations, where they take over from the code's row without one."""
    if ids := items.with_a_general_row(connection, first_new):
        columns: bulk.Columns = {
            "item_id": ids,
            "setting": repeat(_ARRIVAL),
            "import_id": repeat(import_id),
            **dict.fromkeys(("before", "after"), repeat("null")),
        }
        bulk.insert(connection, changes, columns)


def take_back(connection: Connection, import_id: int) -> set[int]:
    """Returns the items. What a person or another import has said since then stays."""
    own = changes.c.import_id == import_id
    connection.execute(
        changes.update().where(changes.c.repeated_by == import_id).values(repeated_by=None)
    )
    other = changes.alias()
    has_its_own = select(other).where(
        other.c.item_id == changes.c.item_id,
        other.c.setting == changes.c.setting,
        other.c.import_id == changes.c.repeated_by,
    )
    connection.execute(
        changes.update()
        .where(own, changes.c.repeated_by.is_not(None), ~has_its_own.exists())
        .values(import_id=changes.c.repeated_by, repeated_by=None)
    )
    gone = connection.execute(changes.delete().where(own).returning(changes)).all()
    for setting in {row.setting for row in gone} - {_ARRIVAL}:
        _restore(connection, setting, [row for row in gone if row.setting == setting])
    general = items.withdraw(connection, [row.item_id for row in gone if row.setting == _ARRIVAL])
    return {row.item_id for row in gone} | general


def _restore(connection: Connection, setting: str, gone: list[Row[Any]]) -> None:
    held = _held(connection, setting, [row.item_id for row in gone])
    standing = [row for row in gone if held[row.item_id] == json.loads(row.after)]
    items.change(connection, {row.item_id: {setting: json.loads(row.before)} for row in standing})
    # Undoing the import that overwrote a value must not bring that value back.
    connection.execute(
        changes.update()
        .where(changes.c.item_id == bindparam("item"), changes.c.setting == setting)
        .where(changes.c.import_id > gone[0].import_id, changes.c.before == bindparam("undone"))
        .values(before=bindparam("earlier")),
        [{"item": row.item_id, "undone": row.after, "earlier": row.before} for row in gone],
    )


def _held(connection: Connection, setting: str, ids: list[int]) -> dict[int, object]:
    columns = catalogue.items.c
    query = select(columns.id, columns[setting]).where(bulk.among(connection, columns.id, ids))
    return dict(connection.execute(query).all())
