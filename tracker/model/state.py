"""The numbers that an algorithm carries from one observation to the next."""

import math
from collections.abc import Mapping
from typing import Self

import numpy as np

from tracker.model.arrays import Floats, Selection, positions

Shapes = Mapping[str, tuple[int, ...]]
"""The name of each figure, and its shape for one item: `()` for a single number."""


class StateArrays:
    """Named arrays with a row per item. An item that has no history yet holds zeros."""

    def __init__(self, figures: dict[str, Floats]) -> None:
        self._figures = figures

    @classmethod
    def blank(cls, shapes: Shapes, items: int) -> Self:
        return cls({name: np.zeros((items, *shape)) for name, shape in shapes.items()})

    @classmethod
    def unpack(cls, shapes: Shapes, matrix: Floats) -> Self:
        """A view of a matrix with a row per item, so that a change to one is a change to both."""
        figures, column = {}, 0
        for name, shape in shapes.items():
            size = math.prod(shape)
            figures[name] = matrix[:, column : column + size].reshape(len(matrix), *shape)
            column += size
        return cls(figures)

    @classmethod
    def of_pool(cls, shapes: Shapes, pool: Floats) -> Self:
        """A site's sums, as one row. An empty pool is one of zeros."""
        return cls.unpack(shapes, pool[None]) if pool.size else cls.blank(shapes, 1)

    def pack(self) -> Floats:
        """All figures side by side, a row per item."""
        figures = self._figures.values()
        return np.hstack([f.reshape(len(f), math.prod(f.shape[1:])) for f in figures])

    def __len__(self) -> int:
        return len(next(iter(self._figures.values())))

    def __contains__(self, name: str) -> bool:
        return name in self._figures

    def adding(self, name: str, figure: Floats) -> Self:
        """The same arrays, and one more."""
        return type(self)({**self._figures, name: figure})

    def __getitem__(self, name: str) -> Floats:
        return self._figures[name]

    def __setitem__(self, name: str, values: Floats | float) -> None:
        """Writes in place, so that a change to a slice reaches the memory it was cut from."""
        self._figures[name][...] = values

    def rows(self, items: Selection) -> Self:
        """Some of the items: a view for a slice, a copy otherwise."""
        items = positions(items, len(self))
        return type(self)({name: figure[items] for name, figure in self._figures.items()})

    def for_arithmetic(self) -> Self:
        """With narrow figures copied column by column, as NumPy is slow along short rows."""
        figures = self._figures.items()
        return type(self)({n: np.asfortranarray(f) if _is_narrow(f) else f for n, f in figures})

    def put(self, items: Selection, other: "StateArrays") -> None:
        items = positions(items, len(self))
        for name, figure in self._figures.items():
            figure[items] = other[name]


def _is_narrow(figure: Floats) -> bool:
    """From eight on, NumPy adds a row up in an order that depends on the layout."""
    return figure.ndim == 2 and figure.shape[1] < 8


def width(shapes: Shapes) -> int:
    """How many numbers one item takes."""
    return sum(math.prod(shape) for shape in shapes.values())
