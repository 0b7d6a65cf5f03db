"""Reads the facts of some items as arrays, each item from a day of its own."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise

import numpy as np
from sqlalchemy import ColumnElement, Connection, Integer, and_, select

from tracker.core.fact_kinds import Kind
from tracker.model.arrays import Floats, Ints
from tracker.model.demand.daily_facts import KIND_CODES, Facts
from tracker.model.periods import LONG_AGO, NEVER, day_date, day_number, known_date
from tracker.store import bulk
from tracker.store.arrays import day_of, day_or, fetch, fetch_whole, whole
from tracker.store.ledger import imports, repeats
from tracker.store.ledger.facts import days_spanned
from tracker.store.ledger.totals import FACT_KEY, Total, combine
from tracker.store.tables.ledger import entries, facts
from tracker.store.tables.ledger import imports as imports_table

# Past this share of a range of ids, scanning the range beats seeking each item.
_DENSE = 1 / 8


def read(
    connection: Connection,
    ids: Ints,
    first_days: Ints,
    last_day: int,
    last_import: int | None = None,
    feed_ids: Sequence[int] | None = None,
) -> Facts:
    """`ids` ascend. In the result, `item` is a position in `ids`.

    With `last_import`, the facts are as they stood after it. `feed_ids` leave out packed counts.
    """
    if not len(ids):
        return Facts.marks(0, ids, ids)
    parts = [np.empty((5, 0))]
    if extent := days_spanned(connection):
        stop = min(last_day, day_number(extent[1])) + 1
        first_days = np.maximum(first_days, day_number(extent[0]))
        for start, end in _stretches(first_days[first_days < stop], stop):
            days = bulk.among(connection, facts.c.date, [day_date(d) for d in range(start, end)])
            wanted = these(connection, facts.c.item_id, ids[first_days < end])
            if feed_ids is not None:
                wanted &= facts.c.feed_id.in_(feed_ids)
            if last_import is not None:
                parts.append(_replaced_since(connection, last_import, days, wanted))
                wanted &= facts.c.import_id <= last_import
            parts += _in_force(connection, days, wanted)
            if feed_ids is None:
                parts += _repeated(connection, ids[first_days < end], start, end, last_import)
    item_id, day, feed_id, quantity, since = np.concatenate(parts, axis=1)
    item = ids.searchsorted(item_id).clip(max=len(ids) - 1)
    found = Facts(item, whole(day), kinds(connection)[whole(feed_id)], quantity, whole(since))
    return found[(ids[item] == item_id) & (day >= first_days[item])]


def of_kinds(
    connection: Connection,
    wanted: Collection[Kind],
    ids: Ints,
    first_days: Ints,
    last_day: int,
    last_import: int | None = None,
) -> Facts:
    """As `read`, without fetching the facts of other kinds, or packed counts."""
    feed_ids = imports.feeds_of_kinds(connection, wanted)
    if not feed_ids:
        return read(connection, ids[:0], first_days, last_day)
    found = read(connection, ids, first_days, last_day, last_import, feed_ids)
    return found[np.isin(found.kind, kinds(connection)[feed_ids])]


def ever_in_stock(connection: Connection, first_counts: Mapping[int, date]) -> set[int]:
    """Which of these items has been counted above 0. Most show it at their first count."""
    ids = np.array(sorted(first_counts), np.int64)
    days = np.array([day_number(first_counts[id_]) for id_ in ids.tolist()], np.int64)
    counts = select(facts.c.item_id).where(
        bulk.among(connection, facts.c.date, sorted(set(first_counts.values()))),
        bulk.among(connection, facts.c.item_id, ids.tolist()),
        facts.c.feed_id.in_(imports.feeds_of_kinds(connection, [Kind.COUNTS])),
    )
    found = set(connection.scalars(counts.where(facts.c.quantity > 0)))
    rest = ~np.isin(ids, list(found))
    later = of_kinds(connection, [Kind.COUNTS], ids[rest], days[rest], NEVER)
    return found | set(ids[rest][later.item[later.quantity > 0]].tolist())


def last_count(connection: Connection, ids: Sequence[int]) -> date | None:
    """The last day on which any of these items, in ascending order, was counted."""
    found = read(connection, np.array(ids, np.int64), np.full(len(ids), LONG_AGO), NEVER)
    return known_date(int(found.day[found.kind == KIND_CODES[Kind.COUNTS]].max(initial=LONG_AGO)))


def kinds(connection: Connection) -> Ints:
    """The code of each feed's kind, by the feed's id. To its own books, making is a delivery."""
    feeds = imports.all_feeds(connection)
    codes = np.zeros(max(feeds, default=0) + 1, dtype=np.int64)
    codes[list(feeds)] = [KIND_CODES[feed.kind] for feed in feeds.values()]
    return np.where(codes == KIND_CODES[Kind.MADE], KIND_CODES[Kind.RECEIPTS], codes)


def these(connection: Connection, column: ColumnElement[int], ids: Ints) -> ColumnElement[bool]:
    """Matches at least the ascending `ids`, and others between them where that is quicker."""
    if len(ids) > 1 and len(ids) > _DENSE * (ids[-1] - ids[0]):
        return column.between(int(ids[0]), int(ids[-1]))
    return bulk.among(connection, column, ids.tolist())


def _in_force(connection: Connection, *which: ColumnElement[bool]) -> list[Floats]:
    """Item, day, feed, quantity and start. Nearly all are whole, and so are quicker to fetch."""
    quantity, since = facts.c["quantity", "since"]
    keys = select(facts.c.item_id, day_of(connection, facts.c.date), facts.c.feed_id).where(*which)
    if connection.dialect.name != "sqlite":
        return [fetch(connection, keys.add_columns(quantity, day_or(connection, since, LONG_AGO)))]
    is_plain = (quantity == quantity.cast(Integer)) & since.is_(None)
    *plain, were_plain = fetch_whole(connection, keys.add_columns(quantity.cast(Integer), is_plain))
    found = np.vstack([*plain, np.full(len(were_plain), float(LONG_AGO))])
    if were_plain.all():
        return [found]
    rest = keys.add_columns(quantity, day_or(connection, since, LONG_AGO)).where(~is_plain)
    return [found[:, were_plain > 0], fetch(connection, rest)]


def _repeated(
    connection: Connection, ids: Ints, start: int, end: int, last_import: int | None
) -> Iterator[Floats]:
    """Packed counts, in the same columns."""
    days = repeats.between(day_date(start), day_date(end - 1))
    is_wanted = np.zeros(ids[-1] + 2, np.bool_)
    is_wanted[ids] = True
    for block in repeats.blocks(connection, days, repeats.spanning(int(ids[0]), int(ids[-1]))):
        if last_import is None or block.import_id <= last_import:
            item_id, quantity = np.asarray(block.item_ids), np.asarray(block.quantities)
            own = is_wanted.take(item_id, mode="clip")
            part = np.empty((5, np.count_nonzero(own)))
            columns = item_id[own], day_number(block.date), block.feed_id, quantity[own], LONG_AGO
            for row, column in zip(part, columns, strict=True):
                row[:] = column
            yield part


def _replaced_since(
    connection: Connection, last_import: int, *which: ColumnElement[bool]
) -> Floats:
    """What later imports have overwritten, in the columns that `read` fetches."""
    query = (
        select(entries, imports_table.c.adds)
        .join_from(facts, entries, and_(*(entries.c[name] == facts.c[name] for name in FACT_KEY)))
        .join(imports_table, imports_table.c.id == entries.c.import_id)
        .where(*which, facts.c.import_id > last_import, entries.c.import_id <= last_import)
    )
    totals: dict[tuple[int, int, int], Total] = {}
    for row in connection.execute(query.order_by(entries.c.import_id)):
        key = row.item_id, day_number(row.date), row.feed_id
        totals[key] = combine(totals.get(key), Total(row.quantity, row.since), row.adds)
    rows = [
        (*key, q, day_number(since) if since else LONG_AGO) for key, (q, since) in totals.items()
    ]
    return np.array(rows, np.float64).reshape(-1, 5).T


def _stretches(first_days: Ints, stop: int) -> list[tuple[int, int]]:
    """Cuts the days up to `stop` wherever the number of items wanted has doubled.

    One item that reaches back a year then costs a year of seeks for itself, not for all.
    """
    ordered = np.sort(first_days)
    cuts = np.unique(ordered[2 ** np.arange(len(ordered).bit_length()) - 1]).tolist()
    return list(pairwise([*cuts, stop]))
