"""Gathers what the store knows of some items, for their plans to be drawn up from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from tracker.core.enums import Made
from tracker.core.fact_kinds import MOVES, Kind
from tracker.model.arrays import Flags, Floats, Ints
from tracker.model.periods import LONG_AGO, day_number
from tracker.model.plan.deliveries import DeliveryDays
from tracker.model.plan.limits import Limits
from tracker.model.plan.planning import Days, Past, Planning
from tracker.model.plan.terms import LeadTimes, Terms
from tracker.model.stock.lots import Lots
from tracker.model.stock.on_hand import Shelves
from tracker.model.stock.policy import Stream
from tracker.records import Supplier
from tracker.service.links import depots
from tracker.service.state.item_batch import ItemBatch
from tracker.service.state.outlook import Outlook
from tracker.service.state.view import StoreView
from tracker.service.terms import deliveries
from tracker.service.terms.lead_times import OWN, SITES, SUPPLIERS, delivery_days, lead_times
from tracker.service.terms.order_days import OrderCalendar
from tracker.store import new_items
from tracker.store.ledger import fact_arrays
from tracker.store.orders import suppliers
from tracker.store.state import last_moves, lots, order_lines, states, stock
from tracker.store.state.terms import OwnTerms, own_terms


class Draft(NamedTuple):
    """A batch of items, and their plans in the making."""

    batch: ItemBatch
    planning: Planning


@dataclass
class KnownSuppliers:
    """What has been read about suppliers for one view, by their keys."""

    terms: dict[str, Supplier] = field(default_factory=dict)
    order_dates: dict[str, list[date]] = field(default_factory=dict)
    slow: dict[str, float] = field(default_factory=dict)
    _asked: set[str] = field(default_factory=lambda: {""})

    @classmethod
    def of(cls, view: StoreView, keys: Sequence[str]) -> "KnownSuppliers":
        """Of these at least."""
        known: KnownSuppliers = view.memo.setdefault("suppliers", cls())
        if new := set(keys) - known._asked:
            connection, as_of = view.connection, view.cutoff.as_of
            terms = deliveries.with_learned(connection, as_of, new)
            known.terms |= terms
            known.order_dates |= suppliers.order_dates(connection, as_of, new)
            known.slow |= deliveries.slow_suppliers(connection, view.config.calendar, as_of, terms)
            known._asked |= new
        return known


def stocked(view: StoreView, among: Sequence[int] | None = None) -> list[int]:
    """The ids of the items that have a plan: those that are counted, new, or keep for a day."""
    counted = stock.counted_items(view.connection, among).tolist()
    daily = stock.keeping_a_day(view.connection, view.config.settings.stock.shelf_life_days, among)
    return list({*counted, *daily, *new_items.standing_alone(view.connection, among)})


def drafts(view: StoreView, ids: Sequence[int], *, now: bool = False) -> Iterator[Draft]:
    """Each by its own demand alone. With `now`, today is every item's order day."""
    connection, settings, days = view.connection, view.config.settings, _days(view)
    for batch in view.batches(ids):
        outlook, past = Outlook(view, batch), _past(view, batch)
        shelves = outlook.shelves()
        opening = _this_morning(view, batch, shelves)
        planning = Planning(
            item_id=batch.heads.id,
            days=days,
            shelves=shelves,
            opening=opening,
            open_orders=order_lines.coming(connection, batch.members, view.as_of),
            lots=lots_on_shelf(view, batch, opening),
            outflow=outlook,
            terms=_terms(view, batch, days, past, now=now),
            past=past,
            backorders=settings.stock.backorders,
        )
        yield Draft(batch, planning)


def _days(view: StoreView) -> Days:
    calendar, today = view.config.calendar, day_number(view.cutoff.sales_until) + 1
    began = view.review.started_at if view.review else view.site.now()
    is_for_today = today == day_number(began.astimezone(view.config.settings.zone).date())
    in_period = int(calendar.days_in(calendar.period_of(view.as_of)))
    return Days(view.as_of, today, today if is_for_today else view.as_of, in_period)


