"""Stores as earlier releases left them, on either database."""

import sqlite3
from contextlib import closing
from pathlib import Path

from alembic import command
from sqlalchemy import JSON, MetaData, create_engine, func, select

from tracker.store import migrate
from tracker.store.database import Database

DUMPS = {path.stem.removeprefix("format_"): path for path in Path(__file__).parent.glob("*.sql")}


def load(revision, file=":memory:", changes=""):
    connection = sqlite3.connect(file)
    connection.executescript(DUMPS[revision].read_text(encoding="utf-8") + changes)
    return closing(connection)


def restore(revision, url, changes=""):
    """Into a database without tables. `changes` is SQL for SQLite, run on the dump first."""
    with (
        closing(Database(url, Path.cwd())) as target,
        load(revision, target.file or ":memory:", changes) as dump,
    ):
        if not target.file:
            _copy_to_postgresql(dump, revision, target)


def _copy_to_postgresql(dump, revision, target):
    engine = create_engine("sqlite://", creator=lambda: dump)
    with engine.connect() as reader, target.connect() as writer, target.transaction(writer):
        command.upgrade(migrate.alembic_config(writer), revision)
        writer.exec_driver_sql("SET LOCAL TIME ZONE 'UTC'")  # which the dump's times are in
        (dumped := MetaData()).reflect(reader)
        (made := MetaData()).reflect(writer)
        for table in made.sorted_tables:
            for column in (each for each in table.c if isinstance(each.type, JSON)):
                column.type = JSON(none_as_null=column.nullable)  # so that NULL stays NULL
            writer.execute(table.delete())
            rows = reader.execute(select(dumped.tables[table.name])).mappings().all()
            if rows:
                writer.execute(table.insert(), rows)
            if (serial := table.autoincrement_column) is not None:
                sequence = func.pg_get_serial_sequence(table.name, serial.name)
                writer.execute(select(func.setval(sequence, func.max(serial))))
