"""What each item needs ordering. The order list, its page and its alerts all come from here."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from tracker.core.fact_kinds import Kind
from tracker.model.arrays import Flags, Floats, Ints, is_among, ratio, totals
from tracker.model.forecast.model import DemandPath
from tracker.model.periods import LONG_AGO, day_number
from tracker.model.stock import ordering, policy
from tracker.model.stock.on_hand import Shelves
from tracker.model.stock.policy import Arrivals, Need, Supply
from tracker.records import Supplier
from tracker.service.state.item_batch import ItemBatch
from tracker.service.state.outlook import Outlook
from tracker.service.state.view import StoreView
from tracker.service.stock import suppliers as supplier_terms
from tracker.service.stock.order_days import OrderCalendar, OrderDays
from tracker.service.stock.terms import LeadTimes, lead_times
from tracker.store import new_items
from tracker.store.orders import suppliers
from tracker.store.state import order_lines, states, stock
from tracker.store.state.members import have_recipes
from tracker.store.state.order_lines import Coming
from tracker.store.state.terms import OwnTerms, own_terms

# Between order days an item is raised when it is likelier than not to run out before the next.
_URGENT = 0.5


@dataclass(frozen=True)
class Needs:
    """A batch's stock beside its demand. NaN where either is unknown."""

    batch: ItemBatch
    outlook: Outlook
    own: OwnTerms
    suppliers: Mapping[str, Supplier]
    lead: LeadTimes
    list_day: int
    days: OrderDays
    shelves: Shelves
    coming: Coming
    supply: Supply
    need: Need
    position: Floats  # on hand, and on order for the days that an order would provide for
    reorder_point: Floats
    quantity: Floats
    daily_demand: Floats

    @property
    def listed(self) -> Flags:
        return (self.quantity > 0) & ~self.batch.heads.retired

    @property
    def next_order_day(self) -> Ints:
        """LONG_AGO where it is the day of the list."""
        return np.where(self.days.wait > 0, self.list_day + self.days.wait, LONG_AGO)

    @cached_property
    def days_of_cover(self) -> Floats:
        """At the lead time's rate of demand, and at the cycle's from then on."""
        stock, need, supply = np.maximum(self.shelves.on_hand, 0), self.need, self.supply
        lead_days, cycle_days = np.ceil(self.lead.days), supply.until - supply.arrives + 1
        within = ratio(stock, need.lead_demand) * lead_days
        later_rate = np.where(
            need.cycle_demand > 0, need.cycle_demand / cycle_days, self.daily_demand
        )
        beyond = lead_days + ratio(stock - need.lead_demand, later_rate, np.nan)
        return np.where((stock <= need.lead_demand) & (self.daily_demand > 0), within, beyond)


def needs_of(view: StoreView, ids: Sequence[int] | None, *, now: bool = False) -> Iterator[Needs]:
    """By default, of all that are `stocked`. With `now`, today is every item's order day."""
    if "order calendar" not in view.memo:
        view.memo["order calendar"] = _order_calendar(view)
    for batch in view.batches(stocked(view) if ids is None else ids):
        yield _needs(view, batch, view.memo["order calendar"], now=now)


def stocked(view: StoreView) -> list[int]:
    """The ids of the items that are counted or new."""
    counted: list[int] = stock.counted_items(view.connection).tolist()
    return counted + new_items.standing_alone(view.connection)


def _order_calendar(view: StoreView) -> OrderCalendar:
    as_of, today = view.cutoff.as_of, day_number(view.cutoff.sales_until) + 1
    return OrderCalendar(
        suppliers=supplier_terms.with_learned(view.connection, as_of),
        order_dates=suppliers.order_dates(view.connection, as_of),
        site_interval=view.config.settings.stock.order_every_days,
        calendar=view.config.calendar,
        today=today,
        list_day=today if today == day_number(view.site.today()) else view.as_of,
    )


