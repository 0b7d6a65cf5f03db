"""What an order allows for beside the item's own history, in words."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from tracker.core.closures import closures_in
from tracker.core.events import days_of, times_usual
from tracker.core.format import quantity
from tracker.model.periods import day_date, day_number
from tracker.model.plan.plans import Plans
from tracker.records import Event, Item
from tracker.service.state.outlook import Outlook
from tracker.service.state.view import StoreView
from tracker.store import events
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
    stated = suppliers.stated(connection)
    for own, key, until in zip(found, plans.supplier_key, plans.lasts_until.tolist(), strict=True):
        for closure in closures_in(stated[key].closed) if key in stated else ():
            if closure.meets(day_date(now + 1), day_date(until)):
                own.append(
                    f"Allows for {stated[key].name} being closed {days_of(*closure, today)}."
                )
    return list(map(tuple, found))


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
