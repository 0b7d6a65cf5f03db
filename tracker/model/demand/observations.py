"""What the ledger says about demand, in the form that every algorithm takes."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, Rows
from tracker.model.periods import Calendar


@dataclass(frozen=True)
class Observations(Rows):
    """A quantity Y, measured over c > 0 periods within a span of days. Sorted by item and day."""

    item: Ints  # row number among the items at hand
    after: Ints  # the span begins at the end of this day
    day: Ints  # and ends at the end of this one
    quantity: Floats
    c: Floats
    open: Floats  # c without its closed days
    sold_out: Flags  # the span ended on an empty shelf
    left: Floats  # on the books at the end of a span of sales; else NaN
    aside: Flags  # an event touched it, so it says nothing of the usual demand
    by_weekday: Floats  # rows × 7, from Monday; zeros unless sales are known day by day
    restated: Floats  # what today's recipes would have added to the quantity

    @classmethod
    def over(cls, calendar: Calendar, item: Ints, after: Ints, day: Ints, quantity: Floats) -> Self:
        """Observations whose spans are known in full."""
        c = calendar.span(after, day)
        open_periods = c * calendar.open_share(after, day)
        sold_out, left = np.zeros(len(item), np.bool_), np.full(len(item), np.nan)
        figures = quantity, c, open_periods, sold_out, left, sold_out.copy()
        return cls(item, after, day, *figures, np.zeros((len(item), 7)), np.zeros(len(item)))


@dataclass(frozen=True)
class Step(Rows):
    """One observation for each of some items, as the level took it in.

    Signals and forecasters learn from `quantity` over `open` periods. Where `open` is 0 there is
    nothing to learn: the site was closed throughout, an empty shelf held demand down, or an event
    made it unusual.
    """

    after: Ints
    day: Ints
    quantity: Floats
    c: Floats
    open: Floats
    in_stock: Floats  # the open periods with stock to sell, also where `open` is held at 0
    sold_out: Flags  # the shelf ran empty, so `quantity` is a lower bound on demand
    by_weekday: Floats
    stall: Ints  # 1 as a steady seller stops with stock on the books, -1 as that ends, else 0
    k: Floats  # periods since the last update; at least c
    first: Flags
    alpha: Floats  # the item's own
    earned: Floats  # A(c) as the gap rule gave it, which may exceed 1
    weight: Floats  # what Y/c was given
    error: Floats  # Y − c m, before the update; NaN where there is none
    level: Floats  # after the update, as are the rest
    mad: Floats
    brown: Floats
    trigg: Floats
