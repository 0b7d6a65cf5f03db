"""Draws up items' plans: lays out their stock ahead under their terms, and reads it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, Rows, ratio, totals
from tracker.model.periods import LONG_AGO, NEVER
from tracker.model.plan import ceiling, excess
from tracker.model.plan.ahead import YEAR, Outflow, StockAhead, day_after
from tracker.model.plan.downstream import Downstream
from tracker.model.plan.plans import Plans
from tracker.model.plan.terms import Terms
from tracker.model.stock.on_hand import Shelves
from tracker.model.stock.open_orders import LATE_AFTER, grace_days
from tracker.model.stock.policy import Need, Stream, Supply
from tracker.model.stock.profit import Stakes

# Between order days an item is raised when it is likelier than not to run out before the next.
_URGENT = 0.5
_FORESEEABLE_DAYS = 3650
# Quantiles of demand. Fresh goods are ordered with some left over in mind.
_BRISK, _BRISK_IF_FRESH, _FRESH_FOR = 0.8, 0.995, 14
_MUCH = 0.05  # of the stock
_EXPIRY_NOTICE = 182  # days
# What a unit too many counts for. One that is sent on would have been held at its source anyway: it
# only can no longer go elsewhere. For that reason, one too many in a chain takes longer to sell.
_IF_SUPPLIED, _IF_SUPPLYING = 0.25, 1.3
_NEW_FOR = 28  # days, in which an item's forecast is too unsure to call anything an excess


@dataclass(frozen=True)
class Days:
    """The days that a plan is drawn up for."""

    as_of: int  # the last day whose facts count
    today: int  # the first day whose demand is not in the books
    list_day: int  # the day that the list is for: today, or the as-of day of an earlier review
    in_period: int


@dataclass(frozen=True)
class Past(Rows):
    """What tells dead stock from stock that is only slow or new."""

    first_fact: Ints
    last_moved: Ints
    idle_days: Floats


@dataclass(frozen=True)
class Planning:
    """Some items' plans in the making. Each property is one step, with an entry per item."""

    item_id: Ints
    days: Days
    shelves: Shelves
    opening: Floats
    open_orders: Stream  # on the days that they are or were due
    lots: Stream  # what is on hand and will expire
    outflow: Outflow
    terms: Terms
    past: Past
    backorders: bool
    downstream: Downstream | None = None  # where other items draw on these

    def plans(self) -> Plans:
        terms, need, supply, wait = self.terms, self.need, self.supply, self.terms.days.wait
        (spare, dead), expires = self._excess(), self._expires_unsold()
        to_order, none = self.quantity * ~terms.made, np.full(len(self.item_id), np.nan)
        return Plans(
            item_id=self.item_id,
            supplier_key=terms.supplier_key,
            on_hand=self.shelves.on_hand,
            estimated=self.shelves.estimated,
            counted=self.shelves.counted,
            opening=self.opening,
            on_order=self.on_order,
            next_delivery=_known(self._first_due(self.open_orders)),
            position=self.position,
            rate=self.daily_demand * self.days.in_period,
            days_of_cover=self.days_of_cover,
            run_out=_known(day_after(self.days.as_of, self.days_of_cover)),
            quantity=to_order,
            cost=np.where(terms.source_id > 0, np.nan, to_order * terms.unit_cost),
            reorder_point=self.reorder_point,
            due=supply.arrives,
            lasts_until=supply.until,
            next_order_day=np.where(wait > 0, self.days.list_day + wait, LONG_AGO),
            lead_days=terms.lead.days,
            lead_source=terms.lead.source,
            service_level=need.service_level,
            margin=self._stakes.margin,
            lead_demand=need.lead_demand,
            stock_on_arrival=need.stock_at_arrival,
            expiring=need.expiring,
            cycle_demand=need.cycle_demand,
            safety_margin=need.safety_margin,
            needed=need.quantity,
            held_back=need.quantity - self._within_reason,
            busiest=self.outflow.busiest,
            source_id=terms.source_id,
            unmet=np.zeros(len(none)),
            to_make=self.quantity * terms.made,
            held_downstream=self.downstream.held if self.downstream else none,
            spare_days=self._spare_days(),
            cycle_days=terms.days.regular_cycle,
            last_chance=terms.days.on_weekdays & (wait == 0) & (terms.days.cycle > 1),
            excess=spare,
            excess_value=np.nan_to_num(spare * terms.unit_cost),
            dead=dead,
            last_moved=np.where(spare > 0, self.past.last_moved, LONG_AGO),
            limit_runs_out=_known(np.minimum(self._rule_runs_out(), self._maximum_runs_out())),
            late_runs_out=_known(self._late_runs_out()),
            usual_lead_days=np.where(self._is_restocked, terms.usual_lead_days, np.nan),
            lot_lasts_days=self._lot_lasts_days(),
            unsold=np.where(expires < NEVER, self.ahead.expiring, 0),
            expires=_known(expires),
        )

    @cached_property
    def supply(self) -> Supply:
        terms, today = self.terms, self.days.today
        arrives = terms.arrival(today)
        spoils = terms.last_day_to_sell(arrives)
        until = np.minimum(terms.last_day_to_cover(today), spoils)
        counts = (self._stakes.waste > 0) & ~np.isnan(self._stakes.margin)
        days = arrives, until, np.where(counts, spoils, until)
        return Supply(
            self.opening, *days, terms.lead.spread, self._service_level, terms.limits.pack_size
        )

    @cached_property
    def _stakes(self) -> Stakes:
        stakes = self.terms.stakes()
        return replace(stakes, holding=stakes.holding * self._weight_of_excess)

    @cached_property
    def _service_level(self) -> Floats:
        """Shops are kept fuller than was asked and their depot less so, which comes to the same."""
        asked, weight = self.terms.service_level, self._weight_of_excess
        return np.where(weight == 1, asked, asked / (asked + weight * (1 - asked)))

    @cached_property
    def _weight_of_excess(self) -> Floats:
        supplying = self.downstream.sent_on if self.downstream else 0
        supplied = np.where(self.terms.source_id > 0, _IF_SUPPLIED, 1)
        return np.asarray(supplied * (1 + (_IF_SUPPLYING - 1) * supplying))

    @cached_property
    def ahead(self) -> StockAhead:
        """A late order counts from today. Expecting it any later would only lower the quantity,
        as demand that is lost needs no stock. `late_runs_out` is the plan without it.
        """
        lines, today = self.open_orders, self.days.today
        inflows = replace(lines, day=np.maximum(lines.day, today))
        lots = replace(self.lots, day=np.maximum(self.lots.day, today))
        streams = inflows, lots, self.terms.shelf_life, self.outflow
        return StockAhead(today, self.opening, *streams, self.backorders, self.downstream)

    @cached_property
    def on_order(self) -> Floats:
        lines = self.open_orders
        return totals(lines.item, lines.quantity, len(self.item_id)).round(9)

    @cached_property
    def position(self) -> Floats:
        return self.shelves.on_hand + self.ahead.coming_by(self.supply.until)

    @cached_property
    def chain_need(self) -> Need:
        """With the stock and demand of all that draws on it taken as its own."""
        everyone = np.ones(len(self.item_id), np.bool_)
        return self.ahead.need(self.supply, self._stakes, everyone)

    @cached_property
    def need(self) -> Need:
        return self._on_its_own_shelf(self.chain_need, self.supply)

    def _on_its_own_shelf(self, need: Need, supply: Supply) -> Need:
        if not self.downstream:
            return need
        stock = self.opening, self.ahead.coming_by(supply.until)
        return self.downstream.at_the_source(need, *stock, backorders=self.backorders)

    @cached_property
    def _within_reason(self) -> Floats:
        """What the policy asks for, as far as the item's record bears it out."""
        supply, busiest, in_period = self.supply, self.outflow.busiest, self.days.in_period
        in_cycle, in_all = (
            ceiling.in_busiest(busiest, supply.until - first + 1, in_period)
            for first in (supply.arrives, self.days.today)
        )
        position, need = self.opening + self.ahead.coming_by(supply.until), self.chain_need
        if downstream := self.downstream:
            position = position + downstream.held - downstream.beyond_demand
            need = replace(need, cycle_demand=need.cycle_demand + downstream.beyond_demand)
        times = ceiling.times_busiest(
            self.outflow.age, (supply.arrives - self.days.today) / in_period
        )
        most = ceiling.most_to_order(
            need, times, position, in_cycle, in_all, backorders=self.backorders
        )
        return np.minimum(self.need.quantity, most)

    @cached_property
    def daily_demand(self) -> Floats:
        """In the days that an order would provide for, or failing any, in those before them."""
        if self.downstream:
            return self.downstream.daily
        need, supply = self.need, self.supply
        in_cycle = need.cycle_demand / (supply.until - supply.arrives + 1)
        before = need.lead_demand / (supply.until - self.days.today + 1)
        return np.where(in_cycle > 0, in_cycle, before)

    @cached_property
    def days_of_cover(self) -> Floats:
        """NaN where next to nothing sells, as the figure would then run into millions of days."""
        days = self.ahead.days_to_use(self.shelves.on_hand - self.ahead.expiring, *self._edges)
        return np.where(days < _FORESEEABLE_DAYS, days, np.nan)

    @cached_property
    def reorder_point(self) -> Floats:
        waits = self.terms.days.wait > 0
        point = np.where(waits, self._until_order_day.reorder_point, self.need.reorder_point)
        return self.terms.limits.reorder_point(point)

    @cached_property
    def quantity(self) -> Floats:
        return self.terms.limits.fitting(self._unfitted, self.need)

    @cached_property
    def _unfitted(self) -> Floats:
        """The quantity to order, if there were room for all of it."""
        need, limits = self.need, self.terms.limits
        can_wait = (self.terms.days.wait > 0) & self.outflow.known
        can_wait &= ~(self._until_order_day.quantity > 0) | (self._next_arrival == self._arrives)
        needed = np.where(can_wait, 0, self._within_reason)
        wanted = limits.wanted(needed, self.position, need.cycle_demand)
        quantity = limits.rounded_up(np.where(self._is_restocked, wanted, 0), need.whole_units)
        return np.where(np.isnan(self.position), np.nan, quantity)

    @cached_property
    def _until_order_day(self) -> Need:
        """What it takes to bridge the days until the next regular order can arrive."""
        until = np.maximum(self._next_arrival - 1, self._arrives)
        until = np.minimum(until, self.terms.last_day_to_sell(self._arrives))
        level = np.minimum(self.need.service_level, _URGENT)
        supply = replace(self.supply, until=until, keeps_until=until, service_level=level)
        need = self.ahead.need(supply, Stakes.none(len(until)), self.terms.days.wait > 0)
        return self._on_its_own_shelf(need, supply)

    @cached_property
    def _next_arrival(self) -> Ints:
        return self.terms.arrival(self.days.today + self.terms.days.wait)

    @property
    def _arrives(self) -> Ints:
        return self.supply.arrives

    @property
    def _edges(self) -> tuple[Ints, Ints]:
        """So that every reading takes the demand until arrival, and in the cycle, as orders do."""
        return self._arrives - 1, self.supply.until

    @property
    def _is_restocked(self) -> Flags:
        return (~self.terms.made | self.terms.made_ahead) & ~self.terms.retired

    @property
    def _is_late(self) -> Flags:
        """For each open order."""
        return self.open_orders.day + LATE_AFTER <= self.days.as_of

    def _first_due(self, lines: Stream) -> Ints:
        first = np.full(len(self.item_id), NEVER)
        np.minimum.at(first, lines.item, lines.day)
        return first

    def _spare_days(self) -> Floats:
        """An order can wait for as long as it would still arrive with the margin untouched."""
        ahead, need = self.ahead, self.need
        later = ahead.coming_by(self.supply.until) - ahead.coming_by(self._arrives)
        spare = need.stock_at_arrival - later - np.maximum(need.safety_margin, 0)
        limits = self.terms.limits
        return np.where(self.position <= limits.min_stock, 0, ratio(spare, self.daily_demand))

    def _rule_runs_out(self) -> Ints:
        """When the shelf is empty before an order by the user's own rule can be there."""
        limits = self.terms.limits
        judged = limits.is_rule & self._is_restocked & ~np.isnan(self.position)
        if not judged.any():
            return np.full(len(judged), NEVER)
        above = np.where(judged, self.position + self.quantity - limits.min_stock, np.nan)
        reached = day_after(self.days.today, self.ahead.days_to_use(above, *self._edges))
        relief = self.terms.arrival(np.minimum(reached, self.supply.until + 1))
        rows = np.flatnonzero(self.quantity > 0)
        proposed = Stream(rows, self._arrives[rows], self.quantity[rows])
        ahead = self.ahead.with_inflows(Stream.concatenate([self.ahead.inflows, proposed]))
        short = ahead.first_day_short(judged, *self._edges)
        # A sound rule is not to blame for stock that has already fallen far below its minimum.
        blameless = (short < self._arrives) & (self.need.lead_demand <= limits.min_stock)
        return np.where((short < relief) & (short <= self.supply.until) & ~blameless, short, NEVER)

    def _maximum_runs_out(self) -> Ints:
        """When the shelf is empty because its maximum leaves no room for the cycle's demand."""
        stock = np.maximum(self.need.stock_at_arrival + self.quantity, 0)
        tight = (self.quantity < self._unfitted) & (stock < np.floor(self.need.cycle_demand))
        lasts = self._arrives - self.days.today + ratio(stock, self.daily_demand)
        day = day_after(
            self.days.today, np.where(stock > 0, lasts, np.fmin(self.days_of_cover, lasts))
        )
        return np.where(tight, day, NEVER)

    def _late_runs_out(self) -> Ints:
        """When the shelf is empty without the orders that are late, if that is soon."""
        waits = (self._first_due(self.open_orders[self._is_late]) < NEVER) & ~self.terms.retired
        without = self.ahead.with_inflows(self.ahead.inflows[~self._is_late])
        short = without.first_day_short(waits & ~np.isnan(self.position), *self._edges)
        return np.where(short <= self.days.today + grace_days(self.terms.lead.days), short, NEVER)

    def _expires_unsold(self) -> Ints:
        """The last day to sell stock that even brisk demand would leave over, if that is much."""
        days, is_fresh = self.days, self.terms.shelf_life <= _FRESH_FOR
        left, day = self.ahead.left_to_expire(np.where(is_fresh, _BRISK_IF_FRESH, _BRISK))
        much = left >= np.maximum(_MUCH * self.opening, self.need.whole_units)
        much &= self.ahead.expiring > 0
        # The books of an earlier day still hold what was thrown away that evening.
        matters = (day <= days.today + _EXPIRY_NOTICE) & (np.maximum(day, days.as_of) >= days.today)
        return np.where(much & matters & ~self.terms.retired, day, NEVER)

    def _lot_lasts_days(self) -> Floats:
        limits = self.terms.limits
        lot = np.fmax(limits.minimum_order, limits.pack_size)
        forced = (lot > 1) & (self.quantity > 2 * self.need.quantity) & ~limits.is_rule
        forced &= self.quantity > YEAR / 4 * self.daily_demand
        days = YEAR * ratio(self.quantity, self.ahead.going_out(forced, YEAR)[:, 0])
        return np.where(days > YEAR, days, np.nan)

    def _excess(self) -> tuple[Floats, Flags]:
        """The units to spare, and whether they are dead stock. Of a retired item, all of them."""
        need, limits, past = self.need, self.terms.limits, self.past
        stock = np.maximum(self.shelves.on_hand, 0) + self.on_order
        lot = np.fmax(np.fmax(limits.pack_size, limits.minimum_order), need.whole_units)
        ordinary = np.maximum(self.reorder_point, 0) + need.cycle_demand + lot
        # Most items hold no more than the order list brought in.
        suspect = (stock - ordinary > excess.TOLERANCE * ordinary) & (past.last_moved > LONG_AGO)
        suspect &= self.days.as_of - past.first_fact >= _NEW_FOR
        suspect |= (stock > 0) & (past.idle_days >= excess.DEAD_AFTER)
        suspect &= ~self.terms.retired & (self.quantity == 0)
        holding = excess.Holding(
            stock=stock,
            quarters=self.ahead.going_out(suspect, excess.QUARTER, spans=4),
            safety_margin=np.maximum(need.safety_margin, 0),
            ordinary=ordinary,
            wanted=np.nan_to_num(np.fmax(limits.max_stock, limits.min_stock) + lot),
            idle_days=past.idle_days,
        )
        spare, dead = np.zeros(len(stock)), np.zeros(len(stock), np.bool_)
        spare[suspect], dead[suspect] = excess.excess(holding[suspect])
        spare = np.where(need.whole_units & ~dead, np.floor(spare.round(6)), spare.round(3))
        return np.where(self.terms.retired, np.nan_to_num(stock).round(3), spare), dead


def _known(days: Ints) -> Ints:
    return np.where(days < NEVER, days, LONG_AGO)
