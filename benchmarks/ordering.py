"""The ordering game on real sales, played through the public API.

python -m benchmarks.ordering DATA [--earlier PERIODS] [--direct] [VARIANT | any-terms | vn2 ...]
"""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.forecasts import geometric_mean, print_header, print_row
from benchmarks.matches import DAYS, RECENT, Costs, Match
from benchmarks.panels import Panel, read_panels
from tracker.model.arrays import Floats
from tracker.model.periods import day_date
from tracker.model.stock.game import Shelf, known_mean
from tracker.model.stock.simulation import LONGEST_GAME

COSTS = (Costs(0.2), Costs(1 / 19))
WEEKLY_HOLDING = 0.05  # under any terms
LEAST_REGULARS = 30
VN2_WEEKS = 8
VN2_STARTS = (93, 99, 105, 111, 117, 123, 129, 135, 143, 149)


@dataclass(frozen=True)
class Variant:
    lead: int = 2
    every: int = 1
    packs: bool = False  # of half a period's demand
    counted: float = 1.0
    history: int | None = None

    def match(self, panel: Panel, periods: int | None = None) -> Match:
        """As in the competition: a period's demand is there, and as much comes in each next one."""
        periods = periods or LONGEST_GAME[panel.calendar.period]
        match = Match.of(panel, periods, self.lead, self.every)
        usual = known_mean(match.game.past)
        return replace(
            match,
            game=replace(match.game, pack=np.ceil(usual / 2).clip(min=1) * self.packs),
            opening=np.rint(usual),
            under_way=np.rint(usual),
            unscored=max(2, self.lead),
            counted=self.counted,
        )

    def on_any_terms(self, panel: Panel) -> Match:
        """The lead time is played before the periods that count, as far as the history allows."""
        periods = min(LONGEST_GAME[panel.calendar.period] + self.lead, len(panel.periods) // 2)
        panel = panel.since(-periods - self.history) if self.history else panel
        return Match.of(panel, periods, self.lead, self.every)


VARIANTS = {
    "standard": Variant(),
    "lead-0": Variant(lead=0),
    "lead-8": Variant(lead=8),
    "every-4": Variant(every=4),
    "packs": Variant(packs=True),
    "half-counted": Variant(counted=0.5),
}
ANY_TERMS = {
    "lead 8": Variant(lead=8),
    "every 4": Variant(every=4),
    "lead 13, every 4": Variant(lead=13, every=4),
    "lead 4, history 4": Variant(lead=4, history=4),
}


def critical_ratio(costs: Costs) -> float:
    return round(1 / (1 + costs.holding), 3)


def weekly_costs(panel: Panel) -> Costs:
    return Costs(WEEKLY_HOLDING * DAYS[panel.calendar.period] / 7)


def against_the_rule(match: Match, costs: Costs, *, direct: bool) -> float:
    """With the profit aim."""
    ours = match.follow_the_list(costs, direct=direct)
    return match.cost(ours, costs) / match.best_cover_rule(costs)


class OrganisersRule:
    """Four weeks of cover at the 13-week mean, with the site's season taken out and put back."""

    def __init__(self, match: Match) -> None:
        self.demand, self.start = match.panel.demand, len(match.panel.periods) - match.game.steps

    def order(self, step: int, shelf: Shelf) -> Floats:
        now = self.start + step
        site = known_mean(self.demand[:, :now].T)
        season = np.array([site[week::52].mean() for week in range(52)])
        past, coming = np.arange(now - RECENT, now), np.arange(now, now + 4)
        level = known_mean(self.demand[:, past] / season[past % 52])
        return np.rint(level * season[coming % 52].sum() - shelf.position(step))

    def observe(self, step: int, shelf: Shelf, sales: Floats) -> None:
        """The competition shows true demand, which `order` reads."""


def report_panels(panels: list[Panel], name: str, *, direct: bool) -> None:
    levels, shares = [*map(critical_ratio, COSTS)], []
    figures = "cost", "service", "cost for profit"
    columns = (f"{figure} at {level}" for figure in figures for level in levels)
    print_header(f"{name}: cost over the best cover rule's", "panel", *columns, "regular sellers")
    for panel in panels:
        match = VARIANTS[name].match(panel)
        ours = [match.follow_the_list(level, direct=direct) for level in levels]
        at_level = [
            match.cost(*pair) / match.best_cover_rule(pair[1])
            for pair in zip(ours, COSTS, strict=True)
        ]
        for_profit = [against_the_rule(match, costs, direct=direct) for costs in COSTS]
        enough = match.regular.sum() >= LEAST_REGULARS
        services = (each.service(match.scored & match.regular) if enough else "" for each in ours)
        print_row(panel.name, *at_level, *services, *for_profit, str(match.regular.sum()))
        shares.append(at_level + for_profit)
    means = geometric_mean(np.transpose(shares))
    print_row("geometric mean", *means[:2], "", "", *means[2:], "")


def report_any_terms(panels: list[Panel], *, direct: bool) -> None:
    print_header("Any terms: cost over the best cover rule's", "panel", *ANY_TERMS)
    shares = []
    for panel in panels:
        matches = (variant.on_any_terms(panel) for variant in ANY_TERMS.values())
        shares.append([against_the_rule(m, weekly_costs(panel), direct=direct) for m in matches])
        print_row(panel.name, *shares[-1])
    print_row("geometric mean", *(means := geometric_mean(np.transpose(shares))))
    print(f"\nOver all games: {geometric_mean(means):.3f}. The dearest: {np.max(shares):.3f}.")


def vn2_match(panel: Panel, start: int) -> Match:
    return replace(Variant().match(panel.until(start + VN2_WEEKS), VN2_WEEKS), sees_demand=True)


def report_vn2(panel: Panel, *, direct: bool) -> None:
    costs, shares = COSTS[0], []
    print_header("VN2 rehearsals", "from", "organiser's rule", "share at 0.833", "share for profit")
    for start in VN2_STARTS:
        match = vn2_match(panel, start)
        theirs = match.cost(match.play(OrganisersRule(match)), costs)
        ours = (match.follow_the_list(aim, direct=direct) for aim in (critical_ratio(costs), costs))
        shares.append([match.cost(outcome, costs) / theirs for outcome in ours])
        print_row(str(day_date(int(match.game.days[0]) + 1)), f"{theirs:,.0f}", *shares[-1])
    print_row("geometric mean", "", *geometric_mean(np.transpose(shares)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds panels/ and vn2/")
    parser.add_argument("games", nargs="*", help=f"of {', '.join(VARIANTS)}, any-terms and vn2")
    parser.add_argument("--earlier", type=int, default=0, help="end the panels this much sooner")
    parser.add_argument("--direct", action="store_true", help="play without a store")
    arguments = parser.parse_intermixed_args()
    panels = [panel.by_week() for panel in read_panels(arguments.data)]
    panels = [panel.until(len(panel.periods) - arguments.earlier) for panel in panels]
    for name in arguments.games or (*VARIANTS, "any-terms", "vn2"):
        if name == "vn2":
            report_vn2(Panel.read_vn2(arguments.data / "vn2"), direct=arguments.direct)
        elif name == "any-terms":
            report_any_terms(panels, direct=arguments.direct)
        else:
            report_panels(panels, name, direct=arguments.direct)


if __name__ == "__main__":
    main()
