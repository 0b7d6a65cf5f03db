"""An item's stock on the days ahead: what is there, plus what comes in, less what goes out."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from tracker.model.arrays import (
    Flags,
    Floats,
    Ints,
    is_among,
    ratio,
    running,
    starts,
    timeline,
    totals,
)
from tracker.model.forecast.model import DemandPath
from tracker.model.periods import NEVER
from tracker.model.plan.downstream import Downstream
from tracker.model.stock import policy
from tracker.model.stock.policy import Need, Stream, Supply
from tracker.model.stock.profit import Stakes

YEAR = 364  # days; from there on, demand is taken to go on at that year's mean rate
_SHORTEST_STRIDE = 28  # days


class Outflow(Protocol):
    """All that is expected to leave the shelf. `days` are those between spans, a row per item."""

    @property
    def known(self) -> Flags: ...

    @property
    def whole_units(self) -> Flags: ...

    @property
    def busiest(self) -> Floats:
        """The most that has left it in one period."""

    @property
    def age(self) -> Floats:
        """The periods that it has been seen for. Infinite where the user said what to expect."""

    def path(self, rows: Ints, days: Ints) -> DemandPath: ...

    def mean(self, rows: Ints, days: Ints) -> Floats: ...

    def turns(self) -> tuple[Ints, Ints]:
        """Items, and the days after which their rate jumps, as at the edges of an event."""


@dataclass(frozen=True)
class StockAhead:
    """The streams of some items, from the morning of `today` on."""

    today: int
    on_hand: Floats
    inflows: Stream
    lots: Stream  # what is on hand, by the first day on which it can no longer be sold
    shelf_life: Floats  # of what comes in, in days; NaN where it keeps
    outflow: Outflow
    backorders: bool
    downstream: Downstream | None = None  # where other items draw on these

    def need(self, supply: Supply, stakes: Stakes, which: Flags) -> Need:
        """What the policy asks for, with all downstream. NaN if not `known`, or outside `which`."""
        unknown = {field.name: np.full(len(supply), np.nan) for field in fields(Need)[:-1]}
        unknown["service_level"] = supply.service_level.copy()
        found = Need(**unknown, whole_units=np.ones(len(supply), np.bool_))
        if not len(rows := np.flatnonzero(which & self.outflow.known)):
            return found

        inflows, expiries = self.inflows, self._expiries
        if downstream := self.downstream:
            supply, inflows, expiries = downstream.as_one_shelf(supply, inflows, expiries)

        def path(among: Ints, days: Ints) -> DemandPath:
            own = rows[among]
            demand = self.outflow.path(own, days)
            return (
                downstream[own].widened(demand, days, supply.arrives[own]) if downstream else demand
            )

        def theirs(stream: Stream) -> Stream:
            stream = stream[is_among(stream.item, rows)]
            return replace(stream, item=rows.searchsorted(stream.item))

        streams = theirs(inflows), theirs(expiries)
        terms = self.today - 1, supply[rows], streams, stakes[rows]
        whole = self.outflow.whole_units[rows]
        found.put(rows, policy.need_along(path, whole, *terms, backorders=self.backorders))
        return found

    @cached_property
    def _expiries(self) -> Stream:
        coming = self.inflows[~np.isnan(self.shelf_life[self.inflows.item])]
        spoilt = coming.day + self.shelf_life[coming.item].astype(np.int64)
        return Stream.concatenate([self.lots, replace(coming, day=spoilt)])

    def left_to_expire(self, chance: Floats | None = None) -> tuple[Floats, Ints]:
        """How much of what is on hand will not sell in time, and the last day for the first of it.

        Demand is as forecast, or else as high as it stays with each item's chance.
        """
        amount, first = np.zeros(len(self.on_hand)), np.full(len(self.on_hand), NEVER)
        lots = self.lots[self.outflow.known[self.lots.item] & (self.lots.day <= self.today + YEAR)]
        if len(lots):
            lots = lots[np.argsort(timeline(lots.item, lots.day))]
            days = np.column_stack([np.full(len(lots), self.today), lots.day]) - 1
            if chance is None:
                sold = self.outflow.mean(lots.item, days)
            else:
                sold = self.outflow.path(lots.item, days).within.quantile(chance[lots.item, None])
            left = (running(np.add, lots.quantity, starts(lots.item)) - sold[:, 0]).round(9)
            np.maximum.at(amount, lots.item, left)
            np.minimum.at(first, lots.item[left > 0], days[left > 0, 1])
        return amount, first

    @cached_property
    def expiring(self) -> Floats:
        """What is on hand and, by the forecast, will not sell in time."""
        return self.left_to_expire()[0]

    def coming_by(self, day: Ints) -> Floats:
        """What comes in up to each item's day, that day included."""
        lines = self.inflows
        return totals(lines.item, lines.quantity * (lines.day <= day[lines.item]), len(day))

    def going_out(self, which: Flags, days: int, spans: int = 1) -> Floats:
        """Items × spans: the demand in stretches of so many days. 0 outside `which`."""
        found = np.zeros((len(which), spans))
        if len(rows := np.flatnonzero(which & self.outflow.known)):
            edges = self.today - 1 + days * np.arange(spans + 1)
            found[rows] = self.outflow.mean(rows, np.tile(edges, (len(rows), 1)))
        return found

    def days_to_use(self, amount: Floats, *edges: Ints) -> Floats:
        """How long so much lasts. NaN for an amount of NaN, and where there is no demand.

        Demand is taken to be even between the outflow's turns and the days in `edges`.
        """
        turning, turn = self.outflow.turns()
        turns = np.sort(np.append(timeline(turning, turn), np.iinfo(np.int64).max))
        rows, now = np.flatnonzero(self.outflow.known & ~np.isnan(amount)), self.today - 1
        lasts, amount = np.full(len(amount), np.nan), amount.clip(min=0)
        left, start = amount[rows], np.full(len(rows), now)
        while len(rows):
            end = np.minimum(start + np.maximum(start - now, _SHORTEST_STRIDE), now + YEAR)
            here = timeline(rows, start)
            next_turn = start + (turns[turns.searchsorted(here, "right")] - here).clip(max=YEAR)
            for day in (next_turn, *(each[rows] for each in edges)):
                end = np.where(day > start, np.minimum(end, day), end)
            demand = self.outflow.mean(rows, np.column_stack([start, end]))[:, 0]
            gone = (demand > 0) & (demand >= left)
            lasts[rows[gone]] = (start - now + ratio(left, demand) * (end - start))[gone]
            left, beyond = left - demand, ~gone & (end == now + YEAR)
            lasts[rows[beyond]] = YEAR * ratio(amount[rows], amount[rows] - left, np.nan)[beyond]
            rows, left, start = (each[~gone & ~beyond] for each in (rows, left, end))
        return lasts

    def first_day_short(self, which: Flags, *edges: Ints) -> Ints:
        """The first day whose demand cannot be met, with all that comes in by then. Or NEVER."""
        short, counted = np.full(len(which), NEVER), np.zeros(len(which))
        usable = self.on_hand - self.expiring
        while which.any():
            lasts = self.days_to_use(np.where(which, usable + counted, np.nan), *edges)
            short[which] = day_after(self.today, lasts)[which]
            coming = self.coming_by(short)
            which, counted = which & (coming > counted), coming
        return short

    def with_inflows(self, inflows: Stream) -> "StockAhead":
        return replace(self, inflows=inflows)


def day_after(first_day: int, days: Floats) -> Ints:
    """The day in which so many days from a morning end. NEVER for NaN."""
    day = np.floor(first_day + days + 1e-9)
    return np.where(day < NEVER, day, NEVER).astype(np.int64)
