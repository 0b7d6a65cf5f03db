"""Points out alerts that reach nobody, and routes that can never carry one."""

from tracker.core.format import at, listed, plural
from tracker.core.text import match_key
from tracker.service.site import Site
from tracker.store import alerts, events, locations
from tracker.store.database import Connection


def gaps_in_routes(connection: Connection, site: Site) -> str | None:
    """What is wrong with the routes of the mail, and how to mend it. None if nothing is."""
    mail, found = site.settings.mail, []
    if not mail.routes:
        return None
    from tracker.notify.digest.routing import reaches_someone

    known = events.locations(connection)
    named = dict.fromkeys(location for route in mail.routes for location in route.locations)
    if known and (unknown := [f'"{name}"' for name in named if match_key(name) not in known]):
        places = listed(sorted(filter(None, known.values())), 10)
        found.append(
            f"A mail route names the location {listed(unknown)}, where there is no item."
            + (f" The locations are {places}." if places else " No item has a location.")
        )
    sources = {key: x.supplied_from or "" for key, x in locations.stated(connection).items()}
    unheard = {
        at(f'"{kind.traits.label}"', location or ""): count
        for kind, location, count in alerts.by_kind_and_place(
            connection, alerts.active(site.today())
        )
        if kind.traits.urgent
        and not reaches_someone(mail, kind, location, sources.get(match_key(location or ""), ""))
    }
    if unheard and not site.settings.chat.urls:
        found.append(
            f"Nobody is mailed about {plural(sum(unheard.values()), 'urgent alert')}:"
            f" {listed([*unheard])}. Add a route, or an address under `to` in [mail]."
        )
    return " ".join(found) or None
