"""Works out which items' facts count for which, from the ledger, the merges and the recipes.

Web orders name no location where the stock list does, and a count sheet may name none where the
till does. Kept apart, the sales would never come off the stock. So facts without a location join
those with one, wherever only one reading is possible.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date

from tracker.core.fact_kinds import Kind
from tracker.core.text import match_key
from tracker.service.links.codes import Codes
from tracker.store import items, links
from tracker.store.database import Connection
from tracker.store.state import pending

_DEMAND = {Kind.SALES, Kind.USAGE}


@dataclass
class _Place:
    """All that there is of one code at one location."""

    code: str
    location: str
    ids: set[int] = field(default_factory=set)  # under this code, or one merged into it
    uses: dict[int, float] = field(default_factory=dict)  # the items whose recipes take it
    first_days: dict[Kind, date] = field(default_factory=dict)

    @property
    def is_counted(self) -> bool:
        return Kind.COUNTS in self.first_days

    @property
    def has_demand(self) -> bool:
        return not _DEMAND.isdisjoint(self.first_days)

    def note(self, kind: Kind, day: date) -> None:
        self.first_days[kind] = min(day, self.first_days.get(kind, day))


def link(
    connection: Connection, default_location: str, around: Collection[str] | None = None
) -> set[int]:
    """Stores the links of all codes, or of those `around` and all that hang together with them.

    Returns the items that a change touches, and has those replayed whose facts it changes.
    """
    known, scope = _codes_around(connection, around)
    pairs = [
        (place, homes[0] if len(homes) == 1 else place)
        for place, homes in _homes(_places(connection, known, scope), match_key(default_location))
    ]
    codes, locations = [home.code for _, home in pairs], [home.location for _, home in pairs]
    wholes = items.ensure(connection, codes, locations, [None] * len(pairs)) if pairs else []
    joined: dict[int, int] = {}
    uses: dict[tuple[int, int], float] = defaultdict(float)
    for (place, _), whole in zip(pairs, wholes, strict=True):
        joined |= dict.fromkeys(place.ids - {whole}, whole)
        for source, factor in place.uses.items():
            uses[whole, source] += factor
    moved = links.save_joins(connection, joined, scope)
    components, sources = links.save_uses(connection, uses, scope)
    pending.replay(connection, sorted(moved | components))
    links.pass_on_news(connection)
    return moved | components | sources


def unclear(
    connection: Connection, default_location: str, around: Collection[str] | None = None
) -> list[date]:
    """The first day of each code whose facts without a location could be about several."""
    found = (
        []
        if default_location
        else _homes(_places(connection, *_codes_around(connection, around)), "")
    )
    return [min(place.first_days.values()) for place, homes in found if len(homes) > 1]


def _codes_around(connection: Connection, around: links.Scope) -> tuple[Codes, links.Scope]:
    """Merges and recipes are taken all together, if any of these codes has a part in them."""
    known = Codes.load(connection)
    if around is None:
        return known, None
    known = Codes([], []) if known.spellings.keys().isdisjoint(around) else known
    return known, {*around, *known.spellings}


def _homes(
    by_code: dict[str, dict[str, _Place]], default: str
) -> list[tuple[_Place, list[_Place]]]:
    """Each place, with those that it could be part of. None, if it stands alone."""
    found = []
    for places in by_code.values():
        for location, place in places.items():
            others = [other for other in places.values() if other is not place]
            if not location:
                named = [places[default]] if default and default in places else None
                found.append((place, named or _named_homes(place, others)))
            else:
                # What a recipe takes comes from where the component is kept, if that is one place.
                stores = [] if place.ids else [o for o in others if o.is_counted and o.location]
                found.append((place, stores if len(stores) == 1 else []))
    return found


def _named_homes(unnamed: _Place, named: list[_Place]) -> list[_Place]:
    counted = [place for place in named if place.is_counted]
    if not unnamed.is_counted:
        return counted or ([] if unnamed.has_demand else named)
    if not counted:
        return named
    # Both sides have stock. They are two shelves, unless only one side has what leaves it.
    return counted if unnamed.has_demand != any(place.has_demand for place in named) else []


def _places(
    connection: Connection, codes: Codes, scope: links.Scope
) -> dict[str, dict[str, _Place]]:
    """By the keys of the code and of the location."""
    found: dict[str, dict[str, _Place]] = defaultdict(dict)

    def place_of(key: str, fact: links.FirstFact) -> _Place:
        new = _Place(codes.spellings.get(key, fact.code), fact.location)
        return found[key].setdefault(match_key(fact.location), new)

    for fact in links.first_facts(connection, codes.spellings, scope):
        place = place_of(key := codes.current(fact.code), fact)
        place.ids.add(fact.item_id)
        place.note(fact.kind, fact.day)
        for component, factor in codes.components(key).items() if fact.kind in _DEMAND else ():
            place = place_of(component, fact)
            place.uses[fact.item_id] = factor
            place.note(fact.kind, fact.day)
    return found
