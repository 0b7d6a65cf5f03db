"""Each item's state, read and written as arrays. Every `ids` ascends."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Connection, Table, false, select

from tracker.model.arrays import Flags, Floats, Ints, Rows
from tracker.model.demand import smoothing
from tracker.model.periods import LONG_AGO, NEVER
from tracker.model.review import last_update
from tracker.model.state import Shapes, StateArrays, width
from tracker.model.update import State
from tracker.store import bulk, new_items
from tracker.store.arrays import (
    STORED_FLOAT,
    dates,
    day_of,
    fetch_whole,
    numbers,
)
from tracker.store.ledger import fact_arrays
from tracker.store.state import memories
from tracker.store.state.by_item import aligned, unusual, whole_by_item
from tracker.store.state.memories import Key, Part
from tracker.store.tables.catalogue import items
from tracker.store.tables.ledger import item_feeds
from tracker.store.tables.state import pending, pools, states, stock

_PARTS = Part.LEVEL, Part.SIGNALS, Part.FORECAST


@dataclass(frozen=True)
class Heads(Rows):
    """What it takes to tell whether an item has work due, without loading its state."""

    id: Ints
    location_key: NDArray[np.object_]
    method: NDArray[np.object_]  # None, like NaN in the figures: the site's
    demand_from: NDArray[np.object_]  # as the user set it
    found_from: NDArray[np.object_]  # as the last review found it, where a source was a stray
    alpha: Floats
    max_gap: Floats
    shelf_life_days: Floats
    retired: Flags
    is_new: Flags  # it was given a start
    joined: Flags  # its facts are read as part of another item's
    supplies_others: Flags  # at other locations
    provisional: Flags  # its state cannot be continued
    last_update: Ints  # LONG_AGO without a state
    coverage_checksum: Ints
    rules_id: Ints
    pending: Ints  # NEVER if its state has taken in all its facts


def heads(connection: Connection, ids: Ints) -> Heads:
    """Of those `ids` that exist."""
    wanted = fact_arrays.these(connection, items.c.id, ids)
    [found] = fetch_whole(connection, select(items.c.id).where(wanted))
    ids = np.sort(found[np.isin(found, ids)])

    def given(table: Table, *columns: ColumnElement[Any], missing: Sequence[int]) -> Ints:
        rows, values = whole_by_item(connection, table, select(*columns), ids)
        filled = np.repeat(np.array(missing)[:, None], len(ids), axis=1)
        filled[:, rows] = values
        return filled

    made = day_of(connection, states.c.last_update), states.c.coverage_checksum, states.c.rules_id
    last_update, checksum, rules_id = given(states, *made, missing=(LONG_AGO, 0, 0))
    [waiting] = given(pending, day_of(connection, pending.c.day), missing=(NEVER,))
    location, method, source, alpha, max_gap, life, joined_to, retired = unusual(
        connection,
        items.c.id,
        ids,
        {items.c.location_key: ""}
        | dict.fromkeys(
            items.c["method", "demand_from", "alpha", "max_gap", "shelf_life_days", "joined_to"]
        )
        | {items.c.retired: False},
    )
    found_from, provisional = unusual(
        connection, stock.c.item_id, ids, {stock.c.demand_from: None, stock.c.provisional: False}
    )
    drawn_on = fact_arrays.these(connection, items.c.source_id, ids) if len(ids) else false()
    sources = connection.scalars(select(items.c.source_id).where(drawn_on).distinct()).all()
    return Heads(
        id=ids,
        location_key=location,
        method=method,
        demand_from=source,
        found_from=found_from,
        alpha=alpha,
        max_gap=max_gap,
        shelf_life_days=life,
        retired=retired,
        is_new=np.isin(ids, [each.id for each in new_items.starts(connection, ids.tolist())]),
        joined=joined_to.astype(np.bool_),
        supplies_others=np.isin(ids, sources),
        provisional=provisional,
        last_update=last_update,
        coverage_checksum=checksum,
        rules_id=rules_id,
        pending=waiting,
    )


def feeds_of(connection: Connection, ids: Ints) -> tuple[Ints, Ints, Ints]:
    """A position in `ids`, a feed id and the first day, for each feed that has carried an item."""
    query = select(item_feeds.c.feed_id, day_of(connection, item_feeds.c.first_day))
    item, (feed_id, first_day) = whole_by_item(connection, item_feeds, query, ids)
    return item, feed_id, first_day


def recall(
    connection: Connection, ids: Ints, rules_id: int, state: State, *, level: Flags, rest: Flags
) -> None:
    """Fills in the level's part of the marked items' states, and the other parts."""
    for part, into in zip(_PARTS, state.parts, strict=True):
        rows = np.flatnonzero(level if part is Part.LEVEL else rest)
        memories.load(connection, Key(rules_id, part), ids[rows], into, rows)


def load_forecasts(connection: Connection, ids: Ints, rules_id: int, shapes: Shapes) -> StateArrays:
    into = np.zeros((len(ids), width(shapes)))
    memories.load(connection, Key(rules_id, Part.FORECAST), ids, into, np.arange(len(ids)))
    return StateArrays.unpack(shapes, into)


def figures(connection: Connection, ids: Ints, *names: str) -> Floats:
    """Columns of `states`, with NaN for an item that has none."""
    return aligned(connection, states, select(*states.c[*names]), ids)


def save(
    connection: Connection,
    ids: Ints,
    parts: Sequence[Floats],
    cusum: Floats,
    coverage_checksum: Ints,
    rules_id: int,
) -> None:
    """`parts` are those of a `State`."""
    if not len(ids):
        return
    level = StateArrays.unpack(smoothing.SHAPES, parts[0])
    columns: bulk.Columns = {
        "level": level["level"].tolist(),
        "last_update": dates(last_update(level)),
        "last_k": level["last_k"].tolist(),
        "last_weight": level["last_weight"].tolist(),
        "mad": numbers(smoothing.mad(level)),
        "brown": numbers(smoothing.brown(level)),
        "trigg": numbers(smoothing.trigg(level)),
        "cusum": numbers(cusum),
        "coverage_checksum": coverage_checksum.tolist(),
        "rules_id": repeat(rules_id),
    }
    bulk.overwrite(connection, states, ids.tolist(), columns)
    for part, packed in zip(_PARTS, parts, strict=True):
        memories.save(connection, Key(rules_id, part), ids, packed)


def forget(connection: Connection, ids: Ints) -> None:
    for table in (states, stock):
        _delete(connection, table, ids)
    memories.forget(connection, ids)


def set_pending(connection: Connection, ids: Ints, days: Ints) -> None:
    """A day of NEVER means that nothing is pending."""
    waiting = days < NEVER
    _delete(connection, pending, ids[~waiting])
    if waiting.any():
        bulk.overwrite(connection, pending, ids[waiting].tolist(), {"day": dates(days[waiting])})


def save_pools(connection: Connection, first_item: int, shares: Mapping[int, Floats]) -> None:
    """One range's share of the pool of each set of rules."""
    connection.execute(pools.delete().where(pools.c.first_item == first_item))
    columns: bulk.Columns = {
        "first_item": repeat(first_item),
        "rules_id": list(shares),
        "numbers": [share.astype(STORED_FLOAT).tobytes() for share in shares.values()],
    }
    bulk.insert(connection, pools, columns)


def pool(connection: Connection, rules_id: int) -> Floats:
    query = select(pools.c.numbers).where(pools.c.rules_id == rules_id).order_by(pools.c.first_item)
    total = add_up([np.frombuffer(blob, STORED_FLOAT) for blob in connection.scalars(query)])
    # Rounded, so that the order in which the shares were added leaves no trace in a forecast.
    return total.astype(np.float32).astype(np.float64)


def add_up(shares: Sequence[Floats]) -> Floats:
    """An empty share is no evidence."""
    evidence = [share for share in shares if len(share)]
    return np.sum(evidence, axis=0) if evidence else np.zeros(0)


def _delete(connection: Connection, table: Table, ids: Ints) -> None:
    if len(ids):
        wanted = bulk.among(connection, table.c.item_id, ids.tolist())
        connection.execute(table.delete().where(wanted))
