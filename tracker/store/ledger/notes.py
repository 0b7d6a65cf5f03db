"""What is kept about a file's import beside its record: its channel, its span and its warning."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection, or_, select

from tracker.core.enums import Period
from tracker.core.fact_kinds import Kind
from tracker.core.text import match_key
from tracker.store import bulk
from tracker.store.tables.files import import_notes as notes
from tracker.store.tables.ledger import imports


class SalesImport(NamedTuple):
    id: int
    file: str
    first_day: date
    last_day: date
    grain: str
    channel: str | None  # None if it came before channels were told apart
    is_span: bool | None


class ImportWarning(NamedTuple):
    import_id: int
    file: str
    text: str


def add(
    connection: Connection,
    import_id: int,
    *,
    channel: str,
    headers: str,
    is_span: bool,
    warning: str | None,
) -> None:
    values = {"channel": channel, "headers": headers, "is_span": is_span, "warning": warning}
    connection.execute(notes.insert().values(import_id=import_id, **values))


def sales_imports(
    connection: Connection, feed: str, *, only_totals: bool = False
) -> list[SalesImport]:
    """The files in force that brought a feed's sales or, `only_totals`, totals of several days."""
    query = (
        select(*imports.c["id", "file", "first_day", "last_day", "grain"])
        .add_columns(notes.c.channel, notes.c.is_span, imports.c.feed)
        .outerjoin_from(imports, notes, notes.c.import_id == imports.c.id)
        .where(imports.c.kind.contains(Kind.SALES), ~imports.c.undone)
        .where(imports.c.content_digest.is_(None), imports.c.first_day.is_not(None))
    )
    if only_totals:
        query = query.where(or_(notes.c.is_span, imports.c.grain != Period.DAY.value))
    rows = connection.execute(query.order_by(imports.c.id))
    return [SalesImport(*row[:-1]) for row in rows if match_key(row.feed) == match_key(feed)]


def sheets_of(
    connection: Connection, import_ids: Sequence[int]
) -> dict[int, tuple[str, str | None]]:
    """Each import's file name, and the headers of its quantities where those are known."""
    query = select(imports.c.id, imports.c.file, notes.c.headers)
    query = query.outerjoin_from(imports, notes, notes.c.import_id == imports.c.id)
    rows = connection.execute(query.where(bulk.among(connection, imports.c.id, import_ids)))
    return {id_: (file, headers) for id_, file, headers in rows}


def unsent_warnings(connection: Connection) -> list[ImportWarning]:
    """Those of the imports in force, oldest first."""
    query = (
        select(imports.c.id, imports.c.file, notes.c.warning)
        .join_from(notes, imports, notes.c.import_id == imports.c.id)
        .where(notes.c.warning.is_not(None), ~notes.c.sent, ~imports.c.undone)
    )
    return [ImportWarning(*row) for row in connection.execute(query.order_by(imports.c.id))]


def mark_sent(connection: Connection, import_ids: Sequence[int]) -> None:
    these = bulk.among(connection, notes.c.import_id, import_ids)
    connection.execute(notes.update().where(these).values(sent=True))
