"""Locations, their terms, and which item is supplied from which."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, and_, case, exists, false, func, literal, or_, select

from tracker.core.routes import route_ends, route_name, source_key
from tracker.core.text import match_key
from tracker.records import Location, Supplier
from tracker.store import bulk, by_name
from tracker.store.items import has_facts, is_stocked
from tracker.store.tables.catalogue import items, locations

_in_use = items.c.joined_to.is_(None) & ~items.c.retired & (items.c.location_key != "")
_can_draw, _can_supply = _in_use & has_facts, _in_use & is_stocked


class Place(NamedTuple):
    """An item, with what decides where it gets its stock."""

    id: int
    code_key: str
    location_key: str
    supplier: str | None
    supplied_from: str | None
    unit: str | None
    can_draw: bool
    can_supply: bool
    source_id: int | None  # as last worked out


def stated(connection: Connection) -> dict[str, Location]:
    """Those with a source or terms, by their keys."""
    return {key: Location(**own) for key, own in by_name.terms(connection, locations).items()}


def in_use(connection: Connection) -> dict[str, Location]:
    """Those that have items, with how many."""
    counts = func.min(items.c.location), func.count(), func.count(items.c.source_id)
    query = select(items.c.location_key, *counts).where(has_facts, ~items.c.retired)
    rows = connection.execute(query.where(items.c.location != "").group_by(items.c.location_key))
    return {key: Location(name, items=n, supplied_items=m) for key, name, n, m in rows}


def change(connection: Connection, name: str, values: Mapping[str, Any]) -> None:
    """Adds the location if it is new."""
    by_name.change(connection, locations, name, values)


def routes(connection: Connection) -> dict[str, Supplier]:
    """Each location's terms, as those of a route from any location that supplies others."""
    if not (known := stated(connection).values()):
        return {}
    named = {*connection.scalars(_named_by_items().distinct()), *(x.supplied_from for x in known)}
    found = (
        Supplier(route_name(source, to.name), to.lead_time_days, to.order_days, to.order_every_days)
        for source in sorted(filter(source_key, named))
        for to in known
    )
    return {match_key(route.name): route for route in found}


def item_ids(connection: Connection, keys: Collection[str]) -> list[int]:
    """Of the items at these locations."""
    there = bulk.among(connection, items.c.location_key, sorted(keys))
    return list(connection.scalars(select(items.c.id).where(there))) if keys else []


def supplied_along(connection: Connection, route_keys: Collection[str]) -> list[int]:
    """The items that come by these routes. Other keys are passed over."""
    source, ends = items.alias(), [*filter(None, map(route_ends, route_keys))]
    along = (and_(source.c.location_key == a, items.c.location_key == b) for a, b in ends)
    query = select(items.c.id).where(source.c.id == items.c.source_id, or_(false(), *along))
    return list(connection.scalars(query)) if ends else []


def are_several(connection: Connection) -> bool:
    key = items.c.location_key
    first = select(func.min(key)).where(key > "").scalar_subquery()
    return bool(connection.scalar(select(exists().where(items.alias().c.location_key > first))))


def any_supply(connection: Connection) -> bool:
    """Whether a source is named anywhere, or was until now."""
    signs = locations.c.supplied_from, items.c.supplied_from, items.c.source_id
    return bool(connection.scalar(select(or_(*(exists().where(c.is_not(None)) for c in signs)))))


def codes_with_own_source(connection: Connection) -> set[str]:
    return set(connection.scalars(_named_by_items().with_only_columns(items.c.code_key)))


def codes_in_doubt(connection: Connection, sources: Mapping[str, str]) -> set[str]:
    """All but those whose stored sources are plainly their locations', which are given by key."""
    source, key = items.alias(), items.c.location_key
    named = case(dict(sources), value=key, else_="") if sources else literal("")
    is_as_named = (source.c.location_key == named) & source.c.unit.is_not_distinct_from(
        items.c.unit
    )
    in_doubt = case((source.c.id.is_(None), named != ""), else_=~(is_as_named & _can_draw))
    codes = select(items.c.code_key).distinct()
    drawing = codes.outerjoin_from(items, source, source.c.id == items.c.source_id)
    drawing = drawing.where(in_doubt | items.c.supplied_from.is_not(None))
    supplying = codes.where(items.c.id.in_(select(source.c.source_id)), ~_can_supply)
    return {*connection.scalars(drawing), *connection.scalars(supplying)}


def places(connection: Connection, code_keys: Collection[str]) -> list[Place]:
    """Every item with one of these codes."""
    worked_out = {"can_draw": _can_draw, "can_supply": _can_supply}
    query = select(*(worked_out[n] if n in worked_out else items.c[n] for n in Place._fields))
    query = query.where(bulk.among(connection, items.c.code_key, sorted(code_keys)))
    return list(map(Place, *bulk.fetch_columns(connection, query)))


def save(connection: Connection, column: str, values: Mapping[int, object]) -> None:
    """One of the columns of `items` that are worked out."""
    ids: Sequence[int] = list(values)
    bulk.update(connection, items, ids, {column: list(values.values())})


def _named_by_items() -> Any:
    return select(items.c.supplied_from).where(items.c.supplied_from.is_not(None))
