"""Nights at warehouse scale, beside peers that recompute the level from the year's CSV.

python -m benchmarks.speed [--peers-python PATH] [--statsforecast] [--items N] [--nights N]
    [--no-peers] [--beside CHECKOUT] [SITE ...]
"""

import argparse
import compileall
import math
import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.warehouse import NIGHTS, Cost, Warehouse, measure

ITEMS = 100_000
_PEERS = "pandas", "polars"
SITES: dict[str, dict[str, Any]] = {
    "sales": {"items": ITEMS, "days": 365},
    "daily": {"items": ITEMS, "days": 365, "period": "day"},
    "daemon": {"items": ITEMS, "days": 365, "stays_loaded": True},
    "stock": {"items": ITEMS, "days": 365, "stock_days": 0},
    "stock-month": {"items": ITEMS, "days": 36, "stock_days": 30},
    "stock-year": {"items": ITEMS, "days": 365, "stock_days": 365},
    "unrelated": {"items": 105_000, "days": 91, "stock_days": 0},
    "chain": {"items": 105_000, "days": 91, "stock_days": 0, "shops": 20},
    "million": {"items": 10 * ITEMS, "days": 36, "stock_days": 0},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers-python", default=sys.executable, help="one with pandas")
    parser.add_argument("--statsforecast", action="store_true", help="the slowest peer too")
    parser.add_argument("--no-peers", action="store_true", help="compare the sites alone")
    parser.add_argument("--items", type=int, help="for all the sites and the peers")
    parser.add_argument("--nights", type=int, default=NIGHTS, choices=range(1, NIGHTS + 1))
    parser.add_argument("--beside", type=Path, help="another release, to run `stock` with too")
    parser.add_argument("sites", nargs="*", default=[*SITES], help=", ".join(SITES))
    arguments = parser.parse_args()
    compileall.compile_dir(Path(__file__).parents[1] / "tracker", quiet=1)  # as installing does
    with TemporaryDirectory() as scratch:
        year = Warehouse(Path(scratch, "peers"), arguments.items or ITEMS, 365).folder
        size = {"items": arguments.items} if arguments.items else {}
        sites = {n: Warehouse(Path(scratch, n), **SITES[n] | size) for n in arguments.sites}
        if other := arguments.beside:
            compileall.compile_dir(other / "tracker", quiet=1)
            theirs = SITES["stock"] | size | {"checkout": other}
            sites["stock, beside"] = Warehouse(Path(scratch, "beside"), **theirs)
        script = Path(__file__).with_name("peers.py").resolve()
        costs: dict[str, list[Cost]] = defaultdict(list)

        def note(label: str, cost: Cost) -> None:
            print(f"{label:<28}{cost.seconds:7.2f} s {cost.cpu_seconds:7.2f} s of CPU", flush=True)
            costs[label].append(cost)

        def run_peer(name: str) -> None:
            note(name, measure([arguments.peers_python, script, name, "history.csv"], year))

        if arguments.statsforecast:
            run_peer("statsforecast")
        for name, site in sites.items():
            note(f"{name}: load", site.load())
        # The peers and the sites take turns, so that a slow spell of the machine falls on all.
        for number in range(arguments.nights):
            for peer in () if arguments.no_peers else _PEERS:
                run_peer(peer)
            for name, site in sites.items():
                note(f"{name}: night", site.night(number))
                if name in ("stock", "stock, beside"):
                    note(f"{name}: order list", site.tracker("reorder", "--format", "csv"))
        _print_table(costs)
        for name, site in sites.items():
            site.close()
            print(f"{name}: {site.rows:,} rows of sales, {site.gigabytes_stored():.2f} GB stored")


def _print_table(costs: Mapping[str, Sequence[Cost]]) -> None:
    """On a busy machine the clock mostly shows the other work, and the CPU time is the fairer."""
    for unit in ("seconds", "cpu_seconds"):
        times = {label: [getattr(cost, unit) for cost in runs] for label, runs in costs.items()}
        print(f"\n| {unit} | mean | least | most | over pandas | over Polars | peak GB |")
        print("| --- |" + " ---: |" * 6)
        for label, each in sorted(times.items()):
            ratios = (mean(each) / mean(times.get(peer, [math.nan])) for peer in _PEERS)
            peak = max(cost.gigabytes for cost in costs[label])
            figures = mean(each), min(each), max(each), *ratios, peak
            print(f"| {label} |", " | ".join(f"{figure:.2f}" for figure in figures), "|")


if __name__ == "__main__":
    main()
