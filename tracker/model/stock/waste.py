"""How much of an item has lately been thrown away, beside what was used."""

import numpy as np

from tracker.model.arrays import Floats, Ints, ratio
from tracker.model.periods import Calendar
from tracker.model.state import Shapes, StateArrays

MEMORY_DAYS = 40
# It takes a habit, and not one accident.
FEWEST_TIMES, FEWEST_DAYS = 2.5, 14
# Shares of all that left the shelf. Short-lived goods are ordered with some waste in mind.
TOO_MUCH, TOO_MUCH_OF_PERISHABLES = 0.3, 0.5
SETTLED = 0.6  # of those shares

SHAPES: Shapes = dict.fromkeys(
    ("wasted", "waste_times", "waste_days", "waste_seen", "wasteful"), ()
)


def tally(
    state: StateArrays, day: Ints, wasted: Floats, shelf_life: Floats, calendar: Calendar
) -> None:
    """Takes in one day's waste. It is below 0 where stock turned up again."""
    had_any = state["wasted"] > 0
    if not (had_any.any() or (wasted > 0).any()):
        return
    kept = np.exp(-np.where(had_any, day - state["waste_seen"], np.inf) / MEMORY_DAYS)
    state["wasted"] = np.maximum(kept * state["wasted"] + wasted, 0)
    has_any = state["wasted"] > 0
    state["waste_times"] = (kept * state["waste_times"] + (wasted > 0)) * has_any
    state["waste_days"] = (
        (kept * state["waste_days"] + (1 - kept) * MEMORY_DAYS) * had_any * has_any
    )
    state["waste_seen"] = (day * has_any).astype(np.float64)
    lost = per_period(state, calendar)
    share = ratio(lost, lost + state["rate"]) * (state["rate"] > 0)
    bar = np.where(np.isnan(shelf_life), TOO_MUCH, TOO_MUCH_OF_PERISHABLES)
    is_habit = (state["waste_times"] >= FEWEST_TIMES) & (state["waste_days"] >= FEWEST_DAYS)
    begins = is_habit & (share >= bar) & (wasted > 0)
    state["wasteful"] = np.where(state["wasteful"] > 0, share >= SETTLED * bar, begins) * 1.0


def per_period(state: StateArrays, calendar: Calendar) -> Floats:
    """The first waste is that of the days before it: as many as lie between one and the next."""
    times = state["waste_times"]
    days = state["waste_days"] * ratio(
        times, times - np.minimum(1 - state["waste_days"] / MEMORY_DAYS, times)
    )
    return ratio(state["wasted"], days) * calendar.period.days
