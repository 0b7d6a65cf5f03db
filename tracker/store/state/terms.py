"""The items' own terms of ordering, as arrays."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from tracker.core.text import match_key
from tracker.model.arrays import Floats, Ints, Rows
from tracker.store.state.by_item import unusual
from tracker.store.tables.catalogue import items


@dataclass(frozen=True)
class OwnTerms(Rows):
    """None or NaN where an item has no setting of its own."""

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

    @cached_property
    def by_supplier(self) -> tuple[list[str], Ints]:
        """The suppliers' keys, of which "" is for none, and each item's place among them."""
        named, places = np.flatnonzero(self.supplier), {"": 0}
        place = np.zeros(len(self), np.int64)
        place[named] = [
            places.setdefault(match_key(name), len(places)) for name in self.supplier[named]
        ]
        return list(places), place


def own_terms(connection: Connection, ids: Ints) -> OwnTerms:
    """`ids` ascend."""
    settings = items.c[*(field.name for field in fields(OwnTerms))]
    return OwnTerms(*unusual(connection, items.c.id, ids, dict.fromkeys(settings)))
