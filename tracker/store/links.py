"""Items whose facts count for another: merged codes, unnamed locations, and recipes."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import asdict
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    bindparam,
    exists,
    func,
    select,
    true,
)

from tracker.core.enums import Made
from tracker.core.fact_kinds import Kind
from tracker.core.text import match_key
from tracker.records import Merge, RecipeLine
from tracker.store import bulk
from tracker.store.ledger import imports
from tracker.store.state import pending
from tracker.store.tables.catalogue import items, merges, recipes
from tracker.store.tables.ledger import feeds, item_feeds
from tracker.store.tables.plans import plans
from tracker.store.tables.state import item_uses
from tracker.store.tables.state import pending as pending_days

Scope = Collection[str] | None
"""The keys of some codes, or None for all."""


class FirstFact(NamedTuple):
    """An item's first fact of one feed."""

    item_id: int
    code: str
    location: str
    kind: Kind
    day: date


class Use(NamedTuple):
    """A row of `item_uses`, without its key."""

    factor: float
    ahead: bool
    schedule: tuple[tuple[str, float], ...] | None


def recipe_lines(connection: Connection) -> list[RecipeLine]:
    """Of all times, each component's oldest first."""
    query = select(*recipes.c["item", "component", "quantity", "since"])
    rows = connection.execute(query.order_by(*recipes.primary_key))
    return [RecipeLine(a, b, n, None if since == date.min else since) for a, b, n, since in rows]


def recipes_begun(connection: Connection) -> dict[str, date]:
    """The day on which each item's recipe was first entered, by the item's key."""
    query = select(recipes.c.item_key, func.min(func.coalesce(recipes.c.entered, date.min)))
    return dict(connection.execute(query.group_by(recipes.c.item_key)).all())


def save_recipe_line(connection: Connection, line: RecipeLine, today: date) -> bool:
    """Replaces what held for its component from its day on. False if that was the same."""
    key = {"item_key": match_key(line.item), "component_key": match_key(line.component)}
    since = line.since or date.min
    own = select(recipes).filter_by(**key).order_by(recipes.c.since)
    held = connection.execute(own).all()
    before = [row.quantity for row in held if row.since < since][-1:] or [0]
    wanted = [(since, line.quantity)] * (before != [line.quantity])
    if wanted == [(row.since, row.quantity) for row in held if row.since >= since]:
        return False
    connection.execute(recipes.delete().filter_by(**key).where(recipes.c.since >= since))
    if wanted:
        entered = held[0].entered if held else today
        connection.execute(
            recipes.insert(), {**asdict(line), **key, "since": since, "entered": entered}
        )
    return True


def merged(connection: Connection) -> list[Merge]:
    query = select(merges.c.old, merges.c.new).order_by(merges.c.old_key)
    return [Merge(*row) for row in connection.execute(query)]


def add_merge(
    connection: Connection, merge: Merge, inherited: Mapping[str, Any], apart_until: date | None
) -> None:
    """`apart_until` is the last day on which either code was counted."""
    values: dict[str, Any] = {
        "old": merge.old,
        "new": merge.new,
        "inherited": inherited,
        "apart_until": apart_until,
    }
    values["last_import_id"] = imports.newest_id(connection)
    connection.execute(merges.insert().values(old_key=match_key(merge.old), **values))


def remove_merge(connection: Connection, old: str) -> dict[str, Any]:
    """Returns what the new code had inherited."""
    removal = merges.delete().where(merges.c.old_key == match_key(old))
    return dict(connection.execute(removal.returning(merges.c.inherited)).scalar_one())


