"""Lists and forgets the answers that imports have remembered."""

from dataclasses import replace
from pathlib import PurePath

from tracker.core.advice import Flag
from tracker.errors import NotFoundError
from tracker.records.ledger import Layout
from tracker.service.actions.action import acting
from tracker.service.site import Site
from tracker.store import layouts


def listing(site: Site) -> list[tuple[Layout, tuple[Flag, ...]]]:
    with site.database.reading() as connection:
        found, zone = layouts.listing(connection), site.settings.zone
    return [(replace(each, answered_at=each.answered_at.astimezone(zone)), f) for each, f in found]


def forget(site: Site, layout_id: int) -> Layout:
    with acting(site) as action:
        for layout, _ in layouts.listing(action.connection):
            if layout.id == layout_id:
                action.will_write(
                    "layouts", signature=[layouts.signature_of(action.connection, layout_id)]
                )
                layouts.forget(action.connection, layout_id)
                action.did(f"Forgot how to read files like {PurePath(layout.file).name}")
                return layout
    raise NotFoundError(f"There is no layout {layout_id}. `tracker layouts` lists them.")
