"""One ordering game on a panel, played by the product or by the cover rule."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from benchmarks.buyer import ListFollower, open_shop
from benchmarks.forecasts import ALPHA
from benchmarks.panels import Panel
from tracker.core.enums import Period
from tracker.model.arrays import Flags, Floats
from tracker.model.forecast.model import ForecastModel
from tracker.model.forecast.rehearsal import Rehearsal
from tracker.model.stock.follower import Follower, plain_terms
from tracker.model.stock.game import Buyer, CoverRule, Game, Outcome, known_mean, play
from tracker.model.stock.simulation import LEAST_SALES
from tracker.service.state.model_config import holiday_days

RECENT = 13  # periods, whose mean the rules go by
DAYS = {Period.DAY: 1, Period.WEEK: 7, Period.MONTH: 365 / 12}


@dataclass(frozen=True)
class Costs:
    """A lost sale costs 1. A unit that is left after a period, or spoils, costs this."""

    holding: float
    waste: float = 0

    @property
    def unit_cost(self) -> float:
        return self.waste or 1

    def holding_cost(self, period: Period) -> float:
        """As the setting has it: for a year, and as a share of the cost."""
        return self.holding * 365 / DAYS[period] / self.unit_cost


Aim = Costs | float
"""Profit at these costs, or a service level."""


@dataclass(frozen=True)
class Match:
    """The last periods of a panel."""

    panel: Panel
    game: Game
    opening: Floats
    under_way: Floats  # due in each period of the first lead time
    unscored: int
    sees_demand: bool = False
    counted: float = 1.0  # the share of counts that are taken
    holidays: str = ""
    most_stock: Floats | None = None

    @classmethod
    def of(
        cls,
        panel: Panel,
        periods: int,
        lead: int,
        every: int = 1,
        least_sales: int = LEAST_SALES,
        **more: Any,
    ) -> Self:
        """Of the items that have sold often enough. Stock starts at the lead time's demand."""
        history = len(panel.periods) - periods
        sold = (panel.demand[:, :history] > 0).sum(axis=1)
        panel = replace(panel, demand=panel.demand[sold >= min(least_sales, history // 2)])
        unknown = np.full((len(panel), max(RECENT - history, 0)), np.nan)
        past, demand = np.hsplit(
            np.hstack([unknown, panel.demand])[:, -periods - RECENT :], [RECENT]
        )
        ones, none = np.ones(len(panel), np.int64), np.zeros(len(panel))
        days = panel.calendar.last_day(panel.periods[-periods - 1 :])
        game = Game(days, past, demand, lead * ones, every * ones, none, none)
        return cls(panel, replace(game, **more), np.rint(known_mean(past) * lead), none, lead)

    @property
    def scored(self) -> Flags:
        return np.arange(self.game.steps) >= self.unscored

    @property
    def regular(self) -> Flags:
        """The items with demand in at least half of the periods, as a column."""
        return (self.game.demand > 0).mean(axis=1, keepdims=True) >= 0.5

    def play(self, buyer: Buyer) -> Outcome:
        return play(self.game, buyer, self.opening, self.under_way)

    def cost(self, outcome: Outcome, costs: Costs) -> float:
        return outcome.cost(costs.holding, self.scored, costs.waste)

    def best_cover_rule(self, costs: Costs) -> float:
        return min(self.cost(outcome, costs) for outcome in self._cover_rules)

    def follow_the_list(self, aim: Aim, *, direct: bool = False) -> Outcome:
        """Through the public API, or `direct` with the plan alone, as `tracker simulate` plays."""
        return self._directly(aim) if direct else self._through_the_api(aim)

    @cached_property
    def learned(self) -> Rehearsal:
        model = ForecastModel(self.panel.calendar, holidays=holiday_days(self.holidays))
        learned = Rehearsal(model, np.full(len(self.panel), ALPHA))
        learned.learn_all(self.panel.until(-self.game.steps).observations())
        return learned

    @cached_property
    def _cover_rules(self) -> list[Outcome]:
        """Twice the periods that an order provides for is ample cover, and 8 is the least tried."""
        most = max(8, 2 * (self.game.lead + self.game.every).max())
        return [self.play(CoverRule(self.game, k)) for k in np.arange(0, most + 0.1, 0.25)]

    def _directly(self, aim: Aim) -> Outcome:
        game, ones = self.game, np.ones(len(self.panel))
        terms = plain_terms(game, 0.95 if isinstance(aim, Costs) else aim)
        if isinstance(aim, Costs):
            cost, holding = aim.unit_cost * ones, aim.holding_cost(self.panel.calendar.period)
            terms = replace(terms, unit_cost=cost, price=cost + 1, holding_cost=holding)
        if self.most_stock is not None:
            terms = replace(terms, limits=replace(terms.limits, max_stock=self.most_stock))
        reported = ~np.isnan(game.demand)
        return self.play(
            Follower(game, self.learned, terms, reported, sees_demand=self.sees_demand)
        )

    def _through_the_api(self, aim: Aim) -> Outcome:
        game, period = self.game, self.panel.calendar.period
        stock: dict[str, Any] = {"lead_time_days": round(game.lead[0] * DAYS[period])}
        if game.every[0] > 1:
            stock["order_every_days"] = round(game.every[0] * DAYS[period])
        if game.backorders:
            stock["backorders"] = True
        catalogue = {
            "pack size": np.where(game.pack > 0, game.pack, np.nan),
            "minimum order": np.where(game.minimum > 0, game.minimum, np.nan),
            "max stock": np.nan if self.most_stock is None else self.most_stock,
            "shelf life days": game.life * DAYS[period],
        }
        if isinstance(aim, Costs):
            stock |= {"aim": "profit", "holding_cost": aim.holding_cost(period)}
            catalogue |= {"unit cost": aim.unit_cost, "price": aim.unit_cost + 1}
        else:
            stock["service_level"] = aim
        counted = np.random.default_rng(0).random(game.demand.shape) < self.counted
        history = len(self.panel.periods) - game.steps
        with open_shop(self.panel, history, self.holidays, **stock) as shop:
            shop.describe(catalogue)
            return self.play(ListFollower(shop, game, counted, sees_demand=self.sees_demand))
