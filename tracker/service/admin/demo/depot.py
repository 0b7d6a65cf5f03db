"""A year at an imaginary gift business, whose depot supplies three shops and packs gift boxes."""

import random
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from tracker.service.admin.demo.samples import WEEKLY_RHYTHM, Row, draw, write_settings, write_sheet

DEPOT = "Depot"
SHOPS = {"Harbour": 0.5, "Market": 0.3, "Station": 0.2}  # with their shares of the sales
_DAYS = 52 * 7


class Product(NamedTuple):
    item: str
    name: str
    supplier: str
    unit_cost: float
    pack_size: int
    per_day: float  # in all the shops
    days_at_depot: float  # of stock, at the last count
    days_at_shops: tuple[float, float, float] = (5, 19, 7)


_PRODUCTS = (
    Product("CANDLE", "Beeswax candle", "Chandlery", 3.10, 24, 18, 22),
    Product("SOAP", "Olive soap", "Chandlery", 1.40, 48, 25, 45),
    Product("TOWEL", "Linen tea towel", "Weavers", 4.20, 20, 9, 3, (3, 5, 2)),
    Product("THROW", "Wool throw", "Weavers", 24.00, 5, 1.2, 8, (9, 14, 900)),
    Product("CARD", "Greeting card", "Print works", 0.45, 100, 30, 50, (18, 20, 4)),
    Product("GIFT", "Gift box", "", 6.50, 1, 5, 4, (9, 6, 4)),
    Product("CARTON", "Carton for gift boxes", "Print works", 0.60, 50, 0, 0),
)
_GIFT = {"CANDLE": 1, "SOAP": 2, "CARTON": 1}
_CARTONS = 5
_SUPPLIERS = (("Chandlery", 14), ("Weavers", 28), ("Print works", 7))


def write_sample(folder: Path, today: date) -> None:
    samples = folder / "samples"
    write_sheet(samples / "tills.csv", ("date", "item", "location", "sold"), _sales(today))
    counts = ((today - timedelta(1), *row) for row in _stock())
    write_sheet(samples / "counts.csv", ("date", "item", "location", "on hand"), counts)
    write_sheet(folder / "items.csv", Product._fields[:5], [each[:5] for each in _PRODUCTS])
    write_sheet(folder / "suppliers.csv", ("supplier", "lead time"), _SUPPLIERS)
    recipe = [("GIFT", *line) for line in _GIFT.items()]
    write_sheet(folder / "recipes.csv", ("item", "component", "quantity"), recipe)
    write_settings(folder, "The demo gift shops")


def _sales(today: date) -> Iterator[Row]:
    chance = random.Random(1)
    for day in (today - timedelta(n) for n in range(_DAYS, 0, -1)):
        for product in _PRODUCTS:
            for shop, share in SHOPS.items():
                if sold := draw(chance, product.per_day * share * WEEKLY_RHYTHM[day.weekday()]):
                    yield day, product.item, shop, sold


def _stock() -> Iterator[Row]:
    yield "CARTON", DEPOT, _CARTONS
    for product in (each for each in _PRODUCTS if each.per_day):
        yield product.item, DEPOT, round(product.per_day * product.days_at_depot)
        for (shop, share), days in zip(SHOPS.items(), product.days_at_shops, strict=True):
            yield product.item, shop, round(product.per_day * share * days)
