"""The rules that the catalogue has to keep, whether it is changed by an action or its undoing."""

from collections.abc import Sequence

from tracker.core.events import same_place
from tracker.core.text import match_key
from tracker.core.units import unit_key
from tracker.errors import InputError
from tracker.records import Event
from tracker.service.actions.likeness import check_likes
from tracker.service.links.codes import Codes
from tracker.service.links.network import Network
from tracker.store import events, items, locations
from tracker.store.database import Connection
from tracker.store.journal import RowChange
from tracker.store.ledger import imports


def check(connection: Connection, changes: Sequence[RowChange]) -> None:
    """Runs after the changes have been written, so that a refusal rolls them back."""
    of_items = {change.key["id"]: change for change in changes if change.table == "items"}

    def given(*names: str) -> list[int]:
        return [i for i, c in of_items.items() if any(c.values.get(n) is not None for n in names)]

    _check_limits(connection, given("min_stock", "max_stock"))
    _check_units(connection, {id_: of_items[id_] for id_ in given("unit")})
    check_likes(connection, set(given("like")))
    if any(change.table in ("merges", "recipes") for change in changes):
        Codes.load(connection)
    if any(c.table == "locations" or "supplied_from" in c.values for c in changes):
        _check_sources(connection)
    for change in changes:
        if change.table == "events" and change.after:
            _check_event(connection, change.key["id"], change.after["name"])
        if change.table == "layouts" and change.after:
            _check_answers(connection, change.key["import_id"])


def _check_answers(connection: Connection, import_id: int) -> None:
    """Answers are remembered for as long as the import that brought them stands."""
    if (record := imports.get(connection, import_id)) and record.undone:
        raise InputError(f"The answers came with import {import_id}, which has been undone since.")


def _check_sources(connection: Connection) -> None:
    network = Network.load(connection, locations.codes_with_own_source(connection))
    stated = locations.stated(connection)
    for code, location in (*(("", key) for key in stated), *network.places):
        if circle := network.circle_from(code, location):
            names = (
                stated[k].name if k in stated else imports.location_name(connection, k)
                for k in circle
            )
            whose = (
                f" for {items.described(connection, [network.places[code, location].id])[0].item}"
                if code
                else ""
            )
            raise InputError(
                f"That makes a circle{whose}: {' is supplied from '.join(names)}. One of them has"
                " to buy, with --supplied-from none."
            )


def _check_limits(connection: Connection, ids: list[int]) -> None:
    for item in items.described(connection, ids) if ids else ():
        least, most = item.min_stock, item.max_stock
        if least is not None and most is not None and least >= most:
            raise InputError(
                f"{item.item}: its maximum of {most:g} is not above its minimum of {least:g}."
                " Give a higher maximum."
            )


def _check_units(connection: Connection, changes: dict[int, RowChange]) -> None:
    """Quantities are stored without their unit, so another unit would falsify them all."""
    was = {id_: change.reversed().values["unit"] for id_, change in changes.items()}
    other = [
        i
        for i, unit in was.items()
        if unit and unit_key(unit) != unit_key(changes[i].values["unit"])
    ]
    for id_ in items.with_facts(connection, other) if other else ():
        [item] = items.described(connection, [id_])
        raise InputError(
            f"{item.item} is kept in {was[id_]}, and its stock, sales and orders would be taken for"
            f" {item.unit}. Files in {item.unit} are converted if they name that unit. If"
            f' "{was[id_]}" was only the wrong word, take the unit away first, and then give'
            " this one."
        )


def _check_event(connection: Connection, event_id: int, name: str) -> None:
    """Uplifts multiply, so the same event must not get in twice."""
    namesakes = {event.id: event for event in events.listing(connection, events.named(name))}
    event = namesakes.pop(event_id)
    for other in namesakes.values():
        if _overlap(event, other):
            raise InputError(
                f'"{other.name}" is already event {other.id}, from {other.first_day} to'
                f" {other.last_day}. Remove that one first, or give another name."
            )


def _overlap(one: Event, other: Event) -> bool:
    shared = set(map(match_key, one.items)) & set(map(match_key, other.items))
    return (
        max(one.first_day, other.first_day) <= min(one.last_day, other.last_day)
        and bool(shared or not one.items or not other.items)
        and same_place(one.location, other.location)
    )
