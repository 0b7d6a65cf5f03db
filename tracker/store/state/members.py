"""The items whose facts make up those of others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Connection, exists, select

from tracker.core.fact_kinds import Kind
from tracker.model.arrays import Flags, Floats, Ints, Rows, is_among, timeline
from tracker.model.periods import LONG_AGO, NEVER, day_number
from tracker.store import bulk
from tracker.store.ledger.fact_arrays import these
from tracker.store.state.states import Heads
from tracker.store.tables.catalogue import items, merges
from tracker.store.tables.ledger import facts, feeds, imports
from tracker.store.tables.state import item_uses


@dataclass(frozen=True)
class Members(Rows):
    """Each counts for one of some `Heads`. In the order of their ids."""

    id: Ints
    head: Ints  # a row of the heads
    location_key: NDArray[np.object_]
    old_code: Ints  # 0, or a number for each code that was merged into the head's
    factor: Floats  # of a recipe, from today on

    def of_heads(self, new_rows: Ints) -> Self:
        """For some of the heads: each one's new row, or -1."""
        moved = replace(self, head=new_rows[self.head])
        return moved[moved.head >= 0]


def parts_of(connection: Connection, heads: Heads) -> Members:
    """The items that are joined to these, beside those of them that stand for themselves."""
    whole = items.alias()
    query = select(*items.c["id", "joined_to", "location_key", "code_key"], whole.c.code_key)
    query = query.join_from(items, whole, whole.c.id == items.c.joined_to)
    rows = connection.execute(query.where(these(connection, items.c.joined_to, heads.id))).all()
    numbers = {row[3]: number for number, row in enumerate(rows, 1)}
    others = _members(heads, [(*row[:3], numbers[row[3]] * (row[3] != row[4]), 1) for row in rows])
    count = len(heads)
    own = Members(
        heads.id, np.arange(count), heads.location_key, np.zeros(count, np.int64), np.ones(count)
    )
    found = Members.concatenate([own[~heads.joined], others])
    return found[np.argsort(found.id, kind="stable")]


def users_of(connection: Connection, heads: Heads, *, ahead: bool = False) -> Members:
    """The items whose recipes take these as they are sold, or else as they are made `ahead`."""
    query = (
        select(item_uses.c.source_id, item_uses.c.item_id, items.c.location_key, item_uses.c.factor)
        .join_from(item_uses, items, items.c.id == item_uses.c.source_id)
        .where(these(connection, item_uses.c.item_id, heads.id), item_uses.c.ahead == ahead)
        .order_by(item_uses.c.source_id, item_uses.c.item_id)
    )
    return _members(heads, [(*row[:3], 0, row[3]) for row in connection.execute(query)])


def factors_on(
    connection: Connection, heads: Heads, users: Members, user: Ints, day: Ints
) -> Floats:
    """What the recipes of some rows of `users` took of their heads on these days."""
    query = select(*item_uses.c["source_id", "item_id", "schedule"]).where(
        these(connection, item_uses.c.item_id, heads.id), item_uses.c.schedule.is_not(None)
    )
    changed = {(a, b): steps for a, b, steps in connection.execute(query)} if len(user) else {}
    if not changed:
        return users.factor[user]
    pairs = zip(users.id.tolist(), heads.id[users.head].tolist(), strict=True)
    steps = [
        (row, day_number(date.fromisoformat(since)), each)
        for row, pair in enumerate(pairs)
        for since, each in changed.get(pair, [(date.min.isoformat(), users.factor[row])])
    ]
    rows, days, factors = map(np.array, zip(*steps, strict=True))
    return np.asarray(factors[timeline(rows, days).searchsorted(timeline(user, day), "right") - 1])


def _members(heads: Heads, rows: Sequence[Sequence[Any]]) -> Members:
    ids, head_ids, places, codes, factors = np.array(rows, object).reshape(-1, 5).T
    wanted = head_ids.astype(np.int64)
    figures = codes.astype(np.int64), factors.astype(np.float64)
    found = Members(ids.astype(np.int64), heads.id.searchsorted(wanted), places, *figures)
    return found[is_among(wanted, heads.id)]


def counted_apart(connection: Connection, members: Members) -> tuple[Ints, Flags]:
    """For each member: until which day its counts may be of its own code's pile only.

    Also marks those whose count of that day was overtaken by one of the whole, typed since.
    """
    until = np.where(members.old_code > 0, LONG_AGO, NEVER)
    overtaken = np.zeros(len(members), np.bool_)
    if not members.old_code.any():
        return until, overtaken

    def typed_since(item_id: ColumnElement[int]) -> ColumnElement[bool]:
        return (
            exists()
            .where(
                facts.c.date == merges.c.apart_until,
                facts.c.item_id == item_id,
                facts.c.import_id > merges.c.last_import_id,
                facts.c.feed_id.in_(select(feeds.c.id).filter_by(kind=Kind.COUNTS.value)),
                imports.c.id == facts.c.import_id,
                imports.c.content_digest.is_not(None),
            )
            .correlate(items, merges)
        )

    recounted = typed_since(items.c.joined_to) & ~typed_since(items.c.id)
    old = members.id[members.old_code > 0].tolist()
    query = (
        select(items.c.id, merges.c.apart_until, recounted)
        .join_from(items, merges, merges.c.old_key == items.c.code_key)
        .where(bulk.among(connection, items.c.id, old), merges.c.apart_until.is_not(None))
    )
    for id_, day, is_recounted in connection.execute(query):
        row = members.id.searchsorted(id_)
        until[row], overtaken[row] = day_number(day) - is_recounted, is_recounted
    return until, overtaken
