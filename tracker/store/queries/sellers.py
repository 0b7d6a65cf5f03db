"""Items that have just begun to sell, and those that may have stopped."""

from datetime import date, timedelta
from typing import NamedTuple

from sqlalchemy import Connection, Select, func, select

from tracker.core.fact_kinds import Kind
from tracker.store import bulk
from tracker.store.tables.catalogue import items
from tracker.store.tables.ledger import facts, feeds, item_feeds
from tracker.store.tables.state import states

_SLOWING = -0.25  # Trigg's signal
_MOST_SLOWING = 2000


class Seller(NamedTuple):
    id: int
    code: str
    location: str
    name: str | None
    barcode: str | None
    first_sale: date
    last_sale: date
    sold: float  # in the days looked at

    @property
    def per_day(self) -> float:
        return self.sold / max((self.last_sale - self.first_sale).days + 1, 3)


def new_since(connection: Connection, since: date, until: date, most: int) -> list[Seller]:
    """Not counting those that are as old as the sales themselves."""
    sales = _sales_feeds(connection)
    selling = item_feeds.c.feed_id.in_(sales)
    start = connection.scalar(select(func.min(item_feeds.c.first_day)).where(selling))
    if start is None:
        return []
    since, earlier = max(since, start + timedelta(14)), item_feeds.alias()
    older = select(earlier.c.item_id).where(
        earlier.c.item_id == item_feeds.c.item_id,
        earlier.c.feed_id.in_(sales),
        earlier.c.first_day < since,
    )
    ids = select(item_feeds.c.item_id).where(selling, item_feeds.c.first_day.between(since, until))
    found = _described(connection, ids.where(~older.exists()).distinct().limit(most), since, until)
    wholes = set(
        connection.scalars(select(items.c.joined_to).where(items.c.joined_to.is_not(None)))
    )
    return [each for each in found if each.id not in wholes]


def slowing(connection: Connection, since: date, until: date) -> list[Seller]:
    ids = select(states.c.item_id).where(states.c.trigg < _SLOWING, states.c.level > 0)
    return _described(connection, ids.order_by(states.c.trigg).limit(_MOST_SLOWING), since, until)


def _sales_feeds(connection: Connection) -> list[int]:
    return list(connection.scalars(select(feeds.c.id).where(feeds.c.kind == Kind.SALES.value)))


def _described(
    connection: Connection, which: Select[int], since: date, until: date
) -> list[Seller]:
    if not (ids := connection.scalars(which).all()):
        return []
    days = [since + timedelta(offset) for offset in range((until - since).days + 1)]
    query = (
        select(
            facts.c.item_id,
            func.min(facts.c.date),
            func.max(facts.c.date),
            func.sum(facts.c.quantity),
        )
        .where(
            bulk.among(connection, facts.c.date, days), bulk.among(connection, facts.c.item_id, ids)
        )
        .where(facts.c.feed_id.in_(_sales_feeds(connection)), facts.c.quantity > 0)
        .group_by(facts.c.item_id)
    )
    sold = {row[0]: row[1:] for row in connection.execute(query)}
    named = select(*items.c["id", "code", "location_key", "name", "barcode"]).where(
        bulk.among(connection, items.c.id, list(sold)),
        ~items.c.retired,
        items.c.joined_to.is_(None),
    )
    return [Seller._make((*row, *sold[row.id])) for row in connection.execute(named)]
