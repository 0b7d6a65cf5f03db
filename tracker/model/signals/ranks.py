"""Where an observation's rate stands among the item's recent ones.

Among n others, with `above` higher and `below` lower, it takes up the stretch

    from  below / (n + 1)  to  1 − above / (n + 1)

of the scale from 0 to 1. On steady demand every rank is as likely as any other, whatever the shape
of the demand and whatever its unit. That is what lets one limit serve all items.

>>> state, week = StateArrays.blank(SHAPES, 1), np.ones(1)
>>> for rate in (3.0, 0.0, 9.0):
...     remember(state, np.array([rate]), week)
>>> [end.item() for end in place(state, np.array([5.0]))]
[0.5, 0.75]
"""

import math

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints
from tracker.model.state import Shapes, StateArrays

WINDOW = 64  # a multiple of 8, for `_count`
FEWEST = 8

# Rates within about 5% are tied. No ratio of quantities equals this, so rounding decides no tie.
TIE = math.exp(0.05)

# Ratios of spans. Rates over long spans are smoother than over short ones, and less often zero.
ODD_SPAN = 2.7
NEW_CADENCE = 1.35

SHAPES: Shapes = {
    "window": (WINDOW,),  # a ring of rates
    "ranked": (),  # how many have been put into it
    "cadence": (),  # the mean of c, over about the window
    "recent_cadence": (),  # and over the last few observations
}


def place(state: StateArrays, rate: Floats) -> tuple[Floats, Floats]:
    """The two ends of the stretch. Ties widen it."""
    window, n = state["window"], np.minimum(state["ranked"], WINDOW)
    above = _count(window > (rate * TIE)[:, None])
    # Empty slots hold zero, so only a rate of zero can count too many.
    not_below = np.minimum(_count(window >= (rate / TIE)[:, None]), n)
    return (n - not_below) / (n + 1), 1 - above / (n + 1)


def comparable(state: StateArrays, c: Floats) -> Flags:
    """Whether there are enough observations to rank against, over spans much like c."""
    return (
        (state["ranked"] >= FEWEST)
        & _within(ODD_SPAN, c, state["cadence"])
        & _within(NEW_CADENCE, state["recent_cadence"], state["cadence"])
    )


def cadence(state: StateArrays) -> Floats:
    """The periods to an observation, on the short side; 1 before there is any."""
    shorter = np.minimum(state["cadence"], state["recent_cadence"])
    return np.where(shorter > 0, shorter, 1)


def remember(state: StateArrays, rate: Floats, c: Floats) -> None:
    state["window"][np.arange(len(rate)), state["ranked"].astype(np.int64) % WINDOW] = rate
    state["ranked"] += 1
    for name, reach in (("cadence", WINDOW / 2), ("recent_cadence", 5)):
        state[name] += (c - state[name]) / np.minimum(state["ranked"], reach)


def latest(state: StateArrays, rows: Ints) -> Floats:
    """Some items' rates, the newest first. Zeros follow those that there are."""
    back = state["ranked"][rows, None].astype(np.int64) - 1 - np.arange(WINDOW)
    return np.asarray(state["window"][rows[:, None], back % WINDOW])


def forget(state: StateArrays, items: Flags) -> None:
    state["window"][items] = 0
    state["ranked"][items] = 0


def _within(factor: float, one: Floats, other: Floats) -> Flags:
    return (one < factor * other) & (other < factor * one)


def _count(marks: Flags) -> Floats:
    """The marks in each row, taken eight at a time: several times as fast as `sum(axis=1)`."""
    words = np.ascontiguousarray(marks).view(np.uint64)
    return np.asarray(np.einsum("ij->i", np.bitwise_count(words)), dtype=np.float64)
