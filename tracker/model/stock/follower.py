"""A buyer in the ordering game who orders exactly what the plan lists."""

from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tracker.model import outlook
from tracker.model.arrays import Flags, Floats, Ints
from tracker.model.demand.events import Events, Uplifts
from tracker.model.demand.observations import Observations
from tracker.model.forecast.model import DemandPath
from tracker.model.forecast.rehearsal import Rehearsal
from tracker.model.periods import LONG_AGO, Calendar, weekday
from tracker.model.plan.deliveries import DeliveryDays
from tracker.model.plan.limits import Limits
from tracker.model.plan.planning import Days, Past, Planning
from tracker.model.plan.terms import LeadTimes, OrderDays, Terms
from tracker.model.spans import ItemSpans
from tracker.model.stock.game import Game, Shelf
from tracker.model.stock.lots import Lots
from tracker.model.stock.on_hand import Shelves
from tracker.model.stock.policy import Stream


def plain_terms(game: Game, service_level: float) -> Terms:
    """Those of a game with no limits, prices or closed days."""
    items, step = len(game.demand), np.diff(game.days).mean()
    none, zeros = np.full(items, np.nan), np.zeros(items, np.int64)
    every = np.rint(game.every * step).astype(np.int64)
    return Terms(
        supplier_key=np.full(items, "", object),
        lead=LeadTimes(np.rint(game.lead * step), np.zeros(items), zeros),
        usual_lead_days=none,
        days=OrderDays(zeros, every, every, zeros > 0),
        deliveries=DeliveryDays(Calendar(), ItemSpans(*np.zeros((3, 0), np.int64)), zeros),
        limits=Limits(none, none, np.where(game.pack > 0, game.pack, np.nan), game.minimum),
        service_level=np.full(items, service_level),
        unit_cost=none,
        price=none,
        holding_cost=None,
        shelf_life=np.rint(game.life * step) + zeros,
        retired=zeros > 0,
        made=zeros > 0,
        made_ahead=zeros > 0,
        source_id=zeros,
    )


@dataclass(frozen=True)
class _Expected:
    """The demand that a rehearsal has learned to expect, with events."""

    rehearsal: Rehearsal
    uplifts: Uplifts

    @property
    def known(self) -> Flags:
        return self.rehearsal.state["age"] > 0

    @property
    def whole_units(self) -> Flags:
        return self.rehearsal.forecast_model.whole_units(self.rehearsal.state)

    @property
    def busiest(self) -> Floats:
        return self.rehearsal.state["busiest"]

    @property
    def age(self) -> Floats:
        return self.rehearsal.state["age"]

    def path(self, rows: Ints, days: Ints) -> DemandPath:
        return outlook.lifted(self._usual_path, self.uplifts, rows, days)

    def mean(self, rows: Ints, days: Ints) -> Floats:
        return self.path(rows, days).expected

    def turns(self) -> tuple[Ints, Ints]:
        return self.uplifts.edges()

    def _usual_path(self, rows: Ints, days: Ints) -> DemandPath:
        return self.rehearsal.forecast_model.path(self.rehearsal.state.rows(rows), self._pool, days)

    @cached_property
    def _pool(self) -> Floats:
        return self.rehearsal.forecast_model.pool(self.rehearsal.state)


