"""Millions of cells hold few different values, so the work is done once for each of those."""

from collections.abc import Callable
from typing import cast

import polars as pl


class Distinct:
    """The different texts in a categorical column."""

    def __init__(self, cells: pl.Series) -> None:
        values = cells.unique().drop_nulls()
        self.texts = values.cast(pl.String)
        self._cells = cells.to_physical()
        codes = values.to_physical()
        size = cast(int, codes.max() or 0) + 1
        empty = pl.repeat(None, size, dtype=pl.UInt32, eager=True)
        self._places = empty.scatter(codes, pl.int_range(len(codes), dtype=pl.UInt32, eager=True))

    def spread(self, results: pl.Series) -> pl.Series:
        """Gives each cell the result for its text. An empty cell gets null."""
        return results.gather(self._places).gather(self._cells)


def cells_where(cells: pl.Series, test: Callable[[pl.Series], pl.Series]) -> pl.Series:
    """Whether each cell of a categorical column holds a text that passes."""
    values = cells.unique().drop_nulls()
    passes = test(values.cast(pl.String))
    if not passes.any():
        return pl.repeat(False, len(cells), eager=True)
    return cells.to_physical().is_in(values.filter(passes).to_physical().implode()).fill_null(False)


def cells_matching(cells: pl.Series, pattern: str) -> pl.Series:
    return cells_where(cells, lambda texts: texts.str.contains(pattern))
