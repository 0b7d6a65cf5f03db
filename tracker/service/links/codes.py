"""What merges and recipes say about codes."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Self

from tracker.core.schedules import Schedule
from tracker.core.text import match_key
from tracker.errors import InputError
from tracker.records import Merge, RecipeLine
from tracker.store import links
from tracker.store.database import Connection


class Codes:
    """All merges and recipes. Refuses either if they go round in a circle."""

    def __init__(self, merges: Sequence[Merge], recipes: Sequence[RecipeLine]) -> None:
        self._successors = {match_key(merge.old): merge.new for merge in merges}
        self.spellings = {
            match_key(code): code
            for pair in (
                *((m.old, m.new) for m in merges),
                *((r.item, r.component) for r in recipes),
            )
            for code in pair
        }
        for merge in merges:
            self.current(merge.old)
        self._direct = self._recipes(recipes)
        self.products_first = self._parts_first()[::-1]

    @classmethod
    def load(cls, connection: Connection) -> Self:
        return cls(links.merged(connection), links.recipe_lines(connection))

    def current(self, code: str) -> str:
        """The key of the code that it goes by after all merges."""
        for _ in range(len(self._successors) + 1):
            if (key := match_key(code)) not in self._successors:
                return key
            code = self._successors[key]
        raise InputError(f"That makes a circle of merges through {code}. Part one of them first.")

    def components(self, key: str) -> dict[str, Schedule]:
        """How much of each goes straight into one of an item."""
        return self._direct.get(key, {})

    def _parts_first(self) -> list[str]:
        """In a circle, a line that has been taken out gives way: it was the wrong way round."""
        while True:
            try:
                return list(TopologicalSorter(self._direct).static_order())
            except CycleError as error:
                circle = error.args[1][::-1]
            ended = [(a, b) for a, b in pairwise(circle) if not self._direct[a][b].on(date.max)]
            if not ended:
                path = " takes ".join(self.spellings[key] for key in circle)
                raise InputError(f"That makes a circle of recipes: {path}. Take one of these out.")
            del self._direct[ended[0][0]][ended[0][1]]

    def _recipes(self, lines: Sequence[RecipeLine]) -> dict[str, dict[str, Schedule]]:
        """An item that was merged brings its recipe, unless its successor has one of its own."""
        days: dict[tuple[str, str], dict[date, float]] = defaultdict(dict)
        for line in lines:
            days[match_key(line.item), match_key(line.component)][line.since or date.min] = (
                line.quantity
            )
        by_code: dict[str, dict[str, Schedule]] = defaultdict(lambda: defaultdict(Schedule))
        for (item, component), quantities in days.items():
            by_code[item][self.current(component)] += Schedule.of(quantities)
        own_last = sorted(by_code, key=lambda key: self.current(key) == key)
        return {self.current(key): by_code[key] for key in own_last}
