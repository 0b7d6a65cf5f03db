"""An alert is an episode: a run of checks at which its condition held."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from tracker.model.arrays import Flags, Floats, Ints, Rows, ends, is_among, starts, timeline
from tracker.model.periods import LONG_AGO, NEVER


@dataclass(frozen=True)
class Checks(Rows):
    """Whether a condition held for an item on a day, with the figures that describe it."""

    item: Ints
    day: Ints
    holds: Flags
    since: Ints
    actual: Floats
    expected: Floats

    @classmethod
    def of(
        cls,
        item: Ints,
        day: Ints,
        holds: Flags | bool,
        since: ArrayLike = LONG_AGO,
        actual: ArrayLike = np.nan,
        expected: ArrayLike = np.nan,
    ) -> Self:
        """Lets one value stand for a whole column."""
        return cls(item, day, *np.broadcast_arrays(item, holds, since, actual, expected)[1:])


@dataclass(frozen=True)
class Episodes(Rows):
    """The figures are those of the last check at which the condition held."""

    item: Ints
    opened: Ints
    resolved: Ints  # NEVER while it is open
    since: Ints
    actual: Floats
    expected: Floats


def episodes(*parts: Checks) -> Episodes:
    """Checks on the same day count in the order given.

    >>> days = np.array([1, 2, 3, 4, 5])
    >>> found = episodes(Checks.of(np.zeros(5, int), days, np.isin(days, [2, 3])))
    >>> found.opened.tolist(), found.resolved.tolist()
    ([2], [4])
    """
    concerned = np.concatenate([part.item[part.holds] for part in parts])
    checks = Checks.concatenate([part[is_among(part.item, concerned)] for part in parts])
    checks = checks[np.argsort(timeline(checks.item, checks.day), kind="stable")]
    new_run = starts(checks.item, checks.holds)
    first, last = new_run & checks.holds, np.roll(new_run, -1) & checks.holds
    following_day = np.where(ends(checks.item), NEVER, np.roll(checks.day, -1))
    figures = checks[last]
    return Episodes(
        figures.item,
        checks.day[first],
        following_day[last],
        figures.since,
        figures.actual,
        figures.expected,
    )
