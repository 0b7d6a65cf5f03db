"""All that is known about one item, from one consistent view of the store."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from tracker.model.periods import day_date, day_number
from tracker.model.review import look
from tracker.records import Alert, Event, Forecast, Item, Order, OrderLine, Status, Update
from tracker.service import events
from tracker.service.alerts.actions import described
from tracker.service.reports import explain, status
from tracker.service.review.run import planned_view
from tracker.service.site import Site
from tracker.service.state.view import StoreView
from tracker.service.stock import order_lines, reorder, why
from tracker.store import alerts, items
from tracker.store.orders import listing


class Balance(NamedTuple):
    """Stock by the books at the end of a day."""

    day: date
    on_hand: float
    counted: bool


@dataclass(frozen=True)
class ItemDetail:
    as_of: date
    item: Item
    status: Status
    order: OrderLine
    reasons: list[why.Step]
    to_make: float | None
    chain_rate: float | None  # demand per period with all that draws on it, if anything does
    on_order: list[Order]
    updates: list[Update]
    forecasts: list[Forecast]
    forecast_end: date  # the day after the last period that is forecast
    balances: list[Balance]
    alerts: list[Alert]  # open and past
    events: list[Event]


def item_detail(site: Site, item: str, location: str, horizon: int, interval: float) -> ItemDetail:
    with planned_view(site) as view:
        connection, ids = view.connection, view.select(item, location)
        forecasts = status.forecasts(view, ids, horizon, interval)
        own_alerts = alerts.is_real, alerts.about_items(connection, ids)
        own_orders = listing.may_be_open, listing.of_items(connection, ids)
        [reason] = reorder.reasons(view, ids)
        return ItemDetail(
            as_of=view.cutoff.as_of,
            item=items.described(connection, ids)[0],
            status=status.status(view, ids)[0],
            order=reason.line,
            reasons=why.steps(reason, site.today(), site.settings.currency),
            to_make=reason.to_make,
            chain_rate=None
            if reason.held_downstream is None
            else reorder.plans_of(view, ids).rate[0],
            on_order=[line for _, line in order_lines.described(view, *own_orders) if line.open],
            updates=explain.updates(view, ids),
            forecasts=forecasts,
            forecast_end=_end_of(view, forecasts) + timedelta(1),
            balances=_balances(view, ids),
            alerts=described(connection, site.settings, site.today(), *own_alerts),
            events=events.of_items(view, ids),
        )


def _end_of(view: StoreView, forecasts: list[Forecast]) -> date:
    calendar = view.config.calendar
    start = forecasts[-1].period_start if forecasts else view.cutoff.as_of
    return day_date(int(calendar.last_day(calendar.period_of(day_number(start)))))


def _balances(view: StoreView, ids: list[int]) -> list[Balance]:
    [batch] = view.batches(ids)
    [(_, inputs)] = view.replays(batch)
    observed = look(inputs, view.replay_rules)
    days, books = observed.moves.day, observed.books
    on_hand, counted = (
        np.maximum(books.balance - books.figures["assumed"], 0),
        books.counted == days,
    )
    shown = ~np.isnan(on_hand) & (counted | (observed.moves.change != 0))
    return [
        Balance(day_date(int(days[row])), float(on_hand[row]), bool(counted[row]))
        for row in np.flatnonzero(shown)
    ]
