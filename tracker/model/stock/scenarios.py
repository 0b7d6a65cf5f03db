"""Demand on a path as a rate that is not known, and chance around it.

Errors that run on are mostly errors in the rate, which are the same in every span:

    Dₖ = θ mₖ + εₖ

That matters once a shelf can run empty: a high θ both empties it and raises the demand to come. So
θ is given three values, low, as forecast and high, with its first four moments (Hong, 1998, An
efficient point estimate method for probabilistic analysis), and stock is run forward under each.
"""

from dataclasses import dataclass

import numpy as np

from tracker.model.arrays import Floats, Ints, ratio
from tracker.model.forecast.distribution import Distribution
from tracker.model.forecast.model import DemandPath

_MOST_SKEWED = 4


@dataclass(frozen=True)
class Scenarios:
    doubt: Floats  # the variance of θ, for each item
    rates: Floats  # items × 3: θ
    chances: Floats
    chance_alone: Distribution  # items × spans: each mean m, with the variance and skew of ε

    @classmethod
    def of(cls, path: DemandPath, last: Ints) -> "Scenarios":
        """θ accounts for all by which the total up to each item's `last` span is less certain than
        independent spans would be.
        """
        within, whole = path.within, path.so_far.at(np.arange(len(last)), last)
        counts = np.arange(within.mean.shape[1]) <= last[:, None]

        def of_rate(total: Floats, parts: Floats, power: int) -> Floats:
            across = whole.mean**power - (within.mean**power * counts).sum(axis=1)
            across *= across > 1e-9 * whole.mean**power
            return ratio(total - (parts * counts).sum(axis=1), across).clip(min=0)

        doubt = of_rate(whole.variance, within.variance, 2)
        skewness = ratio(of_rate(whole.third, within.third, 3), doubt**1.5).clip(max=_MOST_SKEWED)
        half_range = np.sqrt(3 + 0.75 * skewness**2)
        low, high = skewness / 2 - half_range, skewness / 2 + half_range
        ends = 1 / (low * (low - high)), 1 / (high * (high - low))
        variance = (within.variance - doubt[:, None] * within.mean**2).clip(min=0)
        third = within.third - (skewness * doubt**1.5)[:, None] * within.mean**3
        return cls(
            doubt,
            1 + np.sqrt(doubt)[:, None] * np.column_stack([low, 0 * low, high]),
            np.column_stack([ends[0], 1 - ends[0] - ends[1], ends[1]]),
            Distribution(within.mean, variance, third * (variance > 0)),
        )

    def adding(self, so_far: Distribution, span: int) -> Distribution:
        """Items × 3: an amount under each θ, and a span's demand on top."""
        own = self.chance_alone.column(slice(span, span + 1))
        mean = so_far.mean + self.rates * own.mean
        return Distribution(mean, so_far.variance + own.variance, so_far.third + own.third)

    def overall(self, each: Distribution) -> Distribution:
        """An amount under each θ, as one distribution for each item."""
        mean = (self.chances * each.mean).sum(axis=1)
        _, second, third = (self.chances * each.moments_around(mean[:, None])).sum(axis=2)
        return Distribution(mean, second, third)
