"""A quantity that changes on certain days, such as what a recipe takes of a component."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from operator import add, mul


@dataclass(frozen=True)
class Schedule:
    """Each quantity holds from its day until the next. The first day is `date.min`.

    >>> halved = Schedule.of({date.min: 0.2, date(2026, 3, 1): 0.1}) * Schedule.of({date.min: 2})
    >>> halved.on(date(2026, 2, 28)), halved.on(date(2026, 3, 1))
    (0.4, 0.2)
    """

    steps: tuple[tuple[date, float], ...] = ((date.min, 0.0),)

    @classmethod
    def of(cls, quantities: Mapping[date, float]) -> "Schedule":
        """It is 0 until the first of these days."""
        steps: list[tuple[date, float]] = []
        for day, quantity in sorted({date.min: 0.0, **quantities}.items()):
            if not steps or steps[-1][1] != quantity:
                steps.append((day, quantity))
        return cls(tuple(steps))

    def on(self, day: date) -> float:
        return next(quantity for since, quantity in reversed(self.steps) if since <= day)

    def most_from(self, day: date) -> float:
        """What to provide for on that day and after it."""
        return max([self.on(day), *(quantity for since, quantity in self.steps if since > day)])

    def __bool__(self) -> bool:
        return any(quantity for _, quantity in self.steps)

    def __add__(self, other: "Schedule") -> "Schedule":
        return self._combined(other, add)

    def __mul__(self, other: "Schedule") -> "Schedule":
        return self._combined(other, mul)

    def _combined(self, other: "Schedule", combine: Callable[[float, float], float]) -> "Schedule":
        days = {day for day, _ in (*self.steps, *other.steps)}
        return Schedule.of({day: combine(self.on(day), other.on(day)) for day in days})
