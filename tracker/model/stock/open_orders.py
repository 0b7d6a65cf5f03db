"""Order lines, and how deliveries fill them.

A delivery that names its order goes there, all of it. Any other goes to a line of just its size
that is about due, or else to the oldest lines first. Lapsed lines come last. Without the first and
last of these rules, one order that never came would take its share of every later delivery, and be
on order for ever.
"""

from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tracker.model.arrays import Flags, Floats, Ints, Rows, ends, running, starts, totals
from tracker.model.periods import NEVER

DECIMALS = 9  # so that 0.3 − 0.1 − 0.2 is nothing
LATE_AFTER = 3  # days; until then a delivery may only be waiting for its paperwork
_DAYS_EARLY = 2


def grace_days(lead_days: Floats) -> Ints:
    """How late an order may be before it is overdue."""
    return np.maximum(np.ceil(lead_days / 4), LATE_AFTER).astype(np.int64)


@dataclass(frozen=True)
class Lines(Rows):
    """Sorted by item, oldest first. The last three are as they stood when the walk begins."""

    item: Ints
    group: Ints  # the row of the first line of the same order, code and day
    starts: Ints  # the day it was ordered, or that of the report which lists it
    due: Ints
    lead_days: Floats
    ends: Ints  # cancelled, or overtaken by a later report, at the end of this day
    reported: Flags  # it comes from an open-order report
    quantity: Floats
    open: Floats
    received: Floats
    arrived: Ints  # the day by which half of it had come, where that day is known; else NEVER

    @property
    def overdue(self) -> Ints:
        """The day on which it is late by a quarter of its lead time, and at least 3 days."""
        return self.due + grace_days(self.lead_days)

    @property
    def lapses(self) -> Ints:
        """The day from which it no longer counts: late by a lead time, and at least 14 days."""
        return self.due + np.maximum(np.ceil(self.lead_days), 14).astype(np.int64)


@dataclass(frozen=True)
class Fills(Rows):
    """Quantities that came off lines."""

    line: Ints
    day: Ints
    quantity: Floats
    delivered: Flags  # or else cancelled

    @classmethod
    def none(cls) -> "Fills":
        return cls(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.bool_))


@dataclass(frozen=True)
class Amounts(Rows):
    """What seems to have been delivered. Only the certain part can fill a line that is not due."""

    likely: Floats
    certain: Floats
    tolerance: Floats  # by which `likely` may be off
    dated: Flags  # it came today, give or take a day or two


