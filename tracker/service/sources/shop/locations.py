"""The names of a shop's locations, which outlast a renaming in the shop.

Counts, settings and orders all hang on a location's name here, so a new one would part them from
the sales.
"""

from collections.abc import Mapping
from itertools import count

from tracker.core.limits import LONGEST_CODE
from tracker.core.text import match_key
from tracker.service.sources.job import Job
from tracker.settings.sources import ShopSource
from tracker.store import sources

_TOPIC = "locations"


def lasting_names(job: Job[ShopSource], in_shop: Mapping[str, str]) -> dict[str, str]:
    """Takes the shop's names by id, and gives for each id the name that it had when first seen."""
    with job.site.database.writing() as connection:
        notes = sources.notes(connection, job.name, _TOPIC)
        names = {id_: name for id_, name in notes.get("names", {}).items() if id_ in in_shop}
        taken = set(map(match_key, names.values()))
        for id_, name in in_shop.items():
            if id_ not in names:
                names[id_] = _unlike(taken, name)
                taken.add(match_key(names[id_]))
        sources.keep(connection, job.name, _TOPIC, {"names": names, "in_shop": dict(in_shop)})
    for id_, name in in_shop.items():
        is_news = notes.get("in_shop", {}).get(id_) != name
        if is_news and name != names[id_] and job.source.location is None:
            job.result.notices.append(
                f"The location that the shop now calls {name} goes by {names[id_]} here, so that "
                "each keeps its own history."
            )
    return names


def _unlike(taken: set[str], name: str) -> str:
    """A new location may be given the name that another has had."""
    if match_key(name) not in taken:
        return name
    numbered = (f"{name[: LONGEST_CODE - 10]} ({number})" for number in count(2))
    return next(each for each in numbered if match_key(each) not in taken)
