"""Items that were given a start: a rate to expect, or another item that they are like."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, exists, select

from tracker.store import bulk
from tracker.store.tables.catalogue import items

_sibling = items.alias()
has_start = items.c.expected_demand.is_not(None) | items.c["like"].is_not(None)
# A code's row without a location only holds its settings, once the code has turned up at one.
stands_on_its_start = has_start & (
    (items.c.location_key != "")
    | ~exists().where(_sibling.c.code_key == items.c.code_key, _sibling.c.location_key != "")
)


class Start(NamedTuple):
    id: int
    code: str
    location_key: str
    rate: float | None
    like: str | None


def starts(connection: Connection, ids: Sequence[int] | None = None) -> list[Start]:
    """Of those among the ascending `ids` that have one, or of all."""
    query = select(*items.c["id", "code", "location_key", "expected_demand", "like"])
    query = query.where(has_start).order_by(items.c.id)
    if ids is None:
        return [Start(*row) for row in connection.execute(query)]
    rows = connection.execute(query.where(items.c.id.between(ids[0], ids[-1]))).all() if ids else []
    wanted = set(ids) if rows else set()
    return [Start(*row) for row in rows if row.id in wanted]


def standing_alone(connection: Connection, among: Sequence[int] | None = None) -> list[int]:
    """Those that are items in their own right, with or without facts."""
    query = select(items.c.id).where(stands_on_its_start, items.c.joined_to.is_(None))
    if among is not None:
        query = query.where(bulk.among(connection, items.c.id, among))
    return list(connection.scalars(query))