class OpenOrders:
    """The lines of some items, taken through the days in order. Amounts have an entry per item."""

    def __init__(self, lines: Lines, named: Fills, items: int) -> None:
        self.lines, self._named, self.items = lines, named, items
        self.open, self.arrived = lines.open.copy(), lines.arrived.copy()
        self._overdue, self._lapses = lines.overdue, lines.lapses
        self._by_start = np.argsort(lines.starts, kind="stable")
        self._start_days = lines.starts[self._by_start]
        self._started = 0
        self._active: Ints = np.zeros(0, np.int64)
        self._fills = [Fills.none()]
        self.day = 0

    def __bool__(self) -> bool:
        return len(self._active) > 0

    def move_to(self, day: int) -> None:
        started = int(self._start_days.searchsorted(day, "right"))
        new, self._started, self.day = self._by_start[self._started : started], started, day
        active = np.union1d(self._active, new) if len(new) else self._active
        self._active = active[(self.open[active] > 0) & (self.lines.ends[active] >= day)]

    def on_order(self) -> Floats:
        active = self._active
        counts = (self.lines.ends[active] > self.day) & (self._lapses[active] > self.day)
        return self._per_item(active, self.open[active] * counts).round(DECIMALS)

    def due(self) -> Floats:
        """What should be there by now."""
        lines = self._fillable()
        expected = (self.lines.due[lines] <= self.day) & (self._lapses[lines] > self.day)
        return self._per_item(lines, self.open[lines] * expected)

    def receive(self, amount: Floats, sure: Flags) -> None:
        """Recorded receipts."""
        named = self._named[self._named.day == self.day]
        if len(named):
            claimed = self._per_item(named.line, named.quantity)
            # A later import may have corrected the day's total.
            share = np.minimum(amount / np.maximum(claimed, 1e-12), 1)[self.lines.item[named.line]]
            self._take_named(totals(named.line, named.quantity * share, len(self.lines)))
            amount = np.maximum(amount - claimed, 0)
        self.fill(
            Amounts(amount, amount * sure, np.zeros(self.items), np.ones(self.items, np.bool_))
        )

    def fill(self, amounts: Amounts) -> tuple[Floats, Flags]:
        """Returns how much that delivered, and whether it was whole lines only."""
        lines = self._fillable()
        lines = lines[amounts.likely[self.lines.item[lines]] > 0]
        item, size = self.lines.item[lines], self.open[lines]
        amount, lapsed = amounts[item], self._lapses[lines] <= self.day
        days_early = self.lines.due[lines] - self.day
        is_due = (days_early <= 0) & ~lapsed
        near = np.abs(size - amount.likely) <= amount.tolerance + 1e-9
        near &= days_early <= np.where(amount.tolerance > 0, 0, _DAYS_EARLY)
        rank = np.where(near, self._overdue[lines] <= self.day, 2) + 3 * lapsed
        order = np.lexsort((lines, rank, item))
        lines, item, size, amount = lines[order], item[order], size[order], amount[order]
        spent = running(np.add, size, starts(item)) - size
        left, certain = amount.likely - spent, amount.certain > spent + 1e-9
        whole = (left >= size - amount.tolerance - 1e-9) & (left >= size / 2)
        whole &= is_due[order] | certain
        part = ~whole & certain & ((left > amount.tolerance) | (spent == 0))
        taken = np.where(whole, size, np.minimum(left, size) * part)
        self._take(lines, taken, dated=amount.dated)
        return self._per_item(lines, taken), self._per_item(lines, part) == 0

    def next_due(self) -> Floats:
        """The size of the line that is likeliest to have arrived: the last of those about due."""
        lines = self._fillable()
        lines = lines[(self.lines.due[lines] <= self.day + _DAYS_EARLY)]
        lines = lines[self._lapses[lines] > self.day]
        sizes = np.zeros(self.items)
        sizes[self.lines.item[lines]] = self.open[lines]
        return sizes

    def cancel(self, amount: Floats) -> None:
        """Oldest first."""
        lines = self._active[amount[self.lines.item[self._active]] > 0]
        item, size = self.lines.item[lines], self.open[lines]
        left = amount[item] - (running(np.add, size, starts(item)) - size)
        self._take(lines, left.clip(0, size), delivered=False)

    def drop_twins(self, item: Ints) -> None:
        """An order that was marked here, and then turns up in a report, is one order."""
        lines, active = self.lines, self._active
        listed = active[lines.reported[active] & (lines.starts[active] == self.day)]
        own = active[~lines.reported[active] & (self.open[active] > 0)]
        if len(listed) and len(own := own[np.isin(lines.item[own], item)]):
            keys = lines.item + 1j * self.open
            twins = own[np.isin(keys[own], keys[listed])]
            self._take(twins, self.open[twins], delivered=False)

    def fills(self) -> Fills:
        return Fills.concatenate(self._fills)

    def _take_named(self, by_group: Floats) -> None:
        """Fills each group's lines in turn. The last gets any surplus, so that it shows."""
        lines = self._active[by_group[self.lines.group[self._active]] > 0]
        lines = lines[np.argsort(self.lines.group[lines], kind="stable")]
        group, size = self.lines.group[lines], self.open[lines]
        left = (by_group[group] - (running(np.add, size, starts(group)) - size)).clip(min=0)
        self._take(lines, np.where(ends(group), left, np.minimum(left, size)))

    def _fillable(self) -> Ints:
        """What is ordered today does not arrive today, unless it is due at once."""
        lines, active = self.lines, self._active[self.open[self._active] > 0]
        at_once = (lines.due[active] <= self.day) & ~lines.reported[active]
        return active[(lines.starts[active] < self.day) | at_once]

    def _take(
        self, lines: Ints, quantity: Floats, *, delivered: bool = True, dated: Flags | bool = True
    ) -> None:
        half = self.lines.quantity[lines] / 2
        before = self.open[lines]
        self.open[lines] = (before - quantity).round(DECIMALS).clip(min=0)
        crosses = (before > half) & (self.open[lines] <= half)
        self.arrived[lines[crosses & dated & delivered]] = self.day
        day, kind = np.full(len(lines), self.day), np.full(len(lines), delivered)
        self._fills.append(Fills(lines, day, quantity, kind)[quantity > 0])

    def _per_item(self, lines: Ints, values: Floats | Flags) -> Floats:
        return totals(self.lines.item[lines], values, self.items)


@dataclass(frozen=True)
class OrdersOf:
    """The open orders of some of the items. Amounts have an entry for each of those."""

    orders: OpenOrders
    item: Ints

    def due(self) -> Floats:
        return self.orders.due()[self.item]

    def next_due(self) -> Floats:
        return self.orders.next_due()[self.item]

    def receive(self, amount: Floats, *, sure: Flags) -> None:
        if self.orders:
            self.orders.receive(self._for_all(amount), self._for_all(sure))

    def fill(self, amounts: Amounts) -> tuple[Floats, Flags]:
        if not self.orders:
            return np.zeros(len(amounts)), np.ones(len(amounts), np.bool_)
        delivered, whole = self.orders.fill(Amounts(*map(self._for_all, astuple(amounts))))
        return delivered[self.item], whole[self.item]

    def close_the_day(self, cancelled: Floats) -> Floats | float:
        """Returns what is then on order."""
        if not self.orders:
            return 0
        if cancelled.any():
            self.orders.cancel(self._for_all(cancelled))
        self.orders.drop_twins(self.item)
        return self.orders.on_order()[self.item]

    def _for_all(self, values: NDArray[Any]) -> NDArray[Any]:
        spread = np.zeros(self.orders.items, values.dtype)
        spread[self.item] = values
        return spread


@dataclass(frozen=True)
class LineStates(Rows):
    open: Floats  # 0 once it has ended
    received: Floats
    closed: Ints  # the day on which nothing was open any more, or NEVER


def states_at(lines: Lines, fills: Fills, days: Ints) -> LineStates:
    """Each line at the end of its item's entry in `days`."""
    day = days[lines.item]
    fills = fills[fills.day <= day[fills.line]]
    left = (lines.open - totals(fills.line, fills.quantity, len(lines))).round(DECIMALS)
    received = lines.received + totals(fills.line, fills.quantity * fills.delivered, len(lines))
    last_fill = np.zeros(len(lines), np.int64)
    np.maximum.at(last_fill, fills.line, fills.day)
    ended = lines.ends <= day
    closed = np.minimum(np.where(left > 0, NEVER, last_fill), np.where(ended, lines.ends, NEVER))
    return LineStates(np.where(closed < NEVER, 0, left), received.round(DECIMALS), closed)
