"""Works out how items hang together, from the ledger, the merges, the recipes and the sources."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from functools import cached_property

from tracker.core.enums import Made
from tracker.core.fact_kinds import Kind
from tracker.core.schedules import Schedule
from tracker.core.text import match_key
from tracker.service.links.codes import Codes
from tracker.service.links.homes import DEMAND, Pile, homes_of
from tracker.service.links.network import Network, link_sources
from tracker.store import items, links, locations
from tracker.store.database import Connection
from tracker.store.ledger import fact_arrays
from tracker.store.orders import listing
from tracker.store.state import pending

_ONE = Schedule.of({date.min: 1})


def link(
    connection: Connection, default_location: str, today: date, around: links.Scope = None
) -> set[int]:
    """Stores the links of all codes, or of those `around` and all that hang together with them.

    Returns the items that a change touches, and has those replayed whose facts it changes.
    """
    codes, scope = _codes_around(connection, around)
    touched, replayed = set[int](), set[int]()
    while True:
        linking = _Linking(connection, codes, scope, match_key(default_location), today)
        wholes, moved = linking.save_joins()
        components, users = links.save_uses(connection, linking.uses(wholes), scope)
        retermed = linking.save_made(wholes)
        replayed |= moved | components
        touched |= users | retermed
        if not (moved and codes.products_first):  # a merge can make a location stock an item
            break
    resupplied, sources = link_sources(connection, scope)
    touched |= resupplied
    waiting = listing.items_with_lines(connection, sorted(touched)) if touched else []
    pending.replay(connection, sorted({*replayed, *sources, *waiting}))
    links.pass_on_news(connection)
    return touched | replayed


def unclear(
    connection: Connection, default_location: str, today: date, around: links.Scope = None
) -> list[date]:
    """The first day of each code whose facts without a location could be about several."""
    if default_location:
        return []
    found = _Linking(connection, *_codes_around(connection, around), "", today).homes
    return [min(pile.first_days.values()) for pile, homes in found.items() if len(homes) > 1]


def _codes_around(connection: Connection, around: links.Scope) -> tuple[Codes, links.Scope]:
    """Merges and recipes are taken all together, if any of these codes has a part in them."""
    known = Codes.load(connection)
    if around is None:
        return known, None
    known = Codes([], []) if known.spellings.keys().isdisjoint(around) else known
    return known, {*around, *known.spellings}


class _Linking:
    """Goes through the codes, products before their parts, and passes each recipe's use on."""

    def __init__(
        self, connection: Connection, codes: Codes, scope: links.Scope, default: str, today: date
    ) -> None:
        self._connection, self._codes, self._scope, self._today = connection, codes, scope, today
        self._piles: dict[str, dict[str, Pile]] = defaultdict(dict)  # by code and location
        for fact in links.first_facts(connection, codes.spellings, scope):
            self._take_in(fact)
        self.homes: dict[Pile, list[Pile]] = {}
        for code in dict.fromkeys([*codes.products_first, *self._piles]):
            self.homes |= homes_of(self._piles[code], default)
            if codes.components(code):
                self._follow_recipe(code)

    def save_joins(self) -> tuple[dict[Pile, int], set[int]]:
        """Returns the item that each pile is read as, and both sides of each change."""
        homes = [*map(self._home, self.homes)]
        named = [home.code for home in homes], [home.location for home in homes]
        ids = items.ensure(self._connection, *named, [None] * len(homes)) if homes else []
        wholes = dict(zip(self.homes, ids, strict=True))
        joined = {id_: whole for pile, whole in wholes.items() for id_ in pile.ids - {whole}}
        return wholes, links.save_joins(self._connection, joined, self._scope)

    def uses(self, wholes: dict[Pile, int]) -> dict[tuple[int, int], links.Use]:
        """By the ids of the component and of the item that takes it."""
        total: dict[tuple[int, int, bool], Schedule] = defaultdict(Schedule)
        for pile, whole in wholes.items():
            for user, schedule in pile.uses.items():
                key = (wholes[user], True) if isinstance(user, Pile) else (user, False)
                total[whole, *key] += schedule
        return {
            (whole, user): links.Use(schedule.most_from(self._today), ahead, _changes(schedule))
            for (whole, user, ahead), schedule in total.items()
        }

    def save_made(self, wholes: dict[Pile, int]) -> set[int]:
        """Returns the items for which that has changed."""
        wanted = {
            place.id: Made.AS_SOLD
            for (code, location), place in self._network.places.items()
            if self._has_recipe(code) and not self._is_bought(code, location)
        }
        for pile, whole in wholes.items():
            if pile.made and self._has_recipe(match_key(pile.code)):
                wanted[whole] = pile.made
        before = links.made(self._connection, self._scope)
        changed = {id_: wanted.get(id_) for id_, _ in before.items() ^ wanted.items()}
        locations.save(self._connection, "made", {i: m and m.value for i, m in changed.items()})
        return set(changed)

    def _take_in(self, fact: links.FirstFact) -> None:
        pile = self._pile(self._codes.current(fact.code), fact.location, fact.code)
        pile.ids.add(fact.item_id)
        pile.note(fact.kind, fact.day)
        if fact.kind in DEMAND:
            pile.sellers.add(fact.item_id)
        if fact.kind is Kind.COUNTS:
            earlier = pile.first_counts.get(fact.item_id, fact.day)
            pile.first_counts[fact.item_id] = min(earlier, fact.day)

    def _follow_recipe(self, code: str) -> None:
        by_home = defaultdict(list)
        for pile in self._piles[code].values():
            by_home[self._home(pile)].append(pile)
        for home, piles in by_home.items():
            home.made = self._how_made(code, match_key(home.location), piles)
            if home.made is Made.AHEAD:
                began = min(day for pile in piles for day in pile.first_days.values())
                self._pass_on(code, home.location, {home: _ONE}, {Kind.USAGE: began})
            for pile in piles if home.made is Made.AS_SOLD else ():
                if days := {k: day for k, day in pile.first_days.items() if k in DEMAND}:
                    users = pile.uses | dict.fromkeys(pile.sellers, _ONE)
                    self._pass_on(code, pile.location, users, days)

    def _pass_on(
        self, code: str, location: str, users: Mapping[int | Pile, Schedule], days: dict[Kind, date]
    ) -> None:
        for component, each in self._codes.components(code).items():
            if taken := {user: both for user, n in users.items() if (both := n * each)}:
                part = self._pile(component, location, component)
                for user, schedule in taken.items():
                    part.uses[user] = part.uses.get(user, Schedule()) + schedule
                for kind, day in days.items():
                    part.note(kind, day)

    def _how_made(self, code: str, location: str, piles: Collection[Pile]) -> Made | None:
        """Tills list what is made to order with a stock of 0, so that alone is no count."""
        if self._is_bought(code, location):
            return None
        own = self._network.places.get((code, location))
        supplies = own and own.id in self._sources
        if supplies or any(Kind.MADE in pile.first_days for pile in piles):
            return Made.AHEAD
        counted = [id_ for pile in piles for id_ in pile.first_counts]
        is_sold = any(pile.sellers for pile in piles)
        is_kept = counted and not (is_sold and self._ever_in_stock.isdisjoint(counted))
        return Made.AHEAD if is_kept else Made.AS_SOLD

    def _is_bought(self, code: str, location: str) -> bool:
        own = self._network.settings_of(code, location)
        return bool((own and own.supplier) or self._network.source_of(code, location))

    def _has_recipe(self, code: str) -> bool:
        return any(each.most_from(self._today) for each in self._codes.components(code).values())

    @cached_property
    def _network(self) -> Network:
        codes = self._with_recipes
        return Network.load(self._connection, codes) if codes else Network([], {})

    @cached_property
    def _sources(self) -> set[int]:
        return set(self._network.supplied.values())

    @cached_property
    def _with_recipes(self) -> list[str]:
        return [code for code in self._codes.products_first if self._codes.components(code)]

    @cached_property
    def _ever_in_stock(self) -> set[int]:
        piles = (pile for code in self._with_recipes for pile in self._piles[code].values())
        days = {id_: day for pile in piles for id_, day in pile.first_counts.items()}
        return fact_arrays.ever_in_stock(self._connection, days)

    def _home(self, pile: Pile) -> Pile:
        homes = self.homes[pile]
        return homes[0] if len(homes) == 1 else pile

    def _pile(self, code: str, location: str, spelling: str) -> Pile:
        new = Pile(self._codes.spellings.get(code, spelling), location)
        return self._piles[code].setdefault(match_key(location), new)


def _changes(schedule: Schedule) -> tuple[tuple[str, float], ...] | None:
    steps = tuple((day.isoformat(), factor) for day, factor in schedule.steps)
    return steps if len(steps) > 1 else None
