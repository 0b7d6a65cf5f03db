"""The facts in force."""

from collections.abc import Iterator, Sequence
from datetime import date
from heapq import merge
from itertools import groupby, islice
from operator import attrgetter
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, func, select

from tracker.core.fact_kinds import Kind
from tracker.records import Fact
from tracker.store.items import in_code_order, matching
from tracker.store.ledger import repeats
from tracker.store.tables.catalogue import items
from tracker.store.tables.ledger import facts, feeds, repeated_counts


class FactKey(NamedTuple):
    date: date
    item_id: int
    feed_id: int


class _Listed(NamedTuple):
    """A fact, with what the ledger is listed by in front."""

    date: date
    code_key: str
    location_key: str
    kind: str
    feed_key: str
    feed: str
    item: str
    location: str
    quantity: float

    def fact(self) -> Fact:
        return Fact(Kind(self.kind), self.feed, self.item, self.location, self.date, self.quantity)


# Asked apart, each is one seek; asked together, SQLite scans the table.
_ENDS = select(
    *(
        select(end(table.c.date)).scalar_subquery()
        for table in (facts, repeated_counts)
        for end in (func.min, func.max)
    )
)


def days_spanned(connection: Connection) -> tuple[date, date] | None:
    """The first and last day that have a fact."""
    days = [day for day in connection.execute(_ENDS).one() if day]
    return (min(days), max(days)) if days else None


def in_force(connection: Connection, code: str | None, location: str | None) -> Iterator[Fact]:
    """By date, code, location, kind and feed."""
    order = facts.c.date, *in_code_order, feeds.c.kind, feeds.c.name_key
    query = (
        select(*order, feeds.c.name, items.c.code, items.c.location, facts.c.quantity)
        .join_from(facts, items, items.c.id == facts.c.item_id)
        .join(feeds, feeds.c.id == facts.c.feed_id)
        .where(*matching(code, location))
        .order_by(*order)
    )
    rows = map(_Listed._make, connection.execute(query.execution_options(yield_per=10_000)))
    packed = (row for _, row in _unpacked(connection, matching(code, location)))
    in_order = (row for _, day in groupby(packed, attrgetter("date")) for row in sorted(day))
    return (row.fact() for row in merge(rows, in_order))


def repeated(
    connection: Connection,
    which_items: Sequence[ColumnElement[bool]],
    after: FactKey,
    last_day: date,
    limit: int,
) -> list[tuple[FactKey, Fact]]:
    """The first packed counts after a key, in the order of the keys."""
    found = _unpacked(connection, which_items, repeats.between(after.date, last_day), after=after)
    return [(key, row.fact()) for key, row in islice(found, limit)]


def _unpacked(
    connection: Connection,
    which_items: Sequence[ColumnElement[bool]],
    *which_blocks: ColumnElement[bool],
    after: FactKey | None = None,
) -> Iterator[tuple[FactKey, _Listed]]:
    """Packed counts in the order of their keys."""
    if which_items:
        ids = connection.scalars(select(items.c.id).where(*which_items)).all()
        which_blocks += (repeats.near(connection, ids),)
    feed_of = {row.id: row for row in connection.execute(select(feeds))}
    named = select(items.c.id, items.c.code, items.c.location, *in_code_order).where(*which_items)
    side_by_side = attrgetter("date", "first_item")
    for (day, _), blocks in groupby(repeats.blocks(connection, *which_blocks), side_by_side):
        counts = sorted((id_, each.feed_id, n) for each in blocks for id_, n in each.counts())
        if after and (day, *counts[-1][:2]) <= after:
            continue
        theirs = named.where(items.c.id.between(counts[0][0], counts[-1][0]))
        item_of = {row.id: row for row in connection.execute(theirs)}
        for item_id, feed_id, count in counts:
            key, feed = FactKey(day, item_id, feed_id), feed_of[feed_id]
            if (item := item_of.get(item_id)) and (not after or key > after):
                order = day, item.code_key, item.location_key, feed.kind, feed.name_key
                yield key, _Listed(*order, feed.name, item.code, item.location, count)
