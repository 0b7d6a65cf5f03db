"""How much of an item's stock will not sell in any reasonable time."""

from dataclasses import dataclass

import numpy as np

from tracker.model.arrays import Flags, Floats, Rows

QUARTER = 91  # days
_REASONABLE = 2  # quarters
_SEASON = 1.25  # a quarter with this much of the average quarter's demand is worth waiting for
TOLERANCE = 0.25  # of what is worth keeping; a forecast for half a year is no closer than that
DEAD_AFTER = 2 * QUARTER
_DEAD_WHATEVER_THE_SEASON = 4 * QUARTER + 14


@dataclass(frozen=True)
class Holding(Rows):
    """What is there and coming, and the reasons for holding it."""

    stock: Floats  # on hand and on order
    quarters: Floats  # items × 4: the forecast for the coming year
    safety_margin: Floats
    ordinary: Floats  # the most that following the order list would bring in
    wanted: Floats  # by the user's own minimum or maximum; 0 without either
    idle_days: Floats


def excess(holding: Holding) -> tuple[Floats, Flags]:
    """The units to spare, which is 0 for most items, and whether each is dead stock.

    >>> quarters = np.array([[130.0, 130, 130, 130], [10, 10, 900, 10]])
    >>> none = np.zeros(2)
    >>> excess(Holding(np.full(2, 1000.0), quarters, none, none, none, none))[0].tolist()
    [740.0, 0.0]
    """
    quarters, idle = holding.quarters, holding.idle_days
    busy = (quarters > _SEASON * quarters.mean(axis=1, keepdims=True)) & (quarters >= 1)
    # Demand counts up to the end of the last busy quarter, or else for a reasonable time.
    counted = np.logical_or.accumulate(busy[:, ::-1], axis=1)[:, ::-1]
    counted[:, :_REASONABLE] = True
    needed = (quarters * counted).sum(axis=1) + holding.safety_margin
    dead = idle >= np.where(busy.any(axis=1), _DEAD_WHATEVER_THE_SEASON, DEAD_AFTER)
    kept = np.maximum(np.where(dead, 0, np.maximum(needed, holding.ordinary)), holding.wanted)
    spare = holding.stock - kept
    return np.where(spare > TOLERANCE * kept, spare, 0), dead
