"""The units that an item comes in beside its own, and its barcode."""

from collections.abc import Sequence

from tracker.core.format import exact
from tracker.core.limits import LARGEST_QUANTITY
from tracker.core.text import check_text, match_key
from tracker.core.units import ItemUnits, unit_key
from tracker.errors import InputError, NotFoundError
from tracker.records.ledger import UnitFactor
from tracker.service.actions.action import Action, acting
from tracker.service.site import Site
from tracker.store import barcodes, items, units
from tracker.store.database import Connection

_PACKS = ("case", "pack")  # hold the item's pack size, unless a factor says otherwise


def units_of(connection: Connection, code_keys: Sequence[str]) -> dict[str, ItemUnits]:
    found: dict[str, ItemUnits] = {}
    for code, unit, pack_size in units.own_units(connection, code_keys):
        has_packs = pack_size and unit_key(unit) not in _PACKS
        found.setdefault(
            code, ItemUnits(unit, dict.fromkeys(_PACKS, pack_size or 0) if has_packs else {})
        )
    for given in units.factors(connection, code_keys):
        own = found.setdefault(match_key(given.item), ItemUnits(given.of))
        if unit_key(given.unit) != unit_key(own.unit) and (size := own.factor(given.of)):
            learned = {unit_key(given.unit): given.factor * size}
        elif size := own.factor(given.unit):
            learned = {unit_key(given.of): size / given.factor}
        else:
            continue
        found[match_key(given.item)] = ItemUnits(own.unit, {**own.factors, **learned})
    return found


def listing(site: Site, item: str | None) -> list[UnitFactor]:
    with site.database.reading() as connection:
        return units.factors(connection, None if item is None else [match_key(item)])


def set_factor(site: Site, item: str, unit: str, factor: float, of: str | None) -> UnitFactor:
    """One `unit` holds `factor` times `of`, which by default is the item's own unit."""
    item, unit = check_text(item, "The item's code"), check_text(unit, "The unit")
    if not 1 / LARGEST_QUANTITY < factor < LARGEST_QUANTITY:
        raise InputError(f"{item}: a {unit} cannot hold {factor:g}. Give a number above 0.")
    with acting(site) as action:
        connection = action.connection
        own = units_of(connection, [match_key(item)]).get(match_key(item))
        of = check_text(of or (own.unit if own else "piece"), "The other unit")
        if unit_key(of) == unit_key(unit):
            raise InputError(f"{item} is kept in {unit}. Say with --of what {factor:g} stands for.")
        if own and not (own.factor(of) or own.factor(unit)):
            raise InputError(f"{item} is kept in {own.unit}. Give the factor with --of {own.unit}.")
        given = UnitFactor(item, unit, factor, of)
        _will_write(action, item, f"one {unit} holds {exact(factor)} {of}")
        units.set_factor(connection, given)
    return given


def forget(site: Site, item: str, unit: str) -> None:
    with acting(site) as action:
        _will_write(action, item, f"no longer comes in {unit}")
        if not units.forget(action.connection, item, unit):
            raise NotFoundError(f'{item} has no factor for "{unit}". `tracker units` lists them.')


def code_for(site: Site, scanned: str) -> str:
    """The code of the item with this barcode, or else the text as it is."""
    with site.database.reading() as connection:
        if any(items.listing(connection, scanned, None)):
            return scanned
        return barcodes.codes_of(connection, [scanned.strip()]).get(scanned.strip(), scanned)


def _will_write(action: Action, item: str, what: str) -> None:
    action.will_write("unit_factors", code_key=[match_key(item)])
    ids = items.ids_by_key(action.connection, [match_key(item)]).values()
    action.did(f"{item}: {what}", dict.fromkeys(ids, ""))
