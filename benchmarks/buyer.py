"""A shop that knows the product only through its public API."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, time, timedelta
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import polars as pl

from benchmarks.panels import Panel
from tracker import ImportOptions, Kind, Settings, Tracker
from tracker.model.arrays import Flags, Floats, Ints
from tracker.model.periods import day_date
from tracker.model.stock.game import Game, Shelf
from tracker.options import NewFact, Upload


class Shop:
    """Its items are the rows of a panel, and their codes the row numbers."""

    def __init__(self, panel: Panel, folder: str, holidays: str, **stock: Any) -> None:
        self.panel, self.today = panel, date.min
        given = {"folder": folder, "timezone": "UTC", "period": panel.calendar.period}
        self.tracker = Tracker(
            Settings.model_validate({**given, "holidays": holidays, "stock": stock}),
            clock=lambda: datetime.combine(self.today, time(8), UTC),
        )

    def first_day(self, column: int) -> date:
        return day_date(int(self.panel.calendar.first_day(self.panel.periods[0] + column)))

    def sell(self, first_column: int, sales: Floats) -> None:
        """Moves on to the morning after these periods. NaN after a first sale is a stock-out."""
        calendar, panel = self.panel.calendar, self.panel
        columns = first_column + np.arange(sales.shape[1])
        self.today = self.first_day(columns[-1] + 1)
        item, place = np.nonzero(columns >= np.isnan(panel.demand).argmin(axis=1)[:, None])
        periods, sold = panel.periods[columns[place]], sales[item, place]
        rows = {
            "item": codes(item),
            "date": calendar.first_day(periods).astype("datetime64[D]"),
            "sold": np.nan_to_num(sold),
            "stock-out days": np.isnan(sold) * calendar.days_in(periods),
        }
        span = {"first_day": self.first_day(first_column), "last_day": self.today - timedelta(1)}
        file = Upload("sales.csv", pl.DataFrame(rows).write_csv().encode())
        self.tracker.import_file(file, ImportOptions(kind=Kind.SALES, totals=True, **span))

    def describe(self, settings: dict[str, Floats | float]) -> None:
        """By the headers of a catalogue. NaN is not set."""
        rows = np.arange(len(self.panel))
        given = {name: each + 0.0 * rows for name, each in settings.items()}
        if given := {name: each for name, each in given.items() if not np.isnan(each).all()}:
            table = pl.DataFrame({"item": codes(rows), **given}, nan_to_null=True)
            self.tracker.import_items(Upload("items.csv", table.write_csv().encode()))

    def review(self) -> None:
        self.tracker.review(self.today - timedelta(1), mail=False)


@contextmanager
def open_shop(panel: Panel, history: int, holidays: str = "", **stock: Any) -> Iterator[Shop]:
    """With the panel's first `history` periods imported."""
    with TemporaryDirectory() as folder, (shop := Shop(panel, folder, holidays, **stock)).tracker:
        shop.sell(0, panel.demand[:, :history])
        yield shop


class ListFollower:
    """Orders what `reorder` lists, and after each period reports all that happened in it.

    `counted` is items × steps. With `sees_demand`, it reports lost sales too.
    """

    def __init__(self, shop: Shop, game: Game, counted: Flags, *, sees_demand: bool) -> None:
        self.shop, self.game, self.counted, self.sees_demand = shop, game, counted, sees_demand
        self.start, self.lead = len(shop.panel.periods) - game.steps, int(game.lead[0])

    def order(self, step: int, shelf: Shelf) -> Floats:
        if step == 0:
            opening = self._facts(Kind.COUNTS, 0, shelf.on_hand, every=True)
            for due in range(self.lead):
                opening += self._facts(Kind.ORDERS, due - self.lead, shelf.due[:, due])
            self.shop.tracker.record_facts(opening)
        self.shop.review()
        quantity = np.zeros(len(shelf.on_hand))
        for line in self.shop.tracker.reorder():
            quantity[int(line.item[1:])] = line.order_quantity
        return quantity

    def observe(self, step: int, shelf: Shelf, sales: Floats) -> None:
        demand = self.game.demand[:, step]
        sold = demand if self.sees_demand else np.where(np.isnan(demand), np.nan, sales)
        self.shop.sell(self.start + step, sold[:, None])
        facts = self._facts(Kind.ORDERS, step, shelf.ordered[:, step])
        facts += self._facts(Kind.RECEIPTS, step, shelf.due[:, step])
        facts += self._facts(Kind.ADJUSTMENTS, step, -shelf.wasted[:, step])
        facts += self._facts(Kind.COUNTS, step + 1, shelf.on_hand, every=self.counted[:, step])
        self.shop.tracker.record_facts(facts)

    def _facts(
        self, kind: Kind, step: int, quantity: Floats, *, every: Flags | bool | None = None
    ) -> list[NewFact]:
        """Dated as the step begins, or for a count the evening before. Zeros only for `every`."""
        day = self.shop.first_day(self.start + step) - timedelta(kind is Kind.COUNTS)
        rows = np.flatnonzero(quantity if every is None else np.broadcast_to(every, quantity.shape))
        pairs = zip(codes(rows), quantity[rows].tolist(), strict=True)
        return [NewFact(item, amount, kind, day) for item, amount in pairs]


def codes(rows: Ints) -> list[str]:
    return [f"P{row:04}" for row in rows]
