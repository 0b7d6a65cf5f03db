"""Which facts of a code are about one and the same stock.

Web orders name no location where the stock list does, and a count sheet may name none where the
till does. Kept apart, the sales would never come off the stock. So facts without a location join
those with one, wherever only one reading is possible.
"""

from dataclasses import dataclass, field
from datetime import date

from tracker.core.enums import Made
from tracker.core.fact_kinds import Kind
from tracker.core.schedules import Schedule

DEMAND = {Kind.SALES, Kind.USAGE}


@dataclass(eq=False)
class Pile:
    """All that there is of one code at one location."""

    code: str
    location: str
    ids: set[int] = field(default_factory=set)  # under this code, or one merged into it
    sellers: set[int] = field(default_factory=set)  # those of them with sales or usage
    first_counts: dict[int, date] = field(default_factory=dict)  # of those that have any
    # What recipes take of it: for each unit that an item sells, or that is made at another.
    uses: "dict[int | Pile, Schedule]" = field(default_factory=dict)
    first_days: dict[Kind, date] = field(default_factory=dict)
    made: Made | None = None

    @property
    def is_counted(self) -> bool:
        return Kind.COUNTS in self.first_days

    @property
    def has_demand(self) -> bool:
        return not DEMAND.isdisjoint(self.first_days)

    def note(self, kind: Kind, day: date) -> None:
        self.first_days[kind] = min(day, self.first_days.get(kind, day))


def homes_of(piles: dict[str, Pile], default: str) -> dict[Pile, list[Pile]]:
    """Takes one code's, by their locations' keys. Gives those that each could be part of."""
    found = {}
    for location, pile in piles.items():
        others = [other for other in piles.values() if other is not pile]
        if not location:
            named = [piles[default]] if default and default in piles else None
            found[pile] = named or _named_homes(pile, others)
        else:
            # What a recipe takes comes from where the component is kept, if that is one place.
            stores = [] if pile.ids else [o for o in others if o.is_counted and o.location]
            found[pile] = stores if len(stores) == 1 else []
    return found


def _named_homes(unnamed: Pile, named: list[Pile]) -> list[Pile]:
    counted = [pile for pile in named if pile.is_counted]
    if not unnamed.is_counted:
        return counted or ([] if unnamed.has_demand else named)
    if not counted:
        return named
    # Both sides have stock. They are two shelves, unless only one side has what leaves it.
    return counted if unnamed.has_demand != any(pile.has_demand for pile in named) else []
