"""The depot game on real demand, played through the public API.

python -m benchmarks.depot DATA [--direct] [CHAIN ...]
"""

import argparse
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.chains import DEPOT_LEAD, HOLDING, SHOP_LEAD, WEEKS, Chain, Result, real_chains
from benchmarks.forecasts import ALPHA, geometric_mean, print_header, print_row
from benchmarks.matches import Aim, Costs
from tracker import ImportOptions, Kind, Settings, Tracker
from tracker.core.enums import Period
from tracker.model.arrays import Floats, latest, starts
from tracker.model.forecast.rehearsal import Rehearsal
from tracker.model.periods import day_date
from tracker.model.plan.chains import Links, plan_together
from tracker.model.plan.terms import Terms
from tracker.model.stock.follower import Follower, plain_terms
from tracker.model.stock.game import Game, Shelf
from tracker.options import Upload

AIMS: tuple[Aim, ...] = Costs(HOLDING), round(1 / (1 + HOLDING), 3)
_DEPOT = "Depot"


class PlanFollower:
    """Sends and buys what the plans say, without a store."""

    def __init__(self, chain: Chain, aim: Aim) -> None:
        match, sources = chain.match, len(chain.product) + 1 + np.arange(chain.products)
        items, ones = 1 + np.arange(len(chain.product)), np.ones(chain.products, np.int64)
        self.ids, self.links = (
            (items, sources),
            Links(items, sources[chain.product], items * 0 + 1.0),
        )
        terms = replace(_terms(match.game, aim), source_id=self.links.source)
        self.shops = Follower(match.game, match.learned, terms, ~np.isnan(match.game.demand))
        unsold = np.full((chain.products, WEEKS), np.nan)
        game = Game(match.game.days, unsold, unsold, DEPOT_LEAD * ones, ones, *[0.0 * ones] * 2)
        unlearned = Rehearsal(match.learned.forecast_model, ALPHA * ones)
        self.depot = Follower(game, unlearned, _terms(game, aim), ~np.isnan(unsold))

    def order(self, week: int, shops: Shelf, depot: Shelf) -> tuple[Floats, Floats]:
        alone = self.shops.planning(week, shops), self.depot.planning(week, depot)
        tiers = [replace(each, item_id=ids) for each, ids in zip(alone, self.ids, strict=True)]
        (_, sent), (_, bought) = plan_together(tiers, self.links)
        return np.nan_to_num(sent.quantity), np.nan_to_num(bought.quantity)

    def observe(self, week: int, shops: Shelf, sales: Floats) -> None:
        self.shops.observe(week, shops, sales)


