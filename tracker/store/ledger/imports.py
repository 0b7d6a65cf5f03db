"""The record of each import, its feeds, and the days that it covers."""

from collections.abc import Collection, Sequence
from dataclasses import fields
from datetime import date
from itertools import repeat
from typing import Any, NamedTuple

from sqlalchemy import Connection, func, select

from tracker.core.enums import Period
from tracker.core.fact_kinds import Kind
from tracker.core.text import match_key
from tracker.records import Import
from tracker.store import bulk
from tracker.store.tables.catalogue import items
from tracker.store.tables.ledger import coverage, feeds, imports

_RECORD = select(*imports.c[*(field.name for field in fields(Import))])


class Feed(NamedTuple):
    name: str
    kind: Kind


class Span(NamedTuple):
    feed_id: int
    location_key: str
    first_day: date
    last_day: date


def add(connection: Connection, **values: Any) -> None:
    connection.execute(imports.insert(), values)


def change(connection: Connection, import_id: int, **values: Any) -> Import:
    update = imports.update().where(imports.c.id == import_id).returning(*_RECORD.selected_columns)
    return Import(*connection.execute(update, values).one())


def get(connection: Connection, import_id: int) -> Import | None:
    if not 0 < import_id < 2**31:
        return None
    row = connection.execute(_RECORD.where(imports.c.id == import_id)).first()
    return Import(*row) if row else None


def by_once_key(connection: Connection, key: str) -> tuple[Import, str | None] | None:
    """The import that used a key, and the digest of its content."""
    query = _RECORD.add_columns(imports.c.content_digest).where(imports.c.once_key == key)
    row = connection.execute(query).first()
    return (Import(*row[:-1]), row[-1]) if row else None


def listing(connection: Connection, newest: int | None = None) -> list[Import]:
    """Oldest first."""
    rows = connection.execute(_RECORD.order_by(imports.c.id.desc()).limit(newest))
    return [Import(*row) for row in rows][::-1]


def newest_id(connection: Connection) -> int:
    return connection.scalar(select(func.max(imports.c.id))) or 0


def last_day_of(connection: Connection, file: str) -> date | None:
    """How far the imports in force from one file or source reach."""
    query = select(func.max(imports.c.last_day)).where(imports.c.file == file, ~imports.c.undone)
    day: date | None = connection.scalar(query)
    return day


def first_with_totals(connection: Connection, grains: Sequence[Period]) -> tuple[int, str] | None:
    """The id and grain of an import in force whose sales are totals of one of these periods."""
    query = select(imports.c.id, imports.c.grain).where(
        imports.c.grain.in_(grains), imports.c.kind.contains(Kind.SALES), ~imports.c.undone
    )
    row = connection.execute(query.order_by(imports.c.id)).first()
    return (row.id, row.grain) if row else None


def feed_id(connection: Connection, name: str, kind: Kind) -> int:
    """Adds the feed if it is new."""
    key = {"name_key": match_key(name), "kind": kind.value}
    found = connection.scalar(select(feeds.c.id).filter_by(**key))
    insert = feeds.insert().values(name=name.strip(), **key).returning(feeds.c.id)
    return int(found or connection.execute(insert).scalar_one())


def all_feeds(connection: Connection) -> dict[int, Feed]:
    rows = connection.execute(select(feeds.c.id, feeds.c.name, feeds.c.kind))
    return {id_: Feed(name, Kind(kind)) for id_, name, kind in rows}


def feeds_of_kinds(connection: Connection, kinds: Collection[Kind]) -> list[int]:
    return [id_ for id_, feed in all_feeds(connection).items() if feed.kind in kinds]


def cover(
    connection: Connection,
    import_id: int,
    feed: int,
    location_keys: Collection[str],
    first_day: date,
    last_day: date,
) -> None:
    columns: bulk.Columns = {
        "location_key": location_keys,
        "import_id": repeat(import_id),
        "feed_id": repeat(feed),
        "first_day": repeat(first_day.isoformat()),
        "last_day": repeat(last_day.isoformat()),
    }
    bulk.insert(connection, coverage, columns)


def uncover(connection: Connection, import_id: int) -> None:
    connection.execute(coverage.delete().where(coverage.c.import_id == import_id))


def spans(connection: Connection, location_keys: Sequence[str] | None = None) -> list[Span]:
    query = select(*coverage.c[*Span._fields]).distinct()
    if location_keys is not None:
        query = query.where(bulk.among(connection, coverage.c.location_key, location_keys))
    return [Span(*row) for row in connection.execute(query)]


def last_covered_day(connection: Connection) -> date | None:
    day: date | None = connection.scalar(select(func.max(coverage.c.last_day)))
    return day


def locations_of(connection: Connection, feed: int) -> list[str]:
    query = select(coverage.c.location_key).where(coverage.c.feed_id == feed).distinct()
    return list(connection.scalars(query))


def location_name(connection: Connection, location_key: str) -> str:
    query = select(items.c.location).where(items.c.location_key == location_key)
    return str(connection.scalar(query.order_by(items.c.id).limit(1)) or location_key)
