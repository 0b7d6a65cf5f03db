"""An uncertain amount of demand, known by its first three moments.

Its shape is Pearson's type III: a gamma distribution, shifted so that it can have any skewness g.

    X = mean + θ (G − a)        G ~ gamma(a)        a = 4/g²        θ = sd × g/2

Three moments are enough to stand in for anything from a steady flow to a rare sale, in any unit,
and they stay in closed form when demand is cut off by an empty shelf. The parameters are those of
`scipy.stats.pearson3`. With θ below 0 it leans the other way, as sales under a cap do.

>>> exponential = Distribution(np.array([10.0]), np.array([100.0]), np.array([2000.0]))
>>> exponential.quantile(np.array(0.5)).round(2).tolist()  # 10 ln 2
[6.93]
>>> sales, runs_out = exponential.capped(np.array([10.0]))
>>> sales.mean.round(2).tolist(), runs_out.round(2).tolist()  # 10 (1 − 1/e), and 1/e
([6.32], [0.37])
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, Rows, ratio

# At the lower end the shape is all but normal. At the upper, a sale is too rare to plan for.
SKEWNESS_RANGE = (0.05, 20)


@dataclass(frozen=True)
class Distribution(Rows):
    mean: Floats
    variance: Floats
    third: Floats  # the third central moment

    @property
    def moments(self) -> tuple[Floats, Floats, Floats]:
        return self.mean, self.variance, self.third

    def column(self, span: int | slice) -> Self:
        """One span of figures that are given as items × spans."""
        return type(self)(self.mean[:, span], self.variance[:, span], self.third[:, span])

    def at(self, items: Ints, spans: Ints | int) -> Self:
        """One span for each of some items."""
        return type(self)(*(moment[items, spans] for moment in self.moments))

    def quantile(self, probability: Floats) -> Floats:
        """What demand stays at or under with this probability."""
        from scipy.special import gammaincinv  # slow to import, and most commands never get here

        shape, scale = self._gamma()
        below = np.where(scale < 0, 1 - probability, probability)
        return np.maximum(0, self.mean + scale * (gammaincinv(shape, below) - shape))

    def above(self, limit: Floats) -> Floats:
        """The chance that demand is above a limit."""
        from scipy.special import gammaincc

        shape, scale = self._gamma()
        cut = np.maximum(0, shape + ratio(limit - self.mean, scale))
        return _chance_above(gammaincc(shape, cut), scale, limit < self.mean)

    def raised_to(self, floor: Floats, capped: Self) -> Self:
        """`capped`, which is this demand under some cap, where it is also at least a floor.

        >>> demand = Distribution(np.array([10.0]), np.array([100.0]), np.array([2000.0]))
        >>> demand.raised_to(np.array([10.0]), demand).mean.round(2).tolist()  # 10 (1 + 1/e)
        [13.68]
        """
        # What is raised to the floor adds nothing to the moments around it.
        under = self.capped(floor)[0].moments_around(floor)
        first, second, third = capped.moments_around(floor) - under
        variance = np.maximum(0, second - first**2)
        return type(self)(floor + first, variance, third - 3 * first * variance - first**3)

    def capped(self, limit: Floats) -> tuple[Self, Floats]:
        """The lesser of demand and a limit, and the chance that demand is above the limit."""
        from scipy.special import gammaincc, gammaln, xlogy

        shape, scale = self._gamma()
        room = limit - self.mean
        cut = np.maximum(-shape, ratio(room, scale))  # where G − a meets the limit
        above = gammaincc(shape, shape + cut)
        # The moments of min(G − a, cut), by parts: each follows from those before it.
        density = np.exp(xlogy(shape, shape + cut) - shape - cut - gammaln(shape))
        below_2 = shape * (1 - above) - density * (cut + 1)
        below_3 = 2 * below_2 - density * (2 * shape + cut**2)
        first = cut * above - density
        second = cut**2 * above + below_2
        third = cut**3 * above + below_3
        if (turned := scale < 0).any():  # there it is the greater of the two
            first = np.where(turned, cut - first, first)
            second = np.where(turned, shape + cut**2 - second, second)
            third = np.where(turned, 2 * shape + cut**3 - third, third)
        return type(self)(
            np.minimum(self.mean + scale * first, limit),
            scale**2 * np.maximum(0, second - first**2),
            scale**3 * (third - 3 * first * second + 2 * first**3),
        ), _chance_above(above, scale, room < 0)

    def moments_around(self, point: Floats) -> Floats:
        """The first three, along a new first axis."""
        off = self.mean - point
        return np.array(
            [off, self.variance + off**2, self.third + 3 * off * self.variance + off**3]
        )

    def _gamma(self) -> tuple[Floats, Floats]:
        """The shape a and the scale θ."""
        deviation = np.sqrt(self.variance)
        skewness = ratio(self.third, self.variance * deviation)
        skewness = np.copysign(np.abs(skewness).clip(*SKEWNESS_RANGE), skewness)
        return 4 / skewness**2, deviation * skewness / 2


def _chance_above(of_gamma: Floats, scale: Floats, if_certain: Flags) -> Floats:
    return np.select([scale > 0, scale < 0], [of_gamma, 1 - of_gamma], if_certain)
