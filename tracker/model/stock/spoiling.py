"""What the books do about goods that expire.

On the morning after their last day they are written off. Waste that is entered afterwards is that
same stock, and so is what the next count finds beyond the books. Stock that belongs to no lot,
such as that of a first count, is *undated*: it gets the item's shelf life from when it turned up.
"""

from dataclasses import dataclass

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, Rows, running, starts, timeline, totals
from tracker.model.periods import LONG_AGO, NEVER
from tracker.model.state import Shapes, StateArrays
from tracker.model.stock.lots import Lots
from tracker.model.stock.movements import Movements
from tracker.model.stock.open_orders import DECIMALS

SHAPES: Shapes = dict.fromkeys(
    ("undated", "undated_expires", "written_off"),  # the last since the last count
    (),
)


@dataclass(frozen=True)
class Freshness(Rows):
    """For each row of the movements, how much there is of the lots that still keep."""

    shelf_life: Floats
    all_keeps: Flags  # the day begins with nothing that will ever expire
    by_morning: Floats  # before the day's deliveries
    by_evening: Floats  # with those whose last day it is
    overnight: Floats  # without them
    dated_receipts: Floats
    dated_count: Flags

    @classmethod
    def of(cls, moves: Movements, lots: Lots, shelf_life: Floats) -> "Freshness":
        rows, opening = timeline(moves.item, moves.day), starts(moves.item)
        first_day = np.full(len(shelf_life), NEVER)
        first_day[moves.item[opening]] = moves.day[opening]
        lots = lots[first_day[lots.item] < NEVER]

        def from_day(day: Ints, quantity: Floats) -> Floats:
            """Each quantity at its item's first row from that day on."""
            row = rows.searchsorted(timeline(lots.item, np.maximum(day, first_day[lots.item])))
            own = np.append(moves.item, -1)[row] == lots.item
            return totals(row[own], quantity[own], len(rows))

        def between(first: Ints, stop: Ints) -> Floats:
            quantity = lots.quantity * (first < stop)
            change = from_day(first, quantity) - from_day(stop, quantity)
            return running(np.add, change, opening).round(DECIMALS)

        gone = lots.expires + 1
        # What is counted is there, though its date has passed.
        by_evening = between(lots.came, np.minimum(np.maximum(gone, lots.came + 1), lots.replaced))
        return cls(
            shelf_life=shelf_life[moves.item],
            all_keeps=np.isnan(shelf_life[moves.item]) & (np.roll(by_evening, 1) == 0),
            by_morning=between(lots.came + 1, np.minimum(gone, lots.replaced + 1)),
            by_evening=by_evening,
            overnight=between(lots.came, np.minimum(lots.expires, lots.replaced)),
            dated_receipts=from_day(lots.came, lots.quantity * ~lots.counted),
            dated_count=from_day(lots.came, lots.counted.astype(np.float64)) > 0,
        )


def write_off(state: StateArrays, today: Movements, fresh: Freshness) -> Floats:
    """Takes what has expired by the morning off the books, and returns it."""
    state["undated"][fresh.all_keeps] = np.maximum(state["balance"], 0)[fresh.all_keeps]
    state["undated_expires"][fresh.all_keeps] = NEVER
    state["undated"] *= state["undated_expires"] >= today.day
    expired = _beyond(state, today, fresh.by_morning + state["undated"])
    state["balance"] -= expired
    state["written_off"] += expired
    return expired


def entered_late(state: StateArrays, today: Movements) -> Floats:
    """Puts back the part of the day's waste that was written off already, and returns it."""
    return _put_back(state, today.transferred - today.adjusted)


def before_a_count(state: StateArrays, today: Movements, fresh: Freshness) -> Floats:
    """Returns what was thrown away before the count, less what was written off and is still there.

    A count below the lots that keep shows that all the older ones were sold.
    """
    missing = np.nan_to_num(state["balance"] - state["assumed"] - today.count)
    keeps = fresh.overnight + state["undated"] * (state["undated_expires"] > today.day)
    cleared = np.minimum(_beyond(state, today, keeps), missing.clip(min=0)) * (today.count >= keeps)
    state["balance"] -= cleared
    found = _put_back(state, -missing)
    state["written_off"] *= np.isnan(today.count)
    return np.asarray(cleared - found)


def date_the_rest(state: StateArrays, today: Movements, fresh: Freshness) -> None:
    """Goods that came with no date are the newest, so they are the last to go."""
    stock, before = np.maximum(state["balance"], 0), state["undated"] * ~fresh.dated_count
    came = np.maximum(today.delivered - fresh.dated_receipts, 0) * ~fresh.dated_count
    undated = np.maximum(np.minimum(before + came, stock), stock - fresh.by_evening).round(DECIMALS)
    grew = (undated > before) | (came > 0)
    state["undated_expires"][grew] = np.fmin(today.day + fresh.shelf_life - 1, NEVER)[grew]
    matters = ~np.isnan(fresh.shelf_life) | (fresh.by_evening > 0)
    state["undated"] = undated * matters
    state["undated_expires"] *= matters


def undated(state: StateArrays) -> tuple[Floats, Ints]:
    """How much is undated and its last day, as they are stored: NaN and LONG_AGO for none."""
    has_some, day = state["undated"] > 0, state["undated_expires"].astype(np.int64)
    return np.where(has_some, state["undated"], np.nan), np.where(
        has_some & (day < NEVER), day, LONG_AGO
    )


def _beyond(state: StateArrays, today: Movements, keeping: Floats) -> Floats:
    """Where use is neither measured nor usual yet, nothing says that any is left."""
    left = state["balance"] - state["assumed"] - keeping
    is_known = (state["unrated"] == 0) | today.only_sends
    return np.asarray(np.maximum(left, 0).round(DECIMALS) * is_known)


def _put_back(state: StateArrays, most: Floats) -> Floats:
    back = np.minimum(state["written_off"], np.maximum(most, 0))
    state["written_off"] -= back
    state["balance"] += back
    return back
