"""Many rows at once: COPY on PostgreSQL, one prepared statement on SQLite.

Values go to the driver as they are, so a date is given as ISO text and a missing value as None.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from datetime import date
from itertools import chain, islice, repeat
from typing import Any

from sqlalchemy import (
    JSON,
    Column,
    ColumnElement,
    Connection,
    Select,
    Table,
    any_,
    func,
    literal,
    select,
)
from sqlalchemy.types import ARRAY, BigInteger, Integer, LargeBinary, String, Text

Columns = Mapping[str, Iterable[Any]]
"""Values by column name. `itertools.repeat` gives every row the same one."""

_VALUES_PER_STATEMENT = 2000
_MANY_ROWS, _FEW_VALUES = 100, 8

# Bytes among only these are copied in binary, as text would spell each byte out in hex.
_BINARY_TYPES: dict[type, str] = {
    Integer: "int4",
    BigInteger: "int8",
    Text: "text",
    LargeBinary: "bytea",
}


def insert(connection: Connection, table: Table, columns: Columns) -> None:
    if connection.dialect.name == "sqlite":
        _insert_values(connection, table, columns)
    else:
        _copy(connection, table, columns, into=table.name)


def upsert(connection: Connection, table: Table, columns: Columns, only_if: str = "true") -> None:
    """Inserts rows, or overwrites those with the same key. `only_if` may refer to `excluded`."""
    keys = [column.name for column in table.primary_key]
    changes = ", ".join(f'"{name}" = excluded."{name}"' for name in columns if name not in keys)
    on_conflict = f"ON CONFLICT ({_listed(keys)}) DO UPDATE SET {changes} WHERE {only_if}"
    if connection.dialect.name == "sqlite":
        _insert_values(connection, table, columns, on_conflict)
        return
    listed = _listed(columns)
    statement = f"INSERT INTO {table.name} ({listed}) SELECT {listed} FROM incoming {on_conflict}"
    _with_incoming(connection, table, columns, statement)


def keep_earliest(
    connection: Connection, day: Column[date], ids: Sequence[int], days: Sequence[str], **key: int
) -> None:
    """Gives each item this day, unless it has an earlier one. `key` is the rest of its row's."""
    table = day.table
    columns: Columns = {"item_id": ids, day.name: days, **{n: repeat(v) for n, v in key.items()}}
    upsert(connection, table, columns, only_if=f"excluded.{day.name} < {table.name}.{day.name}")


def overwrite(connection: Connection, table: Table, ids: Sequence[int], columns: Columns) -> None:
    """Gives each of these items a whole new row."""
    whole_rows = {"item_id": ids, **columns}
    if connection.dialect.name == "sqlite":
        upsert(connection, table, whole_rows)
        return
    # PostgreSQL writes a new row either way, and this spares it the detour through `incoming`.
    connection.execute(table.delete().where(among(connection, table.c.item_id, ids)))
    insert(connection, table, whole_rows)


def insert_rows(connection: Connection, table: Table, rows: Sequence[Sequence[Any]]) -> None:
    """Inserts whole rows as SQLAlchemy read them, from this database or another kind."""
    columns: dict[str, Iterable[Any]] = {}
    for column, values in zip(table.columns, zip(*rows, strict=True), strict=True):
        convert = column.type.dialect_impl(connection.dialect).bind_processor(connection.dialect)
        columns[column.name] = map(convert, values) if convert else values
    insert(connection, table, columns)


def update(connection: Connection, table: Table, ids: Sequence[int], columns: Columns) -> None:
    """Changes some columns of the rows with these ids."""
    if not ids:
        return
    if connection.dialect.name == "sqlite":
        changes = ", ".join(f'"{name}" = ?' for name in columns)
        rows = list(zip(*columns.values(), ids, strict=True))
        connection.exec_driver_sql(f"UPDATE {table.name} SET {changes} WHERE id = ?", rows)
        return
    changes = ", ".join(f'"{name}" = incoming."{name}"' for name in columns)
    statement = (
        f"UPDATE {table.name} SET {changes} FROM incoming WHERE {table.name}.id = incoming.id"
    )
    _with_incoming(connection, table, {"id": ids, **columns}, statement)


def fetch_columns(connection: Connection, query: Select[*tuple[Any, ...]]) -> list[list[Any]]:
    """Quicker by far than fetching rows. They come in any order, and floats may lose digits."""
    gather = func.json_group_array if connection.dialect.name == "sqlite" else func.json_agg
    whole = (gather(column, type_=JSON) for column in query.selected_columns)
    found = connection.execute(query.with_only_columns(*whole)).one()
    return [column or [] for column in found]


def among(
    connection: Connection, column: ColumnElement[Any], values: Sequence[int | str | date]
) -> ColumnElement[bool]:
    """`column IN values`, with the list as one parameter however long it is."""
    if 0 < len(values) <= _FEW_VALUES:  # the statement is then much quicker to build
        return column.in_(values)
    if connection.dialect.name == "postgresql":
        element = String() if isinstance(column.type, String) else column.type
        return column == any_(literal(list(values), ARRAY(element)))
    listed = func.json_each(json.dumps(values, default=str)).table_valued("value")
    return column.in_(select(listed.c.value))


def _listed(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def _with_incoming(connection: Connection, table: Table, columns: Columns, statement: str) -> None:
    """Runs a statement while the table `incoming` holds these columns."""
    listed, run = _listed(columns), connection.exec_driver_sql
    run(f"CREATE TEMPORARY TABLE incoming AS SELECT {listed} FROM {table.name} WITH NO DATA")
    _copy(connection, table, columns, into="incoming")
    run(statement)
    run("DROP TABLE incoming")


def _copy(connection: Connection, table: Table, columns: Columns, into: str) -> None:
    types = [_BINARY_TYPES.get(type(table.c[name].type)) for name in columns]
    form = "BINARY" if all(types) and "bytea" in types else "TEXT"
    cursor: Any = connection.connection.cursor()
    statement = f"COPY {into} ({_listed(columns)}) FROM STDIN (FORMAT {form})"
    with closing(cursor), cursor.copy(statement) as copy:
        if form == "BINARY":
            copy.set_types(types)
        for row in zip(*columns.values(), strict=False):
            copy.write_row(row)


def _insert_values(
    connection: Connection, table: Table, columns: Columns, suffix: str = ""
) -> None:
    """Binding is most of the cost, so a statement takes many rows and each constant once."""
    constant = {name: next(same) for name, same in columns.items() if isinstance(same, repeat)}
    _, *others = (name for name in columns if name not in constant)  # one has to count the rows
    constant |= {name: next(iter(columns[name])) for name in others if _all_same(columns[name])}
    varying = [name for name in columns if name not in constant]
    target = f"{table.name} ({_listed([*constant, *varying])})"
    row = f"({', '.join('?' * len(varying))})"
    values = chain.from_iterable(zip(*(columns[name] for name in varying), strict=True))
    run = connection.connection.cursor().execute
    while batch := tuple(islice(values, _VALUES_PER_STATEMENT // len(varying) * len(varying))):
        rows = ", ".join([row] * (len(batch) // len(varying)))
        source = f"SELECT {'?, ' * len(constant)}* FROM (VALUES {rows}) WHERE true"
        run(f"INSERT INTO {target} {source} {suffix}", (*constant.values(), *batch))


def _all_same(values: Iterable[Any]) -> bool:
    if not isinstance(values, list) or len(values) < _MANY_ROWS:
        return False
    return bool(values[0] == values[-1]) and values.count(values[0]) == len(values)
