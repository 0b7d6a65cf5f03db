"""Shares out what a source holds, so that all who need it run out at about the same time."""

from dataclasses import dataclass

import numpy as np

from tracker.model.arrays import Floats, Ints, Rows, running, starts, totals

_HALVINGS = 40


@dataclass(frozen=True)
class Claims(Rows):
    source: Ints
    quantity: Floats
    lasts: Floats  # days until it runs out if it gets nothing
    daily: Floats  # its demand; above 0
    step: Floats  # it gets multiples of this, or all that it asks for


def shares(claims: Claims, available: Floats) -> Floats:
    """What each claim gets. `available` has an entry per source.

    >>> figures = [70.0, 70, 70], [2.0, 5, 20], [10.0, 10, 10], [1.0, 1, 1]
    >>> shares(Claims(np.zeros(3, int), *map(np.array, figures)), np.array([50.0])).tolist()
    [40.0, 10.0, 0.0]
    """
    sources, given = len(available), claims.quantity.copy()
    is_short = totals(claims.source, claims.quantity, sources) > available + 1e-9
    rows = np.flatnonzero(is_short[claims.source])
    if not len(rows := rows[np.argsort(claims.source[rows], kind="stable")]):
        return given
    claims = claims[rows]

    def to_last(days: Floats) -> Floats:
        wanted = (days[claims.source] - claims.lasts) * claims.daily
        return (np.rint(wanted / claims.step) * claims.step).clip(0, claims.quantity)

    low, high = np.zeros((2, sources))
    np.minimum.at(low, claims.source, claims.lasts)
    np.maximum.at(
        high, claims.source, claims.lasts + (claims.quantity + claims.step) / claims.daily
    )
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        fits = totals(claims.source, to_last(middle), sources) <= available + 1e-9
        low, high = np.where(fits, middle, low), np.where(fits, high, middle)
    # Claims that are alike reach their next step together, and then take turns.
    sure, next_step = to_last(low), to_last(high) - to_last(low)
    left = (available - totals(claims.source, sure, sources))[claims.source]
    in_turn = running(np.add, next_step, starts(claims.source)) <= left + 1e-9
    given[rows] = (sure + next_step * in_turn).round(9)
    return given
