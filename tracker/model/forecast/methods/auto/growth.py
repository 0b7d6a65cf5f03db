"""An item's own lasting growth or fading, carried forward.

A smoother's level is that of some periods ago, and the slower it is the longer ago. So two of them
give a line, on which demand changes by the same share each period. There is a steady line for noisy
demand, and a nimble one for a steep or bending course. Their errors are summed as the smoothers'
are, and each is believed as far as it has done better than the best smoother. A fresh peak or a
step makes them overshoot, so they lose.

    F(h) = line now + slope × (φ + φ² + … + φʰ)

Growth is damped as in Gardner and McKenzie (1985), Forecasting trends in time series, Management
Science 31, 1237-1246: the sooner, the shorter the item's history is.
"""

from dataclasses import dataclass

import numpy as np

from tracker.model.arrays import Floats, Rows, ratio
from tracker.model.state import Shapes, StateArrays

SLOW, QUICK = [1, 2], [2, 3]  # the smoothers that each line goes through
ODDS_AGAINST = 100  # each line, before there is any evidence
SITE_ITEMS = 3  # the site's evidence for a line counts for this many items' at most
LEFT_BEHIND, LEFT_BEHIND_PENALTY = 1.3, 10  # as for the smoothers, but a line has further to fall
# In periods of the smoothers. A trend is believed from the first of these ages on, and in full
# from the second. It is taken to go on for half of that age, up to the third.
YOUNG, GROWN, MEMORY = 8, 16, 40
STEEPEST = 0.1  # in one period of the smoothers. A faster change does not last.

SHAPES: Shapes = dict.fromkeys(("line_losses", "line_recent"), (len(SLOW),))
POOL_SHAPES: Shapes = {"growth": (len(SLOW),)}


@dataclass(frozen=True)
class Lines(Rows):
    """Figures are items × lines."""

    now: Floats
    slope: Floats  # for a period
    lasts: Floats  # periods: φ/(1 − φ)

    @classmethod
    def through(cls, levels: Floats, age: Floats, decay: Floats, speed: float) -> "Lines":
        """`decay` is the log of what each smoother keeps in a period, which counts for `speed`."""
        age = age[:, None]
        slow, quick = mean_age(age, decay[SLOW]), mean_age(age, decay[QUICK])
        rise = np.log(ratio(levels[:, QUICK], levels[:, SLOW], 1.0).clip(min=1e-9))
        pace = ratio(rise, (slow - quick) * (age > 1.5)).clip(-STEEPEST * speed, STEEPEST * speed)
        now = levels[:, QUICK] * np.exp(pace * quick)
        return cls(now, pace * now, np.minimum(age, MEMORY / speed) / 2)

    def at_pace(self, pace: Floats) -> "Lines":
        """For each item, one line from 1 that is damped as these are."""
        return Lines(np.ones((len(pace), 1)), pace[:, None], self.lasts)

    def ahead(self, periods: Floats) -> Floats:
        """A fall is by the same share each period, so that it never reaches zero."""
        kept = self.lasts / (1 + self.lasts)
        change = self.slope * self.lasts * (1 - kept ** periods[:, None])
        fallen = self.now * np.exp(ratio(change.clip(max=0), self.now))
        return np.where(change > 0, self.now + change, fallen)


def with_error(so_far: Floats, squares: Floats, of_smoothers: Floats, age: Floats) -> Floats:
    """The lines' losses after one more error. They start level with the best smoother's.

    Drawing a slope through n periods adds about 3/n to the squared error of a line that is true.
    """
    age, best = age[:, None], of_smoothers.min(axis=1, keepdims=True)
    return np.where(age < YOUNG, best, so_far + squares / (1 + 3 / age.clip(min=YOUNG)))


def evidence(state: StateArrays, errors: Floats) -> Floats:
    """The log of how much likelier an item's so many errors are with each line than without."""
    rounding = (1e-6 * state["levels"][:, :1]) ** 2
    best = state["losses"].min(axis=1, keepdims=True) + rounding
    gain = ratio(best, state["line_losses"] + rounding, 1.0).clip(1e-3, 4)
    return np.asarray(errors[:, None] / 2 * np.log(gain))


def belief(
    state: StateArrays, errors: Floats, site: StateArrays, variance: Floats, age: Floats
) -> Floats:
    """Each line's share of the forecast. `age` is in periods of the smoothers."""
    common = np.maximum(site["growth"] * SITE_ITEMS / (site["levels"][:, :1] + SITE_ITEMS), 0)
    best = (state["recent"].min(axis=1) + variance)[:, None]
    recent = ratio(state["line_recent"] + variance[:, None], best)
    behind = LEFT_BEHIND_PENALTY * np.log(np.maximum(recent / LEFT_BEHIND, 1))
    odds = np.exp((evidence(state, errors) + common - behind).clip(-30, 30)) / ODDS_AGAINST
    grown = ((age[:, None] - YOUNG) / (GROWN - YOUNG)).clip(0, 1)
    return np.asarray(grown * odds / (1 + odds.sum(axis=1, keepdims=True)))


def mean_age(age: Floats, decay: Floats) -> Floats:
    """How many periods ago a smoother's level was true, if demand has grown steadily."""
    age = np.maximum(age, 1)
    return np.asarray(1 / np.expm1(-decay) - age / np.expm1(np.minimum(-decay * age, 50)))
