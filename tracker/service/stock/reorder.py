"""The order list, and the reasons for what is on it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from tracker.core.text import match_key
from tracker.model.arrays import Ints
from tracker.model.periods import day_date
from tracker.model.stock.ordering import rounded_up
from tracker.records import OrderLine, OrderReason, Shortfall
from tracker.service.state import second_core
from tracker.service.state.view import StoreView, in_chunks
from tracker.service.stock.allowances import allowances
from tracker.service.stock.line_figures import LineFigures, as_records, in_order
from tracker.service.stock.needs import needs_of, stocked
from tracker.service.stock.terms import LEAD_TIME_SOURCES
from tracker.store.arrays import numbers
from tracker.store.orders import suppliers

_MOST_NEEDED_NEXT = 10


def order_list(
    view: StoreView,
    ids: Sequence[int] | None = None,
    *,
    everything: bool = False,
    now: bool = False,
) -> list[OrderLine]:
    """Those that need an order, or `everything`. By supplier, the most urgent first."""
    return list(as_records(in_order(view, line_figures(view, ids, everything=everything, now=now))))


def line_figures(
    view: StoreView, ids: Sequence[int] | None, *, everything: bool = False, now: bool = False
) -> list[LineFigures]:
    work = partial(_figures, everything=everything, now=now)
    chunks = in_chunks(stocked(view) if ids is None else ids)
    if not second_core.is_worth_it(len(chunks)):
        return [work(view, chunk) for chunk in chunks]
    with second_core.Cores(view.site, view.config) as cores:
        return list(cores.map(work, chunks))


def _figures(view: StoreView, ids: Ints, *, everything: bool, now: bool) -> LineFigures:
    [needs] = needs_of(view, ids.tolist(), now=now)
    return LineFigures.of(view, needs)[needs.listed | everything]


def reasons(view: StoreView, ids: Sequence[int], *, now: bool = False) -> list[OrderReason]:
    found: list[OrderReason] = []
    for needs in needs_of(view, ids, now=now):
        need, own = needs.need, needs.own
        figures = need.lead_demand, need.stock_at_arrival, need.cycle_demand, need.safety_margin
        terms = need.quantity, own.pack_size, own.minimum_order, own.min_stock, own.max_stock
        found += map(
            OrderReason,
            LineFigures.of(view, needs).lines(view),
            needs.lead.days.tolist(),
            (LEAD_TIME_SOURCES[source] for source in needs.lead.source),
            map(day_date, needs.supply.until.tolist()),
            needs.supply.service_level.tolist(),
            needs.supply.on_hand.tolist(),
            *map(numbers, (*figures, *terms)),
            allowances(view, needs),
        )
    return found


def shortfalls(view: StoreView, lines: Sequence[OrderLine]) -> list[Shortfall]:
    """The suppliers whose lines among these come to less than their minimum order value."""
    values: dict[str, float] = defaultdict(float)
    for line in lines:
        if line.order_quantity:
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
    for needs in needs_of(view, suppliers.item_ids(view.connection, [supplier_key]), now=True):
        own, need = needs.own, needs.need
        moving = ~needs.batch.heads.retired & (needs.daily_demand > 0) & (needs.quantity == 0)
        quantity = rounded_up(need.cycle_demand, own.pack_size, own.minimum_order, need.whole_units)
        days = (needs.position - needs.reorder_point)[moving] / needs.daily_demand[moving]
        figures = LineFigures.of(view, replace(needs, quantity=quantity))[moving]
        found += zip(days, figures.lines(view), strict=True)
    return [line for _, line in sorted(found, key=lambda pair: pair[0])]
