"""How much to order: enough that the cycle after the order arrives ends without running out.

The stock is run forward from one delivery or expiry to the next. With Sₖ all that has been on the
shelf by the k-th stretch, Eₖ all of that whose date has passed when it ends, and Dₖ the demand in
it, what has left the shelf so far is

    Uₖ = max(min(Uₖ₋₁ + Dₖ, Sₖ), Eₖ)

until the new order arrives: demand that finds the shelf empty is lost, and needs no stock. After
that nothing is cut off, and the order is the service-level quantile of U less the supply S. An
open order that is due within the cycle helps only from then on, so the order is the most that any
stretch of the cycle needs. U is carried as three moments under three `scenarios`, so nothing is
sampled.

This is the fixed non-stockout-probability policy of de Kok and Meijer, Fixed
non-stockout-probability policies for the single-item lost-sales model, arXiv:2304.06936.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, Rows, groups, ratio, timeline, totals
from tracker.model.forecast.distribution import Distribution
from tracker.model.forecast.model import DemandPath
from tracker.model.stock import profit
from tracker.model.stock.profit import Stakes
from tracker.model.stock.scenarios import Scenarios

# Rounding a quantile to the nearest unit costs least. It gives at least the service asked, and for
# a slow seller far more. Rounding up only from this fraction gives that service on average.
ROUND_UP_FROM = 0.9
# A need this small, as a share of the demand to provide for, is an error of arithmetic.
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class Supply(Rows):
    """A row per item: what is there, and what an order placed now has to do."""

    on_hand: Floats  # at the end of day `now`; below 0 only with backorders
    arrives: Ints  # the order is on the shelf before this day's demand; at least now + 1
    until: Ints  # the last day that it provides for; at least `arrives`
    keeps_until: Ints  # the last day on which it can be sold, where waste counts; else `until`
    lead_spread: Floats  # the standard deviation of the lead time, in days
    service_level: Floats
    pack: Floats  # the size that the quantity will be rounded up to; NaN or 0 for none


@dataclass(frozen=True)
class Stream(Rows):
    """Quantities that come onto the shelf or leave it, each before the demand of its day."""

    item: Ints  # a row of the supply
    day: Ints
    quantity: Floats

    @classmethod
    def none(cls) -> "Stream":
        return cls(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))


@dataclass(frozen=True)
class Need(Rows):
    """quantity = cycle_demand + safety_margin − stock_at_arrival, where that is above 0.

    Demand and stock are those of the plain forecast, so that they can be checked by hand. All that
    is owed to uncertainty is in the margin.
    """

    lead_demand: Floats  # expected until the order arrives
    stock_at_arrival: Floats  # with the open orders that are due by the end of the cycle
    expiring: Floats  # by the end of the cycle, which has come off that stock
    cycle_demand: Floats
    safety_margin: Floats
    quantity: Floats
    # The quantity is above 0 exactly when no more than this is on hand and due by the end of the
    # cycle. It is below 0 for an item that keeps its service level with no stock at all.
    reorder_point: Floats
    service_level: Floats  # as given, or as it pays best
    whole_units: Flags


def need_along(
    path: Callable[[Ints, Ints], DemandPath],
    whole_units: Flags,
    now: int,
    supply: Supply,
    streams: tuple[Stream, Stream],
    stakes: Stakes,
    *,
    backorders: bool,
) -> Need:
    """`path` takes rows of the supply, and their days. `streams` are the arrivals and expiries."""
    item, first_day, delivered, expired = _stretches(now, supply, *streams)
    counts = np.bincount(item, minlength=len(supply))
    first_stretch = np.cumsum(counts) - counts
    figures = {field.name: np.zeros(len(supply)) for field in fields(Need)[:-1]}
    result = Need(**figures, whole_units=whole_units)
    # Items with as many stretches are run together, so one busy item does not slow the rest.
    for rows in groups(counts):
        stretch = first_stretch[rows, None] + np.arange(counts[rows[0]])
        days = np.column_stack([first_day[stretch] - 1, supply.keeps_until[rows]])
        stocked = supply.on_hand[rows, None] + delivered[stretch].cumsum(axis=1)
        gone = np.minimum(expired[stretch].cumsum(axis=1), np.maximum(stocked, 0))
        run = _Run(supply[rows], stakes[rows], days, path(rows, days), stocked, gone, backorders)
        result.put(rows, run.need(whole_units[rows]))
    return result


def _stretches(
    now: int, supply: Supply, arrivals: Stream, expiries: Stream
) -> tuple[Ints, Ints, Floats, Floats]:
    """Cuts up the days to come: each stretch's item and first day, and what comes and goes then."""
    coming = arrivals[arrivals.day <= supply.until[arrivals.item]]
    going = expiries[expiries.day <= supply.keeps_until[expiries.item]]
    every, keeps = np.arange(len(supply)), np.flatnonzero(supply.keeps_until > supply.until)
    item = np.concatenate([coming.item, going.item, every, every, keeps])
    edges = np.full(len(every), now + 1), supply.arrives, supply.until[keeps] + 1
    day = np.concatenate([coming.day, going.day, *edges])
    _, first, stretch = np.unique(timeline(item, day), return_index=True, return_inverse=True)
    delivered = totals(stretch[: len(coming)], coming.quantity, len(first))
    expired = totals(stretch[len(coming) :][: len(going)], going.quantity, len(first))
    return item[first], day[first], delivered, expired


