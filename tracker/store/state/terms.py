"""The items' own terms of ordering, as arrays."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, func, select

from tracker.core.item_settings import SUPPLIER_TERMS
from tracker.core.routes import route_name
from tracker.core.text import match_key
from tracker.model.arrays import Floats, Ints, Rows
from tracker.store import bulk
from tracker.store.arrays import raw
from tracker.store.state.by_item import unusual
from tracker.store.tables.catalogue import items


@dataclass(frozen=True)
class OwnTerms(Rows):
    """None or NaN where an item has no setting of its own. A route stands in for a supplier."""

    supplier: NDArray[np.object_]
    lead_time_days: Floats
    order_every_days: Floats
    service_level: Floats
    pack_size: Floats
    minimum_order: Floats
    min_stock: Floats
    max_stock: Floats
    unit_cost: Floats
    price: Floats
    source_id: NDArray[np.object_]
    made: NDArray[np.object_]

    @cached_property
    def by_supplier(self) -> tuple[list[str], Ints]:
        """The suppliers' keys, of which "" is for none, and each item's place among them."""
        named, places = np.flatnonzero(self.supplier), {"": 0}
        place = np.zeros(len(self), np.int64)
        place[named] = [
            places.setdefault(match_key(name), len(places)) for name in self.supplier[named]
        ]
        return list(places), place


_AGREED = [field.name for field in fields(OwnTerms) if field.name in SUPPLIER_TERMS]


def own_terms(connection: Connection, ids: Ints) -> OwnTerms:
    """`ids` ascend."""
    settings = items.c[*(field.name for field in fields(OwnTerms))]
    own = OwnTerms(*unusual(connection, items.c.id, ids, dict.fromkeys(settings)))
    own.lead_time_days[own.made.astype(np.bool_) & np.isnan(own.lead_time_days)] = 0
    if len(supplied := ids[own.source_id.astype(np.bool_)]):
        id_, source, destination, *terms = _of_transfers(connection, supplied)
        rows = ids.searchsorted(id_.astype(np.int64))
        own.supplier[rows] = list(map(route_name, source, destination))
        for name, values in zip(_AGREED, terms, strict=True):
            getattr(own, name)[rows] = values
    return own


def _of_transfers(connection: Connection, ids: Ints) -> NDArray[np.object_]:
    """A term that an item shares with its source, or its code everywhere, is the supplier's."""
    source, general = items.alias(), items.alias()
    own = (func.nullif(func.nullif(items.c[n], source.c[n]), general.c[n]) for n in _AGREED)
    query = (
        select(items.c.id, source.c.location, items.c.location, *own)
        .join_from(items, source, source.c.id == items.c.source_id)
        .outerjoin(
            general, (general.c.code_key == items.c.code_key) & (general.c.location_key == "")
        )
        .where(bulk.among(connection, items.c.id, ids.tolist()))
    )
    return np.array([row for rows in raw(connection, query) for row in rows], object).T
