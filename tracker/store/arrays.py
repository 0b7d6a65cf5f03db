"""Between SQL rows and NumPy columns, with no object per row kept."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Connection, Integer, Select, func, literal_column

from tracker.model.arrays import Floats, Ints
from tracker.model.periods import LONG_AGO

STORED_FLOAT = np.dtype("<f8")
_JULIAN_DAY_OF_EPOCH = 2440587.5


def day_of(connection: Connection, column: ColumnElement[Any]) -> ColumnElement[Any]:
    """A date column as a day number, so that no date is parsed in Python."""
    if connection.dialect.name == "sqlite":
        return (func.julianday(column) - _JULIAN_DAY_OF_EPOCH).cast(Integer)
    return column.op("-")(literal_column("DATE '1970-01-01'")).cast(Integer)


def fetch(connection: Connection, query: Select[*tuple[Any, ...]]) -> Floats:
    """The result of a query on numbers, a row of the array per column. Null becomes NaN."""
    batches = [
        np.fromiter(chain.from_iterable(rows), np.float64) for rows in raw(connection, query)
    ]
    return np.concatenate([np.zeros(0), *batches]).reshape(-1, len(query.selected_columns)).T


def fetch_whole(connection: Connection, query: Select[*tuple[Any, ...]]) -> Ints:
    """`fetch` for integers that are never null, with the rows in any order.

    SQLite's driver takes long over each value, so a whole column comes as one text.
    """
    if connection.dialect.name != "sqlite":
        return fetch(connection, query).astype(np.int64)
    joined = map(func.group_concat, query.selected_columns)
    texts = connection.execute(query.with_only_columns(*joined)).one()
    return np.array([np.fromstring(text or "", np.int64, sep=",") for text in texts])


def day_or(connection: Connection, column: ColumnElement[Any], missing: int) -> ColumnElement[Any]:
    """`day_of` for a column that may be null."""
    return func.coalesce(day_of(connection, column), missing)


def raw(
    connection: Connection, query: Select[*tuple[Any, ...]], rows_at_once: int = 500
) -> Iterator[Sequence[Any]]:
    """Batches of rows as the driver gives them."""
    with connection.execute(query.execution_options(binary=True)) as result:
        while rows := result.cursor.fetchmany(rows_at_once):
            yield rows


def whole(values: Floats, missing: int = LONG_AGO) -> Ints:
    return np.where(np.isnan(values), missing, values).astype(np.int64)


def numbers(values: Floats) -> list[float | None]:
    """Python floats, or None for NaN."""
    boxed = values.astype(object)
    boxed[np.isnan(values)] = None
    return list(boxed.tolist())


def dates(days: Ints) -> list[str | None]:
    """ISO text, or None for LONG_AGO."""
    return _each_day(days, str)


def date_objects(days: Ints) -> list[Any]:
    """None for LONG_AGO."""
    return _each_day(days, object)


def _each_day(days: Ints, form: type) -> list[Any]:
    distinct, which = np.unique(days, return_inverse=True)
    formed = distinct.astype("datetime64[D]").astype(form).astype(object)
    formed[distinct == LONG_AGO] = None
    return list(formed[which].tolist())
