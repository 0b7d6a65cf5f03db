"""A simulated year of nights in one daemon, to show that it holds on to nothing.

    python -m benchmarks.soak [--items 2000] [--nights 365] [--database URL]

Each night a day's sales land in the inbox, an SQL source has the stock, and the clock moves on a
day, so the real scheduler fires. Once a week a buyer receives, orders, merges and adds an event.
Exits with 1 if memory, open files or threads grow by a tenth in the second half. Linux only.
"""

import argparse
import logging
import os
import sqlite3
import sys
import threading
import time
from collections.abc import Callable
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import time_machine

from tracker import Settings, Tracker
from tracker.daemon import Daemon

FIRST_MORNING = datetime(2025, 1, 6, 5, 59, tzinfo=UTC)
MOST_GROWTH = 1.1


class Footprint(NamedTuple):
    megabytes: float
    open_files: float
    threads: float
    cpu_seconds: float  # of the night

    @classmethod
    def now(cls, began: float) -> "Footprint":
        own = Path("/proc/self")
        pages = int((own / "statm").read_text().split()[1])
        files, threads = (len(list((own / name).iterdir())) for name in ("fd", "task"))
        return cls(
            pages * os.sysconf("SC_PAGE_SIZE") / 1e6, files, threads, time.process_time() - began
        )

    @classmethod
    def typical(cls, nights: list["Footprint"]) -> "Footprint":
        return cls(*map(median, zip(*nights, strict=True)))


def sales(day: date, sold: np.ndarray) -> str:
    rows = (f"SKU{n},{day},{units}\n" for n, units in enumerate(sold) if units)
    return f"item,date,sold\nNEW{day:%G%V},{day},1\n" + "".join(rows)


def publish_stock(folder: Path, day: date, stock: np.ndarray) -> None:
    with closing(sqlite3.connect(folder / "erp.db")) as erp, erp:
        erp.execute("CREATE TABLE IF NOT EXISTS stock (item, date, on_hand)")
        erp.execute("DELETE FROM stock")
        rows = ((f"SKU{n}", str(day), units) for n, units in enumerate(stock.tolist()))
        erp.executemany("INSERT INTO stock VALUES (?, ?, ?)", rows)


def buy(tracker: Tracker, today: date, stock: np.ndarray) -> None:
    lines = tracker.orders()
    for order in {line.id for line in lines}:
        tracker.receive_order(order)
    for line in lines:
        stock[int(line.item.removeprefix("SKU"))] += line.open
    tracker.catch_up()
    tracker.place_orders(tracker.reorder())
    old, new = (f"NEW{today - timedelta(days):%G%V}" for days in (8, 1))
    tracker.merge_items(old, new)
    tracker.add_event("Offer", today + timedelta(2), today + timedelta(3), items=[new], uplift=2)


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 600
    while not condition():
        if time.monotonic() > deadline:
            sys.exit("The daemon has stopped making progress.")
        time.sleep(0.02)


def soak(daemon: Daemon, clock: time_machine.Traveller, items: int, nights: int) -> list[Footprint]:
    rng = np.random.default_rng(0)
    rates, footprints = rng.lognormal(1, 1, items), []
    stock, folder = np.ceil(28 * rates), daemon.settings.folder
    file = folder / "inbox" / "sales.csv"

    def is_idle_after(moment: datetime) -> bool:
        overview = daemon.tracker.overview()
        reviewed = overview.last_review and overview.last_review >= moment
        return bool(reviewed and not (overview.review_outdated or overview.messages_waiting))

    wait_until(lambda: file.parent.exists() and is_idle_after(FIRST_MORNING))
    for night in range(nights):
        today, began = FIRST_MORNING.date() + timedelta(night), time.process_time()
        rates[rng.integers(items, size=3)] *= rng.choice([1 / 3, 3], 3)  # something to mail
        if night >= 14 and night % 7 == 0:
            buy(daemon.tracker, today, stock)
        sold = np.minimum(rng.poisson(rates), stock)
        stock -= sold
        publish_stock(folder, today, stock)
        file.with_suffix(".part").write_text(sales(today, sold))
        file.with_suffix(".part").rename(file)
        # A file has to be seen at two times before it is taken.
        wait_until(lambda: clock.shift(timedelta(seconds=5)) or not file.exists())
        wait_until(lambda: is_idle_after(FIRST_MORNING))
        clock.move_to(morning := FIRST_MORNING + timedelta(days=night + 1, minutes=2))
        wait_until(lambda: is_idle_after(morning))
        footprints.append(Footprint.now(began))
    return footprints


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=2000)
    parser.add_argument("--nights", type=int, default=365)
    parser.add_argument("--database", default="sqlite:///tracker.db", help="an empty one")
    options = parser.parse_args()
    logging.basicConfig()

    with TemporaryDirectory() as folder, time_machine.travel(FIRST_MORNING) as clock:
        site = {"database": options.database, "folder": folder, "timezone": "UTC"}
        quick = {"schedule": {"poll_seconds": 0.1}, "web": {"enabled": False}}
        erp = {"url": f"sqlite:///{folder}/erp.db", "query": "SELECT * FROM stock"}
        publish_stock(Path(folder), FIRST_MORNING.date() - timedelta(1), np.zeros(1))
        daemon = Daemon(Settings.model_validate(site | quick | {"sources": {"erp": erp}}))
        thread = threading.Thread(target=daemon.run)
        thread.start()
        try:
            footprints = soak(daemon, clock, options.items, options.nights)
        finally:
            daemon.stop()
            thread.join()
        mails = len(list(Path(folder).glob("outbox/*.eml")))

    print(f"{options.nights} nights of {options.items:,} items, {mails} mails. Medians:")
    print(f"{'nights':>10} {'MB':>6} {'files':>6} {'threads':>8} {'CPU s':>6}")
    sixths = np.array_split(np.arange(options.nights), 6)
    typical = [Footprint.typical(footprints[part[0] : part[-1] + 1]) for part in sixths]
    for part, (megabytes, files, threads, cpu) in zip(sixths, typical, strict=True):
        nights = f"{part[0] + 1}-{part[-1] + 1}"
        print(f"{nights:>10} {megabytes:6.0f} {files:6.0f} {threads:8.0f} {cpu:6.2f}")
    held = zip(typical[2][:3], typical[-1][:3], strict=True)
    if any(late > MOST_GROWTH * early for early, late in held):
        sys.exit("The daemon's footprint grew.")


if __name__ == "__main__":
    main()
