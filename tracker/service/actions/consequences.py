"""What has to be worked out again after rows have changed, whether by an action or its undoing."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from tracker.core.item_settings import ITEM_SETTINGS
from tracker.core.text import match_key
from tracker.records import Event
from tracker.service.actions.touched import Touched
from tracker.service.site import Site
from tracker.store import alerts, events, locations
from tracker.store.database import Connection
from tracker.store.journal import RowChange
from tracker.store.orders import listing, suppliers, transfers
from tracker.store.state import pending

_SHAPE_THE_STATE = {name for name, setting in ITEM_SETTINGS.items() if setting.shapes_state}


def draw(
    connection: Connection, site: Site, changes: Sequence[RowChange], touched: Touched
) -> list[int]:
    """Adds to `touched`, and has those replayed whose past changes. Returns the items retired."""
    by_table: dict[str, list[RowChange]] = defaultdict(list)
    for change in changes:
        by_table[change.table].append(change)
    replay = [
        *_of_items(connection, by_table["items"], touched),
        *_of_suppliers(connection, by_table["suppliers"], touched),
        *_of_locations(connection, by_table["locations"], touched),
        *_of_order_lines(connection, by_table["order_lines"], touched),
        *_of_events(connection, by_table["events"], by_table["event_items"], touched),
    ]
    if replay:
        pending.replay(connection, sorted(set(replay)))
    for change in by_table["recipes"]:
        touched.code_keys.update((change.key["item_key"], change.key["component_key"]))
    for change in by_table["merges"]:
        touched.code_keys.update((change.key["old_key"], match_key(change.values["new"])))
    touched.range_changed |= bool(touched.code_keys) or any(
        change.values.keys() & {"retired", "supplied_from"} for change in by_table["items"]
    )
    retired = [change.key["id"] for change in by_table["items"] if change.values.get("retired")]
    if retired:
        theirs = alerts.about_items(connection, retired)
        alerts.resolve(connection, site.today(), theirs)
        alerts.change(connection, theirs, owes_all_clear=False, review_id=None)
    return retired


def _of_items(connection: Connection, changes: list[RowChange], touched: Touched) -> list[int]:
    def having(*names: str) -> list[int]:
        return [change.key["id"] for change in changes if change.values.keys() & names]

    touched.item_ids.update(having("id"))
    moved = having("supplier", "lead_time_days")
    waiting = listing.items_with_lines(connection, moved) if moved else []
    return [*having(*_SHAPE_THE_STATE), *waiting]


def _of_suppliers(connection: Connection, changes: list[RowChange], touched: Touched) -> list[int]:
    def having(name: str) -> list[str]:
        sides = ((c.key["name_key"], side) for c in changes for side in (c.before, c.after) if side)
        return [key for key, side in sides if side.get(name) is not None]

    touched.supplier_keys.update(change.key["name_key"] for change in changes)
    theirs = suppliers.item_ids(connection, having("lead_time_days"))
    waiting = listing.items_with_lines(connection, theirs) if theirs else []
    moved = suppliers.items_ordered(connection, having("closed"))
    touched.item_ids.update(moved)
    return [*waiting, *moved]


def _of_locations(connection: Connection, changes: list[RowChange], touched: Touched) -> list[int]:
    there = locations.item_ids(connection, [change.key["name_key"] for change in changes])
    touched.item_ids.update(there)
    touched.range_changed |= bool(changes)
    return listing.items_with_lines(connection, there) if there else []


def _of_order_lines(
    connection: Connection, changes: list[RowChange], touched: Touched
) -> list[int]:
    if not changes:
        return []
    theirs = listing.with_ids(connection, [change.key["id"] for change in changes])
    ids = [line.head_id for line in listing.lines(connection, theirs)]
    touched.item_ids.update(ids, transfers.revise_sources(connection, theirs))
    touched.orders = True
    return ids


def _of_events(
    connection: Connection, changes: list[RowChange], named: list[RowChange], touched: Touched
) -> list[int]:
    past = []
    for change in changes:
        row = change.values
        codes = tuple(each.values["code"] for each in named if each.key["event_id"] == row["id"])
        days = date.fromisoformat(row["first_day"]), date.fromisoformat(row["last_day"])
        event = Event(row["id"], row["name"], *days, codes, row["location"], row["uplift"])
        if change.after is None:
            events.forget_effects(connection, event.id)
        touched.item_ids.update(events.item_ids(connection, event))
        past += events.items_past(connection, event)
    return past
