"""The rise or fall that a site's items have in common, for those too noisy to show it alone.

A slow smoother is the best guide to a sparse item, but it lags. Summed over many items, the noise
cancels and the lag shows: as the ratio of a quicker smoother to the slow one.

The part of it that shows over the short, the middle and the long run alike is lasting growth, and
is carried forward. A season or a peak shows in the short run alone.
"""

import numpy as np

from tracker.model.arrays import Floats, ratio
from tracker.model.forecast.methods.auto import growth
from tracker.model.state import Shapes, StateArrays

# With this many items, half of the site's ratio is believed.
HALF_TRUST_ITEMS = 30
# Some of any recent movement is passing, so no more than this share of the lag is made up.
DAMPING = 0.9
FEWEST_ITEMS = 3
HALF_SHOWN = 0.01  # an item with this little noise shows half of its growth by itself
_RUNS = 3  # between each two of the four slowest smoothers

POOL_SHAPES: Shapes = {"paces": (_RUNS,), "pace_squares": (_RUNS,), "pace_items": ()}


def shares(levels: Floats) -> Floats:
    """Each item's levels over its slowest, so that every item with demand counts as one.

    A divisor that moved with recent demand would make steady sparse items seem to be falling.
    """
    return ratio(levels, levels[:, :1])


def catch_up(site_shares: Floats, guide: int, noise: Floats) -> Floats:
    """The factors that move each item's slower levels toward smoother number `guide`.

    `noise` runs from 0 for perfectly steady demand, which is left alone, to 1.
    """
    items = site_shares[0, 0]
    slower = np.arange(site_shares.size) < guide
    lag = np.where(slower, ratio(site_shares[:, guide], site_shares, 1.0), 1)
    return np.asarray(lag ** (DAMPING * items / (items + HALF_TRUST_ITEMS) * noise[:, None]))


def paces(levels: Floats, age: Floats, decay: Floats, speed: float) -> list[Floats]:
    """Each item's share of POOL_SHAPES: how fast it has grown in each run, if it is old enough."""
    counts = (age * speed >= growth.GROWN) & (levels[:, 0] > 0)
    apart = -np.diff(growth.mean_age(age[:, None], decay[: _RUNS + 1]))
    pace = ratio(np.diff(shares(levels)[:, : _RUNS + 1]), apart) * counts[:, None]
    return [pace, pace**2, counts.astype(np.float64)]


def lasting_pace(site: StateArrays, noise: Floats) -> Floats:
    """The share by which each item is taken to grow in a period. What may be chance comes off."""
    items = site["pace_items"][0]
    if items < FEWEST_ITEMS:
        return np.zeros(len(noise))
    mean = site["paces"][0] / items
    by_chance = (site["pace_squares"][0] / items - mean**2) / (items - 1)
    sure = mean * (1 - ratio(by_chance, mean**2, 1.0)).clip(0, 1)
    sure *= ratio(site["levels"][0, 0], site["levels"][0, 1], 1.0)  # as a share of later demand
    in_every_run = max(sure.min(), 0) + min(sure.max(), 0)
    return np.asarray(in_every_run * noise / (noise + HALF_SHOWN))
