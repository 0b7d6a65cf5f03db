"""Promotions, one-offs and disruptions: listing, adding and removing them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from tracker.core.alert_kinds import AlertKind
from tracker.core.events import days_of, parse_uplift, same_place, times_usual
from tracker.core.format import listed
from tracker.core.text import check_text, match_key
from tracker.errors import InputError, NotFoundError
from tracker.model.periods import LONG_AGO, NEVER
from tracker.records import Event
from tracker.service.actions.action import Action, acting
from tracker.service.alerts.actions import described
from tracker.service.naming import unknown_item
from tracker.service.site import Site
from tracker.service.state import uplifts
from tracker.service.state.view import StoreView, open_view
from tracker.store import alerts, events, items
from tracker.store.database import Connection
from tracker.store.state import events as effects

LONGEST_DAYS = 366
NAMES_BY_ALERT = {
    AlertKind.SPIKE: "One-off",
    AlertKind.DRIFT_UP: "Promotion",
    AlertKind.DRIFT_DOWN: "Disruption",
}


def listing(site: Site, item: str | None, location: str | None) -> list[Event]:
    with open_view(site) as view:
        if item is not None:
            return of_items(view, view.select(item, location))
        found = [e for e in events.listing(view.connection) if same_place(e.location, location)]
        return [_with_figures(view.connection, event, site.today()) for event in found]


def of_items(view: StoreView, ids: Sequence[int]) -> list[Event]:
    connection, theirs = view.connection, []
    for batch in view.batches(ids):
        always = np.full(len(batch), LONG_AGO), NEVER
        theirs += effects.of_items(connection, batch.members, batch.users, *always).id.tolist()
    found = events.listing(connection, events.with_ids(connection, theirs))
    return [_with_figures(connection, event, view.site.today()) for event in found]


def add(
    site: Site,
    name: str,
    days: tuple[date, date],
    codes: Sequence[str],
    location: str | None,
    uplift: float | str | None,
) -> Event:
    name = check_text(name, "The event's name")
    stated = None if uplift is None else parse_uplift(uplift)
    _check_days(*days)
    with acting(site) as action:
        connection = action.connection
        place = _known_location(connection, location)
        known = {match_key(code): _known_code(connection, code, place) for code in codes}
        own = tuple(known[key] for key in sorted(known))
        event = _store(action, Event(0, name, *days, own, place, stated))
    return _as_it_stands(site, event)


def add_for_alert(site: Site, alert_id: int, name: str | None) -> Event:
    """For the alert's item, on the days that it is about."""
    with acting(site) as action:
        connection = action.connection
        this = alerts.with_ids(connection, [alert_id] if 0 < alert_id < 2**31 else [])
        found = described(connection, site.settings, site.today(), this, alerts.is_real)
        if not found:
            raise NotFoundError(f"There is no alert {alert_id}. `tracker alerts` lists them.")
        alert = found[0]
        if alert.kind not in NAMES_BY_ALERT or alert.since is None:
            raise InputError(
                f"Alert {alert_id} is no spike or drift, but {alert.kind}. Give the event's days"
                " yourself, with --from and --to."
            )
        name = NAMES_BY_ALERT[alert.kind] if name is None else check_text(name, "The event's name")
        [item_id] = items.wholes(connection, [(alert.item, alert.location)])
        last = alert.resolved or events.last_update(connection, item_id) or alert.opened
        days = alert.since, alert.opened if alert.kind is AlertKind.SPIKE else last
        _check_days(*days)
        elsewhere = len(items.tracked(connection, alert.item, None)) > 1
        place = alert.location if alert.location or elsewhere else None
        event = _store(action, Event(0, name, *days, (alert.item,), place, None))
    return _as_it_stands(site, event)


def remove(site: Site, event_id: int) -> Event:
    with acting(site) as action:
        connection = action.connection
        found = events.listing(connection, events.with_ids(connection, [event_id]))
        if not found:
            raise NotFoundError(f"There is no event {event_id}. `tracker events` lists them.")
        _will_write(action, "Removed", found[0])
        events.remove(connection, event_id)
    return found[0]


def what_it_does(event: Event, today: date) -> str:
    """For the person who has just added it."""
    days = days_of(event.first_day, event.last_day, today)
    what = ", ".join(event.items) or "all items"
    text = f'Event {event.id}, "{event.name}": {days}, for {what}'
    text += f" at {event.location}." if event.location else "."
    if event.last_day < today:
        return f"{text} Those days are kept out of the usual demand."
    if event.uplift is not None:
        return f"{text} Forecasts and orders allow for {times_usual(event.uplift)}."
    if event.learned_uplift is not None:
        return (
            f"{text} Going by past events of that name, forecasts and orders allow for about"
            f" {times_usual(event.learned_uplift)}."
        )
    return (
        f"{text} It changes no forecast or order yet: it has no uplift, and no past event of that"
        " name has shown one. Its days will be kept out of the usual demand."
    )


def _store(action: Action, event: Event) -> Event:
    """The very same event again changes nothing."""
    for other in events.listing(action.connection, events.named(event.name)):
        if replace(other, id=0) == event:
            return other
    _will_write(action, "Added", event)
    return replace(event, id=events.add(action.connection, event))


def _will_write(action: Action, verb: str, event: Event) -> None:
    action.will_write("events", name_key=[match_key(event.name)])
    action.will_write("event_items", code_key=list(map(match_key, event.items)))
    whose = listed(event.items) or "all items"
    place = f" at {event.location}" if event.location else ""
    uplift = "" if event.uplift is None else f": {times_usual(event.uplift)}"
    days = " to ".join(map(str, sorted({event.first_day, event.last_day})))
    action.did(
        f'{verb} the event "{event.name}", {days}, for {whose}{place}{uplift}',
        dict.fromkeys(events.item_ids(action.connection, event) if event.items else (), ""),
    )


def _as_it_stands(site: Site, event: Event) -> Event:
    with site.database.reading() as connection:
        return _with_figures(connection, event, site.today())


def _with_figures(connection: Connection, event: Event, today: date) -> Event:
    usual, extra, _ = effects.effect_of(connection, event.id).tolist()
    learned = None
    if event.uplift is None and event.last_day >= today:
        learned = uplifts.of_all_items(connection, *effects.by_name(connection, [event.id]))
    measured = max(1 + extra / usual, 0) if usual > 0 else None
    return replace(event, learned_uplift=learned, measured_uplift=measured)


def _check_days(first: date, last: date) -> None:
    if last < first:
        raise InputError(f"The event would end on {last}, before it begins on {first}. Swap them.")
    if (last - first).days >= LONGEST_DAYS:
        raise InputError(
            f"From {first} to {last} is more than a year, and demand that lasts so long is the"
            " usual. Give a shorter span."
        )


def _known_location(connection: Connection, location: str | None) -> str | None:
    if not location:
        return location
    known = events.locations(connection)
    if (name := known.get(match_key(check_text(location, "The location")))) is None:
        raise NotFoundError(f'There is no item at "{location}". `tracker items` lists them.')
    return name


def _known_code(connection: Connection, code: str, location: str | None) -> str:
    """As the catalogue spells it."""
    code = check_text(code, "An item's code")
    found = items.ids_by_key(connection, [match_key(code)])
    ids = [id_ for (_, place), id_ in found.items() if same_place(place, location)]
    if not ids:
        raise unknown_item(connection, code, location)
    return items.described(connection, ids[:1])[0].item
