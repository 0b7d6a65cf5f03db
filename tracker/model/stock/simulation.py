"""The ordering game on a site's own history, day by day, at several service levels."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from tracker.core.enums import Period
from tracker.model.arrays import Flags, Floats, expand, ratio, running, totals
from tracker.model.demand.events import Events
from tracker.model.demand.observations import Observations
from tracker.model.forecast.open_days import known_share, trading_periods
from tracker.model.forecast.rehearsal import Rehearsal
from tracker.model.periods import Calendar, weekday
from tracker.model.plan.terms import Terms
from tracker.model.stock.follower import Follower
from tracker.model.stock.game import Buyer, CoverRule, Game, known_mean, play

# Periods. At least half of the history is always left to learn from.
LONGEST_GAME = {Period.DAY: 91, Period.WEEK: 26, Period.MONTH: 12}
COVER_RULE_PERIODS = {Period.DAY: 91, Period.WEEK: 13, Period.MONTH: 13}
LEAST_SALES = 3  # before the game, for an item to be scored
# The cover rule's settings, as multiples of the days that an order has to provide for.
COVERS = np.arange(0.5, 4.01, 0.25)


class Result(NamedTuple):
    """Stock is that of an average day. Money is of the items that have the figures for it."""

    service: float
    fill_rate: float
    stock: float
    stock_value: float
    waste: float
    lost_margin: float
    waste_cost: float


@dataclass(frozen=True)
class Simulation:
    game: Game
    learned: Rehearsal
    terms: Terms
    events: Events
    reported: Flags  # items × days: where an observation ended
    scored: Flags  # items × days

    @classmethod
    def of(
        cls,
        seen: Observations,
        terms: Terms,
        events: Events,
        learner: Rehearsal,
        *,
        backorders: bool,
    ) -> Self:
        """Teaches `learner` the history before the game. `seen` must not be empty."""
        calendar, items = learner.forecast_model.calendar, len(terms.lead)
        end = int(seen.day.max())
        history = int(calendar.span(seen.after.min(), end))
        periods = min(LONGEST_GAME[calendar.period], history // 2)
        start = int(calendar.last_day(calendar.period_of(end) - max(periods, 1)))
        before = seen[seen.day <= start]
        learner.learn_all(before)

        first = int(calendar.shift(start, -COVER_RULE_PERIODS[calendar.period]))
        past, demand = np.hsplit(_by_day(seen, items, first, end, calendar), [start - first])
        lead = np.ceil(terms.lead.days).astype(np.int64)
        lots = np.nan_to_num(terms.limits.pack_size), np.nan_to_num(terms.limits.minimum_order)
        days = np.arange(start, end + 1)
        game = Game(days, past, demand, lead, terms.days.cycle, *lots, backorders, terms.shelf_life)
        during, reported = seen[seen.day > start], np.zeros(demand.shape, np.bool_)
        reported[during.item, during.day - start - 1] = True
        # Until its first order can arrive, an item lives on stock that no buyer chose.
        scored = (np.arange(game.steps) >= lead[:, None]) & ~np.isnan(demand)
        is_known = totals(before.item, before.quantity > 0, items) >= LEAST_SALES
        scored &= (is_known & ~terms.retired & ~terms.made)[:, None]
        return cls(game, learner, terms, events, reported, scored)

    @property
    def has_demand(self) -> bool:
        return bool((self.game.demand[self.scored] > 0).any())

    @property
    def margin(self) -> Floats:
        """0 for an item that cannot be ordered for profit."""
        return np.nan_to_num(replace(self.terms, holding_cost=0).stakes().margin)

    def at_service_level(self, level: float) -> Result:
        levels = np.full(len(self.terms.lead), level)
        return self._follow(replace(self.terms, service_level=levels, holding_cost=None))

    def for_profit(self, holding_cost: float) -> Result:
        return self._follow(replace(self.terms, holding_cost=holding_cost))

    def by_cover_rule(self) -> list[Result]:
        """For each of COVERS."""
        days = (self.game.lead + self.game.every).astype(np.float64)
        return [self._play(CoverRule(self.game, cover * days)) for cover in COVERS]

    def _follow(self, terms: Terms) -> Result:
        return self._play(Follower(self.game, self.learned, terms, self.reported, self.events))

    def _play(self, buyer: Buyer) -> Result:
        game, scored, cost = self.game, self.scored, np.nan_to_num(self.terms.unit_cost)
        opening = known_mean(game.past) * np.fmin(game.lead + game.every, self.terms.shelf_life)
        opening = np.where(game.whole_units, np.ceil(opening.round(9)), opening)
        outcome = play(game, buyer, opening, under_way=np.zeros(len(opening)))
        stock = ratio((outcome.left * scored).sum(axis=1), scored.sum(axis=1))
        unserved, wasted = (
            (each * scored).sum(axis=1) for each in (outcome.unserved, outcome.wasted)
        )
        return Result(
            service=outcome.service(scored),
            fill_rate=1 - float(unserved.sum() / game.demand[scored].sum()),
            stock=float(stock.sum()),
            stock_value=float(stock @ cost),
            waste=float(wasted.sum()),
            lost_margin=float(unserved @ self.margin),
            waste_cost=float(wasted @ cost),
        )


def _by_day(seen: Observations, items: int, after: int, until: int, calendar: Calendar) -> Floats:
    """Items × days. A quantity is spread over its open days; its rate fills any without stock."""
    whole = totals(seen.item, seen.quantity % 1, items) == 0
    is_daily = ((seen.by_weekday > 0).sum(axis=1) > 1).any()  # or else those are dates of totals
    seen = seen[seen.day > after]
    known = known_share(calendar, replace(seen, open=np.where(seen.open > 0, seen.open, seen.c)))
    row, place = expand(seen.day - seen.after)
    item, day = seen.item[row], seen.after[row] + place + 1
    by_weekday = is_daily & np.isclose(known, 1) & seen.by_weekday.any(axis=1)
    weight = trading_periods(calendar, day - 1, day)
    weight *= np.where(by_weekday[row], seen.by_weekday[row, weekday(day)], 1)
    amount = weight * ratio(ratio(seen.quantity, known), totals(row, weight, len(seen)))[row]
    so_far = running(np.add, amount, place == 0)
    amount = np.where(
        whole[item], np.rint(so_far.round(9)) - np.rint((so_far - amount).round(9)), amount
    )
    table, inside = np.full((items, until - after), np.nan), day > after
    table[item[inside], day[inside] - after - 1] = amount[inside]
    return table
