"""Items whose stock has been moved or adjusted, with those of the same code elsewhere."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection, exists, func, select

from tracker.core.fact_kinds import Kind
from tracker.store import bulk
from tracker.store.ledger import imports
from tracker.store.tables.catalogue import items
from tracker.store.tables.ledger import item_feeds


class Mover(NamedTuple):
    id: int
    code_key: str
    location_key: str
    location: str
    supplied_from: str | None


def sample(connection: Connection, kinds: Collection[Kind], most: int) -> list[Mover]:
    """About so many at most, by id. Codes with nothing left to ask about are left out."""
    if not (feed_ids := imports.feeds_of_kinds(connection, kinds)):
        return []
    other, moved = items.alias(), item_feeds.c.feed_id.in_(feed_ids)
    elsewhere = exists().where(
        other.c.code_key == items.c.code_key,
        other.c.id != items.c.id,
        other.c.location_key != "",
        other.c.source_id.is_(None),
    )
    has_moves = exists().where(item_feeds.c.item_id == items.c.id, moved)
    query = select(items.c.code_key).where(items.c.location_key != "", has_moves, elsewhere)
    if not (codes := sorted(connection.scalars(query.distinct()))):
        return []
    places = connection.scalar(select(func.count(items.c.location_key.distinct()))) or 1
    some = bulk.among(connection, items.c.code_key, codes[:: len(codes) * places // most + 1])
    found = select(*items.c[*Mover._fields]).where(
        some, items.c.location_key != "", ~items.c.retired
    )
    return [Mover(*row) for row in connection.execute(found.order_by(items.c.id))]


def first_day(connection: Connection, kinds: Collection[Kind], location_key: str) -> date:
    """Of such facts at a location, which must have some."""
    query = select(func.min(item_feeds.c.first_day)).where(
        item_feeds.c.item_id == items.c.id,
        item_feeds.c.feed_id.in_(imports.feeds_of_kinds(connection, kinds)),
        items.c.location_key == location_key,
    )
    day: date = connection.execute(query).scalar_one()
    return day
