"""What a shop's API has to tell."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Protocol

from tracker.core.limits import LARGEST_QUANTITY, LONGEST_CODE
from tracker.core.text import printable
from tracker.errors import InputError
from tracker.store.shop_orders import Order

_SETTLING = timedelta(minutes=1)

Versions = Iterator[tuple[str, str]]
"""The id and version of each order."""


@dataclass(frozen=True)
class Product:
    id: str
    code: str
    settings: dict[str, str | float] = field(default_factory=dict)  # of the item, where known
    stock: dict[str, float] = field(default_factory=dict)  # by location, where it is tracked


class Shop(Protocol):
    now: datetime  # when the pull began, by the shop's clock if that is behind ours
    sees_from: datetime | None  # older orders are hidden from us
    shows: str  # what we get to see of an order; when that changes, all are fetched again
    at_once: int  # how many orders to ask for

    def changed_since(self, moment: datetime) -> Versions: ...

    def placed_since(self, moment: datetime) -> Versions: ...

    def orders(self, ids: Sequence[str]) -> Iterator[Order]:
        """Leaves out those that have been deleted."""

    def products(self) -> Iterator[Product]: ...


def settled(version: str, changed_at: datetime, now: datetime) -> str | None:
    """Shops count in seconds, so a second change could follow a fresh one under its version."""
    return version if changed_at < now - _SETTLING else None


def clean(text: str | None) -> str:
    """A shop's text, as a code or name is stored."""
    return printable(text or "").strip()[:LONGEST_CODE].strip()


def units(figure: object, of: str) -> float:
    """A shop's quantity, as it is stored. `of` names the order or product that has it."""
    if abs(number := _number(figure)) <= LARGEST_QUANTITY:
        return number
    raise InputError(f'{of} has the quantity "{clean(str(figure))[:30]}". Correct it in the shop.')


def item_settings(
    name: str, barcode: str | None, cost: object, price: object
) -> dict[str, str | float]:
    """Shops write an unknown cost or price as zero."""
    known: dict[str, str | float] = {"name": clean(name), "barcode": clean(barcode)}
    for setting, figure in (("unit_cost", cost), ("price", price)):
        known[setting] = _number(figure) if 0 < _number(figure) <= LARGEST_QUANTITY else 0
    return {key: value for key, value in known.items() if value}


def _number(figure: object) -> float:
    """NaN, which is within no bounds, if it is none."""
    try:
        return float(str(figure))
    except ValueError:
        return math.nan
