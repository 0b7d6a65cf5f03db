"""Which location each item is supplied from: the one that it names, or else its location's."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Self

from tracker.core.routes import source_key
from tracker.core.units import unit_key
from tracker.store import locations
from tracker.store.database import Connection
from tracker.store.locations import Place


class Network:
    """The items of some codes, at all their locations. Codes and locations go by their keys."""

    def __init__(self, places: Collection[Place], sources: Mapping[str, str]) -> None:
        self.places = {(place.code_key, place.location_key): place for place in places}
        self._sources = sources

    @classmethod
    def load(cls, connection: Connection, code_keys: Collection[str]) -> Self:
        return cls(locations.places(connection, code_keys), _sources(connection))

    def settings_of(self, code: str, location: str) -> Place | None:
        """An item that is yet to turn up at a location will have its code's settings."""
        return self.places.get((code, location)) or self.places.get((code, ""))

    def named_source(self, code: str, location: str) -> str:
        """Empty if it has none. What was set for a code everywhere leaves out the source itself."""
        own = self.settings_of(code, location)
        if own and own.supplied_from and source_key(own.supplied_from) != location:
            return source_key(own.supplied_from)
        return self._sources.get(location, "")

    def circle_from(self, code: str, location: str) -> list[str]:
        """The locations through which its sources lead back to it, if they do."""
        way = [location]
        while (source := self.named_source(code, way[-1])) and source not in way:
            way.append(source)
        return [*way, location] if source and source == location else []

    def source_of(self, code: str, location: str) -> Place | None:
        """None unless the location that it names stocks it, and in the same unit."""
        named = location and self.named_source(code, location)
        source = self.places.get((code, named)) if named else None
        if not (source and source.can_supply) or self.circle_from(code, location):
            return None
        own = self.settings_of(code, location)
        is_other_unit = (
            own and own.unit and source.unit and unit_key(own.unit) != unit_key(source.unit)
        )
        return None if is_other_unit else source

    @cached_property
    def supplied(self) -> dict[int, int]:
        """The id of each item's source, by its own."""
        found = ((p.id, self.source_of(*key)) for key, p in self.places.items() if p.can_draw)
        return {id_: source.id for id_, source in found if source}


def link_sources(
    connection: Connection, code_keys: Collection[str] | None
) -> tuple[set[int], set[int]]:
    """Stores each item's source. Returns both sides of each change, and the items that have begun
    or ceased to supply others.
    """
    if not locations.any_supply(connection):
        return set(), set()
    if code_keys is None:
        code_keys = locations.codes_in_doubt(connection, _sources(connection))
    network = Network.load(connection, code_keys)
    before = {place.id: place.source_id for place in network.places.values() if place.source_id}
    changed = {id_ for id_, _ in before.items() ^ network.supplied.items()}
    locations.save(connection, "source_id", {id_: network.supplied.get(id_) for id_ in changed})
    sources = {side[id_] for side in (before, network.supplied) for id_ in changed if id_ in side}
    return changed | sources, set(before.values()) ^ set(network.supplied.values())


def _sources(connection: Connection) -> dict[str, str]:
    stated = locations.stated(connection)
    return {key: source_key(each.supplied_from) for key, each in stated.items()}