class ListFollower:
    """Each week it receives what is due, places all that `reorder` lists, and reports the sales."""

    def __init__(self, chain: Chain, aim: Aim, folder: str) -> None:
        self.chain, self.start, self.today = chain, len(chain.panel.periods) - WEEKS, date.min
        shop = np.arange(len(chain.product)) - latest(starts(chain.product))
        self.shops = pl.DataFrame(
            {"item": [f"P{p}" for p in chain.product], "location": [f"Shop {n}" for n in shop]}
        )
        self.depot = self.shops.select(
            pl.col("item").unique(maintain_order=True), location=pl.lit(_DEPOT)
        )
        stock: dict[str, object] = {"lead_time_days": 7 * DEPOT_LEAD}
        if isinstance(aim, Costs):
            stock |= {"aim": "profit", "holding_cost": aim.holding_cost(Period.WEEK)}
        else:
            stock["service_level"] = aim
        self.tracker = Tracker(
            Settings.model_validate({"folder": folder, "timezone": "UTC", "stock": stock}),
            clock=lambda: datetime.combine(self.today, time(8), UTC),
        )
        self._sell(0, chain.panel.demand[:, : self.start])
        self.tracker.import_items(_file(self.depot.select("item", cost=1, price=2)))
        for name in self.shops["location"].unique():
            self.tracker.set_location(name, supplied_from=_DEPOT, lead_time_days=7 * SHOP_LEAD)

    def order(self, week: int, shops: Shelf, depot: Shelf) -> tuple[Floats, Floats]:
        tracker, places = self.tracker, pl.concat([self.shops, self.depot])
        on_hand = np.append(shops.on_hand, depot.on_hand)
        if week == 0:
            counts = places.with_columns(date=self.today - timedelta(1), count=on_hand)
            tracker.import_file(_file(counts), ImportOptions(kind=Kind.COUNTS))
        for order_id in sorted({line.id for line in tracker.orders() if line.due <= self.today}):
            tracker.receive_order(order_id)
        tracker.review(mail=False)
        lines, quantity = tracker.reorder(everything=True), np.zeros(len(places))
        rows = {place: row for row, place in enumerate(places.rows())}
        for line in lines:
            quantity[row := rows[line.item, line.location]] = line.order_quantity or 0
            if line.on_hand != on_hand[row]:
                raise SystemExit(f"The books have {line}, where there are {on_hand[row]}.")
        tracker.place_orders(lines)
        return quantity[: len(self.shops)], quantity[len(self.shops) :]

    def observe(self, week: int, shops: Shelf, sales: Floats) -> None:
        unknown = np.isnan(self.chain.match.game.demand[:, week])
        self._sell(self.start + week, np.where(unknown, np.nan, sales)[:, None])

    def _sell(self, first: int, sales: Floats) -> None:
        """Moves on to the morning after these weeks. NaN after a first sale is a stock-out."""
        panel, weeks = self.chain.panel, first + np.arange(sales.shape[1] + 1)
        days = panel.calendar.first_day(panel.periods[0] + weeks)
        self.today = day_date(int(days[-1]))
        row, week = np.nonzero(weeks[:-1] >= np.isnan(panel.demand).argmin(axis=1)[:, None])
        rows = self.shops[row].with_columns(
            pl.Series("date", days[week].astype("datetime64[D]")),
            pl.Series("sold", np.nan_to_num(sales[row, week])),
            pl.Series("stock-out days", 7 * np.isnan(sales[row, week])),
        )
        span = {"first_day": day_date(int(days[0])), "last_day": self.today - timedelta(1)}
        self.tracker.import_file(_file(rows), ImportOptions(kind=Kind.SALES, totals=True, **span))


def _terms(game: Game, aim: Aim) -> Terms:
    if not isinstance(aim, Costs):
        return plain_terms(game, aim)
    cost, holding = np.ones(len(game.demand)), aim.holding_cost(Period.WEEK)
    return replace(plain_terms(game, 0.95), unit_cost=cost, price=cost + 1, holding_cost=holding)


def _file(rows: pl.DataFrame) -> Upload:
    return Upload("chain.csv", rows.write_csv().encode())


def follow_the_list(chain: Chain, aim: Aim, *, direct: bool) -> Result:
    if direct:
        return chain.play(PlanFollower(chain, aim))
    with TemporaryDirectory() as folder, (buyer := ListFollower(chain, aim, folder)).tracker:
        return chain.play(buyer)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with panels/, vn2/ and the clinics")
    parser.add_argument("chains", nargs="*", help="only those of these names")
    parser.add_argument("--direct", action="store_true", help="play without a store")
    arguments, shares = parser.parse_intermixed_args(), []
    columns = "products", "shop items", "best a, b", "for profit", f"at {AIMS[1]}", "service"
    print_header("The depot game: cost over the best two-level rule's", "chain", *columns)
    for chain in real_chains(arguments.data):
        if chain.panel.name in (arguments.chains or [chain.panel.name]):
            cost, a, b = chain.best_rule()
            ours = [follow_the_list(chain, aim, direct=arguments.direct) for aim in AIMS]
            shares.append([each.cost / cost for each in ours])
            served = ours[1].lost[chain.match.regular[:, 0]] == 0
            sizes = str(chain.products), str(len(chain.product)), f"{a:g}, {b:g}"
            print_row(chain.panel.name, *sizes, *shares[-1], served.mean() if served.size else "")
    print_row("geometric mean", "", "", "", *geometric_mean(np.transpose(shares)), "")


if __name__ == "__main__":
    main()
