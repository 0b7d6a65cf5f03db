"""The lines of the order list: as arrays, which are cheap to keep, then columns, then records."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import count
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from tracker.core.export import Columns, columns_of
from tracker.core.text import match_key
from tracker.model.arrays import Flags, Floats, Ints, Rows
from tracker.records import OrderLine
from tracker.service.state.view import StoreView
from tracker.service.stock.needs import Needs
from tracker.store import items
from tracker.store.arrays import date_objects, numbers, whole

_FORESEEABLE_DAYS = 3650


@dataclass(frozen=True)
class LineTexts(Rows):
    """Columns of the catalogue."""

    code: NDArray[np.object_]
    location: NDArray[np.object_]
    supplier: NDArray[np.object_]
    name: NDArray[np.object_]
    supplier_code: NDArray[np.object_]


@dataclass(frozen=True)
class LineFigures(Rows):
    """A day is LONG_AGO where there is none."""

    item_id: Ints
    on_hand: Floats
    days_of_cover: Floats
    reorder_point: Floats
    quantity: Floats
    on_order: Floats
    run_out: Ints
    estimated: Flags
    counted: Ints
    cost: Floats
    due: Ints
    next_order_day: Ints

    @classmethod
    def of(cls, view: StoreView, needs: Needs) -> Self:
        heads, shelves, cover = needs.batch.heads, needs.shelves, foreseeable_cover(needs)
        quantity = needs.quantity * ~heads.retired
        return cls(
            item_id=heads.id,
            on_hand=shelves.on_hand,
            days_of_cover=cover,
            reorder_point=needs.reorder_point.clip(min=0),
            quantity=quantity,
            on_order=shelves.on_order,
            run_out=whole(view.as_of + np.floor(cover + 1e-9)),
            estimated=shelves.estimated,
            counted=shelves.counted,
            cost=quantity * needs.own.unit_cost,
            due=needs.supply.arrives,
            next_order_day=needs.next_order_day,
        )

    def lines(self, view: StoreView) -> Iterator[OrderLine]:
        return as_records(self.columns(self.texts(view)))

    def texts(self, view: StoreView) -> LineTexts:
        names = [field.name for field in fields(LineTexts)]
        found = items.texts(view.connection, self.item_id.tolist(), names)
        return LineTexts(*(np.array(column, object) for column in found))

    def columns(self, texts: LineTexts) -> Columns:
        """Those of `OrderLine`, in its order."""
        return {
            "item": texts.code.tolist(),
            "location": texts.location.tolist(),
            "on_hand": numbers(self.on_hand),
            "days_of_cover": numbers(self.days_of_cover),
            "reorder_point": numbers(self.reorder_point),
            "order_quantity": numbers(self.quantity),
            "supplier": texts.supplier.tolist(),
            "name": texts.name.tolist(),
            "on_order": self.on_order.tolist(),
            "run_out": date_objects(self.run_out),
            "estimated": self.estimated.tolist(),
            "last_counted": date_objects(self.counted),
            "cost": numbers(self.cost),
            "supplier_code": texts.supplier_code.tolist(),
            "due": date_objects(self.due),
            "next_order_day": date_objects(self.next_order_day),
        }


def foreseeable_cover(needs: Needs) -> Floats:
    """NaN where next to nothing sells, as the figure would then run into millions of days."""
    return np.where(needs.days_of_cover < _FORESEEABLE_DAYS, needs.days_of_cover, np.nan)


def in_order(view: StoreView, parts: list[LineFigures]) -> Columns:
    """By supplier, the most urgent first."""
    if not parts:
        return dict.fromkeys(columns_of(OrderLine), ())
    figures = LineFigures.concatenate(parts)
    texts = figures.texts(view)
    keys = {name: (not name, match_key(name)) for name in set(texts.supplier)}
    supplier = _ranks([keys[name] for name in texts.supplier])
    item, location = _ranks([*map(match_key, texts.code)]), _ranks(texts.location.tolist())
    order = np.lexsort((location, item, figures.days_of_cover, supplier))  # NaN comes last
    return figures[order].columns(texts[order])


def as_records(columns: Columns) -> Iterator[OrderLine]:
    return map(OrderLine, *columns.values())


def _ranks(keys: list[Any]) -> Ints:
    rank = dict(zip(sorted(dict.fromkeys(keys)), count()))
    return np.fromiter(map(rank.__getitem__, keys), np.int64, len(keys))
