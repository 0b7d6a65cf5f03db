"""A depot and its shops: the game, the two-level cover rule, and chains from real demand."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Protocol, Self

import numpy as np
import polars as pl

from benchmarks.matches import RECENT, Match
from benchmarks.panels import Panel, read_panels
from tracker.core.enums import Period
from tracker.model.arrays import Floats, Ints, ratio, running, starts, totals
from tracker.model.stock.game import CoverRule, Shelf, known_mean

WEEKS, UNSCORED = 30, 5
DEPOT_LEAD, SHOP_LEAD = 4, 1
HOLDING = 0.1  # a week, where a lost sale costs 1
_SHARES_OF_SHOPS = (0.35, 0.25, 0.15, 0.12, 0.08, 0.05)
_FEWEST_SHOPS, _MOST_CLINICS, _MOST_PRODUCTS = 3, 25, 60


class ChainBuyer(Protocol):
    def order(self, week: int, shops: Shelf, depot: Shelf) -> tuple[Floats, Floats]:
        """What each shop is sent and what the depot buys, once the week's deliveries are in."""

    def observe(self, week: int, shops: Shelf, sales: Floats) -> None: ...


@dataclass(frozen=True)
class Result:
    lost: Floats  # shop items × scored weeks
    at_shops: float  # units left, over those weeks
    at_depot: float

    @property
    def cost(self) -> float:
        return float(self.lost.sum()) + HOLDING * (self.at_shops + self.at_depot)


@dataclass(frozen=True)
class Chain:
    """A row of the panel is a product at a shop. The rows are sorted by product."""

    panel: Panel
    product: Ints

    @classmethod
    def of(cls, panel: Panel, product: Ints) -> Self:
        """Of the products that several shops have sold before the game."""
        sold = np.nansum(panel.demand[:, :-WEEKS], axis=1) > 0
        rows = np.flatnonzero(sold & (np.bincount(product, sold)[product] >= _FEWEST_SHOPS))
        rows = rows[np.argsort(product[rows], kind="stable")]
        numbers = np.unique(product[rows], return_inverse=True)[1]
        return cls(replace(panel, demand=panel.demand[rows]), numbers)

    @cached_property
    def match(self) -> Match:
        return Match.of(self.panel, WEEKS, SHOP_LEAD, least_sales=0)

    @property
    def products(self) -> int:
        return int(self.product[-1]) + 1

    def total(self, by_shop: Floats) -> Floats:
        return totals(self.product, by_shop, self.products)

    def play(self, buyer: ChainBuyer) -> Result:
        """Shops begin with two weeks' demand, and the depot with its lead time's."""
        usual, demand = known_mean(self.match.game.past), np.nan_to_num(self.match.game.demand)
        shops, depot = _shelf(2 * usual), _shelf(DEPOT_LEAD * self.total(usual))
        lost, left = np.zeros(demand.shape), np.zeros((2, WEEKS))
        for week in range(WEEKS):
            for shelf in (shops, depot):
                shelf.on_hand[:] += shelf.due[:, week]
                shelf.due[:, week] = 0
            sent, bought = buyer.order(week, shops, depot)
            depot.on_hand[:] -= self.total(sent)
            if (depot.on_hand < -1e-6).any():
                raise SystemExit("The depot sent more than it held.")
            shops.due[:, week + SHOP_LEAD], depot.due[:, week + DEPOT_LEAD] = sent, bought
            sales = np.minimum(demand[:, week], shops.on_hand)
            shops.on_hand[:] -= sales
            lost[:, week] = demand[:, week] - sales
            left[:, week] = shops.on_hand.sum(), depot.on_hand.sum()
            buyer.observe(week, shops, sales)
        return Result(lost[:, UNSCORED:], *left[:, UNSCORED:].sum(axis=1))

    def best_rule(self) -> tuple[float, float, float]:
        """Its cost, and the best weeks of cover in hindsight for a shop and for the chain."""

        def best(shop: Floats, whole: Floats) -> tuple[float, float, float]:
            return min(
                (self.play(TwoLevelRule(self, a, b)).cost, a, b) for a in shop for b in whole
            )

        _, a, b = best(np.arange(1.0, 8), np.arange(2.0, 15))
        near = np.arange(-0.75, 1, 0.25)
        return best(a + near, b + near)


