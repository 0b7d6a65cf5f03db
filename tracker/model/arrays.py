"""Array types, and operations on rows that are sorted by item."""

from dataclasses import dataclass, fields
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Selection = Ints | Flags | slice


@dataclass(frozen=True)
class Rows:
    """A table: each field of a subclass is an array with one entry per row."""

    def __len__(self) -> int:
        return len(getattr(self, self._columns()[0]))

    def __getitem__(self, rows: Selection) -> Self:
        rows = positions(rows, len(self))
        return type(self)(*[getattr(self, name)[rows] for name in self._columns()])

    def put(self, rows: Selection, other: Self) -> None:
        rows = positions(rows, len(self))
        for name in self._columns():
            getattr(self, name)[rows] = getattr(other, name)

    @classmethod
    def concatenate(cls, parts: "list[Self]", order: Selection = slice(None)) -> Self:
        columns = ([getattr(part, name) for part in parts] for name in cls._columns())
        return cls(*(np.concatenate(column)[order] for column in columns))

    @classmethod
    @cache
    def _columns(cls) -> tuple[str, ...]:
        return tuple(field.name for field in fields(cls))


def positions(rows: Selection, length: int) -> Selection:
    """Flags as row numbers, which are quicker to pick many columns by."""
    if isinstance(rows, np.ndarray) and rows.dtype == np.bool_ and rows.shape == (length,):
        return np.flatnonzero(rows)
    return rows


def as_slice(rows: Ints) -> Selection:
    """If they are simply the first so many. Picking by a slice makes no copy."""
    return slice(len(rows)) if np.array_equal(rows, np.arange(len(rows))) else rows


def ratio(top: Floats, bottom: Floats, otherwise: float = 0.0) -> Floats:
    """`top / bottom`, or `otherwise` where `bottom` is zero."""
    zero = np.equal(bottom, 0)
    if not zero.any():
        return np.asarray(top / bottom)
    return np.where(zero, otherwise, top / (bottom + zero))


def starts(*keys: NDArray[Any]) -> Flags:
    """Marks the first row of each run of equal keys."""
    first = np.zeros(len(keys[0]), dtype=np.bool_)
    first[:1] = True
    for key in keys:
        first[1:] |= key[1:] != key[:-1]
    return first


def distinct(keys: Ints) -> Ints:
    """Ascending. `np.unique` hashes them, which takes many times as long as this."""
    ascending = np.sort(keys)
    return ascending[starts(ascending)]


def is_among(keys: Ints | Floats, others: Ints) -> Flags:
    """`np.isin` for whole numbers, without its slow way for no keys at all."""
    return np.isin(keys.astype(np.int64, copy=False), others if len(keys) else keys)


def groups(keys: Ints) -> list[Ints]:
    """The rows that share each key, from the lowest key up."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(starts(keys[order])))[1:]


def ends(item: Ints) -> Flags:
    """Marks each item's last row."""
    return np.roll(starts(item), -1)


def previous(item: Ints, values: NDArray[Any], before: NDArray[Any]) -> NDArray[Any]:
    """The value in the item's row above; for its first row, the item's entry in `before`."""
    return np.where(starts(item), before[item], np.roll(values, 1))


def latest(marked: Flags) -> Ints:
    """The number of the last marked row at or above each row, or 0 where there is none."""
    return np.maximum.accumulate(np.where(marked, np.arange(len(marked)), 0))


def following(marked: Flags) -> Ints:
    """The number of the first marked row at or below each row, or the last where there is none."""
    return len(marked) - 1 - latest(marked[::-1])[::-1]


def running(combine: np.ufunc, values: Floats, restart: Flags) -> Floats:
    """A running sum, minimum or the like, that begins again at each marked row.

    It works in doubling strides. Subtracting from one long running sum would let one item's size
    cost its neighbours their precision.

    >>> running(np.add, np.array([1.0, 2, 3, 4]), np.array([True, False, True, False])).tolist()
    [1.0, 3.0, 3.0, 7.0]
    """
    result = values.copy()
    depth = np.arange(len(values)) - latest(restart)
    stride = 1
    while len(rows := np.flatnonzero(depth >= stride)):
        result[rows] = combine(result[rows], result[rows - stride])
        stride *= 2
    return result


def totals(group: Ints, values: Floats | Flags, size: int) -> Floats:
    """The sum of the values in each group."""
    return np.bincount(group, values, minlength=size).astype(np.float64, copy=False)


def timeline(item: Ints, day: Ints) -> Ints:
    """One number that sorts as item and day do together."""
    return (item << 32) + day


def expand(lengths: Ints) -> tuple[Ints, Ints]:
    """For runs of the given lengths laid end to end: each entry's run, and its place within it.

    >>> [part.tolist() for part in expand(np.array([2, 0, 1]))]
    [[0, 0, 2], [0, 1, 0]]
    """
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]