def _needs(view: StoreView, batch: ItemBatch, calendar: OrderCalendar, *, now: bool) -> Needs:
    connection, site, today = view.connection, view.config.settings.stock, calendar.today
    outlook = Outlook(view, batch)
    own, shelves = own_terms(connection, batch.heads.id), outlook.shelves()
    longest = int(np.nanmax(calendar.intervals(own), initial=31))
    last = order_lines.last_ordered(connection, batch.members, len(batch), view.as_of, longest)
    lead, days = lead_times(own, calendar.suppliers, site), calendar.order_days(own, last)
    if now:
        days = days.brought_forward()
    arrives = today + np.ceil(lead.days).astype(np.int64)
    service_level = np.nan_to_num(own.service_level, nan=site.service_level)
    supply = Supply(
        _this_morning(view, batch, shelves),
        arrives,
        arrives + days.cycle - 1,
        lead.spread,
        service_level,
    )
    coming = order_lines.coming(connection, batch.members, view.as_of)
    arrivals = Arrivals(coming.item, np.maximum(coming.due, today), coming.open)

    def need_for(supply: Supply, which: Flags) -> Need:
        return _need(
            outlook, today - 1, supply, arrivals, own.pack_size, which, backorders=site.backorders
        )

    need, waiting = need_for(supply, np.ones(len(batch), np.bool_)), days.wait > 0
    needed, point = need.quantity, need.reorder_point
    if waiting.any():
        until, level = arrives + days.wait - 1, np.minimum(service_level, _URGENT)
        urgent = need_for(replace(supply, until=until, service_level=level), waiting)
        needed = np.where(waiting & (urgent.quantity == 0), 0, needed)
        point = np.where(waiting, urgent.reorder_point, point)

    in_time = arrivals.quantity * (arrivals.day <= supply.until[arrivals.item])
    position = shelves.on_hand + totals(arrivals.item, in_time, len(batch))
    limits = own.min_stock, own.max_stock
    needed = ordering.within_min_and_max(needed, position, need.cycle_demand, *limits)
    # What is made of other items is not bought as well, unless it has a supplier.
    needed = np.where(
        have_recipes(connection, batch.heads.id) & ~own.supplier.astype(np.bool_), 0, needed
    )
    quantity = ordering.rounded_up(needed, own.pack_size, own.minimum_order, need.whole_units)
    return Needs(
        batch=batch,
        outlook=outlook,
        own=own,
        suppliers=calendar.suppliers,
        lead=lead,
        list_day=calendar.list_day,
        days=days,
        shelves=shelves,
        coming=coming,
        supply=supply,
        need=need,
        position=position,
        reorder_point=np.where(np.isnan(own.min_stock), point, own.min_stock),
        quantity=np.where(np.isnan(position), np.nan, quantity),
        daily_demand=(need.lead_demand + need.cycle_demand) / (supply.until - today + 1),
    )


def _this_morning(view: StoreView, batch: ItemBatch, shelves: Shelves) -> Floats:
    """An estimate from the level runs to the end of today, and today is part of the lead time."""
    on_hand, yesterday = np.nan_to_num(shelves.on_hand), day_number(view.cutoff.sales_until)
    ahead = shelves.estimated & (on_hand > 0) & ~batch.has(Kind.SALES)
    ahead &= np.maximum(shelves.counted, batch.heads.last_update) <= yesterday
    if ahead.any():
        [level] = states.figures(view.connection, batch.heads.id[ahead], "level")
        today = view.config.calendar.open_periods(np.array(yesterday), np.array(view.as_of))
        on_hand[ahead] += np.nan_to_num(level) * today
    return on_hand


def _need(
    outlook: Outlook,
    now: int,
    supply: Supply,
    arrivals: Arrivals,
    packs: Floats,
    which: Flags,
    *,
    backorders: bool,
) -> Need:
    """NaN for the items that have no forecast, and for those not among `which`."""
    unknown = {field.name: np.full(len(supply), np.nan) for field in fields(Need)[:-1]}
    found = Need(**unknown, whole_units=np.ones(len(supply), np.bool_))
    rows = np.flatnonzero(which & outlook.known)
    lines = arrivals[is_among(arrivals.item, rows)]

    def path(among: Ints, days: Ints) -> DemandPath:
        return outlook.path(rows[among], days)

    if len(rows):
        lines = replace(lines, item=rows.searchsorted(lines.item))
        theirs = outlook.whole_units[rows], now, supply[rows], lines
        found.put(rows, policy.need_along(path, *theirs, backorders=backorders, packs=packs[rows]))
    return found