@dataclass(frozen=True)
class _Run:
    """Items with the same number of stretches. Figures are items × stretches."""

    supply: Supply
    stakes: Stakes
    days: Ints  # the day before each stretch, and then the last of all
    path: DemandPath
    stocked: Floats  # on hand now, plus the open orders that are in by each stretch
    expired: Floats  # how much of that is past its date when each stretch begins
    backorders: bool

    def need(self, whole: Flags) -> Need:
        expected, in_cycle, position = self.path.expected, self._in_cycle, self.stocked[:, -1]
        lead_demand = (expected * self._in_lead).sum(axis=1)
        cycle_demand = (expected * in_cycle).sum(axis=1)
        lost, expiring = self._by_the_forecast()
        stock = position - lead_demand + lost - expiring

        pack = np.fmax(self.supply.pack - whole, 0)  # whole units are allowed for in any case
        short = self._shortfall(self._taken, pack)
        point = position + expiring + self._shortfall(self._run(bounded=False), pack)
        deviation = np.sqrt((self.path.within.variance * in_cycle).sum(axis=1))
        up = 0.5 + (0.5 - ROUND_UP_FROM) * np.minimum(deviation, 1) * np.isnan(self.stakes.margin)
        matters = np.abs(short) > _NEGLIGIBLE * (lead_demand + cycle_demand)
        short = np.where(whole, np.floor(short + up), short * matters)
        point = np.where(whole, np.floor(point + up) - 1, point)

        # Lost sales can make an order needless at a position that would otherwise call for one.
        just_under = np.where(whole, np.ceil(position) - 1, np.nextafter(position, -np.inf))
        point = np.where(short > 0, np.maximum(point, position), np.minimum(point, just_under))
        margin, quantity = short + stock - cycle_demand, short.clip(min=0)
        figures = lead_demand, stock, expiring, cycle_demand, margin, quantity, point
        return Need(*figures, self._service_level, whole)

    @cached_property
    def _in_lead(self) -> Flags:
        return self.days[:, 1:] < self.supply.arrives[:, None]

    @cached_property
    def _in_cycle(self) -> Flags:
        return ~self._in_lead & (self.days[:, 1:] <= self.supply.until[:, None])

    def _by_the_forecast(self) -> tuple[Floats, Floats]:
        """The demand that is lost before the order arrives, and what expires by its last day."""
        taken, lost, wasted = np.zeros((3, len(self.days)))
        for k, (in_lead, in_cycle) in enumerate(
            zip(self._in_lead.T, self._in_cycle.T, strict=True)
        ):
            spoils = np.maximum(self.expired[:, k] - taken, 0) * (in_lead | in_cycle)
            taken = taken + spoils + self.path.expected[:, k]
            unserved = np.maximum(taken - self.stocked[:, k], 0) * in_lead * (not self.backorders)
            taken, lost, wasted = taken - unserved, lost + unserved, wasted + spoils
        return lost, wasted

    @cached_property
    def _cycle_end(self) -> Ints:
        """The last stretch of each item's cycle."""
        return np.asarray((self._in_lead | self._in_cycle).sum(axis=1) - 1)

    @cached_property
    def _scenarios(self) -> Scenarios:
        return Scenarios.of(self.path, self._cycle_end)

    @cached_property
    def _taken(self) -> Distribution:
        return self._run(bounded=True)

    def _run(self, *, bounded: bool) -> Distribution:
        """U at the end of each stretch, before it is cut off. Unless `bounded`, it never is."""
        items, stretches = self.stocked.shape
        taken, found = Distribution(*np.zeros((3, items, 3))), []
        for k in range(stretches):
            wanted = self._scenarios.adding(taken, k)
            found.append(self._scenarios.overall(wanted).moments)
            if k + 1 < stretches:
                taken = self._within_bounds(wanted, k) if bounded else wanted
        return Distribution(*np.moveaxis(np.array(found), 0, -1))

    def _within_bounds(self, wanted: Distribution, k: int) -> Distribution:
        """U as the next stretch finds it."""
        taken = wanted[np.arange(len(wanted))]
        if not self.backorders and len(rows := np.flatnonzero(self._in_lead[:, k])):
            taken.put(rows, wanted[rows].capped(self.stocked[rows, k, None])[0])
        if len(rows := np.flatnonzero(self.expired[:, k + 1] > self.expired[:, k])):
            taken.put(rows, wanted[rows].raised_to(self.expired[rows, k + 1, None], taken[rows]))
        return taken

    @cached_property
    def _service_level(self) -> Floats:
        supply, level = self.supply, self.supply.service_level.copy()
        if not len(rows := np.flatnonzero(~np.isnan(self.stakes.margin))):
            return level
        mean, variance, third = (np.array(self.path.within.moments) * self._in_cycle).sum(axis=2)
        cycle = profit.Cycle(
            mean,
            variance,
            third,
            days=supply.until - supply.arrives + 1,
            lead_days=supply.arrives - self.days[:, 0] - 1,
            doubt=self._scenarios.doubt,
            spread=np.sqrt(self.path.so_far.at(np.arange(len(level)), self._cycle_end).variance),
        )
        level[rows], waste = profit.level_for_holding(
            self.stakes[rows], cycle[rows], backorders=self.backorders
        )
        if len(spoil := rows[waste > 0]):
            by_then = self._taken.at(spoil, self._cycle_end[spoil]), self._taken.at(spoil, -1)
            level[spoil] = profit.level_with_waste(level[spoil], waste[waste > 0], *by_then)
        level[rows] = level[rows].clip(*profit.LEVEL_RANGE)
        return level

    def _shortfall(self, wanted: Distribution, pack: Floats) -> Floats:
        """The most that any stretch of the cycle lacks.

        A delivery that is late by some days has to be bridged at the rate of the stretch.
        """
        rows, k = np.nonzero(self._in_cycle)
        daily = self.path.expected[rows, k] / (self.days[rows, k + 1] - self.days[rows, k])
        theirs = wanted.at(rows, k)
        late = (daily * self.supply.lead_spread[rows]) ** 2
        widened = replace(theirs, variance=theirs.variance + late)
        amount = widened.quantile(self._service_level[rows])
        lacking = amount - _from_packs(widened, amount, pack[rows]) - self.stocked[rows, k]
        most = np.full(len(self.days), -np.inf)
        np.maximum.at(most, rows, lacking)
        return most


def _from_packs(wanted: Distribution, amount: Floats, pack: Floats) -> Floats:
    """How much of the margin comes by itself from rounding up to packs.

    That adds anything from nothing to a pack, evenly. No more than one standard deviation is
    counted on, so that steady demand never runs short for it.
    """
    deviation = np.sqrt(wanted.variance)
    deviations = ratio(amount - wanted.mean, deviation)
    with_rounding = np.sqrt(wanted.variance + pack**2 / 12)
    return np.asarray(pack / 2 - deviations * (with_rounding - deviation)).clip(0, deviation)
