"""A renamed or replaced item. Its facts stay as they are, and are read as the new one's."""

from dataclasses import asdict
from typing import Any

from tracker.core.item_settings import SUPPLIER_TERMS
from tracker.core.text import check_text, match_key
from tracker.core.units import unit_key
from tracker.errors import InputError, NotFoundError
from tracker.records import Merge
from tracker.service import catalogue
from tracker.service.actions.action import acting
from tracker.service.links.codes import Codes
from tracker.service.naming import unknown_item
from tracker.service.site import Site
from tracker.store import items, links
from tracker.store.database import Connection
from tracker.store.ledger import fact_arrays

_ITS_OWN = {"item", "location", "name", "barcode", "retired", "like"}


def listing(site: Site) -> list[Merge]:
    with site.database.reading() as connection:
        return links.merged(connection)


def merge(site: Site, old: str, new: str) -> Merge:
    """The new code takes over the settings that it lacks, but no terms of another supplier."""
    wanted = Merge(check_text(old, "The old code"), check_text(new, "The new code"))
    with acting(site) as action:
        connection = action.connection
        earlier, recipes = links.merged(connection), links.recipe_lines(connection)
        for each in earlier:
            if match_key(each.old) == match_key(old):
                raise InputError(
                    f"{each.old} is merged into {each.new} already."
                    f" `tracker items merge {each.old} {each.new} --undo` parts them."
                )
        if Codes(earlier, recipes).current(new) == match_key(old):
            raise InputError(f"{new} is {old} already. Name two items.")
        inherited = _inheritance(connection, wanted)
        action.will_write("merges", old_key=[match_key(old)])
        ids = _ids_of(connection, wanted)
        links.add_merge(connection, wanted, inherited, fact_arrays.last_count(connection, ids))
        catalogue.change(action, [(wanted.new, at, own) for at, own in inherited.items()])
        action.did(
            f"Merged {wanted.old} into {wanted.new}", dict.fromkeys(_ids_of(connection, wanted), "")
        )
    return wanted


def undo(site: Site, old: str, new: str | None) -> Merge:
    with acting(site) as action:
        connection = action.connection
        found = [each for each in links.merged(connection) if match_key(each.old) == match_key(old)]
        if not found or match_key(new or found[0].new) != match_key(found[0].new):
            into = f" into {new}" if new else ""
            raise NotFoundError(f"{old} is not merged{into}. `tracker items merge` lists them.")
        action.will_write("merges", old_key=[match_key(old)])
        now, handed_back = items.settings_of(connection, found[0].new), []
        for location, own in links.remove_merge(connection, old).items():
            item = now[match_key(location)]
            unchanged = [name for name, value in own.items() if getattr(item, name) == value]
            handed_back.append((found[0].new, location, dict.fromkeys(unchanged)))
        catalogue.change(action, handed_back)
        ids = _ids_of(connection, found[0])
        action.did(f"Parted {found[0].old} from {found[0].new}", dict.fromkeys(ids, ""))
    return found[0]


def _ids_of(connection: Connection, merge: Merge) -> list[int]:
    """Of both codes at all locations, and of what has been merged into them."""
    codes = merge.old, merge.new
    return sorted({id_ for code in codes for id_ in items.with_parts(connection, code, None)})


def _inheritance(connection: Connection, wanted: Merge) -> dict[str, dict[str, Any]]:
    """By location."""
    old, new = (items.settings_of(connection, code) for code in (wanted.old, wanted.new))
    if not old:
        raise unknown_item(connection, wanted.old, None)
    units = [{unit_key(i.unit) for i in side.values() if i.unit} for side in (old, new)]
    if all(units) and units[0] != units[1]:
        raise InputError(
            f"{wanted.old} is kept in {min(units[0])} and {wanted.new} in {min(units[1])}, so their"
            " quantities do not add up. `tracker items set --like` lends the demand alone."
        )
    found = {}
    for location in {*old, *new}:
        giver = old.get(location) or old.get("") or next(iter(old.values()))
        has = asdict(new[location]) if location in new else {}
        own = {n: v for n, v in asdict(giver).items() if v is not None and has.get(n) is None}
        same_supplier = match_key(has.get("supplier") or "") in (
            "",
            match_key(giver.supplier or ""),
        )
        kept_back = _ITS_OWN if same_supplier else {*_ITS_OWN, *SUPPLIER_TERMS}
        if own := {name: value for name, value in own.items() if name not in kept_back}:
            found[(new.get(location) or giver).location] = own
    return found
