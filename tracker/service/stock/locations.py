"""Locations, and where each gets its stock."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from tracker.core.format import listed, plural, settings_changed
from tracker.core.routes import source_key
from tracker.core.text import check_text, match_key
from tracker.records import Location
from tracker.service.actions.action import acting
from tracker.service.catalogue import checked
from tracker.service.site import Site
from tracker.settings.supplier import LocationTerms
from tracker.store import locations


def listing(site: Site) -> list[Location]:
    """Those with items, and those with terms."""
    with site.database.reading() as connection:
        found = locations.in_use(connection)
        for key, stated in locations.stated(connection).items():
            used = found.get(key, stated)
            found[key] = replace(
                stated, name=used.name, items=used.items, supplied_items=used.supplied_items
            )
    return [found[key] for key in sorted(found)]


def set_terms(site: Site, names: Sequence[str], values: Mapping[str, Any]) -> list[Location]:
    """A value of None takes a term away."""
    named = {match_key(name): check_text(name, "The location's name") for name in names}
    who = listed([*named.values()])
    terms = checked(LocationTerms, values, who)
    with acting(site) as action:
        before = locations.stated(action.connection)
        action.will_write("locations", name_key=named)
        for name in named.values():
            locations.change(action.connection, name, terms)
        old = asdict(before[key]) if len(named) == 1 and (key := min(named)) in before else {}
        action.did(f"{who}: {settings_changed(old, terms) or 'changed'}")
    return [each for each in listing(site) if match_key(each.name) in named]


def doubts(site: Site, changed: Sequence[Location]) -> list[str]:
    """What may be a slip in these locations' terms, or is left to say."""
    known = {match_key(each.name): each for each in listing(site) if each.items}
    names = dict.fromkeys(n for each in changed for n in (each.name, each.supplied_from or ""))
    unknown = [name for name in names if source_key(name) and match_key(name) not in known]
    found = []
    if unknown:
        others = f" The locations are {listed([x.name for x in known.values()], 10)}." * bool(known)
        found.append(f"No item is at {listed(unknown)} yet.{others}")
    supplied = [each for each in changed if source_key(each.supplied_from)]
    if any(each.lead_time_days is None for each in supplied):
        days = plural(site.settings.stock.lead_time_days, "day")
        found.append(
            f"Without a lead time, transfers are taken to need {days} until three have come."
        )
    for each in supplied if not unknown else ():
        if bought := each.items - each.supplied_items:
            found.append(
                f"{each.name} still buys or makes {plural(bought, 'item')}, such as those that"
                f" {each.supplied_from} does not stock."
            )
    return found
