"""Listing alerts, and what people say about them."""

from collections.abc import Sequence
from datetime import date

from tracker.core.alert_kinds import AlertKind
from tracker.core.format import listed
from tracker.core.text import match_key, printable
from tracker.errors import InputError, NotFoundError
from tracker.records import Alert
from tracker.service.actions.action import Action, acting
from tracker.service.alerts.reading import Reader
from tracker.service.site import Site
from tracker.settings import Settings
from tracker.store import alerts, items
from tracker.store.database import Connection
from tracker.store.state import reviews


def listing(site: Site, item: str | None, location: str | None, *, history: bool) -> list[Alert]:
    """Open alerts, the most urgent first. With `history`, all alerts, oldest first."""
    with site.database.reading() as connection:
        which = alerts.is_real if history else alerts.is_open
        found = described(
            connection, site.settings, site.today(), which, *items.matching(item, location)
        )
    if history:
        found.sort(key=lambda a: (a.opened, match_key(a.item), a.source, a.location, a.kind))
    return found


def described(
    connection: Connection, settings: Settings, today: date, *conditions: alerts.Condition
) -> list[Alert]:
    """The most urgent first."""
    return Reader(connection, settings, today).described(alerts.detailed(connection, *conditions))


def acknowledge(site: Site, ids: Sequence[int]) -> None:
    """Ends the reminders. The alert stays open while its condition holds."""
    with acting(site) as action:
        connection, these = action.connection, _about_to(action, "Acknowledged", ids)
        alerts.change(connection, these, acknowledged=True)
        alerts.resolve(connection, site.today(), these, alerts.failures())


def snooze(site: Site, ids: Sequence[int], until: date) -> None:
    """No mail before `until`, and a reminder then if the alert is still open."""
    with acting(site) as action:
        last = reviews.latest(action.connection)
        present = min(site.today(), last.as_of) if last else site.today()
        if until <= present:
            raise InputError(f"Cannot snooze until {until}. Give a date after {present}.")
        these = _about_to(action, f"Snoozed until {until}", ids)
        alerts.change(action.connection, these, snoozed_until=until, acknowledged=False)


def import_failed(site: Site, source: str, reason: str) -> None:
    with site.database.writing() as connection:
        today = alerts.Episode(site.today(), None)
        alerts.report(connection, AlertKind.IMPORT_FAILED, source, printable(reason), today)


def import_succeeded(site: Site, source: str) -> None:
    with site.database.writing() as connection:
        alerts.resolve(connection, site.today(), alerts.failures(source))


def _about_to(action: Action, verb: str, ids: Sequence[int]) -> alerts.Condition:
    """Tells the action of a change to these alerts, which have to exist, and picks them."""
    possible = [id_ for id_ in ids if 0 < id_ < 2**31]
    these = alerts.with_ids(action.connection, possible) & alerts.is_real
    rows = alerts.detailed(action.connection, these)
    if missing := set(ids) - {row.id for row in rows}:
        raise NotFoundError(f"There is no alert {min(missing)}. `tracker alerts` lists them.")
    action.will_write("alerts", id=possible)
    named = [f'"{AlertKind(row.kind).traits.label}" for {row.code or row.source}' for row in rows]
    action.did(f"{verb}: {listed(named)}", {row.item_id: "" for row in rows if row.item_id})
    return these