class TwoLevelRule:
    """Fills each shop to so many weeks of its recent mean, and the whole chain to so many."""

    def __init__(self, chain: Chain, shop_weeks: float, chain_weeks: float) -> None:
        self.chain, self.chain_weeks = chain, chain_weeks
        self.shops = CoverRule(chain.match.game, shop_weeks)

    def order(self, week: int, shops: Shelf, depot: Shelf) -> tuple[Floats, Floats]:
        chain, wanted = self.chain, np.maximum(self.shops.order(week, shops), 0)
        share = np.minimum(ratio(depot.on_hand, chain.total(wanted)), 1)[chain.product]
        # Rounding the running total keeps each product's sum whole, and within the stock.
        so_far = running(np.add, wanted * share, starts(chain.product))
        sent = np.rint(so_far.round(6)) - np.rint((so_far - wanted * share).round(6))
        usual = chain.total(known_mean(self.shops.recent))
        position = depot.position(week) + chain.total(shops.position(week))
        return sent, np.maximum(np.rint(self.chain_weeks * usual - position), 0)

    def observe(self, week: int, shops: Shelf, sales: Floats) -> None:
        self.shops.observe(week, shops, sales)


def real_chains(data: Path) -> Iterator[Chain]:
    """Months are played as weeks."""
    products = pl.read_csv(data / "vn2" / "sales.csv.gz", columns=["Product"]).to_series()
    yield Chain.of(Panel.read_vn2(data / "vn2"), products.to_numpy())
    yield _clinics(data / "clinic_stock_reports.csv.gz")
    for panel in (each.by_week() for each in read_panels(data)):
        if len(panel.periods) >= WEEKS + RECENT:
            yield _dealt_to_shops(panel)


def _clinics(path: Path) -> Chain:
    """For each product, the first clinics that reported in nearly every month."""
    reports = pl.read_csv(path).pivot("date", index="item", values="stock_distributed")
    reports = reports.select("item", *sorted(reports.columns[1:])).sort("item")
    product = pl.col("item").str.split("_").list.last()
    reports = reports.filter(pl.sum_horizontal(pl.all().is_null()) <= UNSCORED)
    reports = reports.filter(pl.int_range(pl.len()).over(product) < _MOST_CLINICS)
    panel = Panel.of_weeks("clinics", reports.drop("item").to_numpy().astype(np.float64))
    return Chain.of(panel, reports.select(product.rank("dense")).to_numpy()[:, 0].astype(np.int64))


def _dealt_to_shops(panel: Panel) -> Chain:
    """Each unit goes at random to one of six shops of unequal size."""
    demand, shops = panel.demand[:_MOST_PRODUCTS], len(_SHARES_OF_SHOPS)
    units = np.nan_to_num(demand).clip(min=0).astype(np.int64)
    dealt = np.random.default_rng(0).multinomial(units, _SHARES_OF_SHOPS).swapaxes(1, 2)
    dealt = np.where(np.isnan(demand)[:, None], np.nan, dealt).reshape(-1, demand.shape[1])
    if panel.calendar.period is not Period.WEEK:
        panel = Panel.of_weeks(panel.name, dealt)
    return Chain.of(replace(panel, demand=dealt), np.arange(len(dealt)) // shops)


def _shelf(on_hand: Floats) -> Shelf:
    due = np.zeros((len(on_hand), WEEKS + DEPOT_LEAD))
    return Shelf(np.rint(on_hand), due, *np.zeros((3, len(on_hand), WEEKS)))
