"""Recipes and bundles: what selling one item takes of others."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

from tracker.core.format import exact, listed, plural
from tracker.core.limits import EARLIEST_DAY, LARGEST_QUANTITY
from tracker.core.text import check_text, match_key
from tracker.core.units import ItemUnits
from tracker.errors import InputError
from tracker.options import ImportOptions, Upload
from tracker.records import RecipeLine
from tracker.results import SavedRecipes
from tracker.service.actions.action import Action, acting
from tracker.service.imports.units import units_of
from tracker.service.site import Site
from tracker.store import items, links
from tracker.store.database import Connection


def listing(site: Site, item: str | None, *, history: bool = False) -> list[RecipeLine]:
    """Those that hold today or later. With an item, its own recipe and those that take it."""
    with site.database.reading() as connection:
        lines = links.recipe_lines(connection)
    key, today = item and match_key(item), site.today()
    lines = [x for x in lines if key in (None, match_key(x.item), match_key(x.component))]
    now = {_key(line): line for line in lines if (line.since or today) <= today}
    holds = {line for line in now.values() if line.quantity}
    return [x for x in lines if history or x in holds or (x.since or today) > today]


def change(
    site: Site, item: str, components: Mapping[str, float], since: date | None
) -> SavedRecipes:
    """Leaves the item's other components as they are. A quantity of 0 takes one out."""
    new = [_checked(item, component, quantity, item) for component, quantity in components.items()]
    with acting(site) as action:
        return _save(action, new, since)


def import_sheet(
    site: Site, upload: Upload, options: ImportOptions, since: date | None
) -> SavedRecipes:
    """Each item in the sheet gets the recipe that it has there, in the place of its old one."""
    from tracker import ingest
    from tracker.service.imports.files import context_for

    fields = {
        "component": ingest.Field(
            "component sku, component code, ingredient, ingredient sku, part, material, child,"
            " child sku, contains, uses",
            required=True,
        ),
        "item": ingest.Field(
            "recipe, bundle, bundle sku, kit, parent, parent sku, dish", required=True
        ),
        "quantity": ingest.Field("amount, quantity per unit, qty per", number=True, required=True),
        "unit": ingest.Field(),
    }
    rows = ingest.read_records(upload.content, context_for(site, upload.name, options), fields)
    with acting(site) as action:
        connection = action.connection
        new: dict[tuple[str, str], RecipeLine] = {}
        for row in rows.iter_rows(named=True):
            quantity = row["quantity"] * _factor(
                connection, row["component"], row["unit"], row["where"]
            )
            line = _checked(row["item"], row["component"], quantity, row["where"])
            if new.setdefault(_key(line), line) is not line:
                raise InputError(
                    f"{row['where']}: {line.item} has {line.component} above as well. Keep one row."
                )
        named = {item for item, _ in new}
        last = {_key(line): line for line in links.recipe_lines(connection)}
        dropped = [
            x for key, x in last.items() if key[0] in named and key not in new and x.quantity
        ]
        return _save(action, [*new.values(), *(replace(x, quantity=0) for x in dropped)], since)


def _factor(connection: Connection, component: str, unit: str | None, where: str) -> float:
    if not unit:
        return 1
    own = units_of(connection, [match_key(component)]).get(match_key(component))
    if factor := (own or ItemUnits("piece")).factor(unit):
        return factor
    raise InputError(
        f"{where}: {component} is kept in {own.unit if own else 'pieces'}, and it is not known how"
        f' much "{unit}" is of that. Give its unit with `tracker items set {component} --unit`, or'
        " a factor with `tracker units set`."
    )


def _checked(item: str, component: str, quantity: float, where: str) -> RecipeLine:
    if not 0 <= quantity <= LARGEST_QUANTITY:
        raise InputError(f"{where}: {quantity:g} of {component} is no quantity. Give 0 or more.")
    codes = check_text(item, "The item's code"), check_text(component, "The component's code")
    return RecipeLine(*codes, quantity)


def _key(line: RecipeLine) -> tuple[str, str]:
    return match_key(line.item), match_key(line.component)


def _dated(action: Action, given: list[RecipeLine], since: date | None) -> list[RecipeLine]:
    """A first recipe holds from the beginning, with all that is added to it that day. Any other
    change holds from today.
    """
    connection, today = action.connection, action.site.today()
    if since and since > today + timedelta(3650):
        raise InputError(f"A recipe cannot hold from {since}. Check the date.")
    begun, known = links.recipes_begun(connection), set(map(_key, links.recipe_lines(connection)))

    def first_day(line: RecipeLine) -> date | None:
        is_first = begun.get(match_key(line.item), today) == today and _key(line) not in known
        day = since or (date.min if is_first else today)
        return day if day > EARLIEST_DAY else None

    return [replace(line, since=first_day(line)) for line in given]


def _save(action: Action, given: list[RecipeLine], since: date | None) -> SavedRecipes:
    connection, given = action.connection, _dated(action, given, since)
    made = {match_key(line.item): line.item for line in given}
    action.will_write("recipes", item_key=made)
    changed = [x for x in given if links.save_recipe_line(connection, x, action.site.today())]
    first_day = min((line.since for line in changed if line.since), default=None)
    if first_day:
        action.touched.day = action.site.today()
    new = [line for line in given if line.quantity]
    parts = [
        f"{exact(x.quantity)} of {x.component}" if x.quantity else f"no {x.component}"
        for x in given
    ]
    what = f"Changed the recipes of {plural(len(made), 'item')}"
    if len(made) == 1:
        what = f"{given[0].item}: its recipe takes {listed(parts)}"
    concerned = items.ids_by_key(connection, [*made, *(match_key(x.component) for x in given)])
    what += f", from {first_day}" * bool(first_day)
    action.did(what, dict.fromkeys(concerned.values(), ""))
    codes = {match_key(code): code for line in new for code in (line.item, line.component)}
    known = {key for key, _ in concerned}
    return SavedRecipes(new, [code for key, code in codes.items() if key not in known], first_day)
