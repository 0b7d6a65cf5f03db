"""Stock that will not sell in any reasonable time, dead stock, and orders that are not needed."""

from collections.abc import Sequence

import numpy as np

from tracker.core.text import match_key
from tracker.records import Overstock
from tracker.service.state.view import StoreView
from tracker.store import alerts, items
from tracker.store.arrays import date_objects, numbers
from tracker.store.state import plans


def listing(view: StoreView, among: Sequence[int] | None = None) -> list[Overstock]:
    """The most money first."""
    found = plans.with_excess(view.connection)
    found = found if among is None else found[np.isin(found.item_id, among)]
    ids = found.item_id.tolist()
    described = items.described(view.connection, ids)
    elsewhere = alerts.listed_elsewhere(view.connection, ids)
    has_cost = np.array([item.unit_cost is not None for item in described], np.bool_)
    lines = map(
        Overstock,
        (item.item for item in described),
        (item.location for item in described),
        found.on_hand.tolist(),
        found.excess.tolist(),
        numbers(np.where(has_cost, found.excess_value, np.nan)),
        date_objects(found.last_moved),
        (item.name or "" for item in described),
        found.dead.tolist(),
        numbers(found.days_of_cover),
        found.on_order.tolist(),
        np.minimum(found.on_order, found.excess).tolist(),
        (", ".join(elsewhere.get(id_, ())) for id_ in ids),
        (item.retired for item in described),
    )
    return sorted(lines, key=_by_money)


def _by_money(line: Overstock) -> tuple[float, float, str, str]:
    return -(line.value or 0), -line.excess, match_key(line.item), line.location
