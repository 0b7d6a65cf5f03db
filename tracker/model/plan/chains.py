"""Plans items that draw on one another: shops before their depot, and products before parts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tracker.model.arrays import Floats, Ints, Rows, is_among, ratio, totals
from tracker.model.periods import NEVER
from tracker.model.plan.draws import DrawnOutflow, Draws
from tracker.model.plan.planning import Planning
from tracker.model.plan.plans import Plans
from tracker.model.plan.sharing import Claims, shares

_FINEST = 0.001  # of what is sold by weight
_SLOWEST = 1e-3  # a day


@dataclass(frozen=True)
class Links(Rows):
    """Which item draws on which, by their ids. There is no circle."""

    item: Ints
    source: Ints
    factor: Floats  # how much of the source each unit takes

    def tiers(self, ids: Ints) -> Ints:
        """For ascending ids: 0 where nothing draws on it, and else 1 above the highest that does.

        >>> Links(np.array([1, 2, 1]), np.array([2, 3, 3]), np.ones(3)).tiers(np.arange(4)).tolist()
        [0, 0, 1, 2]
        """
        item, source = ids.searchsorted(self.item), ids.searchsorted(self.source)
        tier = np.zeros(len(ids), np.int64)
        while (tier[source] <= tier[item]).any():
            np.maximum.at(tier, source, tier[item] + 1)
        return tier

    def chains(self, ids: Ints) -> Ints:
        """For ascending ids: the lowest of all those that each hangs together with."""
        item, source = ids.searchsorted(self.item), ids.searchsorted(self.source)
        chain = ids.copy()
        while (chain[item] != chain[source]).any():
            np.minimum.at(chain, source, chain[item])
            np.minimum.at(chain, item, chain[source])
        return chain


def plan_together(alone: Sequence[Planning], links: Links) -> list[tuple[Planning, Plans]]:
    """Takes plannings of items' own demand, each of one tier and the lowest tier first."""
    plannings: list[Planning] = []
    for planning in (_as_old_as_its_sources(each, alone) for each in alone):
        draws = list(_draws_on(planning, plannings, links))
        plannings.append(DrawnOutflow(planning, draws).planning() if draws else planning)
    plans = [planning.plans() for planning in plannings]
    for own, source in zip(alone, plannings, strict=True):
        if source.downstream:
            _share_out(own, source, list(zip(plannings, plans, strict=True)))
    return list(zip(plannings, plans, strict=True))


def _as_old_as_its_sources(planning: Planning, every: Sequence[Planning]) -> Planning:
    """What is sent on keeps for as long as its source's stock has left, on average."""
    terms, today = planning.terms, planning.days.today
    gone = np.full(len(planning.item_id), np.nan)
    for sources in (each for each in every if len(each.lots)):
        lots, count = sources.lots[sources.lots.day > today], len(sources.item_id)
        day_sum, held = (totals(lots.item, lots.quantity * by, count) for by in (lots.day, 1))
        rows = np.flatnonzero(is_among(terms.source_id, sources.item_id))
        gone[rows] = ratio(day_sum, held, np.nan)[
            sources.item_id.searchsorted(terms.source_id[rows])
        ]
    if np.isnan(gone).all():
        return planning
    left = np.maximum(np.rint(gone) - terms.arrival(today), 1)
    return replace(planning, terms=replace(terms, shelf_life=np.fmin(terms.shelf_life, left)))


def _draws_on(sources: Planning, lower: Sequence[Planning], links: Links) -> Iterator[Draws]:
    links = links[is_among(links.source, sources.item_id)]
    links = links[np.lexsort((links.item, links.source))]
    for planning in lower:
        theirs = links[is_among(links.item, planning.item_id[~planning.terms.retired])]
        if len(theirs):
            row = planning.item_id.searchsorted(theirs.item)
            yield Draws(planning, row, sources.item_id.searchsorted(theirs.source), theirs.factor)


def _share_out(alone: Planning, sources: Planning, drawn: Sequence[tuple[Planning, Plans]]) -> None:
    """Cuts the transfers in the plans down to what their sources hold."""
    days, lots = sources.days, sources.ahead.lots
    expired = totals(lots.item, lots.quantity * (lots.day <= days.today), len(sources.item_id))
    available = np.nan_to_num(np.maximum(sources.shelves.on_hand - expired, 0), nan=np.inf)
    relief = np.full(len(available), NEVER)
    np.minimum.at(relief, sources.ahead.inflows.item, sources.ahead.inflows.day)
    waits = np.minimum(relief, sources.supply.arrives) - days.today

    own = np.fmax(alone.daily_demand, 0)
    step = np.where(sources.outflow.whole_units, 1, _FINEST)
    parts = [Claims(np.arange(len(own)), own * waits, 0 * own, np.maximum(own, _SLOWEST), step)]
    supplied = [np.flatnonzero(is_among(plans.source_id, sources.item_id)) for _, plans in drawn]
    for (planning, _), rows in zip(drawn, supplied, strict=True):
        source = sources.item_id.searchsorted(planning.terms.source_id[rows])
        parts.append(_claims(planning, rows, source, waits[source]))
    given = np.split(shares(Claims.concatenate(parts), available), np.cumsum([*map(len, parts)]))
    for (_, plans), rows, share in zip(drawn, supplied, given[1:], strict=False):
        plans.unmet[rows] = np.fmax(plans.quantity[rows] - share, 0).round(9)
        plans.quantity[rows] = np.minimum(plans.quantity[rows], share)


def _claims(planning: Planning, rows: Ints, source: Ints, source_waits: Ints) -> Claims:
    """One whose order day comes before the source has more is kept enough to last until then."""
    need, quantity = planning.need[rows], np.nan_to_num(planning.quantity[rows])
    supply, wait = planning.supply[rows], planning.terms.days.wait[rows]
    days, stock = supply.until - supply.arrives + 1, np.nan_to_num(need.stock_at_arrival)
    # With its margin, so that an unsteady shop is no likelier to run out than a steady one.
    daily = np.nan_to_num(planning.daily_demand[rows]) + np.fmax(need.safety_margin, 0) / days
    daily = np.maximum(np.where(daily > 0, daily, quantity / days), _SLOWEST)
    is_to_come = (wait > 0) & (wait < source_waits) & ~np.isnan(planning.position[rows])
    kept = np.maximum(daily * source_waits - stock, 0) * is_to_come
    lasts = supply.arrives - planning.days.today + ratio(stock, daily)
    step = np.where(supply.pack > 0, supply.pack, np.where(need.whole_units, 1, _FINEST))
    return Claims(source, np.where(quantity > 0, quantity, kept), lasts, daily, step)
