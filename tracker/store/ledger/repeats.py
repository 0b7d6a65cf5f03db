"""Counts that repeat the last snapshot's, which is most of what a warehouse sends.

They are packed into blocks, at about a byte each where a row takes thirty. A block holds its own
quantities, so undoing the snapshot before leaves it whole. Once a second import speaks of one of
its counts, it is turned into rows, which can keep what each import said.
"""

import struct
import sys
import zlib
from array import array
from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta
from itertools import compress, repeat
from operator import eq, not_
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, select

from tracker.store import bulk
from tracker.store.tables.ledger import facts, repeated_counts

FEWEST = 1000  # a smaller snapshot is stored row by row
_IDS_PER_BLOCK = 2000  # stored blocks are cut by it, so a new value needs a migration
_LOOK_BACK_DAYS = 7

_ID_BYTES, _QUANTITY_BYTES = 4, 8


class Block(NamedTuple):
    date: date
    first_item: int
    feed_id: int
    import_id: int
    item_ids: "array[int]"
    quantities: "array[float]"

    def counts(self) -> Iterator[tuple[int, float]]:
        return zip(self.item_ids, self.quantities, strict=True)


def pack(
    connection: Connection,
    day: date,
    feed_id: int,
    import_id: int,
    item_ids: Sequence[int],
    quantities: Sequence[float],
) -> tuple[Sequence[int], Sequence[float]]:
    """Stores the repeats among a day's new counts, whose ids ascend. Returns the others."""
    if len(item_ids) < FEWEST:
        return item_ids, quantities
    before = _last_snapshot(connection, day, feed_id, item_ids[0], item_ids[-1])
    same = list(map(eq, map(before.get, item_ids), quantities))
    ids, amounts = list(compress(item_ids, same)), list(compress(quantities, same))
    first_items, packed, start = [], [], 0
    while start < len(ids):
        first_items.append(_block_of(ids[start]))
        stop = bisect_left(ids, first_items[-1] + _IDS_PER_BLOCK)
        packed.append(_encode(ids[start:stop], amounts[start:stop]))
        start = stop
    columns: bulk.Columns = {
        "date": repeat(day.isoformat()),
        "first_item": first_items,
        "feed_id": repeat(feed_id),
        "import_id": repeat(import_id),
        "counts": packed,
    }
    bulk.insert(connection, repeated_counts, columns)
    changed = list(map(not_, same))
    return list(compress(item_ids, changed)), list(compress(quantities, changed))


def blocks(connection: Connection, *conditions: ColumnElement[bool]) -> Iterator[Block]:
    """By date, and then by item."""
    query = select(repeated_counts).where(*conditions).order_by(*repeated_counts.primary_key)
    with connection.execute(query.execution_options(yield_per=100)) as rows:
        for day, first_item, feed_id, import_id, packed in rows:
            yield Block(day, first_item, feed_id, import_id, *_decode(packed))


def between(first_day: date, last_day: date) -> ColumnElement[bool]:
    return repeated_counts.c.date.between(first_day, last_day)


def near(connection: Connection, item_ids: Collection[int]) -> ColumnElement[bool]:
    """The blocks that could hold one of these items."""
    numbers = {(id_ - 1) // _IDS_PER_BLOCK for id_ in item_ids}
    first_items = [number * _IDS_PER_BLOCK + 1 for number in sorted(numbers)]
    return bulk.among(connection, repeated_counts.c.first_item, first_items)


def spanning(lowest_id: int, highest_id: int) -> ColumnElement[bool]:
    return repeated_counts.c.first_item.between(_block_of(lowest_id), highest_id)


def unpack(connection: Connection, day: date, item_ids: Collection[int]) -> None:
    """Turns the day's blocks that hold one of these items into rows of `facts`."""
    wanted = set(item_ids)
    for block in list(blocks(connection, between(day, day), near(connection, wanted))):
        if wanted.isdisjoint(block.item_ids):
            continue
        key = {column.name: getattr(block, column.name) for column in repeated_counts.primary_key}
        connection.execute(repeated_counts.delete().filter_by(**key))
        columns: bulk.Columns = {
            "date": repeat(day.isoformat()),
            "item_id": block.item_ids,
            "feed_id": repeat(block.feed_id),
            "quantity": block.quantities,
            "import_id": repeat(block.import_id),
        }
        bulk.insert(connection, facts, columns)


def first_days(
    connection: Connection, feed_id: int, item_ids: Collection[int], since: date
) -> dict[int, date]:
    """The day of each item's first packed count from `since` on, if it has one."""
    found: dict[int, date] = {}
    waiting, own = set(item_ids), repeated_counts.c.feed_id == feed_id
    for block in blocks(connection, between(since, date.max), own, near(connection, waiting)):
        found |= dict.fromkeys(theirs := waiting.intersection(block.item_ids), block.date)
        waiting -= theirs
    return found


def _last_snapshot(
    connection: Connection, day: date, feed_id: int, lowest_id: int, highest_id: int
) -> dict[int, float]:
    for ago in range(1, _LOOK_BACK_DAYS + 1):
        then = day - timedelta(ago)
        rows = select(facts.c.item_id, facts.c.quantity).filter_by(date=then, feed_id=feed_id)
        rows = rows.where(facts.c.item_id.between(lowest_id, highest_id))
        found = dict(zip(*bulk.fetch_columns(connection, rows), strict=True))
        own = repeated_counts.c.feed_id == feed_id, spanning(lowest_id, highest_id)
        for block in blocks(connection, between(then, then), *own):
            found.update(block.counts())
        if len(found) >= FEWEST:  # not just some that were counted by hand
            return found
    return {}


def _block_of(item_id: int) -> int:
    return item_id - (item_id - 1) % _IDS_PER_BLOCK


def _encode(item_ids: Sequence[int], quantities: Sequence[float]) -> bytes:
    """The lowest byte of every id, then the next, and so on. Like bytes compress well."""
    ids = struct.pack(f"<{len(item_ids)}i", *item_ids)
    amounts = struct.pack(f"<{len(quantities)}d", *quantities)
    planes = [ids[n::_ID_BYTES] for n in range(_ID_BYTES)]
    planes += [amounts[n::_QUANTITY_BYTES] for n in range(_QUANTITY_BYTES)]
    return zlib.compress(b"".join(planes), 1)


def _decode(packed: bytes) -> "tuple[array[int], array[float]]":
    planes = zlib.decompress(packed)
    split = len(planes) // (_ID_BYTES + _QUANTITY_BYTES) * _ID_BYTES
    return _interleaved(array("i"), planes[:split]), _interleaved(array("d"), planes[split:])


def _interleaved(numbers: "array[Any]", planes: bytes) -> "array[Any]":
    whole, count = bytearray(len(planes)), len(planes) // numbers.itemsize
    for n in range(numbers.itemsize):
        whole[n :: numbers.itemsize] = planes[n * count : (n + 1) * count]
    numbers.frombytes(whole)
    if sys.byteorder == "big":
        numbers.byteswap()
    return numbers
