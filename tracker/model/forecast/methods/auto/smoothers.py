"""Five smoothers, from slow to fast, and the weight that each has earned.

    wⱼ ∝ exp(−20 × scoreⱼ)

A smoother's score is the log of its discounted squared error: the item's own as far as its history
goes, and the site's for the rest. A smoother that has lately done far worse than another is set
aside, so that a plain shift is followed at once.

Weighting forecasts by their past errors goes back to Bates and Granger (1969), The combination of
forecasts, Operational Research Quarterly 20, 451-468.
"""

import numpy as np

from tracker.model.arrays import Floats, Ints, ratio
from tracker.model.forecast.base import Sample
from tracker.model.state import Shapes, StateArrays

ALPHAS = np.array([0.02, 0.06, 0.15, 0.35, 0.8])
SHARPNESS = 20  # a smoother with 3.5% more squared error gets half the weight
LEFT_BEHIND = 2  # times the best smoother's recent squared error; noise seldom comes to that
LEFT_BEHIND_PENALTY = 10
OWN_SHARE = 0.1  # of a smoother's score; the rest is the site's
CLEAR_RISE = 0.5  # standard deviations of one period
FULL_HISTORY = 50  # periods, until which the item's own share is less

SHAPES: Shapes = dict.fromkeys(("levels", "losses", "recent"), ALPHAS.shape)


def smooth(state: StateArrays, sample: Sample, index: Floats, decay: Floats) -> None:
    """Weighs new against old, so each smoother starts as a running mean.

    New demand weighs in step with its index: a quiet season says little about the level.
    """

    def kept(periods: Floats) -> Floats:
        return np.exp(decay[:, None] * periods).T

    new, old = 1 - kept(sample.n), (1 - kept(sample.age)) * kept(sample.elapsed)
    total = old * state["levels"] + new * sample.baseline[:, None]
    state["levels"] = ratio(total, old + new * index)


def scores(losses: Floats, state: StateArrays) -> Floats:
    """The log of each smoother's share of the item's losses. No share counts as less than 0.1%."""
    # On perfectly steady demand the losses are rounding, which must not favour any smoother.
    losses = losses + (1e-6 * state["levels"][:, :1]) ** 2
    return np.log(ratio(losses, losses.sum(axis=1, keepdims=True)) + 0.001)


def weights(state: StateArrays, site_scores: Floats | None, variance: Floats) -> Floats:
    """Items × smoothers. With None for the site's scores, the item's own count in full."""
    score = scores(state["losses"], state)
    if site_scores is not None:
        own = OWN_SHARE * np.minimum(state["age"] / FULL_HISTORY, 1)[:, None]
        score = own * score + (1 - own) * site_scores
    # Between a sparse item's sales the quick smoothers look perfect, so all get some usual error.
    recent = scores(state["recent"] + variance[:, None], state)
    behind = np.maximum(recent - recent.min(axis=1, keepdims=True) - np.log(LEFT_BEHIND), 0)
    earned = np.exp(-SHARPNESS * score - LEFT_BEHIND_PENALTY * behind)
    return np.asarray(earned / earned.sum(axis=1, keepdims=True))


def level_ahead(
    levels: Floats, weight: Floats, variance: Floats, decay: Floats, item: Ints, ahead: Floats
) -> Floats:
    """The weighted level of some items, so many periods ahead.

    It is the slowest smoother's, plus each one's step from the next slower. What has lasted for a
    while is taken to last about as long again. So where the steps are a rise, each fades ahead as
    the slower of its two smoothers forgets. A fall stays: what has stopped seldom comes back. So
    does a rise that is lost in the noise, or chance alone would make the forecast run low.

    >>> levels, weight = np.array([[10.0, 10, 10, 10, 50]]), np.array([[0.0, 0, 0, 0, 1]])
    >>> rest = np.ones(1), np.log1p(-ALPHAS), np.zeros(3, int), np.arange(1, 4)
    >>> level_ahead(levels, weight, *rest).round(1)
    array([50. , 36. , 26.9])
    """
    steps = np.diff(levels) * weight[:, ::-1].cumsum(axis=1)[:, -2::-1]
    is_rise = steps.sum(axis=1) > CLEAR_RISE * np.sqrt(variance)
    level: Floats = levels[item, 0]
    for step, pace in zip(steps.T, decay, strict=False):
        level += step[item] * np.exp(pace * (ahead - 1) * is_rise[item])
    return level
