"""The rows that an action writes outside the ledger, as they were before and after it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Date, Table, and_, select
from sqlalchemy.exc import IntegrityError

from tracker.errors import InputError
from tracker.store import bulk, items
from tracker.store.tables import metadata

Values = dict[str, Any]
"""By column, as JSON holds them."""

_DERIVED = {"joined_to", "name_edition", "source_id", "made"}


class RowChange(NamedTuple):
    """A row that was added or removed, whole, or the columns of one that changed."""

    table: str
    key: Values
    before: Values | None
    after: Values | None

    def reversed(self) -> "RowChange":
        return self._replace(before=self.after, after=self.before)

    @property
    def values(self) -> Values:
        """The key, and the columns as they are now, or as they last were."""
        return self.key | (self.after or self.before or {})


class Journal:
    """Watches rows from before they are written, to tell in the end what has changed."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._watched: list[tuple[Table, ColumnElement[bool]]] = []
        self._before: dict[tuple[Any, ...], Values] = {}

    def watch(self, table_name: str, **columns: Collection[Any]) -> None:
        """The rows whose columns have one of these values each, also those yet to be added."""
        table = metadata.tables[table_name]
        which = and_(*(bulk.among(self._connection, table.c[n], [*v]) for n, v in columns.items()))
        self._watched.append((table, which))
        self._before = dict(_rows(self._connection, table, which)) | self._before

    def changes(self) -> list[RowChange]:
        now = {k: row for each in self._watched for k, row in _rows(self._connection, *each)}
        found = []
        for name, *key in {**self._before, **now}:
            before, after = self._before.get((name, *key)), now.get((name, *key))
            if before == after:
                continue
            if before and after:
                differing = [column for column in after if before[column] != after[column]]
                before, after = ({c: side[c] for c in differing} for side in (before, after))
            keys = dict(zip(metadata.tables[name].primary_key.columns.keys(), key, strict=True))
            found.append(RowChange(name, keys, before, after))
        return found


def first_overwritten(connection: Connection, changes: Sequence[RowChange]) -> RowChange | None:
    """The first of the changes whose row is no longer as it was left."""
    now: dict[tuple[Any, ...], Values] = {}
    for name in {change.table for change in changes}:
        table = metadata.tables[name]
        first = table.primary_key.columns[0]
        keys = [change.key[first.name] for change in changes if change.table == name]
        now.update(_rows(connection, table, bulk.among(connection, first, keys)))
    for change in changes:
        row = now.get((change.table, *change.key.values()))
        if (row and {name: row[name] for name in change.after or row}) != change.after:
            return change
    return None


def make(connection: Connection, changes: Sequence[RowChange]) -> None:
    """Writes each change's `after`."""
    items.change(connection, {c.key["id"]: c.after or {} for c in changes if c.table == "items"})
    for change in (change for change in changes if change.table != "items"):
        table = metadata.tables[change.table]
        if change.after is None:
            connection.execute(table.delete().filter_by(**_typed(table, change.key)))
        elif change.before is None:
            connection.execute(table.insert(), _typed(table, change.values))
        else:
            update = table.update().filter_by(**_typed(table, change.key))
            try:
                connection.execute(update, _typed(table, change.after))
            except IntegrityError:  # such as an alert that would be open twice
                raise InputError("Something newer has taken its place.") from None


def _rows(
    connection: Connection, table: Table, which: ColumnElement[bool]
) -> Iterator[tuple[tuple[Any, ...], Values]]:
    keys = list(table.primary_key)
    rest = [column for column in table.c if not column.primary_key and column.name not in _DERIVED]
    names, days = [c.name for c in rest], [c.name for c in rest if isinstance(c.type, Date)]
    for row in connection.execute(select(*keys, *rest).where(which)):
        values = dict(zip(names, row[len(keys) :], strict=True))
        values |= {name: values[name] and values[name].isoformat() for name in days}
        key = (part.isoformat() if isinstance(part, date) else part for part in row[: len(keys)])
        yield (table.name, *key), values


def _typed(table: Table, values: Mapping[str, Any]) -> Values:
    days = (name for name, text in values.items() if text and isinstance(table.c[name].type, Date))
    return {**values, **{name: date.fromisoformat(values[name]) for name in days}}