def _past(view: StoreView, batch: ItemBatch) -> Past:
    """Where a location seems to supply others, nobody knows yet what it has to spare."""
    moves = last_moves.load(view.connection, batch.heads.id)
    first_fact = np.minimum.reduce([*map(batch.first, (Kind.SALES, Kind.USAGE, Kind.COUNTS))])
    past = Past(first_fact, moves.day, moves.still_for * view.config.settings.period.days)
    if len(rows := np.flatnonzero(batch.has(*MOVES))):
        noticed = depots.noticed(view.connection)
        rows = rows[[key in noticed for key in batch.heads.location_key[rows]]]
        past.last_moved[rows], past.idle_days[rows] = LONG_AGO, 0
    return past


def _terms(view: StoreView, batch: ItemBatch, days: Days, past: Past, *, now: bool) -> Terms:
    connection, site, ids = view.connection, view.config.settings.stock, batch.heads.id
    own = own_terms(connection, ids)
    keys, place = own.by_supplier
    known, calendar = KnownSuppliers.of(view, keys), view.config.calendar
    ordering = OrderCalendar(
        known.terms, known.order_dates, site.order_every_days, calendar, days.today, days.list_day
    )
    longest = int(np.nanmax(ordering.intervals(own), initial=31))
    last = order_lines.last_ordered(connection, batch.members, len(batch), view.as_of, longest)
    made = own.made.astype(np.bool_)
    if made.any():
        last = np.maximum(last, _last_made(view, batch, made, longest))
    order_days, lead = (
        ordering.order_days(own, last, batch.shelf_life),
        lead_times(own, known.terms, site),
    )
    open_days = delivery_days(calendar, known.terms, keys, place)
    return Terms(
        supplier_key=np.array(keys, object)[place],
        lead=lead,
        usual_lead_days=_usual_lead_days(view, batch, own, lead, open_days),
        days=order_days.brought_forward() if now else order_days,
        deliveries=open_days,
        limits=Limits(own.min_stock, own.max_stock, own.pack_size, own.minimum_order),
        service_level=np.nan_to_num(own.service_level, nan=site.service_level),
        unit_cost=own.unit_cost,
        price=own.price,
        holding_cost=site.holding_cost if site.aim == "profit" else None,
        shelf_life=batch.shelf_life,
        retired=batch.heads.retired,
        made=made,
        made_ahead=(own.made == Made.AHEAD) | (made & _awaits_making(batch, past)),
        source_id=np.where(own.source_id.astype(np.bool_), own.source_id, 0).astype(np.int64),
    )


def _last_made(view: StoreView, batch: ItemBatch, made: Flags, days: int) -> Ints:
    """The last day on which making was recorded, if it was within so many."""
    members, last = batch.members[made[batch.members.head]], np.full(len(batch), LONG_AGO)
    since = np.full(len(members), view.as_of - days)
    found = fact_arrays.of_kinds(view.connection, [Kind.MADE], members.id, since, view.as_of)
    np.maximum.at(last, members.head[found.item], np.where(found.quantity > 0, found.day, LONG_AGO))
    return last


def _awaits_making(batch: ItemBatch, past: Past) -> Flags:
    """It has never been in stock, but is made for the day, or has not sold since it was counted."""
    stopped = batch.has(Kind.COUNTS) & (past.last_moved <= batch.first(Kind.COUNTS))
    return np.asarray((batch.shelf_life == 1) | stopped)


def _usual_lead_days(
    view: StoreView, batch: ItemBatch, own: OwnTerms, lead: LeadTimes, days: DeliveryDays
) -> Floats:
    """A supplier's lead time is judged by all its deliveries, and any other by the item's."""
    keys, place = own.by_supplier
    slow = KnownSuppliers.of(view, keys).slow
    theirs = np.array([slow.get(key, np.nan) for key in keys])[place]
    usual = np.where(lead.source == SUPPLIERS, theirs, np.nan)
    alone = np.isin(lead.source, (OWN, SITES)) & batch.has(Kind.ORDERS, Kind.OPEN_ORDERS)
    if len(rows := np.flatnonzero(alone)):
        ids: Ints = batch.heads.id[rows]
        usual[rows] = deliveries.slow_items(view.connection, ids, lead.days[rows], days[rows])
    return usual


def lots_on_shelf(view: StoreView, batch: ItemBatch, opening: Floats) -> Stream:
    connection, days = view.connection, (np.full(len(batch), view.as_of - 1), view.as_of)
    found = lots.load(connection, batch.members, batch.shelf_life, days)
    if len(found) or not np.isnan(batch.shelf_life).all():
        found = Lots.concatenate([found, stock.undated(connection, batch.heads.id, view.as_of)])
    return found.on_shelf(opening, view.as_of)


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
