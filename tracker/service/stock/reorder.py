"""The order list, and the reasons for what is on it: both are read from the plans."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tracker.core.enums import Made
from tracker.core.text import match_key
from tracker.model.periods import day_date
from tracker.model.plan.plans import Plans
from tracker.records import OrderLine, OrderReason, Shortfall
from tracker.records.stock import LEAD_TIME_SOURCES
from tracker.service.plan.chains import with_their_chains
from tracker.service.plan.drafts import stocked
from tracker.service.state.view import StoreView
from tracker.service.stock.allowances import allowances
from tracker.service.stock.lines import as_lines, as_records, in_order
from tracker.service.terms.lead_times import SUPPLIERS
from tracker.store import items
from tracker.store.arrays import numbers
from tracker.store.orders import suppliers
from tracker.store.state import plans
from tracker.store.state.terms import own_terms

_MOST_NEEDED_NEXT = 10


def plans_of(view: StoreView, ids: Sequence[int], *, now: bool = False) -> Plans:
    """In the order of the ids. With `now`, as they would be if today were every order day.

    An item whose stock is not known has no stored plan, and gets one that orders nothing.
    """
    stored = plans.none() if now else plans.of_items(view.connection, np.array(ids, np.int64))
    others = list(set(ids) - set(stored.item_id.tolist()))
    drawn = with_their_chains(view, others, now=now)
    found = Plans.concatenate([stored, *(each[asked] for _, each, asked in drawn)])
    return found[found.item_id.argsort()]


def order_list(
    view: StoreView,
    ids: Sequence[int] | None = None,
    *,
    everything: bool = False,
    now: bool = False,
) -> list[OrderLine]:
    """Those that need an order, or `everything`. By supplier, the most urgent first."""
    if ids is None and not (everything or now):
        found = plans.to_order(view.connection)
    else:
        found = plans_of(
            view, ids if everything and ids is not None else stocked(view, ids), now=now
        )
    return as_records(in_order(view, found[found.listed | everything]))


def reasons(view: StoreView, ids: Sequence[int], *, now: bool = False) -> list[OrderReason]:
    found = plans_of(view, ids, now=now)
    described = items.described(view.connection, found.item_id.tolist())
    usual = view.config.settings.stock.shelf_life_days or np.nan
    lives = np.array([item.shelf_life_days or usual for item in described])
    own = own_terms(view.connection, found.item_id)
    made = (own.made == Made.AHEAD) | (found.to_make > 0)
    limits = "pack_size", "minimum_order", "min_stock", "max_stock"
    figures = found.lead_demand, found.stock_on_arrival, found.cycle_demand, found.safety_margin
    return list(
        map(
            OrderReason,
            as_lines(view, found),
            found.lead_days.tolist(),
            map(_whose_lead_time, found.lead_source, found.source_id),
            map(day_date, found.lasts_until.tolist()),
            found.service_level.tolist(),
            found.opening.tolist(),
            *map(numbers, (*figures, found.needed)),
            *(numbers(getattr(own, name)) for name in limits),
            allowances(view, found, described),
            *map(numbers, (found.expiring, found.margin)),
            (found.lasts_until - found.due + 1 >= np.floor(lives)).tolist(),
            numbers(np.where(made, found.to_make, np.nan)),
            np.nan_to_num(found.unmet).tolist(),
            numbers(found.held_downstream),
        )
    )


def _whose_lead_time(source: int, source_id: int) -> str:
    return "the location" if source == SUPPLIERS and source_id else LEAD_TIME_SOURCES[source]


def shortfalls(view: StoreView, lines: Sequence[OrderLine]) -> list[Shortfall]:
    """The suppliers whose lines among these come to less than their minimum order value."""
    values: dict[str, float] = defaultdict(float)
    for line in lines:
        if line.order_quantity and not line.supplied_from:
            values[match_key(line.supplier)] += line.cost or 0
    found = []
    for key, supplier in suppliers.stated(view.connection).items():
        if key in values and (missing := (supplier.minimum_value or 0) - values[key]) > 0.005:
            chosen = []
            for line in _needed_next(view, key)[:_MOST_NEEDED_NEXT]:
                if missing > 0:
                    chosen.append(line)
                    missing -= line.cost or 0
            found.append(Shortfall(supplier.name, values[key], supplier.minimum_value or 0, chosen))
    return found


def _needed_next(view: StoreView, supplier_key: str) -> list[OrderLine]:
    """A cycle's demand of each item that is not listed, the nearest to its reorder point first."""
    found: list[tuple[float, OrderLine]] = []
    theirs = stocked(view, suppliers.item_ids(view.connection, [supplier_key]))
    for (_, planning), plan, asked in with_their_chains(view, theirs, now=True):
        terms, rate = planning.terms, planning.daily_demand
        wanted = terms.limits.rounded_up(plan.cycle_demand, planning.need.whole_units)
        quantity = terms.limits.fitting(wanted, planning.need)
        moving = asked & ~terms.retired & ~terms.made & (plan.quantity == 0) & (quantity > 0)
        days = (plan.position - plan.reorder_point)[moving] / rate[moving]
        topped_up = replace(plan, quantity=quantity, cost=quantity * terms.unit_cost)
        found += zip(days, as_lines(view, topped_up[moving]), strict=True)
    return [line for _, line in sorted(found, key=lambda pair: pair[0])]
