"""Consistent copies of a store that may be in use."""

import sqlite3
from contextlib import closing
from pathlib import Path

from sqlalchemy import Connection, Table, func, select

from tracker.errors import InputError
from tracker.store import bulk
from tracker.store.database import Database
from tracker.store.file_copies import copy_sqlite, whole_or_absent
from tracker.store.tables import metadata
from tracker.store.tables.catalogue import items
from tracker.store.tables.ledger import imports

_ROWS_AT_ONCE = 20_000


def back_up(database: Database, path: Path) -> None:
    """Writes an SQLite file, whichever database it comes from."""
    if database.file:
        copy_sqlite(database.file, path)
        return
    with whole_or_absent(path) as draft:
        target = Database(f"sqlite:///{draft.name}", draft.parent)
        with closing(target):
            copy_store(database, target)
        # Closing moves the log into the file too, but keeps quiet if the disk is too full for it.
        with closing(sqlite3.connect(draft)) as copy:
            copy.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def copy_store(source: Database, target: Database) -> None:
    """Copies every row into an empty store, in one transaction on each side."""
    with source.reading() as reader, target.writing() as writer:
        if any(writer.scalar(select(func.count()).select_from(t)) for t in (items, imports)):
            raise InputError(f"{target} already holds data. Name an empty database.")
        for table in metadata.sorted_tables:
            writer.execute(table.delete())
            rows = reader.execute(select(table).execution_options(yield_per=_ROWS_AT_ONCE))
            for batch in rows.partitions():
                bulk.insert_rows(writer, table, batch)
            _continue_numbering(writer, table)


def _continue_numbering(connection: Connection, table: Table) -> None:
    serial = table.autoincrement_column
    if serial is not None and connection.dialect.name == "postgresql":
        sequence = func.pg_get_serial_sequence(table.name, serial.name)
        connection.execute(select(func.setval(sequence, func.max(serial))))
