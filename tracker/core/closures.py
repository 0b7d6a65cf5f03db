"""The days on which a supplier is closed, written as "2026-12-24..2027-01-03"."""

import re
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from tracker.core.limits import EARLIEST_DAY

_LONGEST_DAYS = 366


class Closure(NamedTuple):
    first_day: date
    last_day: date

    def __str__(self) -> str:
        return f"{self.first_day}..{self.last_day}"

    def meets(self, first_day: date, last_day: date) -> bool:
        return self.first_day <= last_day and first_day <= self.last_day


def closures_in(text: str | None) -> list[Closure]:
    """In the order of their days. One that overlaps an earlier one in the text replaces it."""
    found: list[Closure] = []
    for part in filter(str.strip, re.split("[,;]", text or "")):
        new = _closure(part)
        found = [*(old for old in found if not old.meets(*new)), new]
    return sorted(found)


def as_text(closures: Iterable[Closure]) -> str:
    return ",".join(map(str, closures))


def _closure(text: str) -> Closure:
    first, dots, last = text.partition("..")
    try:
        found = Closure(*(date.fromisoformat(d.strip()) for d in (first, last if dots else first)))
    except ValueError:
        raise ValueError('give the first and the last day, as "2026-12-24..2027-01-03"') from None
    if not 0 <= (found.last_day - found.first_day).days < _LONGEST_DAYS:
        raise ValueError("give the first day first, and a span of at most a year")
    if not EARLIEST_DAY <= found.first_day < date(2200, 1, 1):
        raise ValueError("check the year")
    return found
