"""Which of the features that not every site needs this one has a use for."""

from tracker.service.site import Site
from tracker.store import links, locations


def features_in_use(site: Site) -> set[str]:
    with site.database.reading() as connection:
        found = {
            "locations": locations.are_several(connection),
            "make": links.any_to_make(connection),
        }
    return {name for name, is_used in found.items() if is_used}
