"""Sales on a shelf that ran empty are a lower bound on demand.

In their place the forecast learns the demand D to expect, given that it was at least the sales Y:

    E[D | D ≥ Y] = Y + E[max(0, D − Y)] / P(D ≥ Y)

Taking Y itself would lower the forecast, and so the next order, with every shortage. Leaving the
period out would do the same, since it is the busy periods that sell out.

Selling out at 5, where 50 were expected, is no news:

>>> forecast, variance, whole = np.array([50.0]), np.array([100.0]), np.array([False])
>>> expected_demand(forecast, variance, np.array([5.0]), whole, forecast)[0].round().tolist()
[50.0]
"""

import numpy as np

from tracker.model.arrays import Flags, Floats, ratio
from tracker.model.forecast import errors

# The measured variance leaves out the largest errors, and it is those that empty a full shelf. So
# it is widened for sales above the forecast. For sales below, it is narrowed: or else a shelf that
# is always too small would push the forecast up without end.
WIDENING_AT_FORECAST = 0.75
WIDENING_PER_DEVIATION = 0.7
WIDENING_RANGE = (0.4, 1.6)
# Most is left out of erratic demand, whose standard deviation is as large as its mean.
ERRATIC_WIDENING = 1.35
FEW_UNITS = 5  # with a lower forecast, demand varies because it is rare, and not for large orders
# Sales as unlikely as this show the forecast to be wrong, so it cannot tell what was lost.
LEAST_CHANCE = 1e-4
# So that the estimate cannot feed on itself, it stays near the most that was really sold.
TIMES_BUSIEST = 1.25


def expected_demand(
    expected: Floats, variance: Floats, sales: Floats, whole: Flags, busiest: Floats
) -> tuple[Floats, Floats]:
    """The demand to expect, and the chance that the forecast gave to selling out."""
    bound = sales - 0.5 * whole
    deviations = ratio(sales - expected, np.sqrt(variance))
    widening = (WIDENING_AT_FORECAST + WIDENING_PER_DEVIATION * deviations).clip(*WIDENING_RANGE)
    erratic = ratio(variance, expected**2).clip(max=1)
    erratic *= np.where(whole, np.minimum(1, expected / FEW_UNITS), 1)
    forecast = errors.shaped(expected, variance * widening * (1 + ERRATIC_WIDENING * erratic))
    served, chance = forecast.capped(bound)
    beyond = ratio(forecast.mean - served.mean, chance) * (chance > LEAST_CHANCE)
    most = np.maximum(TIMES_BUSIEST * busiest, expected)
    return np.maximum(sales, np.minimum(bound + beyond, most)), chance
