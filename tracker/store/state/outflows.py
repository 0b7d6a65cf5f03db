"""What has left items for others, and whether it was entered after that day's count."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, tzinfo

import numpy as np
from sqlalchemy import ColumnElement, Connection, select

from tracker.core.fact_kinds import Kind
from tracker.model.arrays import Floats, Ints, Rows, is_among, timeline
from tracker.model.periods import day_date, day_number
from tracker.store import bulk
from tracker.store.arrays import day_of, fetch, whole
from tracker.store.ledger import imports, repeats
from tracker.store.ledger.fact_arrays import these
from tracker.store.orders.transfers import sent
from tracker.store.tables.ledger import facts
from tracker.store.tables.ledger import imports as imports_table
from tracker.store.tables.orders import order_lines


@dataclass(frozen=True)
class Entered(Rows):
    """Quantities that were entered on their own day."""

    item: Ints
    day: Ints
    import_id: Ints
    quantity: Floats


def transfers(connection: Connection, ids: Ints, first_days: Ints, last_day: int) -> Entered:
    """Those placed from these items since each one's day. `item` is a position in `ids`."""
    first_day = day_date(max(int(first_days.min(initial=last_day)), day_number(date.min)))
    query = select(order_lines.c.source_id, day_of(connection, order_lines.c.starts))
    query = query.add_columns(order_lines.c.import_id, sent).where(
        these(connection, order_lines.c.source_id, ids),
        order_lines.c.starts.between(first_day, day_date(last_day)),
    )
    columns = fetch(connection, query)
    source_id, day, import_id, quantity = columns[:, is_among(columns[0], ids)]
    found = Entered(ids.searchsorted(whole(source_id)), whole(day), whole(import_id), quantity)
    return found[(found.day >= first_days[found.item]) & (found.quantity > 0)]


def typed_making(connection: Connection, ids: Ints, days: Ints, zone: tzinfo) -> Entered:
    """Of these items on any of these days. `item` is a position in `ids`."""
    query = (
        select(*facts.c["item_id", "date", "import_id", "quantity"], imports_table.c.imported_at)
        .where(imports_table.c.id == facts.c.import_id, imports_table.c.content_digest.is_not(None))
        .where(*_facts_of(connection, Kind.MADE, ids, days))
    )
    rows = [
        (row.item_id, day_number(row.date), row.import_id, row.quantity)
        for row in connection.execute(query)
        if row.imported_at.astimezone(zone).date() == row.date
    ]
    item_id, day, import_id, quantity = np.array(rows, np.float64).reshape(-1, 4).T
    return Entered(ids.searchsorted(whole(item_id)), whole(day), whole(import_id), quantity)


def last_counted_in(connection: Connection, ids: Ints, days: Ints) -> Ints:
    """For each pair of an item's id and a day, the import of its last count that day, or 0."""
    keys, place = np.unique(timeline(ids, days), return_inverse=True)
    last = np.zeros(len(keys), np.int64)
    for item_id, day, import_id in _counts(connection, np.unique(ids), np.unique(days)):
        wanted = np.isin(timeline(item_id, day), keys)
        np.maximum.at(last, keys.searchsorted(timeline(item_id, day)[wanted]), import_id[wanted])
    return last[place]


def _counts(connection: Connection, ids: Ints, days: Ints) -> Iterator[Ints]:
    """Items, days and imports."""
    query = select(facts.c.item_id, day_of(connection, facts.c.date), facts.c.import_id)
    yield whole(fetch(connection, query.where(*_facts_of(connection, Kind.COUNTS, ids, days))))
    near = repeats.near(connection, ids.tolist())
    for day in days.tolist():
        for block in repeats.blocks(
            connection, repeats.between(day_date(day), day_date(day)), near
        ):
            yield np.array(np.broadcast_arrays(block.item_ids, day, block.import_id), np.int64)


def _facts_of(
    connection: Connection, kind: Kind, ids: Ints, days: Ints
) -> list[ColumnElement[bool]]:
    return [
        bulk.among(connection, facts.c.date, [*map(day_date, days.tolist())]),
        bulk.among(connection, facts.c.item_id, ids.tolist()),
        facts.c.feed_id.in_(imports.feeds_of_kinds(connection, [kind])),
    ]
