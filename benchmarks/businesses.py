"""Businesses drawn at random, each following its order list, with an eye on the worst.

python -m benchmarks.businesses [--first SEED] [--count N] [--through-the-api]
"""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from benchmarks.forecasts import geometric_mean, print_header, print_row
from benchmarks.matches import Costs, Match
from benchmarks.panels import Panel
from tracker.model.arrays import Floats
from tracker.model.stock.game import Outcome, known_mean
from tracker.model.stock.open_orders import grace_days

Chance = np.random.Generator
COSTS, SERVICE_LEVELS = Costs(0.05), (0.8, 0.9, 0.95)
SCORED, MANY_ITEMS = 32, 20
LEAST_CYCLES = 300  # of regular sellers, for their service to be more than chance


def _seasonal(chance: Chance, week: Floats, items: int) -> Floats:
    phase = chance.uniform(0, 52) + chance.normal(0, 2, (items, 1))
    return np.exp(chance.uniform(0.2, 1, (items, 1)) * np.sin(2 * np.pi * (week - phase) / 52))


def _growing(chance: Chance, week: Floats, items: int, sign: int = 1) -> Floats:
    return np.exp(sign * chance.uniform(0.003, 0.03, (items, 1)) * week.clip(min=-52))


def _launched(chance: Chance, week: Floats, items: int) -> Floats:
    """Up within a few weeks of the launch, and then down to what lasts."""
    age = (week + chance.integers(2, 12, (items, 1))).clip(min=0)
    rush = chance.uniform(0, 2, (items, 1)) * np.exp(-age / 8)
    return (1 - np.exp(-age / chance.uniform(1, 5, (items, 1)))) * (1 + rush)


def _shifting(chance: Chance, week: Floats, items: int) -> Floats:
    shifts = chance.normal(0, 0.5, (items, len(week))) * (chance.random((items, len(week))) < 0.03)
    level = shifts.cumsum(axis=1)
    return np.exp(level - level[:, week == 0])


# Each gives the rate as a multiple of the item's own, by the week. The game begins in week 0.
SHAPES: dict[str, Callable[[Chance, Floats, int], Floats]] = {
    "steady": lambda _, week, items: np.ones((items, len(week))),
    "lumpy": lambda chance, week, items: 5.0 * (chance.random((items, len(week))) < 0.2),
    "seasonal": _seasonal,
    "growing": _growing,
    "fading": partial(_growing, sign=-1),
    "launched": _launched,
    "shifting": _shifting,
}


@dataclass(frozen=True)
class Business:
    seed: int
    shape: str
    match: Match
    service_level: float

    @classmethod
    def drawn(cls, seed: int) -> "Business":
        chance = np.random.default_rng(seed)
        lead, every = int(chance.integers(0, 14)), int(chance.choice([1, 1, 2, 3, 4, 6, 8]))
        history = round(np.exp(chance.uniform(np.log(2), np.log(156))))
        items, shape = round(200 ** chance.random() ** 0.6), str(chance.choice([*SHAPES, "mixed"]))
        week = np.arange(-history, lead + SCORED).astype(np.float64)
        by_shape = np.array([each(chance, week, items) for each in SHAPES.values()])
        own = (
            chance.integers(len(SHAPES), size=items) if shape == "mixed" else [*SHAPES].index(shape)
        )
        rate = by_shape[own, np.arange(items)] * chance.lognormal(
            chance.uniform(0, 3.5), 0.8, (items, 1)
        )
        variation = chance.uniform(0.05, 0.6) ** 2
        demand = chance.poisson(rate * chance.gamma(1 / variation, variation, rate.shape))
        demand[:, history - 1] += demand[:, :history].sum(axis=1) == 0  # or nobody would know of it
        demand = np.where(demand.cumsum(axis=1) > 0, demand, np.nan)
        match = Match.of(Panel.of_weeks(shape, demand), lead + SCORED, lead, every, least_sales=1)
        return cls(seed, shape, _with_troubles(match, chance), float(chance.choice(SERVICE_LEVELS)))

    def __str__(self) -> str:
        game = self.match.game
        history = len(self.match.panel.periods) - game.steps
        troubles = {
            "packs": game.pack.any(),
            "limits": self.match.most_stock is not None,
            "late": np.any(game.delay),
            "backorders": game.backorders,
        }
        return (
            f"{self.seed}: {len(game.demand)} {self.shape}, history {history}, lead {game.lead[0]},"
            f" every {game.every[0]}"
            + "".join(f", {name}" for name, has in troubles.items() if has)
        )

    def fullest_shelf(self, outcome: Outcome) -> float:
        """Over what the item's busiest period would sell in a lead time and a cycle."""
        game, busiest = self.match.game, np.nanmax(self.match.panel.demand, axis=1)
        stock = outcome.left.max(axis=1) - np.maximum(game.pack, game.minimum)
        return float((stock / (busiest * (game.lead + game.every))).max())


