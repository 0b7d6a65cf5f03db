"""The answers that are remembered for files with certain headers."""

import json
from collections.abc import Sequence
from dataclasses import astuple

from sqlalchemy import Connection, func, select

from tracker.core.advice import Flag
from tracker.records.ledger import Layout
from tracker.store.tables.files import layouts
from tracker.store.tables.ledger import imports


def remember(connection: Connection, import_id: int, signature: str, flags: Sequence[Flag]) -> None:
    text = json.dumps([astuple(flag) for flag in flags])
    connection.execute(
        layouts.insert().values(import_id=import_id, signature=signature, flags=text)
    )


def flags_for(connection: Connection, signature: str) -> tuple[Flag, ...]:
    query = select(layouts.c.flags).where(layouts.c.signature == signature)
    return _flags(connection.scalar(query.order_by(layouts.c.import_id.desc()).limit(1)) or "[]")


def listing(connection: Connection) -> list[tuple[Layout, tuple[Flag, ...]]]:
    newest = select(func.max(layouts.c.import_id)).group_by(layouts.c.signature)
    rows = connection.execute(
        select(imports.c.id, imports.c.file, imports.c.imported_at, layouts.c.flags)
        .join_from(layouts, imports, imports.c.id == layouts.c.import_id)
        .where(layouts.c.import_id.in_(newest))
        .order_by(imports.c.id)
    )
    return [
        (Layout(id_, file, when, " ".join(map(str, _flags(text)))), _flags(text))
        for id_, file, when, text in rows
    ]


def signature_of(connection: Connection, import_id: int) -> str | None:
    """What the files that an import's answers hold for are known by."""
    return connection.scalar(select(layouts.c.signature).where(layouts.c.import_id == import_id))


def forget(connection: Connection, import_id: int) -> None:
    """With the earlier answers for the same headers, which would otherwise hold again."""
    own = signature_of(connection, import_id)
    connection.execute(layouts.delete().where(layouts.c.signature == own))


def take_back(connection: Connection, import_id: int) -> None:
    connection.execute(layouts.delete().where(layouts.c.import_id == import_id))


def _flags(text: str) -> tuple[Flag, ...]:
    return tuple(Flag(*parts) for parts in json.loads(text))
