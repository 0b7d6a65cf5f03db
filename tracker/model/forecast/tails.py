"""The shape of a site's errors: how skewed they are, and how far the rare ones reach.

With z an error in standard deviations, and the means taken over the site's items and periods,

    skewness = sd/mean + skew        skew = mean z³ / (mean z²)^1.5 − mean of sd/mean

The first term is that of units that come at random. The rest is learned. So is how far z goes
beyond ±1.28, where a normal error has its outer tenths: wider intervals are stretched by that.
"""

from statistics import NormalDist

import numpy as np

from tracker.model.arrays import Floats, ratio
from tracker.model.forecast.distribution import Distribution
from tracker.model.forecast.errors import FIRST_SKEW
from tracker.model.state import Shapes, StateArrays

FADE = 0.98
LARGEST = 4  # z, so that one order does not decide the skew. The tails take in twice as much.
FIRST_STRETCH = 1.3
FIRST_ERRORS = 100  # what is assumed of a new site counts for so many

_OUTER = 0.1
_EDGE = NormalDist().inv_cdf(1 - _OUTER)
_NORMAL_EXCESS = NormalDist().pdf(_EDGE) / _OUTER - _EDGE

SHAPES: Shapes = {
    **dict.fromkeys(("z_count", "z_squares", "z_cubes", "z_variation"), ()),
    **dict.fromkeys(("z_outer", "z_excess"), (2,)),  # below, and above
}


def learn(state: StateArrays, z: Floats, variation: Floats, weight: Floats) -> None:
    """Takes in one error. `variation` is sd/mean."""
    excess, z = (np.array([-z, z]) - _EDGE).clip(0, 2 * LARGEST), z.clip(-LARGEST, LARGEST)
    news = np.ones(1), z**2, z * z * z, variation, np.sign(excess), excess
    for name, new in zip(SHAPES, news, strict=True):
        state[name] = FADE * state[name] + (weight * new).T


def skew(site: StateArrays) -> Floats:
    errors = site["z_count"]
    skewness = ratio(site["z_cubes"] * np.sqrt(errors), site["z_squares"] ** 1.5)
    total = skewness * errors - site["z_variation"] + FIRST_SKEW * FIRST_ERRORS
    return np.maximum(total / (errors + FIRST_ERRORS), 0)


def quantile(demand: Distribution, probability: Floats, site: StateArrays) -> Floats:
    """Beyond the outer tenths, at least as far out as the site's errors have gone."""
    from scipy.special import ndtri

    own, inner = demand.quantile(probability), np.clip(probability, _OUTER, 1 - _OUTER)
    if np.array_equal(inner, probability):
        return own
    first = _OUTER * FIRST_ERRORS
    total = site["z_excess"][0] / _NORMAL_EXCESS + FIRST_STRETCH * first
    below, above = np.maximum(total / (site["z_outer"][0] + first), 1)
    beyond = np.sqrt(demand.variance) * (ndtri(probability) - ndtri(inner))
    far = np.maximum(demand.quantile(inner) + np.where(beyond > 0, above, below) * beyond, 0)
    return np.asarray(np.where(beyond > 0, np.maximum(own, far), np.minimum(own, far)))
