"""Items: finding them, adding them, and their own settings."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, cast

from sqlalchemy import ColumnElement, Connection, and_, bindparam, exists, func, or_, select

from tracker.core.item_settings import ITEM_SETTINGS, OPTIONAL_SETTINGS
from tracker.core.text import match_key
from tracker.records import Item
from tracker.store import bulk
from tracker.store.new_items import stands_on_its_start
from tracker.store.tables.catalogue import items, merges, recipes
from tracker.store.tables.ledger import item_feeds
from tracker.store.tables.state import item_uses

_has_own_facts = exists().where(item_feeds.c.item_id == items.c.id)
_part = items.alias("part")
is_stocked = or_(
    _has_own_facts, exists().where(_part.c.joined_to == items.c.id), stands_on_its_start
)
has_facts = items.c.joined_to.is_(None) & (
    is_stocked | exists().where(item_uses.c.item_id == items.c.id)
)
in_code_order = items.c.code_key, items.c.location_key

_general = items.alias("general")
_is_under_general = and_(
    _general.c.code_key == items.c.code_key,
    _general.c.location_key == "",
    items.c.location_key != "",
)

_KEYS_AT_ONCE = 50_000


def ensure(
    connection: Connection,
    codes: Sequence[str],
    locations: Sequence[str],
    names: Sequence[str | None],
) -> list[int]:
    """The id of each item, adding those that are new. A name fills in where none is known."""
    code_keys = list(map(match_key, codes))
    places = {location: match_key(location) for location in set(locations)}
    keys = list(zip(code_keys, map(places.__getitem__, locations), strict=True))
    first_new = highest_id(connection) + 1
    is_most = len(keys) > first_new / 2  # then reading all is quicker than seeking each
    known = _ids_where(connection) if is_most else ids_by_key(connection, code_keys)
    if not any(names) and None not in (ids := list(map(known.get, keys))):
        return cast(list[int], ids)
    new: list[int] = []
    named: list[int] = []
    for row, key in enumerate(keys):
        if key not in known:
            known[key] = first_new + len(new)
            new.append(row)
        elif names[row]:
            named.append(row)
    bulk.insert(
        connection,
        items,
        {
            "id": range(first_new, first_new + len(new)),
            "code": (codes[row] for row in new),
            "location": (locations[row] for row in new),
            "code_key": (keys[row][0] for row in new),
            "location_key": (keys[row][1] for row in new),
            "name": (names[row] or None for row in new),
        },
    )
    if any(locations[row] for row in new):
        _inherit_settings(connection, first_new)
    _fill_names(connection, {known[keys[row]]: names[row] for row in named})
    return [known[key] for key in keys]


def with_a_general_row(connection: Connection, first_id: int) -> list[int]:
    """The items from an id on that are at a location, and whose code also has a row without one."""
    query = select(items.c.id).where(items.c.id >= first_id, _is_under_general)
    return list(connection.scalars(query))


def withdraw(connection: Connection, ids: Sequence[int]) -> set[int]:
    """Takes out those that have no facts and only inherited settings, as if they had never turned
    up. Returns their codes' rows without a location, which stand for them again.
    """
    if not ids:
        return set()
    is_copy = (items.c[name].is_not_distinct_from(_general.c[name]) for name in ITEM_SETTINGS)
    query = select(items.c.id, _general.c.id).where(_is_under_general, ~_has_own_facts, *is_copy)
    found = dict(connection.execute(query.where(bulk.among(connection, items.c.id, ids))).all())
    # The history refers to these rows, so they stay, under a key that no code has.
    blank = dict.fromkeys(OPTIONAL_SETTINGS)
    change(connection, {id_: {**blank, "code_key": f" {id_}"} for id_ in found})
    return set(found.values())


def ids_by_key(connection: Connection, code_keys: Sequence[str]) -> dict[tuple[str, str], int]:
    """Every item with one of these codes, by (code, location) as `match_key` gives them."""
    found: dict[tuple[str, str], int] = {}
    for start in range(0, len(code_keys), _KEYS_AT_ONCE):
        wanted = bulk.among(connection, items.c.code_key, code_keys[start : start + _KEYS_AT_ONCE])
        found |= _ids_where(connection, wanted)
    return found


def code_keys(connection: Connection, ids: Sequence[int]) -> set[str]:
    query = select(items.c.code_key).where(bulk.among(connection, items.c.id, ids))
    return set(connection.scalars(query))


def with_facts(connection: Connection, ids: Sequence[int]) -> list[int]:
    """Those of the items that have quantities in the ledger or in a recipe."""
    in_recipes = exists().where(recipes.c.component_key == items.c.code_key)
    is_whole = exists().where(_part.c.joined_to == items.c.id)
    wanted = bulk.among(connection, items.c.id, ids), _has_own_facts | is_whole | in_recipes
    return list(connection.scalars(select(items.c.id).where(*wanted)))


def count(connection: Connection) -> int:
    """As `listing` has them."""
    return connection.scalar(select(func.count()).select_from(items).where(_is_listed())) or 0


def highest_id(connection: Connection) -> int:
    return connection.scalar(select(func.max(items.c.id))) or 0


def matching(code: str | None, location: str | None) -> list[ColumnElement[bool]]:
    """The conditions for a code and a location. None matches any."""
    pairs = zip(in_code_order, (code, location), strict=True)
    return [column == match_key(text) for column, text in pairs if text is not None]


def tracked(connection: Connection, code: str | None, location: str | None) -> list[int]:
    """The items that have facts, in the order of their codes. A joined one stands for its whole."""
    whole = func.coalesce(items.c.joined_to, items.c.id)
    query = select(whole).where(has_facts if code is None else has_facts | _has_own_facts)
    found = connection.scalars(query.where(*matching(code, location)).order_by(*in_code_order))
    return list(dict.fromkeys(found))


def with_parts(connection: Connection, code: str | None, location: str | None) -> list[int]:
    """The items with a code and location, tracked or not, and those read as part of them."""
    own = select(items.c.id).where(*matching(code, location))
    return list(connection.scalars(own.union(select(_part.c.id).where(_part.c.joined_to.in_(own)))))


def wholes(connection: Connection, places: Sequence[tuple[str, str]]) -> list[int]:
    """For each code and location, the id of the item that it is read as; 0 if there is none."""
    keys = [(match_key(code), match_key(location)) for code, location in places]
    own = ids_by_key(connection, [code for code, _ in keys])
    query = select(items.c.id, items.c.joined_to).where(items.c.joined_to.is_not(None))
    joined = dict(
        connection.execute(query.where(bulk.among(connection, items.c.id, [*own.values()]))).all()
    )
    ids = [own.get(key, 0) for key in keys]
    return [joined.get(id_, id_) for id_ in ids]


def any_at(connection: Connection, location_key: str) -> bool:
    return bool(connection.scalar(select(exists().where(items.c.location_key == location_key))))


def retired_at(connection: Connection, location_key: str) -> bool:
    """Whether a location has items, and all are retired."""
    there = select(items.c.id).where(items.c.location_key == location_key, _has_own_facts)
    in_use = connection.scalar(there.where(~items.c.retired).limit(1))
    return in_use is None and connection.scalar(there.limit(1)) is not None


def search(connection: Connection, text: str, limit: int) -> list[str]:
    """Some codes of tracked items whose code or name holds the text."""
    found = or_(
        items.c.code_key.contains(match_key(text), autoescape=True),
        items.c.name.icontains(text.strip(), autoescape=True),
    )
    query = select(items.c.code).where(found, has_facts).distinct().order_by(items.c.code)
    return list(connection.scalars(query.limit(limit)))


def described(connection: Connection, ids: Sequence[int]) -> list[Item]:
    """In the order of `ids`."""
    query = select(items.c.id, items.c.code, items.c.location, *items.c[*ITEM_SETTINGS])
    rows = connection.execute(query.where(bulk.among(connection, items.c.id, ids)))
    by_id = {row[0]: Item(*row[1:]) for row in rows}
    return [by_id[id_] for id_ in ids]


def texts(connection: Connection, ids: Sequence[int], names: Sequence[str]) -> list[list[str]]:
    """Some columns, each in the order of `ids`, and empty where an item has no value."""
    query = select(items.c.id, *(func.coalesce(items.c[name], "") for name in names))
    found, *columns = bulk.fetch_columns(
        connection, query.where(bulk.among(connection, items.c.id, ids))
    )
    if found == ids:
        return columns
    row_of = {id_: row for row, id_ in enumerate(found)}
    return [[column[row_of[id_]] for id_ in ids] for column in columns]


def listing(connection: Connection, code: str | None, location: str | None) -> Iterator[Item]:
    """Tracked items, and those known from a catalogue alone."""
    query = select(items.c.code, items.c.location, *items.c[*ITEM_SETTINGS]).order_by(
        *in_code_order
    )
    listed = _is_listed() if code is None or location is None else _is_listed() | _has_own_facts
    rows = connection.execute(query.where(listed, *matching(code, location)))
    return (Item(*row) for row in rows)


def settings_of(connection: Connection, code: str) -> dict[str, Item]:
    """Every item with a code, whether or not it is listed, by the key of its location."""
    ids = ids_by_key(connection, [match_key(code)])
    return dict(zip((key for _, key in ids), described(connection, [*ids.values()]), strict=True))


def tracked_by_location(connection: Connection) -> dict[str, int]:
    query = select(items.c.location, func.count()).where(has_facts, ~items.c.retired)
    return dict(connection.execute(query.group_by(items.c.location)).all())


def change(connection: Connection, changes: Mapping[int, Mapping[str, Any]]) -> None:
    """Sets the given settings of each item id."""
    by_shape: dict[tuple[str, ...], list[dict[str, Any]]] = {}
    for id_, values in changes.items():
        if values:
            by_shape.setdefault(tuple(values), []).append({"item_id": id_, **values})
    update = items.update().where(items.c.id == bindparam("item_id"))
    edition = (connection.scalar(select(func.max(items.c.name_edition))) or 0) + 1
    for shape, rows in by_shape.items():
        connection.execute(update.values(name_edition=edition) if "name" in shape else update, rows)


def _ids_where(connection: Connection, *which: ColumnElement[bool]) -> dict[tuple[str, str], int]:
    query = select(*in_code_order, items.c.id).where(*which)
    codes, locations, ids = bulk.fetch_columns(connection, query)
    return dict(zip(zip(codes, locations, strict=True), ids, strict=True))


def _is_listed() -> ColumnElement[bool]:
    sibling = items.alias()
    elsewhere = exists().where(sibling.c.code_key == items.c.code_key, sibling.c.location_key != "")
    has_settings = or_(*(items.c[name].is_not(None) for name in OPTIONAL_SETTINGS))
    catalogued = has_settings & ((items.c.location_key != "") | ~elsewhere)
    merged = exists().where(merges.c.old_key == items.c.code_key)
    return has_facts | (catalogued & items.c.joined_to.is_(None) & ~merged)


def _fill_names(connection: Connection, names: Mapping[int, str | None]) -> None:
    if names:
        wanted = bulk.among(connection, items.c.id, list(names))
        unnamed = connection.scalars(select(items.c.id).where(wanted, items.c.name.is_(None)))
        change(connection, {id_: {"name": names[id_]} for id_ in unnamed})


def _inherit_settings(connection: Connection, first_new: int) -> None:
    """What was set for a code without a location holds at each location where it turns up."""
    inherited = {name: func.coalesce(_general.c[name], items.c[name]) for name in ITEM_SETTINGS}
    update = items.update().where(items.c.id >= first_new, _is_under_general)
    connection.execute(update.values(inherited))
