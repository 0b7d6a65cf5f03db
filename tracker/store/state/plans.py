"""Items' plans, read and written as arrays."""

from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Boolean, ColumnElement, Connection, Date, Double, Select, func, select

from tracker.core.enums import Made
from tracker.model.arrays import Ints
from tracker.model.plan.plans import Plans
from tracker.store import bulk
from tracker.store.arrays import dates, day_of, numbers, raw, whole
from tracker.store.tables.catalogue import items
from tracker.store.tables.plans import has_excess, is_listed, plans

_COLUMNS = [plans.c[field.name] for field in fields(Plans)]


def none() -> Plans:
    return _from_rows([])


def of_items(connection: Connection, ids: Ints) -> Plans:
    """Those that there are, in the order of the ids."""
    wanted = bulk.among(connection, plans.c.item_id, ids.tolist())
    return _load(connection, _query(connection).where(wanted).order_by(plans.c.item_id))


def to_order(connection: Connection) -> Plans:
    """Those on the order list."""
    return _load(connection, _query(connection).where(is_listed))


def to_make(connection: Connection, *, everything: bool) -> list[int]:
    """The ids of the items with a quantity to make, or else of all that are made ahead."""
    wanted = plans.c.to_make > 0
    if everything:
        wanted |= (items.c.made == Made.AHEAD.value) & ~items.c.retired
    query = select(items.c.id).outerjoin(plans, plans.c.item_id == items.c.id)
    return list(connection.scalars(query.where(items.c.made.is_not(None), wanted)))


def lines_by_supplier(connection: Connection) -> dict[str, int]:
    """How many items are to be ordered from each, by its key. Those with none come last."""
    query = select(plans.c.supplier_key, func.count()).where(is_listed)
    rows = connection.execute(query.group_by(plans.c.supplier_key))
    return dict(sorted(map(tuple, rows), key=lambda row: (not row[0], row[0])))


def page_to_order(connection: Connection, supplier_key: str, rows: range) -> Plans:
    """Some rows of one supplier's part of the order list, the most urgent first."""
    query = _query(connection).join(items, items.c.id == plans.c.item_id)
    query = query.where(is_listed, plans.c.supplier_key == supplier_key)
    order = plans.c.days_of_cover.nulls_last(), items.c.code_key, items.c.location
    return _load(connection, query.order_by(*order).slice(rows.start, rows.stop))


def with_excess(connection: Connection, largest: int | None = None) -> Plans:
    """Those that have too much, the most money first."""
    order = plans.c.excess_value.desc(), plans.c.excess.desc(), plans.c.item_id.desc()
    return _load(connection, _query(connection).where(has_excess).order_by(*order).limit(largest))


def forget(connection: Connection, ids: Ints | None) -> None:
    """The plans of these items, or all."""
    theirs = [] if ids is None else [bulk.among(connection, plans.c.item_id, ids.tolist())]
    connection.execute(plans.delete().where(*theirs))


def add(connection: Connection, new: Plans) -> None:
    columns = {column.name: _stored(column, getattr(new, column.name)) for column in _COLUMNS}
    bulk.insert(connection, plans, columns)


def _query(connection: Connection) -> Select[*tuple[Any, ...]]:
    return select(*(day_of(connection, c) if isinstance(c.type, Date) else c for c in _COLUMNS))


def _load(connection: Connection, query: Select[*tuple[Any, ...]]) -> Plans:
    return _from_rows([row for batch in raw(connection, query) for row in batch])


def _from_rows(rows: list[Any]) -> Plans:
    table = np.array(rows, object).reshape(-1, len(_COLUMNS))
    return Plans(*map(_as_array, _COLUMNS, table.T))


def _as_array(column: ColumnElement[Any], values: NDArray[np.object_]) -> NDArray[Any]:
    match column.type:
        case Date():
            return whole(values.astype(np.float64))
        case Double():
            return values.astype(np.float64)
        case Boolean():
            return values.astype(np.bool_)
    return values if column is plans.c.supplier_key else values.astype(np.int64)


def _stored(column: ColumnElement[Any], values: NDArray[Any]) -> list[Any]:
    match column.type:
        case Date():
            return dates(values)
        case Double():
            return numbers(values)
    return list(values.tolist())
