"""What merges and recipes say about codes."""

from collections import defaultdict
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Self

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
        self._nested: dict[str, dict[str, float]] = {}
        try:
            for key in TopologicalSorter(self._direct).static_order():
                self._nested[key] = self._flattened(key)
        except CycleError as circle:
            path = " takes ".join(self.spellings[key] for key in reversed(circle.args[1]))
            raise InputError(
                f"That makes a circle of recipes: {path}. Take one of these out."
            ) from None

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

    def components(self, key: str) -> dict[str, float]:
        """How much of each goes into one of an item, also by way of other recipes."""
        return self._nested.get(key, {})

    def _recipes(self, lines: Sequence[RecipeLine]) -> dict[str, dict[str, float]]:
        """An item that was merged brings its recipe, unless its successor has one of its own."""
        by_code: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for line in lines:
            by_code[match_key(line.item)][self.current(line.component)] += line.quantity
        own_last = sorted(by_code, key=lambda key: self.current(key) == key)
        return {self.current(key): by_code[key] for key in own_last}

    def _flattened(self, key: str) -> dict[str, float]:
        total: dict[str, float] = defaultdict(float)
        for part, quantity in self._direct.get(key, {}).items():
            for component, each in {part: 1.0, **self._nested[part]}.items():
                total[component] += quantity * each
        return total
