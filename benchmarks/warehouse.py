"""A generated warehouse, and whole `tracker` processes timed on it."""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cache
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from tracker import Tracker

NIGHTS = 7  # a whole week, so that one of them closes a period


class Cost(NamedTuple):
    seconds: float
    gigabytes: float
    cpu_seconds: float

    def then(self, other: "Cost") -> "Cost":
        peak = max(self.gigabytes, other.gigabytes)
        return Cost(self.seconds + other.seconds, peak, self.cpu_seconds + other.cpu_seconds)


def measure(command: Sequence[object], folder: Path, env: Mapping[str, str] = os.environ) -> Cost:
    began = time.perf_counter()
    with (folder / "log.txt").open("a") as log:
        process = subprocess.Popen(
            list(map(str, command)), cwd=folder, env=env, stdout=log, stderr=log
        )
        with ThreadPoolExecutor(1) as thread:
            together = thread.submit(_peak_with_children, process.pid)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - began
    if status:
        raise SystemExit((folder / "log.txt").read_text())
    kilobytes = max(usage.ru_maxrss, together.result())
    return Cost(seconds, kilobytes / 2**20, usage.ru_utime + usage.ru_stime)


def _peak_with_children(pid: int) -> int:
    """In kilobytes, sampled until the process is gone. The kernel only keeps the peak of each."""
    peak, page = 0, os.sysconf("SC_PAGE_SIZE") // 1024
    while Path(f"/proc/{pid}").exists():
        with suppress(OSError):
            family = [pid, *Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
            pages = (int(Path(f"/proc/{each}/statm").read_text().split()[1]) for each in family)
            peak = max(peak, page * sum(pages))
        time.sleep(0.1)
    return peak


class Warehouse:
    """`history.csv`, and files of sales and of stock for each of the nights that follow it."""

    def __init__(
        self,
        folder: Path,
        items: int,
        days: int,
        *,
        stock_days: int | None = None,
        shops: int = 0,
        stays_loaded: bool = False,
        checkout: Path | None = None,
        **settings: str,
    ) -> None:
        """With `stock_days`, it sends stock each night, and did so for as many days before.

        With `stays_loaded`, one process does all nights, as the daemon does. With `checkout`, the
        commands are those of the release in that folder. With `shops`, the items are those of a
        depot and so many shops that it supplies.
        """
        self.folder, self.has_stock = folder, stock_days is not None
        self._shops = [f"Shop {number}" for number in range(1, shops + 1)]
        self._daemon = ProcessPoolExecutor(1, get_context("spawn")) if stays_loaded else None
        self.env = os.environ | {f"TRACKER_{key.upper()}": text for key, text in settings.items()}
        self.env |= {"PYTHONPATH": str(checkout.resolve())} if checkout else {}
        self.first_night = datetime.now().astimezone().date() - timedelta(NIGHTS)
        folder.mkdir(parents=True)
        # A child's peak memory starts from its parent's, so this process has to stay small.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            sizes = items, shops, days, stock_days, self.first_night
            self.rows = pool.submit(_write_files, folder, *sizes).result()

    def tracker(self, *arguments: object) -> Cost:
        return measure([sys.executable, "-m", "tracker", *arguments], self.folder, self.env)

    def load(self) -> Cost:
        loading = self.tracker("import", "history.csv")
        for file in sorted(self.folder.glob("earlier-stock-*.csv")):
            loading = loading.then(self.tracker("import", file))
        if self._shops:
            terms = "--supplied-from", "Shop 0", "--lead-time", 2
            loading = loading.then(self.tracker("locations", "set", *self._shops, *terms))
        return loading.then(self.tracker("review", "--as-of", self.first_night))

    def night(self, number: int) -> Cost:
        day = self.first_night + timedelta(number)
        files = [f"{day}.csv", *[f"stock-{day}.csv"] * self.has_stock]
        if self._daemon:
            return self._daemon.submit(_warm_night, self.folder, files, day + timedelta(1)).result()
        importing = self.tracker("import", *files)
        return importing.then(self.tracker("review", "--as-of", day + timedelta(1)))

    def close(self) -> None:
        if self._daemon:
            self._daemon.shutdown()

    def gigabytes_stored(self) -> float:
        return sum(file.stat().st_size for file in self.folder.glob("tracker.db*")) / 2**30


def _warm_night(folder: Path, files: Sequence[str], as_of: date) -> Cost:
    tracker = _opened(folder)
    began, cpu = time.perf_counter(), time.process_time()
    tracker.import_files([folder / name for name in files])
    tracker.review(as_of)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Cost(time.perf_counter() - began, peak / 2**20, time.process_time() - cpu)


@cache
def _opened(folder: Path) -> "Tracker":
    """With its libraries loaded, as they are in a daemon that has seen a night."""
    from tracker import ImportOptions, Tracker

    os.chdir(folder)
    tracker = Tracker.open()
    tracker.import_file(min(folder.glob("2*.csv")), ImportOptions(dry_run=True))
    import_module("tracker.service.review.run")
    return tracker


def _write_files(
    folder: Path, items: int, shops: int, days: int, stock_days: int | None, first: date
) -> int:
    """An item that is down to ten days' stock gets a month's within days, with no receipt."""
    import numpy as np
    import polars as pl

    chance, supplier = np.random.default_rng(1), np.random.default_rng(2)
    rates = chance.lognormal(-1.6, 1.2, items)
    place, code = np.divmod(np.arange(items), items // (shops + 1))
    named = {"item": pl.Series([f"SKU{number:07}" for number in code])}
    named |= {"location": pl.Series([f"Shop {number}" for number in place])} if shops else {}
    stock = np.ceil(rates * supplier.uniform(10, 40, items)) + 2
    if shops:  # the depot holds a few weeks of the shops' sales, and has a few of its own
        stock[place == 0] += np.ceil(
            np.bincount(code, rates) * supplier.uniform(2, 25, code[-1] + 1)
        )
    history, earlier_stock = [], []
    for offset in range(-days, NIGHTS):
        sold, day = chance.poisson(rates), first + timedelta(offset)
        comes = (stock < sold) | ((stock <= 10 * rates + 1) & (supplier.random(items) < 0.3))
        stock += comes * (np.ceil(30 * rates) + sold + 1) - sold
        rows = pl.select(**named, date=pl.lit(day), quantity=pl.Series(sold))
        counts = rows.drop("quantity").with_columns(pl.Series("on hand", stock.astype(np.int64)))
        rows = rows.filter(pl.col("quantity") > 0)
        if offset >= 0:
            rows.write_csv(folder / f"{day}.csv")
            counts.write_csv(folder / f"stock-{day}.csv")
            continue
        history.append(rows)
        if -offset <= (stock_days or 0):
            earlier_stock.append(counts)
        if len(earlier_stock) == 60 or (earlier_stock and offset == -1):
            pl.concat(earlier_stock).write_csv(folder / f"earlier-stock-{day}.csv")
            earlier_stock = []
    pl.concat(history).write_csv(folder / "history.csv")
    return sum(map(len, history))
