"""Stock by the day on which it expires.

The oldest sells first, so what is on the shelf is always the newest lots. The books therefore need
not follow each lot: whatever they hold beyond the lots that still keep has expired.
"""

from dataclasses import dataclass

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, Rows, running, starts, timeline, totals
from tracker.model.demand.daily_facts import Facts
from tracker.model.periods import NEVER
from tracker.model.stock.policy import Stream


@dataclass(frozen=True)
class Dated(Rows):
    """Parts of counts and receipts whose expiry dates were given."""

    item: Ints
    day: Ints
    expires: Ints
    import_id: Ints
    counted: Flags  # or else it was received
    quantity: Floats


@dataclass(frozen=True)
class Lots(Rows):
    """Goods as they came or were counted, before any of them were sold."""

    item: Ints
    came: Ints
    expires: Ints  # the last day on which they can be sold
    quantity: Floats
    counted: Flags  # or else they were received
    replaced: Ints  # the day of the next count with dates, which says anew what is there; or NEVER

    @classmethod
    def none(cls) -> "Lots":
        days = np.zeros(0, np.int64)
        return cls.received(days, days, days, np.zeros(0))

    @classmethod
    def received(cls, item: Ints, came: Ints, expires: Ints, quantity: Floats) -> "Lots":
        rows = len(item)
        return cls(item, came, expires, quantity, np.zeros(rows, np.bool_), np.full(rows, NEVER))

    @classmethod
    def of(cls, receipts: Facts, dated: Dated, shelf_life: Floats) -> "Lots":
        """A receipt has its own dates as far as they go, and the item's shelf life for the rest."""
        keys, day = np.unique(timeline(receipts.item, receipts.day), return_inverse=True)
        came, first = (
            totals(day, receipts.quantity, len(keys)),
            np.unique(day, return_index=True)[1],
        )
        with_dates, place = _within(dated[~dated.counted], keys, came)
        rest = came - totals(place, with_dates.quantity, len(keys))
        plain = receipts[first]
        life = shelf_life[plain.item]
        expires = plain.day + np.nan_to_num(life).astype(np.int64) - 1
        others = cls.received(plain.item, plain.day, expires, rest)[(life > 0) & (rest > 1e-9)]

        stated = Dated.concatenate([with_dates, counts := _newest(dated[dated.counted])])
        own = stated.item, stated.day, stated.expires, stated.quantity, stated.counted
        lots = cls.concatenate([others, cls(*own, np.full(len(stated), NEVER))])
        # A count is of the end of its day, so it holds that day's receipts.
        days = np.append(timeline(counts.item, counts.day), np.iinfo(np.int64).max)
        then = timeline(lots.item, lots.came)
        lots.replaced[:] = lots.came + (days[days.searchsorted(then + lots.counted)] - then).clip(
            max=NEVER
        )
        return lots

    def on_shelf(self, on_hand: Floats, day: int) -> Stream:
        """What is left of each lot at the end of a day, by the day on which it is gone.

        >>> came = np.arange(3)
        >>> lots = Lots.received(0 * came, came, came + 4, np.full(3, 10.0))
        >>> left = lots.on_shelf(np.array([14.0]), 3)
        >>> left.day.tolist(), left.quantity.tolist()
        ([7, 6], [10.0, 4.0])
        """
        lots = self[(self.came <= day) & (day < self.replaced)]
        lots = lots[np.argsort(timeline(lots.item, -lots.expires))]
        fresher = running(np.add, lots.quantity, starts(lots.item)) - lots.quantity
        left = np.minimum(on_hand[lots.item] - fresher, lots.quantity).round(9)
        return Stream(lots.item, lots.expires + 1, left)[(left > 0) & (lots.expires < NEVER)]


def _within(dated: Dated, keys: Ints, came: Floats) -> tuple[Dated, Ints]:
    """No more of a day's receipts have dates than came. The newest import has the last word."""
    dated = dated[np.isin(timeline(dated.item, dated.day), keys)]
    dated = dated[np.lexsort((-dated.import_id, dated.day, dated.item))]
    place = keys.searchsorted(timeline(dated.item, dated.day))
    newer = running(np.add, dated.quantity, starts(place)) - dated.quantity
    dated.quantity[:] = np.minimum(dated.quantity, came[place] - newer)
    return dated[dated.quantity > 0], place[dated.quantity > 0]


def _newest(counts: Dated) -> Dated:
    """Of each item and day, the dates of its last count. Sorted by item and day."""
    counts = counts[np.lexsort((-counts.import_id, counts.day, counts.item))]
    first = starts(counts.item, counts.day)
    return counts[counts.import_id == counts.import_id[first][np.cumsum(first) - 1]]
