"""How far demand strays from its forecast, judged by the method's own errors on the item.

With σ² the variance of one period's error at the item's usual rate ȳ, demand over L periods at the
rate F, which start W periods from now, has

    mean = L F      variance = σ² (F/ȳ)^1.3 × L (L + W)^run_on

`auto` measures how far errors run on. The other methods take it to be as on real sales.

>>> spread(np.array([[16.0]]), periods=np.array([[2.0]]), lead=np.zeros(1)).round(1).tolist()
[[40.8]]
"""

from typing import NamedTuple

import numpy as np

from tracker.core.enums import Period
from tracker.model.arrays import Floats, ratio
from tracker.model.forecast.base import FIRST_RUN_ON, Sample
from tracker.model.forecast.distribution import Distribution
from tracker.model.periods import Calendar
from tracker.model.state import Shapes, StateArrays

# Between 1, where more demand means more orders, and 2, where it means larger ones.
RATE_POWER = 1.3
# Until a site's own errors say otherwise, there is so much more room above a forecast than below.
FIRST_SKEW = 0.8

# However rare sales are, the error of one up to this many times the usual size counts in full.
LARGEST_SALE = 2
# Before there are errors to go by, σ is this share of demand. Each error halves that variance.
FIRST_SPREAD = 0.5
# An estimate from few errors is as likely too low as too high, and too low costs more.
FEW_ERRORS = 5
# Demand that has dropped often comes back: this share of the drop is provided for.
REBOUND = 0.15
# A forecast of next to nothing can still be wrong: errors are measured as if it were this share.
LEAST_RATE = 0.1


class Pace(NamedTuple):
    fade: float  # what is left of an error's weight after one period
    usual_gain: float  # the smoothing constant of ȳ
    # An error counts as this many standard deviations at most, so a passed peak leaves little.
    largest_error: float


PACES = {
    Period.DAY: Pace(fade=0.985, usual_gain=0.01, largest_error=2.3),
    Period.WEEK: Pace(fade=0.93, usual_gain=0.02, largest_error=1.8),
    Period.MONTH: Pace(fade=0.95, usual_gain=0.02, largest_error=1.8),
}

SHAPES: Shapes = dict.fromkeys(("errors", "squared_errors", "error_scale", "usual_rate"), ())


def learn(
    state: StateArrays, calendar: Calendar, sample: Sample, rate: Floats, squared_error: Floats
) -> None:
    """Takes in the error of forecasting `rate`. The first sample had no forecast, so no error."""
    pace, size = PACES[calendar.period], state["mean_size"]
    square = squared_error / spread(np.ones(1), sample.n, np.zeros(1))
    largest = np.maximum(
        pace.largest_error**2 * np.maximum(variance(state, rate), (LEAST_RATE * size) ** 2),
        (LARGEST_SALE * np.maximum(0, size - state["usual_rate"])) ** 2 / np.minimum(sample.n, 1),
    )
    square = np.where((sample.age > FEW_ERRORS) & (size > 0), np.minimum(square, largest), square)
    # A first forecast can be far too low to measure an error by.
    rate = np.maximum(rate, rate + (sample.baseline - rate) * sample.n / (sample.age + sample.n))
    scale = _scale(np.maximum(state["usual_rate"], sample.baseline), rate)

    part = np.minimum(sample.n, 1) * ~sample.first
    kept = pace.fade**part
    state["errors"] = kept * state["errors"] + part
    state["squared_errors"] = kept * state["squared_errors"] + part * square
    state["error_scale"] = kept * state["error_scale"] + part * scale
    state["usual_rate"] += sample.running_weight(pace.usual_gain) * (
        sample.baseline - state["usual_rate"]
    )


def usual_variance(state: StateArrays) -> Floats:
    """σ², as measured."""
    return ratio(state["squared_errors"], state["error_scale"]) * state["usual_rate"] ** RATE_POWER


def with_doubt(state: StateArrays, measured: Floats) -> Floats:
    """σ², raised for as long as there are few errors to go by."""
    assumed = (FIRST_SPREAD * state["usual_rate"]) ** 2 * 0.5 ** np.maximum(0, state["age"] - 1)
    return measured * (1 + FEW_ERRORS / np.maximum(state["errors"], 1)) + assumed


def variance(state: StateArrays, rate: Floats) -> Floats:
    """Of one period's demand at each item's rate, by its own errors alone."""
    return at_rate(with_doubt(state, usual_variance(state)), state["usual_rate"], rate)


def at_rate(at_usual: Floats, usual: Floats, rate: Floats) -> Floats:
    """A variance at the usual rate, carried over to another."""
    return at_usual * ratio(_scale(usual, rate), usual**RATE_POWER)


def rebound(at_usual: Floats, usual: Floats, rate: Floats) -> Floats:
    """What to add to a rate below the usual. A drop counts as one standard deviation at most."""
    return REBOUND * (usual - rate).clip(0, np.sqrt(at_usual))


def spread(
    per_period: Floats, periods: Floats, lead: Floats, run_on: Floats | float = FIRST_RUN_ON
) -> Floats:
    """The variance over a span, from that of one period."""
    return per_period * periods * np.maximum(1, periods + lead) ** run_on


def shaped(mean: Floats, variance: Floats, skew: Floats | float = FIRST_SKEW) -> Distribution:
    """`skew` is the skewness beyond sd/mean."""
    deviation = np.sqrt(variance) * (mean > 0)
    return Distribution(mean, deviation**2, (skew + ratio(deviation, mean)) * deviation**3)


def skew_of(demand: Distribution) -> Floats:
    deviation = np.sqrt(demand.variance)
    skewness = ratio(demand.third, demand.variance * deviation)
    return np.where(deviation > 0, skewness - ratio(deviation, demand.mean), FIRST_SKEW)


def _scale(usual: Floats, rate: Floats) -> Floats:
    return np.maximum(rate, LEAST_RATE * usual) ** RATE_POWER
