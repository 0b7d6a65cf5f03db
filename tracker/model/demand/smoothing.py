"""The level m, and the textbook measures of its errors.

    m ← (1 − A) m + A Y/c        e = Y − c m, taken before the update

`mad` is the mean of |e|/√c. `brown` is the running sum of e over `mad`. `trigg` is smoothed e/√c
over smoothed |e|/√c. The root is there because the spread of a sum grows with it.

What an event touched has no weight. Only while there is nothing else does it make a level, which
the first ordinary observation then replaces.
"""

from dataclasses import replace

import numpy as np

from tracker.core.enums import GapRule
from tracker.model.arrays import Floats, ratio
from tracker.model.demand import stalls
from tracker.model.demand.gap_rules import GAP_RULES, partly_known
from tracker.model.demand.observations import Observations, Step
from tracker.model.periods import Calendar
from tracker.model.state import Shapes, StateArrays

TRIGG_CONSTANT = 0.1

# Errors this small are rounding. Left in, they would swing a signal on perfectly steady demand.
_ROUNDING = 1e-9

_OWN: Shapes = dict.fromkeys(
    (
        "updates",
        "ordinary_updates",
        "level",
        "last_update",
        "last_k",
        "last_weight",
        "errors",
        "error_sum",
        "absolute_error_sum",
        "smoothed_error",
        "smoothed_absolute_error",
    ),
    (),
)
SHAPES: Shapes = {**_OWN, **stalls.SHAPES}


def smooth(
    state: StateArrays, seen: Observations, alpha: Floats, rule: GapRule, calendar: Calendar
) -> Step:
    """Takes one observation for each item in `state` into its level."""
    level, has_baseline = state["level"], state["ordinary_updates"] > 0
    first = (state["updates"] == 0) | ~(has_baseline | seen.aside)
    seen = replace(seen, open=seen.open * ~seen.aside)
    k = np.where(first, seen.c, calendar.span(state["last_update"], seen.day))
    # Where the source of demand changes, a span can reach back past the last update.
    c = np.minimum(seen.c, k)
    quantity = seen.quantity * (c / seen.c)

    error = quantity - c * level
    error[np.abs(error) <= _ROUNDING * quantity] = 0
    was_stalled = state["stalled"].copy()
    sold_out = stalls.ran_out(state, seen, calendar) | seen.sold_out
    held = (sold_out & (error < 0)) | (seen.aside & has_baseline)
    earned = GAP_RULES[rule](alpha, c) * ~(seen.aside & has_baseline)
    weight = np.where(first, 1, np.where(held, 0, partly_known(earned, alpha, c, k)))
    error[first | held | seen.aside] = np.nan

    state["level"] = (1 - weight) * level + weight * (quantity / c)
    state["updates"] += 1
    state["ordinary_updates"] += ~seen.aside
    state["last_update"] = seen.day.astype(np.float64)
    state["last_k"] = k
    state["last_weight"] = weight
    _count_errors(state, error, c)
    return Step(
        after=seen.after,
        day=seen.day,
        quantity=quantity,
        c=c,
        open=np.where(held, 0, seen.open * (c / seen.c)),
        in_stock=seen.open * (c / seen.c) * (1 - state["stalled"]),
        sold_out=sold_out,
        by_weekday=seen.by_weekday,
        stall=(state["stalled"] - was_stalled).astype(np.int64),
        k=k,
        first=first,
        alpha=alpha,
        earned=earned,
        weight=weight,
        error=error,
        level=state["level"].copy(),
        mad=mad(state),
        brown=brown(state),
        trigg=trigg(state),
    )


def mad(state: StateArrays) -> Floats:
    """NaN until there is an error to measure, as are the two signals."""
    return ratio(state["absolute_error_sum"], state["errors"], np.nan)


def brown(state: StateArrays) -> Floats:
    return ratio(state["error_sum"], mad(state))


def trigg(state: StateArrays) -> Floats:
    signal = ratio(state["smoothed_error"], state["smoothed_absolute_error"])
    return np.where(state["errors"] > 0, signal, np.nan)


def _count_errors(state: StateArrays, error: Floats, c: Floats) -> None:
    counts = ~np.isnan(error)
    error = np.where(counts, error, 0)
    scaled = error / np.sqrt(c)
    gain = TRIGG_CONSTANT * counts
    state["errors"] += counts
    state["error_sum"] += error
    state["absolute_error_sum"] += np.abs(scaled)
    state["smoothed_error"] += gain * (scaled - state["smoothed_error"])
    state["smoothed_absolute_error"] += gain * (np.abs(scaled) - state["smoothed_absolute_error"])