def first_facts(
    connection: Connection, code_keys: Collection[str], scope: Scope
) -> list[FirstFact]:
    """Of these codes, and of those in scope with facts at no location beside an item at one."""
    wanted = set(code_keys)
    if connection.scalar(select(exists().where(items.c.location_key != ""))):
        named = items.alias()
        query = select(items.c.code_key).where(
            _within(connection, scope),
            items.c.location_key == "",
            exists().where(named.c.code_key == items.c.code_key, named.c.location_key != ""),
            exists().where(item_feeds.c.item_id == items.c.id),
        )
        wanted.update(connection.scalars(query))
    found = (
        select(*items.c["id", "code", "location"], feeds.c.kind, item_feeds.c.first_day)
        .join_from(items, item_feeds, item_feeds.c.item_id == items.c.id)
        .join(feeds, feeds.c.id == item_feeds.c.feed_id)
        .where(bulk.among(connection, items.c.code_key, sorted(wanted)))
        .order_by(items.c.code_key, items.c.location_key)
    )
    rows = connection.execute(found) if wanted else ()
    return [FirstFact(row[0], row[1], row[2], Kind(row[3]), row[4]) for row in rows]


def save_joins(connection: Connection, wanted: Mapping[int, int], scope: Scope) -> set[int]:
    """Takes the whole that each joined item is part of. Returns both sides of each change."""
    query = select(items.c.id, items.c.joined_to).where(items.c.joined_to.is_not(None))
    before: dict[int, int] = dict(connection.execute(query.where(_within(connection, scope))).all())
    if changed := {id_ for id_, _ in before.items() ^ wanted.items()}:
        rows = [{"member": id_, "joined_to": wanted.get(id_)} for id_ in changed]
        connection.execute(items.update().where(items.c.id == bindparam("member")), rows)
    return changed | {side[id_] for side in (before, wanted) for id_ in changed if id_ in side}


def save_uses(
    connection: Connection, wanted: Mapping[tuple[int, int], Use], scope: Scope
) -> tuple[set[int], set[int]]:
    """Takes a use for each component's id and source's id. Returns those of each change."""
    query = select(item_uses).where(items.c.id == item_uses.c.item_id, _within(connection, scope))
    before = {
        (item_id, source_id): Use(factor, ahead, schedule and tuple(map(tuple, schedule)))
        for item_id, source_id, factor, ahead, schedule in connection.execute(query)
    }
    changed = [pair for pair, _ in before.items() ^ wanted.items()]
    components = {item_id for item_id, _ in changed}
    if components:
        theirs = bulk.among(connection, item_uses.c.item_id, sorted(components))
        connection.execute(item_uses.delete().where(theirs))
        if rows := [(*pair, *use) for pair, use in wanted.items() if pair[0] in components]:
            bulk.insert_rows(connection, item_uses, rows)
    return components, {source_id for _, source_id in changed}


def made(connection: Connection, scope: Scope) -> dict[int, Made]:
    """How each item is made that is not bought, as last worked out."""
    query = select(items.c.id, items.c.made).where(items.c.made.is_not(None))
    return {
        id_: Made(how) for id_, how in connection.execute(query.where(_within(connection, scope)))
    }


def made_of(connection: Connection, part_ids: Sequence[int]) -> list[tuple[int, int, float]]:
    """Each of these parts, a product that is made ahead of it, and how much that takes."""
    query = select(*item_uses.c["item_id", "source_id", "factor"])
    query = query.where(item_uses.c.ahead, item_uses.c.factor > 0)
    theirs = bulk.among(connection, item_uses.c.item_id, part_ids)
    return [tuple(row) for row in connection.execute(query.where(theirs))]


def any_to_make(connection: Connection) -> bool:
    listed = exists().where(plans.c.item_id == items.c.id, plans.c.to_make > 0)
    wanted = items.c.made.is_not(None), (items.c.made == Made.AHEAD.value) | listed
    return connection.scalar(select(items.c.id).where(*wanted).limit(1)) is not None


