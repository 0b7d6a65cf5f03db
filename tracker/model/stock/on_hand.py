"""What is on the shelf now: the books, less the level for the days that nothing has measured."""

from dataclasses import dataclass

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, Rows, ends, running, starts
from tracker.model.periods import LONG_AGO, NEVER
from tracker.model.stock.books import Books
from tracker.model.stock.movements import Movements


@dataclass(frozen=True)
class Shelves(Rows):
    """Stock as of a review. NaN for an item that was never counted."""

    on_hand: Floats
    estimated: Flags
    counted: Ints


def shelves(
    moves: Movements, books: Books, level: Floats, last_update: Ints, *, backorders: bool
) -> Shelves:
    """A row for each item in `moves`, as of its last row there."""
    figures, last = books.figures, ends(moves.item)
    now, item = books[last], np.cumsum(starts(moves.item)) - 1
    # The books' own estimate stands up to the last update or count. From there the level is known.
    settled = moves.day <= np.maximum(last_update[moves.item], now.counted[item])
    rate = level[moves.item]
    start = figures["balance"] - figures["assumed"] - rate * figures["unrated"]
    start = np.maximum(start, np.minimum(figures["balance"], 0))
    use = np.where(settled, 0, rate * moves.unmeasured)
    change = np.where(settled, start, np.diff(figures["balance"], prepend=0))
    stock = running(np.add, change - use, settled)
    # A shelf that is taken to have run empty uses nothing more until the next delivery.
    stock -= np.minimum(running(np.minimum, np.where(use > 0, stock - change, 0), settled), 0)
    on_hand = np.minimum(stock[last], now.balance).round(9)
    guessed = now.figures["guessed"] > 0
    return Shelves(
        on_hand=on_hand if backorders else np.maximum(on_hand, 0),
        estimated=guessed | ((now.balance > 0) & (on_hand < now.balance)),
        counted=now.counted,
    )


def day_crossed(item: Ints, day: Ints, position: Floats, threshold: Floats, low: Flags) -> Ints:
    """The day since which each item's position has been at or under its threshold, or for those
    that are not `low`, above it. NEVER if its rows end on the other side.
    """
    other_side = ((position <= threshold[item]) != low[item]) | np.isnan(position)
    last_there, since = np.full(len(threshold), LONG_AGO), np.full(len(threshold), NEVER)
    np.maximum.at(last_there, item[other_side], day[other_side])
    later = day > last_there[item]
    np.minimum.at(since, item[later], day[later])
    return since
