"""Plays the ordering game on the user's own ledger, to help choose a service level."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tracker.errors import InputError
from tracker.model.arrays import Floats, Ints
from tracker.model.demand.observations import Observations
from tracker.model.forecast.rehearsal import Rehearsal
from tracker.model.periods import day_date
from tracker.model.review import look
from tracker.model.stock import simulation as model
from tracker.records import Supplier
from tracker.records.simulation import CoverOption, ServiceOption, Simulation
from tracker.service.site import Site
from tracker.service.state.view import StoreView, open_view
from tracker.service.terms.deliveries import with_learned
from tracker.service.terms.lead_times import lead_times, of_suppliers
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
    in_use = site.settings.stock.service_level
    levels = sorted(set(service_levels or (*SERVICE_LEVELS, in_use)))
    _check(levels)
    with open_view(site) as view:
        ids = view.select(item, location)
        simulation = _prepare(view, ids[:: (len(ids) - 1) // MOST_ITEMS + 1 or 1])
    scored = simulation.scored.any(axis=1)
    with_cost = int(np.count_nonzero(scored & (simulation.unit_cost > 0)))

    def priced(value: float | None) -> float | None:
        return value if with_cost else None

    by_cover, options = simulation.by_cover_rule(), []
    for done, level in enumerate(levels, start=1):
        result = simulation.at_service_level(level)
        stock, value = _stock_for(result.fill_rate, by_cover)
        ours = *result[:-1], priced(result.stock_value)
        options.append(ServiceOption(level, *ours, stock, priced(value), level == in_use))
        site.progress("Simulating", done, len(levels))
    return Simulation(
        options,
        [
            CoverOption(cover, *result[:-1], priced(result.stock_value))
            for cover, result in zip(model.COVERS.tolist(), by_cover, strict=True)
        ],
        first_day=day_date(int(simulation.game.days[1])),
        last_day=day_date(int(simulation.game.days[-1])),
        items=int(scored.sum()),
        items_with_cost=with_cost,
        sampled=len(ids) > MOST_ITEMS,
    )


def _check(levels: Sequence[float]) -> None:
    for level in levels:
        if not 0 < level < 1:
            raise InputError(
                f"A service level of {level:g} is not possible. Give a share, such as 0.95."
            )
    if len(levels) > MOST_LEVELS:
        raise InputError(f"Give at most {MOST_LEVELS} service levels at a time.")


def _prepare(view: StoreView, ids: Sequence[int]) -> model.Simulation:
    settings, parts, alpha = view.config.settings, [], np.zeros(0)
    for batch in view.batches(ids):
        for _, inputs in view.replays(batch):
            seen = look(inputs, view.replay_rules).ordinary
            parts.append(replace(seen, item=seen.item + len(alpha)))
            alpha = np.append(alpha, inputs.alpha)
    if not any(parts):
        raise InputError(_TOO_SHORT)
    rules = view.config.rules(settings.forecast.method)
    simulation = model.Simulation.of(
        Observations.concatenate(parts),
        _terms(view, np.unique(ids)),
        Rehearsal(rules.forecast_model, alpha, rules.gap_rule),
        backorders=settings.stock.backorders,
    )
    if not simulation.has_demand:
        raise InputError(_TOO_SHORT)
    return simulation


def _terms(view: StoreView, ids: Ints) -> model.Terms:
    """Today's terms. A supplier's order days are taken as evenly spaced."""
    site, own = view.config.settings.stock, own_terms(view.connection, ids)
    suppliers = with_learned(view.connection, view.cutoff.as_of)
    calendar = view.config.calendar
    every = np.full(len(ids), site.order_every_days or calendar.shift(view.as_of, 1) - view.as_of)
    stated: list[Floats] = [
        of_suppliers(own, suppliers, _between_order_days),
        of_suppliers(own, suppliers, lambda each: each.order_every_days),
        own.order_every_days,
    ]
    for days in stated:
        every = np.where(np.isnan(days), every, days)
    return model.Terms(
        np.ceil(lead_times(own, suppliers, site).days).astype(np.int64),
        np.ceil(every).astype(np.int64),
        *map(np.nan_to_num, (own.pack_size, own.minimum_order, own.unit_cost)),
    )


def _between_order_days(supplier: Supplier) -> float | None:
    return 7 / len(supplier.order_days.split(",")) if supplier.order_days else None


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
