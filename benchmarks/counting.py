"""From typing a count to seeing its order quantity, in a loaded process, at two sizes of site.

python -m benchmarks.counting [ITEMS ...]
"""

import argparse
import time
from contextlib import ExitStack
from datetime import UTC, date, datetime, timedelta
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from tracker import Kind, Settings, Tracker
from tracker.options import Upload

TODAY = date(2026, 6, 1)
DAYS, COUNTS, LOCATIONS, ITEMS_A_SUPPLIER = 56, 60, 4, 200


def open_site(folder: str) -> Tracker:
    settings = Settings.model_validate({"folder": folder, "timezone": "UTC"})
    return Tracker(settings, clock=lambda: datetime.combine(TODAY, datetime.min.time(), UTC))


def fill(tracker: Tracker, size: int) -> pl.DataFrame:
    """Sales, stock, suppliers, groups and a placed order list. Returns the items."""
    chance, row = np.random.default_rng(1), pl.int_range(size)
    items = pl.select(
        item="SKU" + (row // LOCATIONS).cast(pl.String).str.zfill(7),
        location="Shop " + (row % LOCATIONS).cast(pl.String),
    )
    rates = chance.lognormal(-0.5, 1, size)
    days = [TODAY - timedelta(n) for n in range(DAYS, 0, -1)]
    sales = pl.concat(items.with_columns(date=day, sold=chance.poisson(rates)) for day in days)
    on_hand = pl.Series("on hand", np.ceil(rates * chance.uniform(5, 60, size)))
    catalogue = items.with_columns(
        supplier="Supplier " + (row // ITEMS_A_SUPPLIER).cast(pl.String),
        group="Group " + (row // 50).cast(pl.String),
        cost=pl.lit(2.5),
    )
    tracker.import_file(as_file("sales", sales.filter(pl.col("sold") > 0)))
    tracker.import_file(as_file("stock", items.with_columns(on_hand, date=days[-1])))
    tracker.import_items(as_file("items", catalogue))
    tracker.review(mail=False)
    tracker.place_orders(tracker.reorder()[::2])
    return items


def as_file(name: str, rows: pl.DataFrame) -> Upload:
    return Upload(f"{name}.csv", rows.write_csv().encode())


def count_and_look(tracker: Tracker, item: str, location: str) -> float:
    began = time.perf_counter()
    tracker.record(item, 1, kind=Kind.COUNTS, location=location)
    tracker.catch_up()
    [line] = tracker.reorder(item, location)
    seconds = time.perf_counter() - began
    if line.on_hand != 1 or line.order_quantity is None:
        raise SystemExit(f"The count of {item} does not show: {line}")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[1_000, 100_000])
    sizes = parser.parse_args().sizes
    with ExitStack() as stack:
        sites = [
            stack.enter_context(open_site(stack.enter_context(TemporaryDirectory()))) for _ in sizes
        ]
        chosen = [
            fill(*pair).sample(COUNTS, seed=1).rows() for pair in zip(sites, sizes, strict=True)
        ]
        # In turns, so that whatever else the machine does slows each size alike.
        turns = [
            [count_and_look(site, *item) for site, item in zip(sites, items, strict=True)]
            for items in zip(*chosen, strict=True)
        ]
    by_size = list(zip(*turns[1:], strict=True))  # the first also compiles the queries
    print("| items | median | slowest | median over the first size's |\n| --- | --- | --- | --- |")
    for size, seconds in zip(sizes, by_size, strict=True):
        usual, ratio = median(seconds), median(seconds) / median(by_size[0])
        print(f"| {size:,} | {1000 * usual:.0f} ms | {1000 * max(seconds):.0f} ms | {ratio:.2f} |")


if __name__ == "__main__":
    main()
