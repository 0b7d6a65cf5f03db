"""Tables with a row of terms for each name: those of suppliers and of locations."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, Table, func, select

from tracker.core.text import match_key


def terms(connection: Connection, table: Table) -> dict[str, dict[str, Any]]:
    """Each row's name and terms, by the name's key."""
    rows = map(dict, connection.execute(select(table)).mappings())
    return {row.pop("name_key"): row for row in rows}


def change(connection: Connection, table: Table, name: str, values: Mapping[str, Any]) -> None:
    """Adds the name if it is new."""
    own = table.c.name_key == match_key(name)
    if not connection.scalar(select(func.count()).where(own)):
        connection.execute(table.insert().values(name_key=match_key(name), name=name))
    if values:
        connection.execute(table.update().where(own), values)
