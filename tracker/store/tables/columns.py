"""The metadata, and the kinds of column that tables share."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    Boolean,
    Column,
    DateTime,
    Dialect,
    Index,
    Integer,
    MetaData,
    Text,
    TypeDecorator,
    event,
    false,
    text,
)

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
    }
)


class Instant(TypeDecorator[datetime]):
    """Kept as UTC without an offset, because SQLite would drop the offset unconverted."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


# Sorts by code point on both databases.
Key = Text().with_variant(Text(collation="C"), "postgresql")


def key(name: str, type_: Any = Integer) -> Column[Any]:
    return Column(name, type_, primary_key=True, autoincrement=False)


def required(name: str, type_: Any) -> Column[Any]:
    return Column(name, type_, nullable=False)


def flag(name: str) -> Column[bool]:
    return Column(name, Boolean, nullable=False, server_default=false())


def where(condition: str) -> dict[str, Any]:
    return {"sqlite_where": text(condition), "info": {"postgresql_where": text(condition)}}


def where_set(flag_name: str) -> dict[str, Any]:
    """SQLite uses such an index only if a query words the condition alike."""
    return where(flag_name) | {"sqlite_where": text(f"{flag_name} = 1")}


@event.listens_for(Index, "before_create")
def _name_postgresql_late(index: Index, *_: object, **__: object) -> None:
    """Naming it in the table would load its dialect, which slows the start of `tracker record`."""
    if "postgresql_where" in index.info:
        index.dialect_kwargs["postgresql_where"] = index.info["postgresql_where"]
