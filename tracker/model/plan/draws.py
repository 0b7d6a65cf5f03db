"""The demand that some items' plans put on others: shops' on a depot, and products' on parts.

An item that orders on a day draws what it will sell until its next order can arrive, and its safety
margin, less what it has. So its source meets its demand that much earlier, and in its order cycles.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, Rows, expand, ratio, totals
from tracker.model.forecast.distribution import Distribution
from tracker.model.forecast.errors import shaped, skew_of
from tracker.model.forecast.model import DemandPath
from tracker.model.outlook import no_demand, put
from tracker.model.plan.ahead import Outflow
from tracker.model.plan.downstream import Downstream
from tracker.model.plan.planning import Past, Planning

# Between two items' forecast errors: each has its own chance, and all share the product's fortunes.
CORRELATION = 0.5
_UNLIKELY = 0.025  # with less of a chance that an item draws at all, nothing is bought for it


@dataclass(frozen=True)
class Draws:
    """Some items of one planning that draw on sources. Arrays have an entry per such pair."""

    planning: Planning
    row: Ints  # of the planning
    source: Ints  # a row of the sources; ascending
    factor: Floats  # how much of the source each unit takes

    @property
    def daily(self) -> Floats:
        return self.factor * np.nan_to_num(self.planning.daily_demand[self.row])

    def of_sources(self, rows: Ints) -> tuple[Ints, Ints]:
        """The pairs of some sources that have a forecast, and for each its place in `rows`."""
        first, stop = self.source.searchsorted(rows), self.source.searchsorted(rows, "right")
        place, offset = expand(stop - first)
        pair = first[place] + offset
        known = self.planning.outflow.known[self.row[pair]]
        return pair[known], place[known]

    def provided_for(self, pair: Ints, days: Ints) -> Ints:
        """For each day of a source, the last day that the item's orders until then provide for.

        One whose stock is not known is taken to draw as it sells.
        """
        planning, rows = self.planning, self.row[pair]
        terms, today = planning.terms, planning.days.today
        first, cycle = today + terms.days.wait[rows, None], terms.days.regular_cycle[rows, None]
        following = first + np.maximum((days - first) // cycle + 1, 0) * cycle
        each = np.repeat(rows, days.shape[1])
        arrives = terms.deliveries[each].arrival(following.ravel(), terms.lead.days[each])
        orders = (days >= today) & ~np.isnan(planning.position[rows, None])
        return np.where(orders, arrives.reshape(days.shape) - 1, days)


@dataclass(frozen=True)
class _Standing(Rows):
    """How the item of each pair stands, in the source's unit."""

    stock: Floats  # what it has and awaits, with the demand that is lost before it can get more
    margin: Floats
    beyond_demand: Floats
    weight: Floats  # 1 if it will draw while the source's order lasts, down to 0 if it will not
    held: Floats  # the part of its stock that it has a use for in that time
    deviation: Floats  # of its demand in a lead time and a cycle of its own

    @classmethod
    def of(cls, draws: Draws, source_until: Ints) -> "_Standing":
        planning, rows, need = draws.planning, draws.row, draws.planning.chain_need[draws.row]
        supply, counted = planning.supply[rows], ~np.isnan(planning.position[rows])
        later = (planning.on_order - planning.ahead.coming_by(planning.supply.until))[rows]
        stock = np.nan_to_num(need.stock_at_arrival + need.lead_demand + later) * counted
        margin = np.fmax(need.safety_margin, 0) * counted

        pair, _ = draws.of_sources(np.arange(len(source_until)))
        last = draws.provided_for(pair, source_until[draws.source[pair], None])[:, 0]
        start = np.full(len(pair), planning.days.today - 1)
        days = np.column_stack([start, np.minimum(supply.until[pair], last), last])
        so_far = Distribution(*np.zeros((3, len(rows), 2)))
        so_far.put(pair, planning.outflow.path(rows[pair], days).so_far)
        demand = so_far.column(1)
        chance = np.where(stock > margin, demand.above(stock - margin), 1)
        weight = np.minimum(2 * chance, 1) * (chance >= _UNLIKELY)

        floor = np.fmax(margin, planning.terms.limits.min_stock[rows] - need.lead_demand)
        for_demand = np.maximum(demand.mean + margin - stock, 0)
        in_lots = planning.terms.limits[rows].in_lots(demand.mean + floor - stock) * counted
        beyond = np.maximum(np.fmax(in_lots, planning.quantity[rows]) - for_demand, 0)
        held = np.minimum(stock, demand.mean + margin)
        deviation, f = np.sqrt(so_far.variance[:, 0]) * counted, draws.factor
        return cls(f * stock, f * margin, f * beyond, weight, f * held, f * deviation)


