"""The items that were brought up to date on their own, between reviews."""

from collections.abc import Sequence
from datetime import date
from itertools import repeat
from typing import NamedTuple

from sqlalchemy import Connection, exists, select

from tracker.store import bulk
from tracker.store.tables.state import reworked


class Reach(NamedTuple):
    """How much of the ledger an item's figures take in."""

    as_of: date
    sales_until: date
    last_import_id: int


class Done(NamedTuple):
    """The ids of the items whose level took in something new, and of those worked out again."""

    updated: set[int]
    replayed: set[int]


def note(
    connection: Connection, item_ids: Sequence[int], review_id: int, reach: Reach, done: Done
) -> None:
    columns: bulk.Columns = {
        "item_id": item_ids,
        "review_id": repeat(review_id),
        "as_of": repeat(reach.as_of.isoformat()),
        "sales_until": repeat(reach.sales_until.isoformat()),
        "last_import_id": repeat(reach.last_import_id),
    }
    bulk.upsert(connection, reworked, columns)
    for name, ids in done._asdict().items():
        if ids:
            theirs = bulk.among(connection, reworked.c.item_id, sorted(ids))
            connection.execute(reworked.update().where(theirs), {name: True})


def reach_of(connection: Connection, item_ids: Sequence[int]) -> dict[int, Reach]:
    """Of those of the items that were reworked."""
    query = select(*reworked.c["item_id", *Reach._fields])
    rows = connection.execute(query.where(bulk.among(connection, reworked.c.item_id, item_ids)))
    return {row[0]: Reach(*row[1:]) for row in rows}


def any_after(connection: Connection, review_id: int) -> bool:
    return bool(connection.scalar(select(exists().where(reworked.c.review_id == review_id))))


def done_among(connection: Connection, ids: range) -> Done | None:
    """None if none of these items was reworked."""
    query = select(*reworked.c["item_id", *Done._fields])
    rows = connection.execute(
        query.where(reworked.c.item_id.between(ids.start, ids.stop - 1))
    ).all()
    if not rows:
        return None
    return Done({r.item_id for r in rows if r.updated}, {r.item_id for r in rows if r.replayed})


def beyond(connection: Connection, as_of: date, sales_until: date) -> list[int]:
    """Those that have gone further than a review to these days would."""
    ahead = (reworked.c.as_of > as_of) | (reworked.c.sales_until > sales_until)
    return list(connection.scalars(select(reworked.c.item_id).where(ahead)))


def forget(connection: Connection, ids: range) -> None:
    connection.execute(reworked.delete().where(reworked.c.item_id.between(ids.start, ids.stop - 1)))
