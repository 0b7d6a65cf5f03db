"""The facts in force."""

from collections.abc import Iterator, Sequence
from datetime import date
from heapq import merge
from itertools import groupby, islice
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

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
        select(feeds.c.kind, feeds.c.name, items.c.code, items.c.location)
        .add_columns(facts.c.date, facts.c.quantity, *order[1:3], feeds.c.name_key)
        .join_from(facts, items, items.c.id == facts.c.item_id)
        .join(feeds, feeds.c.id == facts.c.feed_id)
        .where(*matching(code, location))
        .order_by(*order)
    )
    in_order = itemgetter(4, 6, 7, 0, 8)
    rows = connection.execute(query.execution_options(yield_per=10_000))
    packed = (
        row
        for _, day in groupby(_unpacked(connection, matching(code, location)), _day_of)
        for row in sorted((row for _, row in day), key=in_order)
    )
    return (_fact(row) for row in merge(rows, packed, key=in_order))


def repeated(
    connection: Connection,
    which_items: Sequence[ColumnElement[bool]],
    after: FactKey,
    last_day: date,
    limit: int,
) -> list[tuple[FactKey, Fact]]:
    """The first packed counts after a key, in the order of the keys."""
    found = _unpacked(connection, which_items, repeats.between(after.date, last_day), after=after)
    return [(key, _fact(row)) for key, row in islice(found, limit)]


def _unpacked(
    connection: Connection,
    which_items: Sequence[ColumnElement[bool]],
    *which_blocks: ColumnElement[bool],
    after: FactKey | None = None,
) -> Iterator[tuple[FactKey, tuple[Any, ...]]]:
    """Packed counts in the order of their keys, as the rows that `in_force` selects."""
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
        item_of = {row[0]: row[1:] for row in connection.execute(theirs)}
        for item_id, feed_id, count in counts:
            if item := item_of.get(item_id):
                key, feed = FactKey(day, item_id, feed_id), feed_of[feed_id]
                if not after or key > after:
                    yield (
                        key,
                        (feed.kind, feed.name, *item[:2], day, count, *item[2:], feed.name_key),
                    )


def _day_of(found: tuple[FactKey, object]) -> date:
    return found[0].date


def _fact(row: Sequence[Any]) -> Fact:
    return Fact(Kind(row[0]), *row[1:6])
