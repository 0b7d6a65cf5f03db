"""Which items belong together: by their group, or by their code."""

from collections import defaultdict
from typing import Literal

from sqlalchemy import Connection, exists, func, select

from tracker.model.arrays import Ints
from tracker.store import bulk
from tracker.store.tables.catalogue import items
from tracker.store.tables.state import states

Tie = Literal["group", "code_key"]


def ties(connection: Connection) -> list[Tie]:
    """Those that the site has, the looser first."""
    place = items.c.location_key  # asked apart, each is one seek
    ends = (select(end(place)).scalar_subquery() for end in (func.min, func.max))
    query = select(exists().where(items.c.group.is_not(None)), *ends)
    grouped, first, last = connection.execute(query).one()
    has: dict[Tie, bool] = {"group": bool(grouped), "code_key": first != last}
    return [tie for tie in has if has[tie]]


def family_names(connection: Connection, tie: Tie, ids: Ints) -> list[str | None]:
    query = select(items.c.id, items.c[tie]).where(bulk.among(connection, items.c.id, ids.tolist()))
    names = dict(zip(*bulk.fetch_columns(connection, query), strict=True))
    return [names[id_] for id_ in ids.tolist()]


def families(connection: Connection, tie: Tie, ids: Ints, rules_id: int) -> dict[str, list[int]]:
    """The members of these items' families that have a state by these rules, the oldest first."""
    own = items.alias()
    names = select(own.c[tie]).where(bulk.among(connection, own.c.id, ids.tolist()))
    query = (
        select(items.c[tie], items.c.id)
        .join_from(items, states, states.c.item_id == items.c.id)
        .where(items.c[tie].in_(names), states.c.rules_id == rules_id)
    )
    members = defaultdict(list)
    for name, id_ in zip(*bulk.fetch_columns(connection, query), strict=True):
        members[name].append(id_)
    return {name: sorted(own) for name, own in members.items()}
