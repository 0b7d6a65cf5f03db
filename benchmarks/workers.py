"""A rebuild on PostgreSQL by one worker with its second process, and by two that share it.

python -m benchmarks.workers URL      (of an empty database, which it fills)
"""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks.warehouse import NIGHTS, Warehouse

ITEMS, DAYS = 100_000, 182


def rebuild(site: Warehouse, workers: int, alpha: float) -> float:
    """A new α has the first worker to arrive begin a rebuild, which the others join."""
    site.env["TRACKER_SMOOTHING__ALPHA"] = str(alpha)
    began = time.perf_counter()
    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(site.tracker, ["review"] * workers))
    return time.perf_counter() - began


def main() -> None:
    with TemporaryDirectory() as scratch:
        site = Warehouse(Path(scratch, "site"), ITEMS, DAYS, database=sys.argv[1])
        print(f"load {site.rows:,} rows: {site.load().seconds:.1f} s")
        nights = [site.night(number).seconds for number in range(NIGHTS)]
        print(f"mean night {mean(nights):.1f} s, slowest {max(nights):.1f} s")
        one, two = rebuild(site, 1, 0.11), rebuild(site, 2, 0.12)
    print(f"rebuild by one worker {one:.1f} s, by two {two:.1f} s: {one / two:.2f} times as fast")


if __name__ == "__main__":
    main()