def parts_taken(connection: Connection, item_ids: Sequence[int]) -> list[tuple[int, int, float]]:
    """Each of these items, a part that its recipe takes, and how much. By the parts' codes."""
    user, part = items.alias(), items.alias()
    whole = func.coalesce(user.c.joined_to, user.c.id)
    query = (
        select(whole, item_uses.c.item_id, item_uses.c.factor)
        .where(user.c.id == item_uses.c.source_id, part.c.id == item_uses.c.item_id)
        .where(bulk.among(connection, whole, item_ids), item_uses.c.factor > 0)
        .where(part.c.made.is_distinct_from(Made.AS_SOLD.value))
    )
    return [tuple(row) for row in connection.execute(query.order_by(part.c.code_key))]


def drawing_on(connection: Connection, item_ids: Collection[int]) -> set[int]:
    """These items, the wholes that they are part of, and all the way up what they draw on."""

    def one_step(ids: list[int]) -> Iterable[int]:
        own = bulk.among(connection, items.c.id, ids)
        above = (select(c).where(own, c.is_not(None)) for c in items.c["joined_to", "source_id"])
        parts = select(items.c.id).where(bulk.among(connection, items.c.joined_to, ids))
        users = bulk.among(connection, item_uses.c.source_id, [*ids, *connection.scalars(parts)])
        return connection.scalars(select(item_uses.c.item_id).where(users).union(*above))

    return _reached(item_ids, one_step)


def sources_above(connection: Connection, item_ids: Collection[int]) -> set[int]:
    """These items, and all the way up those that they are supplied from."""

    def one_step(ids: list[int]) -> Iterable[int]:
        own = bulk.among(connection, items.c.id, ids), items.c.source_id.is_not(None)
        return connection.scalars(select(items.c.source_id).where(*own))

    return _reached(item_ids, one_step)


def downstream(connection: Connection, item_ids: Collection[int]) -> set[int]:
    """These items, and all the way down those whose plans draw on them."""
    return _reached(item_ids, lambda ids: draws(connection, ids)[0])


def draws(connection: Connection, source_ids: Sequence[int] | None) -> list[list[Any]]:
    """Three columns: an item, one of these or any that it draws on, and how much for each unit."""
    supplied = select(items.c.id, items.c.source_id).where(items.c.source_id.is_not(None))
    made = select(item_uses.c.source_id, item_uses.c.item_id, item_uses.c.factor)
    made = made.where(item_uses.c.ahead, item_uses.c.factor > 0)
    made = made.where(items.c.id == item_uses.c.source_id, ~items.c.retired)
    if source_ids is not None:
        supplied = supplied.where(bulk.among(connection, items.c.source_id, source_ids))
        made = made.where(bulk.among(connection, item_uses.c.item_id, source_ids))
    item, source = bulk.fetch_columns(connection, supplied)
    columns, rows = (item, source, [1.0] * len(item)), connection.execute(made).all()
    return [column + [row[n] for row in rows] for n, column in enumerate(columns)]


def pass_on_news(connection: Connection) -> None:
    """An item's new facts are news for the whole that it is part of, and for its components."""
    joined = select(items.c.id, items.c.joined_to).where(items.c.joined_to.is_not(None))
    links = joined.union_all(select(item_uses.c.source_id, item_uses.c.item_id)).subquery()
    source, target = links.c
    query = select(target, func.min(pending_days.c.day))
    query = query.join_from(links, pending_days, pending_days.c.item_id == source).group_by(target)
    passed: dict[int, date] = {}
    while (news := dict(connection.execute(query).all())) != passed:  # parts can have parts
        pending.mark(connection, list(news), [day.isoformat() for day in news.values()])
        passed = news
    if passed:
        members = pending_days.c.item_id.in_(joined.with_only_columns(items.c.id))
        connection.execute(
            pending_days.delete().where(members, pending_days.c.day > pending.BEGINNING)
        )


def _reached(start: Collection[int], one_step: Callable[[list[int]], Iterable[int]]) -> set[int]:
    found, new = set(start), set(start)
    while new:
        new = set(one_step(sorted(new))) - found
        found |= new
    return found


def _within(connection: Connection, scope: Scope) -> ColumnElement[bool]:
    return true() if scope is None else bulk.among(connection, items.c.code_key, sorted(scope))
