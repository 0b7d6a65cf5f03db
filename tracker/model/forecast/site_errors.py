"""What the errors of a site's items say about each one's.

An item's own errors are few, and its latest is mostly chance. Summed over the site they show two
things. One is Taylor's law, the variance that goes with each rate of demand:

    log σ² = a + b log ȳ

An item's σ² is moved toward that line, the further the fewer its sales and the closer the site's
items keep to it. The other is the weather: whether the latest errors, in standard deviations, have
leaned one way and have been larger or smaller than usual. Both are read when a forecast is made.
"""

from typing import NamedTuple

import numpy as np

from tracker.core.enums import Period
from tracker.model.arrays import Floats, ratio
from tracker.model.forecast import errors, tails
from tracker.model.forecast.base import Sample
from tracker.model.forecast.open_days import Spans
from tracker.model.periods import Calendar
from tracker.model.state import Shapes, StateArrays

LEAST_SALES = 3  # before an item helps to draw the line
# An item with less variation than this is steady by decree, such as a standing order.
LEAST_VARIATION = 0.02
# The line starts from this slope and this scatter, which count for as much as a few items.
FIRST_SLOPE = 1.5
FIRST_SCATTER = 1.0
FIRST_ITEMS = 5
# The variance of log σ² as measured from one sale. It is 2 for normal errors that never change.
SAMPLING_NOISE = 6

LARGEST_SURPRISE = 3  # standard deviations
USUAL_SURPRISE = 0.75
# The latest errors are weighed against this many ordinary ones, so a few items make no weather.
ORDINARY_ERRORS = 20
# Each item's forecast takes in part of a lean by itself, so not all of it is still to come.
LEAN_SHARE = 0.75
# `errors.with_doubt` allows for much of what the line takes away.
SHARED_DOUBT = 0.78
# The smoothers follow part of a season unaided, so not all that the site foresees was an error.
EXPLAINED_SHARE = 0.5


class Pace(NamedTuple):
    """What is left after one period."""

    recent_fade: float  # of an error's weight among the latest
    lean_fade: float  # of a lean, looking ahead


PACES = {
    Period.DAY: Pace(recent_fade=0.9, lean_fade=0.97),
    Period.WEEK: Pace(recent_fade=0.68, lean_fade=0.9),
    Period.MONTH: Pace(recent_fade=0.68, lean_fade=0.9),
}

SHAPES: Shapes = {
    **dict.fromkeys(("recent_errors", "recent_lean", "recent_surprise"), ()),
    **tails.SHAPES,
}
POOL_SHAPES: Shapes = {**SHAPES, **dict.fromkeys(("items", "x", "y", "xx", "xy", "yy"), ())}


def learn(
    state: StateArrays,
    calendar: Calendar,
    sample: Sample,
    expected: Floats,
    variance: Floats,
) -> None:
    """Takes in one error, given the forecast of the sample's quantity and its variance."""
    deviation = np.sqrt(variance)
    z = ratio(sample.baseline * sample.n - expected, deviation)
    surprise = z.clip(-LARGEST_SURPRISE, LARGEST_SURPRISE)
    weight = np.minimum(sample.n, 1) * _clarity(expected, variance)
    weight *= variance > (LEAST_VARIATION * expected) ** 2
    kept = PACES[calendar.period].recent_fade ** sample.elapsed
    state["recent_errors"] = kept * state["recent_errors"] + weight
    state["recent_lean"] = kept * state["recent_lean"] + weight * surprise
    state["recent_surprise"] = kept * state["recent_surprise"] + weight * np.abs(surprise)
    settled = sample.age > errors.FEW_ERRORS
    tails.learn(state, z, ratio(deviation, expected), weight * settled)


def pool(state: StateArrays) -> Floats:
    variance, usual = errors.usual_variance(state), state["usual_rate"]
    counts = (state["occasions"] >= LEAST_SALES) & (variance > (LEAST_VARIATION * usual) ** 2)
    x, y = np.log(usual[counts]), np.log(variance[counts])
    shares = (*(state[name] for name in SHAPES), counts, x, y, x * x, x * y, y * y)
    return np.hstack([share.sum(axis=0) for share in shares], dtype=np.float64)


def usual_variance(state: StateArrays, site: StateArrays, explained: Floats | float) -> Floats:
    """Each item's σ², after what the site knows."""
    own, items = errors.usual_variance(state), site["items"]
    x, y = ratio(site["x"], items), ratio(site["y"], items)
    xx, xy, yy = site["xx"] - items * x * x, site["xy"] - items * x * y, site["yy"] - items * y * y
    slope = (xy + FIRST_SLOPE * FIRST_ITEMS) / (xx + FIRST_ITEMS)
    residuals = yy - 2 * slope * xy + slope**2 * xx
    scatter = (residuals + FIRST_SCATTER * FIRST_ITEMS) / np.maximum(items, 1)
    typical = np.exp(y - slope * x) * state["usual_rate"] ** slope.clip(min=0)

    sales = state["errors"] * ratio(state["occasions"], state["age"])
    borrowed = SAMPLING_NOISE / (SAMPLING_NOISE + scatter * sales) * items / (items + FIRST_ITEMS)
    surprise = (site["recent_surprise"] / USUAL_SURPRISE + ORDINARY_ERRORS) / (
        site["recent_errors"] + ORDINARY_ERRORS
    )
    variance = own ** (1 - borrowed) * typical**borrowed
    foreseen = EXPLAINED_SHARE * explained * state["usual_rate"] ** 2
    return np.asarray(SHARED_DOUBT * surprise * variance * ratio(variance, variance + foreseen))


def lean(
    site: StateArrays, calendar: Calendar, spans: Spans, rate: Floats, variance: Floats
) -> Floats:
    """What to add to a rate, for the site's latest errors having leaned one way."""
    deviations = site["recent_lean"] / (site["recent_errors"] + ORDINARY_ERRORS)
    left = PACES[calendar.period].lean_fade ** np.maximum(0, spans.lead + (spans.periods - 1) / 2)
    deviation = np.sqrt(variance) * _clarity(rate, variance)
    return np.asarray(LEAN_SHARE * left * deviations * deviation)


def _clarity(mean: Floats, variance: Floats) -> Floats:
    """Near 1 for regular demand, and near 0 for a rare sale, which says little about the site."""
    return ratio(mean**2, mean**2 + variance)
