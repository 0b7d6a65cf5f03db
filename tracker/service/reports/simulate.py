"""Plays the ordering game on the user's own ledger, to help choose a service level."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tracker.errors import InputError
from tracker.model.arrays import Ints
from tracker.model.demand.events import Events
from tracker.model.demand.observations import Observations
from tracker.model.forecast.rehearsal import Rehearsal
from tracker.model.periods import day_date
from tracker.model.plan.terms import Terms
from tracker.model.review import look
from tracker.model.stock import simulation as model
from tracker.records import Supplier
from tracker.records.simulation import CoverOption, ServiceOption, Simulation
from tracker.service.plan.drafts import drafts
from tracker.service.site import Site
from tracker.service.state.view import StoreView, open_view
from tracker.service.terms.lead_times import of_suppliers
from tracker.settings.stock import Stock
from tracker.store.orders import suppliers
from tracker.store.state.terms import own_terms

SERVICE_LEVELS = (0.7, 0.8, 0.9, 0.95, 0.98, 0.99)
MOST_LEVELS = 12
MOST_ITEMS = 1000  # of a larger site, an even sample

_TOO_SHORT = (
    "There is too little history to simulate. It takes an item with three sales in the first half"
    " of the history, and demand after its lead time in the second."
)


def simulate(
    site: Site, item: str | None, location: str | None, service_levels: Sequence[float] | None
) -> Simulation:
    stock = site.settings.stock
    levels = sorted(set(service_levels or (*SERVICE_LEVELS, stock.service_level)))
    _check(levels)
    with open_view(site) as view:
        ids = view.select(item, location)
        simulation = _prepare(view, ids[:: (len(ids) - 1) // MOST_ITEMS + 1 or 1])
    report, days = _Report(simulation, stock), simulation.game.days
    options, for_profit = [], None
    if report.has_margins:
        for_profit = report.option(simulation.for_profit(stock.holding_cost), "profit")
    for done, level in enumerate(levels, start=1):
        options.append(report.option(simulation.at_service_level(level), "service", level))
        site.progress("Simulating", done, len(levels))
    return Simulation(
        options,
        report.cover_options(),
        first_day=day_date(int(days[1])),
        last_day=day_date(int(days[-1])),
        items=int(report.scored.sum()),
        items_with_cost=report.with_cost,
        sampled=len(ids) > MOST_ITEMS,
        for_profit=for_profit,
    )


class _Report:
    """Turns a simulation's results into records."""

    def __init__(self, simulation: model.Simulation, stock: Stock) -> None:
        self.scored = simulation.scored.any(axis=1)
        self.with_cost = int(np.count_nonzero(self.scored & (simulation.terms.unit_cost > 0)))
        self.has_margins = bool(simulation.margin[self.scored].any())
        self._stock, self._by_cover = stock, simulation.by_cover_rule()
        self._years = float(simulation.scored.sum() / self.scored.sum() / 365)

    def option(self, result: model.Result, aim: str, level: float | None = None) -> ServiceOption:
        stock, (units, value) = self._stock, _stock_for(result.fill_rate, self._by_cover)
        level, aim_in_use = (
            level or stock.service_level,
            stock.aim if self.has_margins else "service",
        )
        plain = ServiceOption(
            service_level=level,
            service=result.service,
            fill_rate=result.fill_rate,
            stock=result.stock,
            stock_value=self._priced(result.stock_value),
            cover_rule_stock=units,
            cover_rule_stock_value=self._priced(value),
            in_use=(aim, level) == (aim_in_use, stock.service_level),
            aim=aim,
            waste=result.waste,
        )
        if not self.has_margins:
            return plain
        holding = result.stock_value * stock.holding_cost * self._years
        return replace(
            plain,
            lost_margin=result.lost_margin,
            holding_cost=holding,
            waste_cost=result.waste_cost,
            total_cost=result.lost_margin + holding + result.waste_cost,
        )

    def cover_options(self) -> list[CoverOption]:
        return [
            CoverOption(
                cover, each.service, each.fill_rate, each.stock, self._priced(each.stock_value)
            )
            for cover, each in zip(model.COVERS.tolist(), self._by_cover, strict=True)
        ]

    def _priced(self, value: float | None) -> float | None:
        return value if self.with_cost else None


def _check(levels: Sequence[float]) -> None:
    for level in levels:
        if not 0 < level < 1:
            raise InputError(
                f"A service level of {level:g} is not possible. Give a share, such as 0.95."
            )
    if len(levels) > MOST_LEVELS:
        raise InputError(f"Give at most {MOST_LEVELS} service levels at a time.")


def _prepare(view: StoreView, ids: Sequence[int]) -> model.Simulation:
    """`ids` are few enough for one batch."""
    if not ids:
        raise InputError(_TOO_SHORT)
    [(batch, planning)] = drafts(view, ids, now=True)
    settings, seen, events, alpha = view.config.settings, [], [], np.zeros(len(batch))
    for part, inputs in view.replays(batch):
        rows = batch.heads.id.searchsorted(part.heads.id)
        theirs = look(inputs, view.replay_rules).observations
        seen.append(replace(theirs, item=rows[theirs.item]))
        events.append(replace(inputs.events, item=rows[inputs.events.item])[inputs.events.own])
        alpha[rows] = inputs.alpha
    if not any(seen):
        raise InputError(_TOO_SHORT)
    rules, observed = view.config.rules(settings.forecast.method), Observations.concatenate(seen)
    simulation = model.Simulation.of(
        observed[np.argsort(observed.item, kind="stable")],
        _evenly_spaced(view, batch.heads.id, planning.terms),
        Events.concatenate(events),
        Rehearsal(rules.forecast_model, alpha, rules.gap_rule),
        backorders=settings.stock.backorders,
    )
    if not simulation.has_demand:
        raise InputError(_TOO_SHORT)
    return simulation


def _evenly_spaced(view: StoreView, ids: Ints, terms: Terms) -> Terms:
    """Today's terms, with a supplier's order days at equal intervals, and without its closures."""
    own, stated = own_terms(view.connection, ids), suppliers.stated(view.connection)
    between = of_suppliers(own, stated, _between_order_days)
    every = np.where(terms.days.on_weekdays & (between > 0), np.ceil(between), terms.days.cycle)
    days = replace(terms.days, cycle=every.astype(np.int64))
    always_open = replace(terms.deliveries, closures=terms.deliveries.closures[:0])
    return replace(terms, days=days, deliveries=always_open)


def _between_order_days(supplier: Supplier) -> float | None:
    is_weekly = supplier.order_days and not supplier.order_every_days
    return 7 / len((supplier.order_days or "").split(",")) if is_weekly else None


def _stock_for(
    fill_rate: float, by_cover: Sequence[model.Result]
) -> tuple[float, float] | tuple[None, None]:
    """The cover rule's stock and its value, where it first reaches a fill rate."""
    for less, more in pairwise(by_cover):
        if less.fill_rate < fill_rate <= more.fill_rate:
            share = (fill_rate - less.fill_rate) / (more.fill_rate - less.fill_rate)
            return (
                less.stock + share * (more.stock - less.stock),
                less.stock_value + share * (more.stock_value - less.stock_value),
            )
    return None, None
