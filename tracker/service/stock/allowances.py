"""What an order allows for beside the item's own history, in words."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from tracker.core.closures import closures_in
from tracker.core.events import days_of, times_usual
from tracker.core.format import quantity
from tracker.core.text import match_key
from tracker.model.periods import day_date, day_number
from tracker.model.plan import ceiling
from tracker.model.plan.plans import Plans
from tracker.records import Event, Item
from tracker.service.links.network import Network
from tracker.service.state.outlook import Outlook
from tracker.service.state.view import StoreView
from tracker.store import events
from tracker.store.ledger import imports
from tracker.store.orders import suppliers


def allowances(view: StoreView, plans: Plans, described: Sequence[Item]) -> list[tuple[str, ...]]:
    """For each item: its start, and the events and closures in the days that its order is for."""
    connection, today, now = view.connection, view.site.today(), day_number(view.cutoff.sales_until)
    found: list[list[str]] = [[] for _ in described]
    for batch in view.batches(plans.item_id.tolist()):
        outlook, rows = Outlook(view, batch), plans.item_id.searchsorted(batch.heads.id)
        for row, weight in zip(rows, outlook.start_weight, strict=True):
            if weight:
                found[row].append(_start(described[row], weight, view.config.settings.period))
        coming = replace(outlook.events, item=rows[outlook.events.item])
        coming = coming[(coming.until > now) & (coming.after < plans.lasts_until[coming.item])]
        for event in events.listing(connection, events.with_ids(connection, coming.id.tolist())):
            theirs = coming[coming.id == event.id]
            for row, uplift, own in zip(theirs.item, theirs.uplift, theirs.own, strict=True):
                found[row].append(_event(event, float(uplift), today, own=own))
    raised = [*map(bool, found)]
    stated = suppliers.stated(connection)
    for own, key, until in zip(found, plans.supplier_key, plans.lasts_until.tolist(), strict=True):
        for closure in closures_in(stated[key].closed) if key in stated else ():
            if closure.meets(day_date(now + 1), day_date(until)):
                own.append(
                    f"Allows for {stated[key].name} being closed {days_of(*closure, today)}."
                )
    settings = view.config.settings
    network = Network.load(connection, {match_key(item.item) for item in described})
    for row, item in enumerate(described):
        source = network.named_source(match_key(item.item), match_key(item.location))
        if source and item.location and not (plans.source_id[row] or item.retired):
            name = imports.location_name(connection, source)
            found[row].append(
                f"It does not come from {name}, which does not stock it in this unit."
            )
        if settings.stock.aim == "profit" and np.isnan(plans.margin[row]):
            lacks = (
                "a price above its cost" if item.price and item.unit_cost else "a price and a cost"
            )
            found[row].append(f"It keeps its service level, as ordering for profit takes {lacks}.")
    days = plans.lasts_until - plans.due + 1
    usual = ceiling.in_busiest(plans.busiest, days, round(settings.period.days))
    is_far_more = (plans.quantity > np.ceil(ceiling.TIMES_BUSIEST * usual)) & (usual > 0)
    for row in np.flatnonzero(is_far_more).tolist():
        cause = _cause(plans, row, described[row], is_named=raised[row])
        found[row].append(
            f"That is far more than the {quantity(plans.busiest[row])} of its busiest"
            f" {settings.period}, because {cause}."
        )
    return list(map(tuple, found))


def _cause(plans: Plans, row: int, item: Item, *, is_named: bool) -> str:
    """Of a quantity that is beyond what the item's own record bears out."""
    by_forecast = plans.needed[row] - plans.held_back[row]
    if item.min_stock is not None and plans.position[row] <= item.min_stock:
        return "of your own minimum"
    if plans.quantity[row] > by_forecast + 1 and (item.minimum_order or item.pack_size):
        return "less cannot be ordered"
    if plans.held_downstream[row] >= 0:
        return "what draws on it has to be filled up too"
    if plans.stock_on_arrival[row] < 0:
        return "customers wait for what is out of stock, so it makes up for the lead time too"
    if is_named:
        return "of what it allows for"
    return "its forecast is higher, by the season, its growth or the days that it was out of stock"


def _start(item: Item, weight: float, period: str) -> str:
    start = f"the forecast for {item.like}"
    if item.expected_demand is not None:
        start = f"the {quantity(item.expected_demand)} a {period} that you expect"
    if weight == 1:
        return f"It is new, so it goes by {start}."
    return f"It is new, so {weight:.0%} of its forecast still comes from {start}."


def _event(event: Event, uplift: float, today: date, *, own: bool) -> str:
    named = f'"{event.name}", {days_of(event.first_day, event.last_day, today)}'
    if np.isnan(uplift):
        return f"{named}, changes nothing yet: no uplift was given, and none could be learned."
    basis = "going by past events of that name" if event.uplift is None else "as you gave it"
    return f"Allows for {named}: {times_usual(uplift)}, {basis if own else 'through recipes'}."
