"""One pass over the counted items, for all that a review draws from the day's forecast."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from tracker.model.arrays import Ints, ratio, totals
from tracker.model.periods import LONG_AGO, NEVER
from tracker.notify.digest.news import OrderList
from tracker.service.alerts import digest
from tracker.service.state.second_core import Cores
from tracker.service.state.view import StoreView, in_chunks
from tracker.service.stock import overstock, overstock_alerts, reorder_alerts
from tracker.service.stock.line_figures import LineFigures, foreseeable_cover
from tracker.service.stock.needs import Needs, needs_of, stocked
from tracker.service.stock.terms import of_suppliers
from tracker.store.state import stock, stock_figures
from tracker.store.state.reviews import ReviewRow
from tracker.store.state.stock_figures import StockFigures


class _Judged(NamedTuple):
    reorder: reorder_alerts.Verdicts
    listed: LineFigures
    spare: overstock.Surplus
    figures: StockFigures


def judge(view: StoreView, review: ReviewRow, cores: Cores) -> Callable[[], OrderList]:
    """Also stores the figures that alerts quote, and the order list, which its result gives."""
    saver = reorder_alerts.Saver(view.connection, review)
    listed, spare, figures = [], [], []
    for judged in cores.map(partial(_judge, review), in_chunks(stocked(view))):
        saver.take(judged.reorder)
        listed.append(judged.listed)
        spare.append(judged.spare)
        figures.append(judged.figures)
    for_the_mail = cores.last(digest.order_list, listed)
    saver.finish()
    stock.save_order_list(view.connection, [(each.item_id, each.days_of_cover) for each in listed])
    overstock_alerts.judge(view, review, spare)
    stock_figures.save(view.connection, figures)
    return for_the_mail


def _judge(review: ReviewRow, view: StoreView, ids: Ints) -> _Judged:
    [needs] = needs_of(view, ids.tolist())
    return _Judged(
        reorder_alerts.judge(view, review, needs),
        LineFigures.of(view, needs)[needs.listed],
        overstock.surplus(view, needs),
        _figures(needs),
    )


def _figures(needs: Needs) -> StockFigures:
    own, need, days, supply = needs.own, needs.need, needs.days, needs.supply
    coming, delivery = needs.coming, np.full(len(own), NEVER)
    np.minimum.at(delivery, coming.item, coming.due)

    # An order can wait for as long as it would still arrive with the safety margin untouched.
    later = (coming.due > supply.arrives[coming.item]) & (coming.due <= supply.until[coming.item])
    on_arrival = need.stock_at_arrival - totals(coming.item, coming.open * later, len(own))
    spare_days = ratio(on_arrival - np.maximum(need.safety_margin, 0), needs.daily_demand)

    weekdays = of_suppliers(own, needs.suppliers, lambda each: bool(each.order_days))
    has_order_days = (weekdays > 0) & np.isnan(own.order_every_days)
    return StockFigures(
        item_id=needs.batch.heads.id,
        days_of_cover=foreseeable_cover(needs),
        order_quantity=needs.quantity,
        next_order_day=needs.next_order_day,
        next_delivery=np.where(delivery < NEVER, delivery, LONG_AGO),
        spare_days=np.where(np.isnan(own.min_stock), spare_days, 0),
        cycle_days=days.regular_cycle,
        last_chance=has_order_days & (days.wait == 0) & (days.cycle > 1),
    )
