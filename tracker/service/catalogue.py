"""Items' names and own settings."""

from collections.abc import Generator, Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from tracker.core.format import at, listed, plural, settings_changed
from tracker.core.item_settings import SUPPLIER_TERMS
from tracker.core.text import check_text, match_key
from tracker.errors import InputError, NotFoundError
from tracker.records import Fact, Item
from tracker.service.actions.action import Action, acting
from tracker.service.naming import named_items, unknown_item
from tracker.service.site import Site
from tracker.settings.item import item_settings_model
from tracker.settings.loading import describe_error
from tracker.settings.section import Section
from tracker.store import items
from tracker.store.ledger.facts import in_force

Change = tuple[str, str | None, Mapping[str, Any]]
"""A code, a location or None for all of them, and the settings to give it."""


def listing(site: Site, item: str | None, location: str | None) -> list[Item]:
    with site.database.reading() as connection:
        return list(items.listing(connection, item, location))


def facts(site: Site, item: str | None, location: str | None) -> Generator[Fact, None, None]:
    with site.database.reading() as connection:
        if item is not None:
            named_items(connection, item, location)
        yield from in_force(connection, item, location)


def set_item(site: Site, item: str, location: str | None, values: Mapping[str, Any]) -> list[Item]:
    """A value of None hands a setting back to the site. A start may add the item."""
    own = checked(item_settings_model(), values, item)
    with acting(site) as action:
        connection = action.connection
        if own.get("expected_demand") is not None or own.get("like"):
            item = check_text(item, "The item's code")
            location = location and check_text(location, "The location")
        elif not any(items.listing(connection, item, location)):
            raise unknown_item(connection, item, location)
        change(action, [(item, location, own)])
        return list(items.listing(connection, item, location))


def retire_location(site: Site, location: str, *, undo: bool) -> int:
    """Returns how many items it has."""
    with acting(site) as action:
        connection = action.connection
        there = list(items.listing(connection, None, location))
        if not there:
            raise NotFoundError(f'There is no item at "{location}". `tracker items` lists them.')
        change(action, [(i.item, i.location, {"retired": not undo}) for i in there])
        verb = "Brought back" if undo else "Retired"
        action.did(f"{verb} {there[0].location}, with {plural(len(there), 'item')}")
    return len(there)


def checked(model: type[Section], values: Mapping[str, Any], where: str) -> dict[str, Any]:
    try:
        return model.model_validate(values).model_dump(mode="json", exclude_unset=True)
    except ValidationError as refusal:
        error = refusal.errors()[0]
        raise InputError(f"{where}: {describe_error(error, (str(error['loc'][0]),))}") from None


def change(action: Action, changes: Sequence[Change]) -> None:
    """Adds the items that are new. What is said of one location wins over what is said of all."""
    connection = action.connection
    codes, places = [code for code, _, _ in changes], [place or "" for _, place, _ in changes]
    own_ids = items.ensure(connection, codes, places, [None] * len(changes))
    everywhere: dict[str, list[int]] = {}
    for (code_key, _), id_ in items.ids_by_key(connection, [match_key(c) for c in codes]).items():
        everywhere.setdefault(code_key, []).append(id_)

    wanted: dict[int, dict[str, Any]] = {}
    general_first = sorted(
        zip(changes, own_ids, strict=True), key=lambda pair: pair[0][1] is not None
    )
    for (code, place, values), own_id in general_first:
        for id_ in everywhere[match_key(code)] if place is None else [own_id]:
            wanted.setdefault(id_, {}).update(values)
    before = dict(zip(wanted, items.described(connection, list(wanted)), strict=True))
    changed = {
        id_: new for id_, values in wanted.items() if (new := _differences(before[id_], values))
    }
    action.will_write("items", id=changed)
    items.change(connection, changed)
    details = {
        id_: settings_changed({name: getattr(before[id_], name) for name in new}, new)
        for id_, new in changed.items()
    }
    named = {before[id_].item for id_ in changed}
    if len(named) == len(set(details.values())) == 1:
        id_, detail = next(iter(details.items()))
        place = before[id_].location if len(details) == 1 else ""
        action.did(f"{at(before[id_].item, place)}: {detail}", dict.fromkeys(details, ""))
    else:
        settings = dict.fromkeys(name.replace("_", " ") for new in changed.values() for name in new)
        action.did(f"Changed {plural(len(changed), 'item')}: {listed([*settings])}", details)


def terms_dropped(before: Sequence[Item], after: Sequence[Item]) -> str:
    """A sentence on the terms that items have left behind with their last supplier, if any."""
    dropped = {
        name.replace("_", " "): old.supplier
        for old, new in zip(before, after, strict=False)
        for name in SUPPLIER_TERMS
        if _is_another_supplier(old, new.supplier)
        and getattr(old, name) is not None
        and getattr(new, name) is None
    }
    if not dropped:
        return ""
    supplier = min(map(str, dropped.values()))
    return f"These were {supplier}'s terms, and are no longer set: {', '.join(dropped)}."


def _differences(item: Item, values: Mapping[str, Any]) -> dict[str, Any]:
    """What was agreed with one supplier does not go along to another."""
    if _is_another_supplier(item, values.get("supplier")):
        values = {**values, **{name: values.get(name) for name in SUPPLIER_TERMS}}
    return {name: value for name, value in values.items() if value != getattr(item, name)}


def _is_another_supplier(item: Item, name: str | None) -> bool:
    return bool(item.supplier and name and match_key(item.supplier) != match_key(name))
