"""Facts of every kind, laid side by side: a row per item and day."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tracker.core.fact_kinds import Kind
from tracker.model.arrays import Flags, Floats, Ints, Rows, expand, starts, timeline
from tracker.model.periods import LONG_AGO, NEVER

KIND_CODES = {kind: code for code, kind in enumerate(Kind)}
# Codes for rows that are no facts of the ledger.
DELIVERED_AFTER_COUNT = len(Kind)
NOTHING = len(Kind) + 1  # it only gives its day a row
MOVED_AFTER_COUNT = len(Kind) + 2  # the part of a day's transfers that its count does not show
RESTATED = len(Kind) + 3  # what today's recipes would have taken beyond those of the day


@dataclass(frozen=True)
class Facts(Rows):
    """Rows of the ledger, in any order."""

    item: Ints  # row number among the items at hand
    day: Ints
    kind: Ints  # from KIND_CODES
    quantity: Floats
    since: Ints  # LONG_AGO where the row gives no start

    @classmethod
    def marks(cls, kind: int, item: Ints, day: Ints) -> Self:
        rows = len(item)
        return cls(item, day, np.full(rows, kind), np.ones(rows), np.full(rows, LONG_AGO))

    @classmethod
    def amounts(cls, kind: int, item: Ints, day: Ints, quantity: Floats) -> Self:
        return replace(cls.marks(kind, item, day), quantity=quantity)

    @property
    def spans_days(self) -> Flags:
        """Sales that are known only as a total over some days."""
        return np.asarray((self.kind == KIND_CODES[Kind.SALES]) & (self.since > LONG_AGO))


@dataclass(frozen=True)
class Origin(Rows):
    """Where each item's facts are taken up again."""

    last_update: Ints  # LONG_AGO to start from nothing
    first_count: Ints  # NEVER if it has none
    first_receipt: Ints
    first_usage: Ints  # NEVER too if that is not where its demand is read from
    first_sale: Ints
    sales_until: Ints  # the last day of the last sales period that can be applied
    source_is_set: Flags  # by the user
    supplies_others: Flags  # at other locations


@dataclass(frozen=True)
class DailyFacts(Rows):
    """Sorted by item and day. Each item begins with an empty row, for what is carried forward."""

    item: Ints
    day: Ints
    used: Floats  # NaN on a day with no such fact, as are the next two
    sold: Floats
    count: Floats
    since: Ints  # the first day of the usage
    sold_since: Ints  # the first day of the total that `sold` is a share of
    delivered: Floats
    delivered_after_count: Flags
    adjusted: Floats  # with the transfers
    transferred: Floats
    restated: Floats
    days_out: Floats
    ordered: Floats

    @classmethod
    def of(cls, facts: Facts, carried_from: Ints) -> Self:
        """`carried_from` is each item's last update. Its facts all come after that day."""
        facts = _day_by_day(facts, carried_from)
        items = len(carried_from)
        item = np.concatenate([np.arange(items), facts.item])
        day = np.concatenate([carried_from, facts.day])
        order = np.argsort(timeline(item, day), kind="stable")
        new_row = starts(item[order], day[order])
        row = np.empty_like(order)
        row[order] = np.cumsum(new_row) - 1
        row, firsts = row[items:], order[new_row]

        def column(code: int, missing: float = 0, combine: np.ufunc = np.add) -> Floats:
            chosen = facts.kind == code
            values = np.full(len(firsts), missing, dtype=np.float64)
            values[row[chosen]] = np.inf if combine is np.minimum else 0
            combine.at(values, row[chosen], facts.quantity[chosen])
            return values

        def since(kind: Kind) -> Ints:
            days = np.full(len(firsts), LONG_AGO)
            dated = (facts.since > LONG_AGO) & (facts.kind == KIND_CODES[kind])
            np.maximum.at(days, row[dated], facts.since[dated])
            return days

        transferred = column(KIND_CODES[Kind.TRANSFERS])
        return cls(
            item=item[firsts],
            day=day[firsts],
            used=column(KIND_CODES[Kind.USAGE], np.nan),
            sold=column(KIND_CODES[Kind.SALES], np.nan),
            # Two feeds that count one shelf describe the same stock, so they do not add up.
            count=column(KIND_CODES[Kind.COUNTS], np.nan, np.minimum) + column(MOVED_AFTER_COUNT),
            since=since(Kind.USAGE),
            sold_since=since(Kind.SALES),
            delivered=column(KIND_CODES[Kind.RECEIPTS]),
            delivered_after_count=column(DELIVERED_AFTER_COUNT) > 0,
            adjusted=column(KIND_CODES[Kind.ADJUSTMENTS]) + transferred,
            transferred=transferred,
            restated=column(RESTATED),
            days_out=column(KIND_CODES[Kind.STOCKOUT_DAYS]),
            ordered=column(KIND_CODES[Kind.ORDERS]),
        )

    @property
    def opening(self) -> Flags:
        return starts(self.item)

    def first_day(self, marked: Flags) -> Ints:
        """Each item's first marked day, or NEVER."""
        days = np.full(self.item[-1] + 1, NEVER)
        np.minimum.at(days, self.item[marked], self.day[marked])
        return days

    def row_at(self, item: Ints, day: Ints) -> Ints:
        """The row that says how each item stood at the end of a day."""
        return timeline(self.item, self.day).searchsorted(timeline(item, day), "right") - 1


def _day_by_day(facts: Facts, carried_from: Ints) -> Facts:
    """Spreads each total over a span evenly over its days."""
    if not (spanning := facts.spans_days).any():
        return facts
    spans = facts[spanning]
    days = spans.day - spans.since + 1
    span, offset = expand(days)
    shares = replace(
        spans[span], day=spans.since[span] + offset, quantity=(spans.quantity / days)[span]
    )
    return Facts.concatenate([facts[~spanning], shares[shares.day > carried_from[shares.item]]])
