"""Columns of a table, lined up with some items' ids. Every `ids` ascends."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Column, Connection, Select, Table, or_, select

from tracker.model.arrays import Floats, Ints, is_among
from tracker.store.arrays import fetch, fetch_whole, raw
from tracker.store.ledger import fact_arrays


def whole_by_item(
    connection: Connection, table: Table, query: Select[*tuple[Any, ...]], ids: Ints
) -> tuple[Ints, Ints]:
    """Each row's position in `ids`, and its columns."""
    wanted = fact_arrays.these(connection, table.c.item_id, ids)
    columns = fetch_whole(connection, query.add_columns(table.c.item_id).where(wanted))
    columns = columns[:, is_among(columns[-1], ids)]
    return ids.searchsorted(columns[-1]), columns[:-1]


def unusual(
    connection: Connection, item_id: Column[int], ids: Ints, usual: Mapping[Any, object]
) -> list[NDArray[Any]]:
    """Columns in which most items have the usual value, so that few rows have to be fetched.

    Flags come as flags, floats with NaN for null, and the others as objects.
    """
    differs = (column.is_not(None) if v is None else column != v for column, v in usual.items())
    query = select(item_id, *usual).where(
        fact_arrays.these(connection, item_id, ids), or_(*differs)
    )
    cells = chain.from_iterable(chain.from_iterable(raw(connection, query)))
    table = np.fromiter(cells, object).reshape(-1, len(usual) + 1).T
    table = table[:, is_among(table[0], ids)]
    rows, columns = ids.searchsorted(table[0].astype(np.int64)), list[NDArray[Any]]()
    for (column, value), given in zip(usual.items(), table[1:], strict=True):
        kind = {float: np.float64, bool: np.bool_}.get(column.type.python_type, object)
        columns.append(np.array([value], kind).repeat(len(ids)))
        columns[-1][rows] = given
    return columns


def aligned(
    connection: Connection, table: Table, query: Select[*tuple[Any, ...]], ids: Ints
) -> Floats:
    wanted = fact_arrays.these(connection, table.c.item_id, ids)
    columns = fetch(connection, query.add_columns(table.c.item_id).where(wanted))
    columns = columns[:, is_among(columns[-1], ids)]
    in_order = np.full((len(columns) - 1, len(ids)), np.nan)
    in_order[:, ids.searchsorted(columns[-1])] = columns[:-1]
    return in_order
