"""Two years at an imaginary café, generated so that each kind of news turns up."""

import math
import random
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from tracker.service.admin.demo.samples import WEEKLY_RHYTHM, Row, draw, write_settings, write_sheet

_WEEKS, _WEEKS_OF_BOOKS = 130, 14


class Product(NamedTuple):
    item: str
    name: str
    supplier: str
    unit_cost: float
    pack_size: int
    per_day: float
    lately: float = 1  # how its last five weeks compare
    days_left: float = 20  # of stock, at the last count


class Promotion(NamedTuple):
    name: str
    item: str
    first_day: date
    last_day: date


_SEASONAL, _PROMOTED, _UNDER_WAY = "SYRUP", "YOG-150", "CAN-COLA"
_STOCKED = (
    Product("OAT-1L", "Oat milk 1L", "Dairy wholesaler", 1.35, 12, 3, lately=2.4, days_left=3),
    Product("MILK-2L", "Whole milk 2L", "Dairy wholesaler", 1.60, 6, 1, days_left=11),
    Product(_PROMOTED, "Yoghurt 150g", "Dairy wholesaler", 0.55, 12, 6, days_left=10),
    Product("BEAN-250", "House blend 250g", "Roastery", 4.80, 10, 5, days_left=9),
    Product("DECAF-250", "Decaf 250g", "Roastery", 5.10, 10, 0.8, days_left=40),
    Product("CAN-LEM", "Lemonade can", "Cash and carry", 0.42, 24, 11, lately=0.4),
    Product(_UNDER_WAY, "Cola can", "Cash and carry", 0.45, 24, 8, days_left=6),
    Product("CHOC-40", "Chocolate bar 40g", "Cash and carry", 0.60, 36, 6, days_left=0),
    Product(_SEASONAL, "Seasonal syrup", "Cash and carry", 3.90, 6, 1.5, days_left=12),
    Product("MUG", "Café mug", "Cash and carry", 3.20, 6, 0.15, days_left=900),
)
_LATTE = Product("LATTE", "Latte", "", 0, 1, 60)
_RECIPE = {"MILK-2L": 0.125}
_CUPS = Product("CUP-12", "Paper cups 12oz", "Cash and carry", 0.07, 500, 60)
_SPRAY = Product("SPRAY", "Cleaning spray", "Cash and carry", 1.90, 6, 0.6)
_NAPKINS = Product("NAPKIN", "Napkins, pack", "Cash and carry", 1.10, 10, 2)
_SUPPLIERS = (
    ("supplier", "lead time", "minimum value", "email"),
    ("Dairy wholesaler", 2, "", "orders@dairy.example"),
    ("Roastery", 7, 250, "orders@roastery.example"),
    ("Cash and carry", 4, "", ""),
)


def promotions(today: date) -> list[Promotion]:
    """One that is past, and the same again next week."""
    monday = today - timedelta(today.weekday())
    starts = monday - timedelta(weeks=9), monday + timedelta(weeks=1)
    return [Promotion("Breakfast deal", _PROMOTED, day, day + timedelta(6)) for day in starts]


def write_sample(folder: Path, today: date) -> None:
    chance = random.Random(1)
    end = today - timedelta(today.weekday() + 1)  # the last Sunday
    sundays = [end - timedelta(weeks=weeks) for weeks in reversed(range(26))]
    sales, samples = list(_sales(chance, end, today)), folder / "samples"
    books = [*_books(sales, sundays[-_WEEKS_OF_BOOKS:], today), *_napkins(chance, sundays)]
    write_sheet(samples / "till.csv", ("date", "item", "sold"), sales)
    write_sheet(samples / "supplies.csv", ("date", "item", "used"), _usage(chance, sundays))
    write_sheet(samples / "counts.csv", ("date", "item", "on hand", "received"), books)
    write_sheet(
        folder / "orders.csv", ("date", "item", "ordered"), [(today - timedelta(1), _UNDER_WAY, 72)]
    )
    products = [product[:5] for product in (*_STOCKED, _CUPS, _SPRAY, _NAPKINS)]
    write_sheet(folder / "items.csv", Product._fields[:5], [*products, (*_LATTE[:2], "", "", "")])
    write_sheet(folder / "suppliers.csv", _SUPPLIERS[0], _SUPPLIERS[1:])
    recipe = [(_LATTE.item, *line) for line in _RECIPE.items()]
    write_sheet(folder / "recipes.csv", ("item", "component", "quantity"), recipe)
    write_settings(folder, "The demo café")


def _sales(chance: random.Random, end: date, today: date) -> Iterator[tuple[date, str, int]]:
    past = promotions(today)[0]
    # Counted from the last Sunday, so that every whole week is the same whatever today is.
    for offset in range(1 - 7 * _WEEKS, (today - end).days):
        day = end + timedelta(offset)
        for product in (*_STOCKED, _LATTE):
            rate = product.per_day * WEEKLY_RHYTHM[day.weekday()]
            rate *= product.lately if offset > -35 else 1
            if product.item == _SEASONAL and 7 < offset % 365 <= 77:  # its season is about to start
                rate *= 6
            if product.item == past.item and past.first_day <= day <= past.last_day:
                rate *= 2.5
            if sold := draw(chance, rate):
                yield day, product.item, sold


def _books(sales: list[tuple[date, str, int]], sundays: list[date], today: date) -> Iterator[Row]:
    """Weekly counts and deliveries that agree with the till, worked back from yesterday's count."""
    used: dict[tuple[date, str], float] = defaultdict(float)
    for day, item, sold in sales:
        for part, each in (_RECIPE if item == _LATTE.item else {item: 1}).items():
            used[day, part] += each * sold
    for product in _STOCKED:
        per_day = product.per_day + _RECIPE.get(product.item, 0) * _LATTE.per_day
        delivery = product.pack_size * math.ceil(14 * per_day / product.pack_size)
        stock, day = round(per_day * product.lately * product.days_left) + 0.0, today - timedelta(1)
        while day >= sundays[0]:
            came = delivery if day.weekday() == 2 and stock >= delivery + 3 * per_day else 0
            came *= product.days_left < 100
            is_counted = day in sundays or day == today - timedelta(1)
            if came or is_counted:
                yield day, product.item, round(stock) if is_counted else "", came or ""
            stock, day = stock + used[day, product.item] - came, day - timedelta(1)


def _usage(chance: random.Random, sundays: list[date]) -> Iterator[Row]:
    """The cups miss three reviews and catch up. The spray has not been reviewed for weeks."""
    for product, reviews in ((_CUPS, sundays[:-5] + sundays[-2:]), (_SPRAY, sundays[:-6])):
        for earlier, day in pairwise([reviews[0] - timedelta(7), *reviews]):
            yield day, product.item, draw(chance, product.per_day * (day - earlier).days)


def _napkins(chance: random.Random, sundays: list[date]) -> Iterator[Row]:
    """They are known from counts alone, taken when someone found the time."""
    on_hand = 60
    days = [day for day in sundays[:-1] if chance.random() < 0.7] + sundays[-1:]
    for earlier, day in pairwise([days[0], *days]):
        on_hand -= draw(chance, _NAPKINS.per_day * (day - earlier).days)
        received = 60 if on_hand < 30 else 0
        on_hand += received
        yield day, _NAPKINS.item, on_hand, received or ""