class DrawnOutflow:
    """All that leaves some sources: their own demand, and what is drawn from them.

    `path` is the demand of the whole chain, and `mean` what leaves the sources' own shelves.
    """

    def __init__(self, alone: Planning, draws: Sequence[Draws]) -> None:
        self._own, self._alone, self._today = alone.outflow, alone, alone.days.today
        self._draws = [(each, _Standing.of(each, alone.supply.until)) for each in draws]

    @cached_property
    def known(self) -> Flags:
        drawn = self._total(lambda d, s: d.planning.outflow.known[d.row] + s.beyond_demand)
        return self._own.known | (drawn > 0)

    @cached_property
    def whole_units(self) -> Flags:
        parts = self._total(lambda d, _: ~d.planning.outflow.whole_units[d.row] + d.factor % 1)
        return self._own.whole_units & np.equal(parts, 0)

    @cached_property
    def busiest(self) -> Floats:
        theirs = self._total(lambda d, _: d.factor * d.planning.outflow.busiest[d.row])
        return self._own.busiest + theirs

    @cached_property
    def age(self) -> Floats:
        oldest = self._own.age.copy()
        for draws, _ in self._draws:
            np.maximum.at(oldest, draws.source, draws.planning.outflow.age[draws.row])
        return oldest

    def path(self, rows: Ints, days: Ints) -> DemandPath:
        own = no_demand(days)
        if len(known := np.flatnonzero(self._own.known[rows])):
            put(own, known, self._own.path(rows[known], days[known]))
        parts = [(own, np.arange(len(rows)), np.ones(len(rows)))]
        for draws, standing in self._draws:
            pair, place = draws.of_sources(rows)
            theirs = draws.provided_for(pair, days[place])
            path = draws.planning.outflow.path(draws.row[pair], theirs)
            parts.append((path, place, (draws.factor * standing.weight)[pair]))
        paths, places, factors = zip(*parts, strict=True)
        place, factor = np.concatenate(places), np.concatenate(factors)[:, None]
        within = Distribution.concatenate([each.within for each in paths])
        so_far = Distribution.concatenate([each.so_far for each in paths])
        expected = np.concatenate([each.expected for each in paths])
        total = _summed(factor * expected, place, len(rows))
        # An item's own mean leans up, in case it recovers from a drop. Not all of them do at once.
        return DemandPath(
            total,
            shaped(total, *_pooled(within, factor, place, len(rows))),
            shaped(total.cumsum(axis=1), *_pooled(so_far, factor, place, len(rows))),
        )

    def mean(self, rows: Ints, days: Ints) -> Floats:
        found = _mean_where_known(self._own, rows, days)
        from_today = np.column_stack([np.full(len(rows), self._today - 1), days])
        for draws, standing in self._draws:
            pair, place = draws.of_sources(rows)
            theirs, stands = draws.provided_for(pair, from_today[place]), standing[pair]
            sold = _chain_mean(draws.planning.outflow, draws.row[pair], theirs).cumsum(axis=1)
            wanted = draws.factor[pair, None] * sold + (stands.margin - stands.stock)[:, None]
            drawn = np.maximum(wanted, 0) * (days[place] >= self._today)
            found += _summed(np.diff(drawn), place, len(rows))
        return found

    def turns(self) -> tuple[Ints, Ints]:
        return self._own.turns()

    def planning(self) -> Planning:
        """That of the sources, with all that draws on them."""
        together = self._total(lambda _, s: s.weight * s.deviation) ** 2
        apart = self._total(lambda _, s: (s.weight * s.deviation) ** 2)
        daily = self._own_daily() + self._total(lambda d, _: d.daily)
        sent = self._total(lambda d, _: d.daily * (d.planning.terms.source_id[d.row] > 0))
        downstream = Downstream(
            held=self._total(lambda _, s: s.weight * s.held),
            margins=self._total(lambda _, s: s.weight * s.margin),
            beyond_demand=self._total(lambda _, s: s.beyond_demand),
            unpooled=(1 - CORRELATION) * np.maximum(together - apart, 0),
            daily=daily,
            sent_on=ratio(sent, daily),
        )
        return replace(self._alone, outflow=self, downstream=downstream, past=self._past())

    def _own_daily(self) -> Floats:
        supply = self._alone.supply
        days = np.column_stack([supply.arrives - 1, supply.until])
        sold = _mean_where_known(self._own, np.arange(len(days)), days)
        return np.asarray(sold / np.diff(days))[:, 0]

    def _past(self) -> Past:
        """A source moves for as long as anything that draws on it does."""
        past = self._alone.past[np.arange(len(self._alone.past))]
        past.idle_days[~self._own.known] = np.inf
        for draws, _ in self._draws:
            theirs = draws.planning.past[draws.row]
            np.minimum.at(past.first_fact, draws.source, theirs.first_fact)
            np.maximum.at(past.last_moved, draws.source, theirs.last_moved)
            np.minimum.at(past.idle_days, draws.source, theirs.idle_days)
        return past

    def _total(self, figure: Callable[[Draws, _Standing], Floats]) -> Floats:
        """The sum over each source's pairs."""
        sources = len(self._own.known)
        parts = [totals(d.source, figure(d, standing), sources) for d, standing in self._draws]
        return np.asarray(np.sum(parts, axis=0))


def _mean_where_known(outflow: Outflow, rows: Ints, days: Ints) -> Floats:
    found = np.zeros(days[:, 1:].shape)
    if len(known := np.flatnonzero(outflow.known[rows])):
        found[known] = outflow.mean(rows[known], days[known])
    return found


def _chain_mean(outflow: Outflow, rows: Ints, days: Ints) -> Floats:
    """The demand on some items, before any stock further down has been taken off it."""
    if isinstance(outflow, DrawnOutflow):
        return outflow.path(rows, days).expected
    return outflow.mean(rows, days)


def _summed(table: Floats, place: Ints, rows: int) -> Floats:
    return np.column_stack([totals(place, column, rows) for column in table.T])


def _pooled(parts: Distribution, factor: Floats, place: Ints, rows: int) -> tuple[Floats, Floats]:
    """The variance and skew of the sum of the parts that share a place."""
    deviation = factor * np.sqrt(parts.variance)
    together, apart = _summed(deviation, place, rows), _summed(deviation**2, place, rows)
    variance = CORRELATION * together**2 + (1 - CORRELATION) * apart
    skew = ratio(_summed(deviation * skew_of(parts), place, rows), together)
    return variance, skew * ratio(np.sqrt(variance), together)
