"""Creates and upgrades the schema. Alembic is loaded only when there is something to do."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from sqlalchemy import Connection, Text, column, inspect, select, table

from tracker.core.resources import shipped
from tracker.errors import InputError, TrackerError
from tracker.store.connections import Connections
from tracker.store.file_copies import copy_sqlite
from tracker.store.tables import metadata
from tracker.store.tables.ledger import facts

if TYPE_CHECKING:
    from alembic.config import Config

HEAD = "0012"

_VERSION = select(table("alembic_version", column("version_num", Text)))


def upgrade(database: Connections) -> str | None:
    with database.connect() as connection:
        _refuse_other_encodings(database, connection)
        if revision(connection) == HEAD:
            return None
    from alembic import command

    with (
        database.connect() as connection,
        _foreign_keys_off(connection),
        database.transaction(connection),
    ):
        found = revision(connection)  # another process may have been quicker
        if found == HEAD:
            return None
        config = alembic_config(connection)
        _refuse_foreign(database, connection, config, found)
        copy = _back_up(database, found) if found else ""
        command.upgrade(config, HEAD)
        if database.file and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
            raise TrackerError(f"Upgrading {database} would break its links. It is unchanged.")
    if found:
        return f"Upgraded {database} from format {found} to {HEAD}.{copy}"
    return f"Created {database}."


def refuse_if_upgraded(database: Connections, connection: Connection) -> None:
    """A newer release may upgrade the store under a daemon that is still running."""
    if (found := connection.scalar(_VERSION)) != HEAD:
        raise TrackerError(
            f"{database} has changed to format {found} since this process opened it. Restart it"
            " with the release that made the change."
        )


def revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.scalar(_VERSION)


def alembic_config(connection: Connection) -> "Config":
    """Alembic gets a connection, never a URL: its errors would print the password."""
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(shipped("migrations")).replace("%", "%%"))
    return config


def _refuse_other_encodings(database: Connections, connection: Connection) -> None:
    """It would work until the first name that it cannot hold, and then block every import."""
    if database.file:
        return
    if (encoding := connection.exec_driver_sql("SHOW server_encoding").scalar()) != "UTF8":
        raise InputError(
            f"{database} has the encoding {encoding}, and names need UTF8. Make a database with"
            " `createdb --encoding=UTF8 --locale=C --template=template0 NAME` and point the"
            " database setting at it. `pg_dump OLD | psql NAME` takes your data along."
        )


def _refuse_foreign(
    database: Connections, connection: Connection, config: "Config", found: str | None
) -> None:
    from alembic.script import ScriptDirectory

    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    taken = set(inspect(connection).get_table_names()) & set(metadata.tables)
    if found and not (facts.name in taken and found.isdecimal()):
        raise InputError(
            f"{database} belongs to another application that uses Alembic."
            " Point the database setting at an empty database."
        )
    if found and found not in known:
        raise InputError(
            f"{database} has format {found}, from a newer release than this one, which knows"
            f" formats up to {HEAD}. It is unchanged. Upgrade demand-tracker to open it."
        )
    if not found and taken:
        raise InputError(
            f"{database} already has a table named {min(taken)} that is not ours."
            " Point the database setting at an empty database."
        )


def _back_up(database: Connections, found: str) -> str:
    if not database.file:
        return ""
    copy = database.file.with_name(f"{database.file.name}.format-{found}.backup")
    copy_sqlite(database.file, copy)
    return f" The old one is kept as {copy}."


@contextmanager
def _foreign_keys_off(connection: Connection) -> Iterator[None]:
    """SQLite alters a table by rebuilding it, which would trip the keys that point at it."""
    if connection.dialect.name != "sqlite":
        yield
        return
    # The pragma has no effect inside a transaction, so it goes straight to the driver.
    connection.connection.cursor().execute("PRAGMA foreign_keys = OFF")
    try:
        yield
    finally:
        connection.invalidate()
