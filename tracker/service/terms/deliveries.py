"""What past deliveries show about lead times."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date
from statistics import fmean, stdev

import numpy as np

from tracker.core.closures import closures_in
from tracker.model.arrays import Floats, Ints
from tracker.model.periods import Calendar, day_number
from tracker.model.plan.deliveries import (
    FEWEST_DELIVERIES,
    DeliveryDays,
    came_late,
    usual_if_never_kept,
)
from tracker.records import Supplier
from tracker.service.terms.lead_times import delivery_days
from tracker.store.database import Connection
from tracker.store.orders import suppliers
from tracker.store.state import order_lines

_TO_LEARN_FROM, _TO_JUDGE_BY = 12, 5  # deliveries, the latest


def with_learned(
    connection: Connection, as_of: date, keys: Collection[str] | None = None
) -> dict[str, Supplier]:
    """These suppliers, or all, by their keys. One that has only deliveries has no name."""
    found = {k: v for k, v in suppliers.stated(connection).items() if keys is None or k in keys}
    for key, deliveries in suppliers.deliveries(connection, as_of, keys).items():
        supplier = found.get(key, Supplier(""))
        closures = closures_in(supplier.closed)
        ordinary = (each for each in deliveries if not any(c.meets(*each) for c in closures))
        recent = [(arrived - ordered).days for ordered, arrived in ordinary][:_TO_LEARN_FROM]
        found[key] = replace(supplier, deliveries=len(recent))
        if len(recent) >= FEWEST_DELIVERIES:
            mean, spread = round(fmean(recent), 1), round(stdev(recent), 1)
            found[key] = replace(
                found[key], learned_lead_time_days=mean, lead_time_spread_days=spread
            )
    return found


def slow_suppliers(
    connection: Connection, calendar: Calendar, as_of: date, known: Mapping[str, Supplier]
) -> dict[str, float]:
    """The days that deliveries take, for each of these that never keeps its stated lead time."""
    keys = [k for k, each in known.items() if each.deliveries and each.lead_time_days is not None]
    if not keys:
        return {}
    past = suppliers.deliveries(connection, as_of, keys, on_their_terms=True)
    rows = [
        (row, *map(day_number, delivery))
        for row, key in enumerate(keys)
        for delivery in past.get(key, [])[:_TO_JUDGE_BY]
    ]
    stated = np.array([known[key].lead_time_days for key in keys], np.float64)
    days = delivery_days(calendar, known, keys, np.arange(len(keys)))
    usual = usual_if_never_kept(stated, days, *np.array(rows, np.int64).reshape(-1, 3).T)
    return {key: each for key, each in zip(keys, usual.tolist(), strict=True) if each > 0}


def slow_items(connection: Connection, ids: Ints, stated: Floats, days: DeliveryDays) -> Floats:
    """The same for items, by their own deliveries. NaN for the others."""
    row, ordered, arrived = order_lines.last_deliveries(connection, ids, 1)
    suspects = np.sort(row[came_late(stated[row], days[row], ordered, arrived)])
    if not len(suspects):
        return np.full(len(ids), np.nan)
    row, ordered, arrived = order_lines.last_deliveries(connection, ids[suspects], _TO_JUDGE_BY)
    return usual_if_never_kept(stated, days, suspects[row], ordered, arrived)
