"""The service level at which an order costs least in lost margin, holding and waste.

One more unit is worth ordering for as long as what it may earn outweighs what it may cost:

    margin × (1 − F) ≥ holding × τ × F + cost × G

F is the chance that it is not needed in the order's cycle, and G that it is still there when it
expires. With no lead time and no shelf life this is the newsvendor's rule.

τ counts the cycles for which a unit too many is held. With a lead time of L cycles,

    τ = (1 + L)^(0.8 ρ) + 3 L (2ρ)² × doubt / (1 + doubt)

The orders that are under way cannot make up for such a unit, so it stays until the shelf next runs
empty. Stock moves meanwhile as a random walk does, which stays above its start with a chance that
falls as the power ρ of time (Spitzer, 1956), where ρ is the chance of a busier cycle than the mean.
Later orders make up for a part, which the 0.8 allows for. The second term is for a rate that turns
out lower: all that is under way is then too much, and takes long to sell. Neither holds for a rare
sale, whose ρ is small.

Where customers wait, a unit more only helps if the shelf would not have been empty already when the
order came. With a long lead time that chance is far below 1 − F.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, Rows, ratio
from tracker.model.forecast.distribution import Distribution

LEVEL_RANGE = (0.01, 0.995)  # beyond these, the shape of demand is a guess
_HALVINGS = 12
_WALK, _STUCK = 0.8, 3


@dataclass(frozen=True)
class Stakes(Rows):
    """What a unit earns and costs. The margin is NaN for an item that keeps its service level."""

    margin: Floats
    holding: Floats  # for a day
    waste: Floats  # 0 for what does not spoil
    lot: Floats  # the least that can be ordered

    @classmethod
    def of(
        cls, price: Floats, cost: Floats, holding_cost: float, *, spoils: Flags, lot: Floats
    ) -> "Stakes":
        """An item that is sold at or under its cost is evidently not stocked for its margin."""
        margin = np.where((price > cost) & (cost > 0), price - cost, np.nan)
        return cls(margin, cost * holding_cost / 365, cost * spoils, lot)

    @classmethod
    def none(cls, items: int) -> "Stakes":
        return cls(np.full(items, np.nan), *np.zeros((3, items)))


@dataclass(frozen=True)
class Cycle(Distribution):
    """The demand in the days that an order is for."""

    days: Ints
    lead_days: Ints
    doubt: Floats  # the variance of the rate, over its square
    spread: Floats  # the standard deviation of all demand from now until it ends


def level_for_holding(stakes: Stakes, cycle: Cycle, *, backorders: bool) -> tuple[Floats, Floats]:
    """The best F if nothing spoils, and how much of it a certain waste would take away.

    With no lead time, a margin of 4 and a holding cost of 1 for the day give 3.5 / (3.5 + 1):

    >>> one = np.ones(1)
    >>> today = Cycle(5 * one, 5 * one, 5 * one, np.array([1]), np.array([0]), 0 * one, one)
    >>> level_for_holding(Stakes(4 * one, one, 0 * one, one), today, backorders=False)[0].round(3)
    array([0.778])
    """
    busy, lead = np.minimum(cycle.above(cycle.mean), 0.5), cycle.lead_days / cycle.days
    # Where customers wait, a shelf that runs empty takes nothing off the stock to come.
    held = (1 + lead * (not backorders)) ** (_WALK * busy)
    stuck = _STUCK * lead * (2 * busy) ** 2 * cycle.doubt / (1 + cycle.doubt)
    # A unit that sells has waited too: for half of the cycle, or of the time that its lot lasts.
    waits = np.maximum(1, ratio(stakes.lot, cycle.mean)) / 2
    for_a_cycle = stakes.holding * cycle.days
    earns = np.maximum(stakes.margin - for_a_cycle * waits, 0)
    sure, doubtful = (ratio(earns, earns + for_a_cycle * n) for n in (held, held + stuck))
    if backorders:
        doubtful = _level_if_they_wait(doubtful, earns, for_a_cycle * (held + stuck), cycle)
    level = np.maximum(doubtful, np.minimum(sure, 0.5))  # doubt takes the margin, and no more
    return level, ratio(stakes.waste * level, earns)


def level_with_waste(
    level: Floats, waste: Floats, by_cycle_end: Distribution, by_expiry: Distribution
) -> Floats:
    """Solves F + waste × G = level, given all that has left the shelf by each of two days."""

    def is_too_high(tried: Floats) -> Flags:
        spoils = 1 - by_expiry.above(by_cycle_end.quantile(tried))
        return tried + waste * spoils > level

    return _highest(np.zeros(len(level)), level, is_too_high)


def _level_if_they_wait(most: Floats, earns: Floats, costs: Floats, cycle: Cycle) -> Floats:
    """The chance of running out within the cycle is about its demand times the density there."""
    from scipy.special import ndtri

    def is_too_high(tried: Floats) -> Flags:
        density = np.exp(-(ndtri(tried) ** 2) / 2) / np.sqrt(2 * np.pi)
        helps = density * ratio(cycle.mean, cycle.spread, 1.0)
        return np.asarray((earns * helps < costs * tried) & (cycle.lead_days > 0))

    return _highest(np.minimum(most, 0.5), most, is_too_high)


def _highest(low: Floats, high: Floats, is_too_high: Callable[[Floats], Flags]) -> Floats:
    for _ in range(_HALVINGS):
        too_high = is_too_high(middle := (low + high) / 2)
        low, high = np.where(too_high, low, middle), np.where(too_high, middle, high)
    return high
