"""What users know and history does not: a new item's starting rate, and coming events.

Both are laid over a forecast when it is read, so neither leaves a mark on what has been learned.
"""

from collections.abc import Callable

import numpy as np

from tracker.model.arrays import Floats, Ints, ratio, totals
from tracker.model.demand.events import Uplifts
from tracker.model.forecast.distribution import Distribution
from tracker.model.forecast.errors import RATE_POWER, shaped, skew_of
from tracker.model.forecast.model import DemandPath
from tracker.model.forecast.open_days import trading_periods
from tracker.model.periods import Calendar
from tracker.model.spans import ItemSpans

PathOf = Callable[[Ints, Ints], DemandPath]
"""Takes some rows, and for each the days between its spans."""

# Standard deviations: of a starting rate, and of what an event adds, as shares of them.
START_DOUBT, UPLIFT_DOUBT = 0.3, 0.2
# A start is worth so many weeks of the item's own data, and less with each of them.
START_WEEKS, START_FADE = 2, 0.8
LEAST_WEIGHT = 0.005


def start_weight(age: Floats, calendar: Calendar) -> Floats:
    """The start's share in the forecast, after so many periods with stock.

    >>> start_weight(np.array([0.0, 1, 4, 8, 16]), Calendar()).round(2).tolist()
    [1.0, 0.62, 0.17, 0.04, 0.0]
    """
    weeks = age * min(calendar.period.days / 7, 2)  # a month is still only one figure
    worth = START_WEEKS * START_FADE ** np.minimum(weeks, 100)
    weight = worth / (worth + weeks)
    return np.where(weight < LEAST_WEIGHT, 0, weight)


def steady(rate: Floats, days: Ints, calendar: Calendar) -> DemandPath:
    """Single units that come at random, at a rate per period."""
    mean = rate[:, None] * trading_periods(calendar, days[:, :-1], days[:, 1:])
    total = mean.cumsum(axis=1)
    return DemandPath(mean, shaped(mean, mean), shaped(total, total))


def as_start(path: DemandPath) -> DemandPath:
    """With the doubt whether it fits the item at all."""

    def doubted(demand: Distribution) -> Distribution:
        return shaped(demand.mean, demand.variance + (START_DOUBT * demand.mean) ** 2)

    return DemandPath(path.expected, doubted(path.within), doubted(path.so_far))


def blended(own: DemandPath, start: DemandPath, weight: Floats) -> DemandPath:
    """`weight` is the start's, for each item."""

    def mix(ours: Floats, theirs: Floats) -> Floats:
        return ours + weight[:, None] * (theirs - ours)

    def both(ours: Distribution, theirs: Distribution) -> Distribution:
        skew = mix(skew_of(ours), skew_of(theirs))
        return shaped(mix(ours.mean, theirs.mean), mix(ours.variance, theirs.variance), skew)

    return DemandPath(
        mix(own.expected, start.expected),
        both(own.within, start.within),
        both(own.so_far, start.so_far),
    )


def lifted(usual: PathOf, uplifts: Uplifts, rows: Ints, days: Ints) -> DemandPath:
    """Each day of an event gets its multiple of what was forecast for that very day."""
    path = usual(rows, days)
    shape = path.expected.shape
    spans = ItemSpans(np.repeat(rows, shape[1]), days[:, :-1].ravel(), days[:, 1:].ravel())
    span, event = spans.meeting(uplifts)
    if not len(span):
        return path
    inside = spans[span].within(uplifts[event])
    then = usual(inside.item, np.column_stack([inside.after, inside.until])).expected[:, 0]
    extra = totals(span, then * (uplifts.uplift[event] - 1), len(spans)).reshape(shape)
    factor = np.maximum(1 + ratio(extra, path.expected), 0)

    def scaled(demand: Distribution, mean: Floats) -> Distribution:
        variance = demand.variance * ratio(mean, demand.mean) ** RATE_POWER
        doubt = UPLIFT_DOUBT * np.maximum(mean - demand.mean, 0)
        return shaped(mean, variance + doubt**2, skew_of(demand))

    mean = path.within.mean * factor
    raised = DemandPath(
        path.expected * factor, scaled(path.within, mean), scaled(path.so_far, mean.cumsum(axis=1))
    )
    touched = np.unique(span // shape[1])
    put(path, touched, rows_of(raised, touched))
    return path


def no_demand(days: Ints) -> DemandPath:
    expected, *moments = np.zeros((7, len(days), days.shape[1] - 1))
    return DemandPath(expected, Distribution(*moments[:3]), Distribution(*moments[3:]))


def rows_of(path: DemandPath, rows: Ints) -> DemandPath:
    return DemandPath(path.expected[rows], path.within[rows], path.so_far[rows])


def put(path: DemandPath, rows: Ints, other: DemandPath) -> None:
    path.expected[rows] = other.expected
    path.within.put(rows, other.within)
    path.so_far.put(rows, other.so_far)
