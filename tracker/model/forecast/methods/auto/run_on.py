"""How far errors run on, measured over spans like those that orders are made for.

Every few periods an item notes its level. Its errors against that level are added up until the
next time, and their sum is set against what independent errors would come to:

    z = Σ e / √(L σ²)        mean of z² = L^run_on

Steady demand has a run-on near 0, and real sales one from 0.3 to 0.6. An item's own few sums are
pooled with the site's.
"""

import numpy as np

from tracker.core.enums import Period
from tracker.model.arrays import Floats, Ints, ratio
from tracker.model.forecast.base import FIRST_RUN_ON, Sample
from tracker.model.state import Shapes, StateArrays

SPAN = {Period.DAY: 14, Period.WEEK: 6, Period.MONTH: 4}  # L
FADE = 0.9  # of the earlier sums, with each new one
LARGEST = 6  # z
# An item's own sums count for half when it has so many, and so do the site's.
HALF_TRUST_SUMS = 12
# The level is noted by the item alone. With the site's help a forecast has this much of its z².
WITH_THE_SITE = 0.8
MOST = 0.8

POOL_SHAPES: Shapes = dict.fromkeys(("spans", "span_squares"), ())
SHAPES: Shapes = {**dict.fromkeys(("noted", "noted_for", "noted_error"), ()), **POOL_SHAPES}


def add_error(state: StateArrays, period: Period, sample: Sample, index: Floats) -> Ints:
    """Returns the items that are due to `note` their level."""
    periods = sample.n * ~sample.first
    state["noted_for"] += periods
    state["noted_error"] += (sample.baseline - index * state["noted"]) * periods
    return np.flatnonzero(sample.first | (state["noted_for"] > SPAN[period] - 1e-9))


def note(state: StateArrays, period: Period, level: Floats, variance: Floats) -> None:
    """Ends a span and begins the next. `variance` is that of one period's error."""
    periods = np.maximum(state["noted_for"], 1)
    # A total that came late spans more, and is brought back to the usual span.
    square = ratio(state["noted_error"] ** 2, periods * variance)
    square = np.minimum(square * (SPAN[period] / periods) ** FIRST_RUN_ON, LARGEST**2)
    counts = (state["noted_for"] > 0) & (variance > (1e-6 * level) ** 2)
    for name, new in zip(POOL_SHAPES, (np.ones(1), square), strict=True):
        state[name] = np.where(counts, FADE * state[name] + new, state[name])
    state["noted"] = level
    state["noted_for"] = state["noted_error"] = 0


def measured(state: StateArrays, site: StateArrays, period: Period) -> Floats:
    mean: Floats | float = SPAN[period] ** FIRST_RUN_ON
    for sums in (site, state):
        total = WITH_THE_SITE * sums["span_squares"] + HALF_TRUST_SUMS * mean
        mean = total / (sums["spans"] + HALF_TRUST_SUMS)
    return np.asarray(np.log(mean) / np.log(SPAN[period])).clip(0, MOST)
