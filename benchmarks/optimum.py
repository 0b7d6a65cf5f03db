"""The cost of following the list, over the least that is possible where demand's law is known.

python -m benchmarks.optimum [--direct] [--seed N]

The test bed is Zipkin's (2008), Old and new methods for lost-sales inventory systems, Operations
Research 56. Its lead times of 1 and 4 have proven optima. Those of 8 are the best known, from the
run logs of Temizöz et al., Deep controlled learning for inventory control.
"""

import argparse

import numpy as np

from benchmarks.forecasts import print_header, print_row
from benchmarks.matches import Costs, Match
from benchmarks.panels import Panel

MEAN, ITEMS, HISTORY, PLAYED, SCORED = 5, 150, 104, 60, 40
LEADS = (1, 4, 8)
# For each law and cost of a lost sale: the least cost a period, where a unit left costs 1.
LEAST = {
    ("Poisson", 4): (4.04, 4.73, 4.95),
    ("Poisson", 9): (5.44, 6.84, 7.49),
    ("Poisson", 19): (6.68, 8.89, 10.18),
    ("geometric", 4): (9.82, 10.61, 10.84),
    ("geometric", 9): (14.51, 16.58, 17.48),
    ("geometric", 19): (19.22, 22.95, 25.07),
}


def match_for(law: str, lead: int, seed: int) -> Match:
    chance, shape = np.random.default_rng([seed, lead]), (ITEMS, HISTORY + PLAYED)
    if law == "Poisson":
        demand = chance.poisson(MEAN, shape)
    else:
        demand = chance.geometric(1 / (MEAN + 1), shape) - 1
    return Match.of(Panel.of_weeks(law, demand), PLAYED, lead)


def over_the_least(match: Match, lost_sale: int, least: float, *, direct: bool) -> float:
    costs = Costs(1 / lost_sale)
    outcome = match.follow_the_list(costs, direct=direct)
    cost = lost_sale * outcome.cost(costs.holding, np.arange(PLAYED) >= PLAYED - SCORED)
    return cost / (ITEMS * SCORED) / least


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--direct", action="store_true", help="play without a store")
    parser.add_argument("--seed", type=int, default=0)
    arguments, shares = parser.parse_args(), []
    print_header("Cost over the optimum", "demand", "lost sale", *(f"lead {n}" for n in LEADS))
    for (law, lost_sale), optima in LEAST.items():
        shares += [
            over_the_least(
                match_for(law, lead, arguments.seed), lost_sale, least, direct=arguments.direct
            )
            for lead, least in zip(LEADS, optima, strict=True)
        ]
        print_row(law, str(lost_sale), *shares[-len(LEADS) :])
    print(f"\nOn average: {np.mean(shares):.3f}. The dearest: {max(shares):.3f}.")


if __name__ == "__main__":
    main()
