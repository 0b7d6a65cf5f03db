"""Taking an import's facts back out of the ledger."""

from collections.abc import Sequence
from datetime import date
from itertools import repeat

from sqlalchemy import Connection, and_, func, select, tuple_

from tracker.core.fact_kinds import Kind
from tracker.store import bulk, layouts
from tracker.store.ledger import expiries, item_changes, repeats
from tracker.store.ledger.facts import FactKey
from tracker.store.ledger.totals import FACT_KEY, Total, combine, kind_of
from tracker.store.state.pending import replay
from tracker.store.tables.ledger import entries, facts, imports, item_feeds, repeated_counts


def take_back(connection: Connection, import_id: int, first_day: date, last_day: date) -> list[int]:
    """Leaves the ledger as if the import had never been. Returns the items that it named."""
    own = {
        t: (t.c.date.between(first_day, last_day), t.c.import_id == import_id)
        for t in (facts, entries)
    }
    touched = select(facts.c.item_id, facts.c.feed_id).where(*own[facts])
    also = select(entries.c.item_id, entries.c.feed_id).where(*own[entries])
    touched_pairs = {(row[0], row[1]) for row in connection.execute(touched.union(also))}
    own_blocks = repeats.between(first_day, last_day), repeated_counts.c.import_id == import_id
    for block in repeats.blocks(connection, *own_blocks):
        touched_pairs.update(zip(block.item_ids, repeat(block.feed_id)))
    connection.execute(repeated_counts.delete().where(*own_blocks))

    contested = select(*entries.c[*FACT_KEY]).where(*own[entries])
    connection.execute(facts.delete().where(*own[facts]))
    connection.execute(facts.delete().where(tuple_(*facts.c[*FACT_KEY]).in_(contested)))
    for day in connection.scalars(select(entries.c.date).where(*own[entries]).distinct()).all():
        _restore(connection, day, import_id)
    connection.execute(entries.delete().where(*own[entries]))

    for feed_id in {feed_id for _, feed_id in touched_pairs}:
        ids = [item_id for item_id, feed in touched_pairs if feed == feed_id]
        _find_first_days(connection, feed_id, ids, first_day, last_day)
    item_ids = sorted(
        {id_ for id_, _ in touched_pairs}.union(expiries.take_back(connection, import_id))
    )
    replay(connection, item_ids)
    layouts.take_back(connection, import_id)
    return [*item_ids, *item_changes.take_back(connection, import_id)]


def amend(connection: Connection, import_id: int, key: FactKey, change: float) -> None:
    """Changes what one import said about a fact, and works the fact out again."""
    for table in (entries, facts):
        own = table.update().filter_by(**key._asdict(), import_id=import_id)
        connection.execute(own.values(quantity=table.c.quantity + change))
    query = select(entries, imports.c.adds).filter_by(**key._asdict())
    query = query.join(imports, imports.c.id == entries.c.import_id).order_by(entries.c.import_id)
    total = None
    for row in connection.execute(query).all():
        total = combine(total, Total(row.quantity, row.since), row.adds)
    if total:
        connection.execute(facts.update().filter_by(**key._asdict()), total._asdict())
    replay(connection, [key.item_id])


def _restore(connection: Connection, day: date, without_import: int) -> None:
    """Works out again, from the other imports' entries, a day's facts that one import touched."""
    own = entries.alias()
    rows = connection.execute(
        select(entries, imports.c.adds)
        .join(own, and_(*(own.c[name] == entries.c[name] for name in FACT_KEY)))
        .join(imports, imports.c.id == entries.c.import_id)
        .where(own.c.date == day, own.c.import_id == without_import)
        .where(entries.c.import_id != without_import)
        .order_by(entries.c.item_id, entries.c.feed_id, entries.c.import_id)
    )
    restored: dict[tuple[int, int], tuple[Total, int]] = {}
    for row in rows:
        earlier = restored.get((row.item_id, row.feed_id))
        total = combine(earlier and earlier[0], Total(row.quantity, row.since), row.adds)
        restored[row.item_id, row.feed_id] = total, row.import_id
    if restored:
        whole = [(day, *key, *total, import_id) for key, (total, import_id) in restored.items()]
        bulk.insert_rows(connection, facts, whole)


def _find_first_days(
    connection: Connection, feed_id: int, item_ids: Sequence[int], first_day: date, last_day: date
) -> None:
    """Renews `item_feeds` where an item's first fact may have been among those taken back."""
    doubtful = connection.scalars(
        item_feeds.delete()
        .where(item_feeds.c.feed_id == feed_id, item_feeds.c.first_day.between(first_day, last_day))
        .where(bulk.among(connection, item_feeds.c.item_id, item_ids))
        .returning(item_feeds.c.item_id)
    ).all()
    if doubtful:
        # Sales with `since` are the total of a span, which begins on that day.
        since = facts.c.since if kind_of(connection, feed_id) == Kind.SALES else None
        firsts = (
            select(facts.c.item_id, facts.c.feed_id, func.min(func.coalesce(since, facts.c.date)))
            .where(facts.c.date >= first_day, facts.c.feed_id == feed_id)
            .where(bulk.among(connection, facts.c.item_id, doubtful))
            .group_by(facts.c.item_id, facts.c.feed_id)
        )
        connection.execute(item_feeds.insert().from_select(item_feeds.c.keys(), firsts))
        packed = repeats.first_days(connection, feed_id, doubtful, first_day)
        days = [day.isoformat() for day in packed.values()]
        bulk.keep_earliest(connection, item_feeds.c.first_day, [*packed], days, feed_id=feed_id)
