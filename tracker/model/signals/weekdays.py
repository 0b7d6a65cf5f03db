"""An item's weekly rhythm, for observations that cover part of a week.

Each weekday has a mean rate. A one-way analysis of variance says how far to believe the
differences between them, so that noise is not taken for a rhythm:

    share = 1 + max(0, 1 − 2/F) (weekday's mean / mean of the weekdays − 1)

An observation counts for the mean share of the open days that it covers.
"""

from functools import cache

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, ratio
from tracker.model.periods import Calendar, weekday
from tracker.model.state import Shapes, StateArrays

FADING = 0.995  # with each observation
LEAST_VARIANCE = 1e-6  # of the mean square, or rounding would pass for a rhythm
FEWEST_REPEATS = 4.5  # days beyond the first of each weekday, before noise can be measured
LONGEST_SPAN = 13  # days; longer spans even out

SHAPES: Shapes = {"weekday_days": (7,), "weekday_sums": (7,), "weekday_squares": (), "belief": ()}


def matters(days: Ints) -> Flags:
    """Whether a span of so many days depends on which weekdays it has."""
    return np.asarray((days != 7) & (days <= LONGEST_SPAN))


def weekdays_covered(calendar: Calendar, after: Ints, until: Ints) -> Floats:
    """How often each open weekday comes up in each span.

    >>> weekdays_covered(Calendar(closed_weekdays=(6,)), np.array([0]), np.array([4])).tolist()
    [[1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0]]
    """
    span = weekday(after + 1) * (LONGEST_SPAN + 1) + (until - after)
    return np.asarray(_coverings(calendar.closed_weekdays).take(span, axis=1).T)


def share(state: StateArrays, covered: Floats) -> tuple[Floats, Flags]:
    """Each span's demand relative to as many average days, and whether a rhythm has just shown."""
    days, sums = state["weekday_days"], state["weekday_sums"]
    seen = (days > 0).astype(np.float64)
    means = sums / (days + (1 - seen))
    weekdays, total_days, explained = _total(seen), _total(days), _total(means * sums)
    repeats = total_days - weekdays
    between = ratio(explained - ratio(_total(sums) ** 2, total_days), weekdays - 1)
    within = ratio(state["weekday_squares"] - explained, repeats)
    within = np.maximum(within, LEAST_VARIANCE * ratio(explained, total_days))
    belief = ratio(np.maximum(between - 2 * within, 0), between) * (repeats >= FEWEST_REPEATS)
    own = ratio(_total(covered * means) * weekdays, _total(covered * seen) * _total(means), 1.0)
    revealed = belief - state["belief"] > 0.75
    state["belief"] = belief
    return 1 + belief * (own - 1), revealed


def learn(state: StateArrays, covered: Floats, rate: Floats) -> None:
    state["weekday_days"] = FADING * state["weekday_days"] + covered
    state["weekday_sums"] = FADING * state["weekday_sums"] + covered * rate[:, None]
    state["weekday_squares"] = FADING * state["weekday_squares"] + _total(covered) * rate**2


@cache
def _coverings(closed_weekdays: tuple[int, ...]) -> Floats:
    """By the weekday counted, and then by the span's first weekday and its length in days."""
    counted, first, days = np.ogrid[:7, :7, : LONGEST_SPAN + 1]
    table: Floats = np.ceil((days - (counted - first) % 7) / 7).clip(0)
    table[list(closed_weekdays)] = 0
    return table.reshape(7, -1)


def _total(by_weekday: Floats) -> Floats:
    """Adds in a fixed order, so that an item's sum does not depend on the shape of its batch."""
    return sum(by_weekday.T[1:], start=by_weekday[:, 0])