def _with_troubles(match: Match, chance: Chance) -> Match:
    game, usual = match.game, known_mean(match.game.past)
    lead, reach, table = game.lead[0], game.lead[0] + game.every[0], game.demand.shape
    if chance.random() < 0.3:
        pack = np.ceil(usual * chance.uniform(0.2, 2, len(usual)))
        game = replace(game, pack=pack, minimum=pack * chance.integers(0, 3, len(usual)))
    if chance.random() < 0.3:
        lost = chance.random(table) < 0.03
        late = chance.integers(0, min(lead // 2, 2) + 1, table) * (chance.random(table) < 0.4)
        given_up = -(-int(grace_days(np.array(7.0 * lead))) // 7)
        game = replace(game, delay=np.where(lost, given_up, late), lost=lost)
    most = np.ceil(np.fmax(usual, 3) * reach * 3) + game.minimum + game.pack
    game = replace(game, backorders=bool(chance.random() < 0.2))
    return replace(match, game=game, most_stock=most if chance.random() < 0.15 else None)


@dataclass(frozen=True)
class Verdict:
    business: str
    shape: str
    items: int
    cost: float  # over the best cover rule's, with the profit aim
    fullest: float  # with either aim
    service_gap: float  # what regular sellers got, less what was asked; NaN if they are few


def judged(seed: int, *, direct: bool = True) -> Verdict:
    business = Business.drawn(seed)
    match, level = business.match, business.service_level
    for_profit, at_level = (match.follow_the_list(aim, direct=direct) for aim in (COSTS, level))
    enough = match.regular.sum() * SCORED / match.game.every[0] >= LEAST_CYCLES
    return Verdict(
        str(business),
        business.shape,
        len(match.panel),
        match.cost(for_profit, COSTS) / match.best_cover_rule(COSTS),
        max(map(business.fullest_shelf, (for_profit, at_level))),
        at_level.service(match.scored & match.regular) - level if enough else np.nan,
    )


def report(verdicts: list[Verdict]) -> None:
    columns = "cost", "dearest", "fullest shelf", "service, less that asked", "within 0.05"
    print_header(
        f"Costs are of those with {MANY_ITEMS} items or more", "demand", "businesses", *columns
    )
    for shape in (*SHAPES, "mixed", "all"):
        theirs = [each for each in verdicts if shape in (each.shape, "all")]
        costs = np.array([each.cost for each in theirs if each.items >= MANY_ITEMS])
        gaps = np.array([each.service_gap for each in theirs if not np.isnan(each.service_gap)])
        if len(costs):
            service = (gaps.mean(), np.mean(np.abs(gaps) <= 0.05)) if len(gaps) else ("", "")
            fullest = max(each.fullest for each in theirs)
            print_row(
                shape, str(len(theirs)), geometric_mean(costs), costs.max(), fullest, *service
            )
    print("\nThe dearest:")
    for each in sorted((v for v in verdicts if v.items >= MANY_ITEMS), key=lambda v: -v.cost)[:8]:
        print(f"  {each.cost:.2f}  {each.business}")
    print("\nThe fullest:")
    for each in sorted(verdicts, key=lambda v: -v.fullest)[:3]:
        print(f"  {each.fullest:.2f}  {each.business}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=400)
    parser.add_argument("--through-the-api", action="store_true", help="a minute for each")
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.count)
    with ProcessPoolExecutor() as cores:
        report([*cores.map(partial(judged, direct=not arguments.through_the_api), seeds)])


if __name__ == "__main__":
    main()