class Follower:
    """Goes on from what `learned` knows, without changing it.

    `reported` is items × steps, and marks the steps after which an item's sales become known.
    With `sees_demand`, it learns of lost sales too.
    """

    def __init__(
        self,
        game: Game,
        learned: Rehearsal,
        terms: Terms,
        reported: Flags,
        events: Events | None = None,
        *,
        sees_demand: bool = False,
    ) -> None:
        self.game, self.rehearsal, self.terms = game, deepcopy(learned), terms
        self.reported, self.sees_demand = reported, sees_demand
        self.uplifts = (events or Events.none()).combined()
        items = len(game.demand)
        self.since = np.full(items, game.days[0])
        self.sold, self.steps_seen, self.steps_in_stock = np.zeros((3, items))
        self.by_weekday = np.zeros((items, 7))

    def order(self, step: int, shelf: Shelf) -> Floats:
        return np.nan_to_num(self.planning(step, shelf).quantity)

    def planning(self, step: int, shelf: Shelf) -> Planning:
        items, today = len(shelf.on_hand), int(self._first_day(np.array(step)))
        calendar, never = self.rehearsal.forecast_model.calendar, np.full(items, LONG_AGO)
        item, wait = np.nonzero(shelf.due[:, step:])
        return Planning(
            item_id=np.arange(items),
            days=Days(today, today, today, int(calendar.days_in(calendar.period_of(today)))),
            shelves=Shelves(shelf.on_hand, np.zeros(items, np.bool_), never),
            opening=shelf.on_hand,
            open_orders=Stream(item, self._first_day(step + wait), shelf.due[item, step + wait]),
            lots=self._lots(step, shelf).on_shelf(shelf.on_hand, today),
            outflow=_Expected(self.rehearsal, self.uplifts),
            terms=self._terms_in(step),
            past=Past(never, never, np.zeros(items)),
            backorders=self.game.backorders,
        )

    def observe(self, step: int, shelf: Shelf, sales: Floats) -> None:
        game, calendar = self.game, self.rehearsal.forecast_model.calendar
        day, demand = game.days[step + 1], game.demand[:, step]
        empty = (shelf.on_hand + shelf.wasted[:, step] <= 0) & (not game.backorders)
        if self.sees_demand:
            sales, empty = np.nan_to_num(demand), np.zeros(len(sales), np.bool_)
        is_open = float(calendar.open_share(game.days[step], day) > 0)
        self.sold += sales
        self.steps_seen += is_open
        self.steps_in_stock += is_open * ~(empty & (sales == 0))
        if day == game.days[step] + 1:
            self.by_weekday[:, weekday(day)] += sales
        if len(rows := np.flatnonzero(self.reported[:, step] & (self.steps_in_stock > 0))):
            spans = ItemSpans(rows, self.since[rows], np.full(len(rows), day))
            seen = Observations.over(calendar, rows, spans.after, spans.until, self.sold[rows])
            kept, aside = (
                self.steps_in_stock[rows] / self.steps_seen[rows],
                self.uplifts.days_in(spans) > 0,
            )
            self.rehearsal.learn(
                replace(
                    seen,
                    c=seen.c * kept,
                    open=seen.open * kept,
                    sold_out=empty[rows],
                    aside=aside,
                    by_weekday=self.by_weekday[rows],
                )
            )
        over = self.reported[:, step] | np.isnan(demand)
        self.since[over] = day
        self.sold[over] = self.steps_seen[over] = self.steps_in_stock[over] = 0
        self.by_weekday[over] = 0

    def _first_day(self, steps: Ints) -> Ints:
        """Orders arrive beyond the game's last step too."""
        days = self.game.days
        beyond = np.maximum(steps - self.game.steps, 0) * np.diff(days).mean()
        return np.asarray(days[np.minimum(steps, self.game.steps)] + np.rint(beyond) + 1, np.int64)

    def _terms_in(self, step: int) -> Terms:
        """Months differ in length, so the days between steps do."""
        game, terms = self.game, self.terms
        if not np.ptp(np.diff(game.days)):
            return terms
        today, arrives = self._first_day(np.array(step)), self._first_day(step + game.lead)
        cycle = self._first_day(step + game.lead + game.every) - arrives
        lead = replace(terms.lead, days=(arrives - today).astype(np.float64))
        return replace(terms, lead=lead, days=replace(terms.days, cycle=cycle))

    def _lots(self, step: int, shelf: Shelf) -> Lots:
        life = self.terms.shelf_life
        came = shelf.came[:, : step + 1] * ~np.isnan(life)[:, None]
        item, when = np.nonzero(came)
        first = self._first_day(when)
        return Lots.received(item, first, first + life[item].astype(np.int64) - 1, came[item, when])
