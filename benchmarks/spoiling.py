"""Goods that keep for one day and for three, on a daily panel.

python -m benchmarks.spoiling PANEL [--holidays PLACE] [--direct]

The published figures are for the restaurant YAZ (ddop package), with `--holidays DE-BW`.
"""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.matches import Costs, Match
from benchmarks.panels import Panel
from tracker.model.arrays import Floats
from tracker.model.stock.game import Shelf

DROPPED = 27  # days at the start, which the published models need for their lags
BEST_PUBLISHED = 9.45  # an item and day, in d3group's evaluation of data-driven newsvendors
BREAD, LOST_LOAF = Costs(0, waste=1 / 9), 9
THREE_DAYS = Costs(0, waste=1 / 2)
LIKE_DAYS = 4


@dataclass
class WeekdayRule:
    """Orders up to k times today's and tomorrow's median sales of the last like weekdays."""

    k: float
    sales: Floats  # items × days, up to yesterday

    def order(self, step: int, shelf: Shelf) -> Floats:
        weeks = self.sales[:, -7 * LIKE_DAYS :].reshape(-1, LIKE_DAYS, 7)
        usual = np.median(np.nan_to_num(weeks[:, :, :2]), axis=1).sum(axis=1)
        return np.rint(self.k * usual - shelf.position(step))

    def observe(self, step: int, shelf: Shelf, sales: Floats) -> None:
        self.sales = np.column_stack([self.sales[:, -7 * LIKE_DAYS :], sales])


def last_quarter(panel: Panel, lead: int, life: int, holidays: str) -> Match:
    days = -(-(len(panel.periods) - DROPPED) // 4)
    return replace(Match.of(panel, days + lead, lead, life=life), holidays=holidays)


def bread_for_a_day(panel: Panel, holidays: str, *, direct: bool) -> float:
    """The cost for an item and day."""
    match = replace(last_quarter(panel, 0, 1, holidays), sees_demand=True)
    cost = match.cost(match.follow_the_list(BREAD, direct=direct), BREAD)
    return LOST_LOAF * cost / match.game.demand.size


def three_days(panel: Panel, holidays: str, *, direct: bool) -> float:
    """The cost over that of the weekday rule with the best k."""
    match = last_quarter(panel, 1, 3, holidays)
    history = match.panel.demand[:, : -match.game.steps]
    rules = (match.play(WeekdayRule(k, history)) for k in np.arange(0.5, 2.51, 0.05))
    ours = match.cost(match.follow_the_list(THREE_DAYS, direct=direct), THREE_DAYS)
    return ours / min(match.cost(outcome, THREE_DAYS) for outcome in rules)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("panel", type=Path)
    parser.add_argument("--holidays", default="")
    parser.add_argument("--direct", action="store_true", help="play without a store")
    arguments = parser.parse_args()
    given = Panel.read(arguments.panel), arguments.holidays
    bread = bread_for_a_day(*given, direct=arguments.direct)
    print(f"One day: {bread:.2f}, or {bread / BEST_PUBLISHED:.3f} of the restaurant's best model.")
    print(f"Three days: {three_days(*given, direct=arguments.direct):.3f} of the weekday rule.")


if __name__ == "__main__":
    main()
