"""The working numbers that each item carries from one review to the next. Every `ids` ascends.

They are stored in blocks of neighbours, as a row for each item takes many times as long to read.
"""

from collections.abc import Iterator
from enum import StrEnum
from itertools import repeat
from typing import NamedTuple

import numpy as np
from sqlalchemy import ColumnElement, Connection, select

from tracker.model.arrays import Floats, Ints, distinct, starts
from tracker.store import bulk
from tracker.store.arrays import STORED_FLOAT, raw
from tracker.store.tables.state import memories

# Stored blocks are cut by it, so a new value needs a migration. It divides a review's range, so
# that no two workers write to one block.
ITEMS_PER_BLOCK = 40
_STORED_ID = np.dtype("<i4")


class Part(StrEnum):
    LEVEL = "level"
    SIGNALS = "signals"
    FORECAST = "forecast"
    BOOKS = "books"


class Key(NamedTuple):
    """One part, of the states that were made under one set of rules."""

    rules_id: int
    part: str


def load(connection: Connection, which: Key, ids: Ints, into: Floats, rows: Ints) -> None:
    """Puts the numbers of each id into its entry of `rows`, if any are stored."""
    for found, numbers in _stored(connection, which, _blocks_of(ids)):
        place = ids.searchsorted(found).clip(max=len(ids) - 1)
        wanted = ids[place] == found
        into[rows[place[wanted]]] = numbers if wanted.all() else numbers[wanted]


def save(connection: Connection, which: Key, ids: Ints, numbers: Floats) -> None:
    if len(ids):
        _replace(connection, which, ids, [(ids, numbers)])


def forget(connection: Connection, ids: Ints) -> None:
    """All parts, under whatever rules."""
    if len(ids):
        held = select(*memories.c[*Key._fields]).where(_among(connection, _blocks_of(ids)))
        for which in connection.execute(held.distinct()).all():
            _replace(connection, Key(*which), ids, [])


def _replace(
    connection: Connection, which: Key, ids: Ints, parts: list[tuple[Ints, Floats]]
) -> None:
    """Takes these items out of their blocks, and puts in those of `parts`."""
    blocks, sizes = np.unique(_block_of(ids), return_counts=True)
    for found, numbers in _stored(connection, which, blocks[sizes < ITEMS_PER_BLOCK]):
        if (others := ~np.isin(found, ids)).any():
            parts.append((found[others], numbers[others]))
    old = memories.delete().filter_by(**which._asdict()).where(_among(connection, blocks))
    connection.execute(old)
    if len(parts) > 1:
        everyone, numbers = (np.concatenate(each) for each in zip(*parts, strict=True))
        order = everyone.argsort()
        parts = [(everyone[order], numbers[order])]
    for part in parts:
        _insert(connection, which, *part)


def _insert(connection: Connection, which: Key, ids: Ints, numbers: Floats) -> None:
    firsts = np.flatnonzero(starts(_block_of(ids)))
    cuts = list(map(slice, firsts.tolist(), [*firsts[1:].tolist(), None]))
    stored_ids, numbers = ids.astype(_STORED_ID), numbers.astype(STORED_FLOAT, copy=False)
    columns: bulk.Columns = {
        "first_item": _block_of(ids[firsts]).tolist(),
        "rules_id": repeat(which.rules_id),
        "part": repeat(str(which.part)),
        "item_ids": (stored_ids[cut].tobytes() for cut in cuts),
        "numbers": (numbers[cut].tobytes() for cut in cuts),
    }
    bulk.insert(connection, memories, columns)


def _stored(connection: Connection, which: Key, blocks: Ints) -> Iterator[tuple[Ints, Floats]]:
    """Some blocks at a time: their items' ids, and a row of numbers for each."""
    if not len(blocks):
        return
    query = select(memories.c.item_ids, memories.c.numbers).filter_by(**which._asdict())
    for batch in raw(connection, query.where(_among(connection, blocks)), rows_at_once=25):
        ids, numbers = (b"".join(column) for column in zip(*batch, strict=True))
        found = np.frombuffer(ids, _STORED_ID).astype(np.int64)
        yield found, np.frombuffer(numbers, STORED_FLOAT).reshape(len(found), -1)


def _among(connection: Connection, blocks: Ints) -> ColumnElement[bool]:
    return bulk.among(connection, memories.c.first_item, blocks.tolist())


def _block_of(ids: Ints) -> Ints:
    return ids - (ids - 1) % ITEMS_PER_BLOCK


def _blocks_of(ids: Ints) -> Ints:
    return distinct(_block_of(ids))
