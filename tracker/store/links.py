"""Items whose facts count for another: merged codes, unnamed locations, and recipes."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, exists, func, select, true

from tracker.core.fact_kinds import Kind
from tracker.core.text import match_key
from tracker.records import Merge, RecipeLine
from tracker.store import bulk
from tracker.store.ledger import imports
from tracker.store.state import pending
from tracker.store.tables.catalogue import items, merges, recipes
from tracker.store.tables.ledger import feeds, item_feeds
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


def recipe_lines(connection: Connection) -> list[RecipeLine]:
    query = select(*recipes.c["item", "component", "quantity"]).order_by(*recipes.primary_key)
    return [RecipeLine(*row) for row in connection.execute(query)]


def save_recipes(connection: Connection, lines: Sequence[RecipeLine]) -> None:
    """In the place of all that there are."""
    connection.execute(recipes.delete())
    rows = [
        (match_key(x.item), match_key(x.component), x.item, x.component, x.quantity) for x in lines
    ]
    if rows:
        bulk.insert_rows(connection, recipes, rows)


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
    connection: Connection, wanted: Mapping[tuple[int, int], float], scope: Scope
) -> tuple[set[int], set[int]]:
    """Takes a factor for each component's id and source's id. Returns those of each change."""
    query = select(item_uses).where(items.c.id == item_uses.c.item_id, _within(connection, scope))
    before = {(row[0], row[1]): row[2] for row in connection.execute(query)}
    changed = [pair for pair, _ in before.items() ^ wanted.items()]
    components = {item_id for item_id, _ in changed}
    if components:
        theirs = bulk.among(connection, item_uses.c.item_id, sorted(components))
        connection.execute(item_uses.delete().where(theirs))
        if rows := [(*pair, factor) for pair, factor in wanted.items() if pair[0] in components]:
            bulk.insert_rows(connection, item_uses, rows)
    return components, {source_id for _, source_id in changed}


def drawing_on(connection: Connection, item_ids: Sequence[int]) -> set[int]:
    """These items, the wholes that they are part of, and the components that they take."""
    own = bulk.among(connection, items.c.id, item_ids)
    wholes = select(items.c.joined_to).where(own, items.c.joined_to.is_not(None))
    parts = select(items.c.id).where(bulk.among(connection, items.c.joined_to, item_ids))
    sources = [*item_ids, *connection.scalars(parts)]
    taken = select(item_uses.c.item_id).where(
        bulk.among(connection, item_uses.c.source_id, sources)
    )
    return {*item_ids, *connection.scalars(wholes.union(taken))}


def pass_on_news(connection: Connection) -> None:
    """An item's new facts are news for the whole that it is part of, and for its components."""
    joined = select(items.c.id, items.c.joined_to).where(items.c.joined_to.is_not(None))
    links = joined.union_all(select(item_uses.c.source_id, item_uses.c.item_id)).subquery()
    source, target = links.c
    query = select(target, func.min(pending_days.c.day))
    query = query.join_from(links, pending_days, pending_days.c.item_id == source).group_by(target)
    if news := connection.execute(query).all():
        pending.mark(connection, [row[0] for row in news], [row[1].isoformat() for row in news])
        members = pending_days.c.item_id.in_(joined.with_only_columns(items.c.id))
        connection.execute(
            pending_days.delete().where(members, pending_days.c.day > pending.BEGINNING)
        )


def _within(connection: Connection, scope: Scope) -> ColumnElement[bool]:
    return true() if scope is None else bulk.among(connection, items.c.code_key, sorted(scope))
