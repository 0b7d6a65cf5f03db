"""A store: a database whose schema is brought up to date before it is read or written."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection

from tracker.store import migrate
from tracker.store.connections import Connections

__all__ = ["Connection", "Database"]


class Database(Connections):
    """Opens on first use, and creates or upgrades the schema then."""

    def __init__(self, url: str, folder: Path) -> None:
        super().__init__(url, folder)
        self._checked = False
        self._checking = threading.Lock()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One consistent view, which neither waits for writers nor holds them up."""
        self._check_schema()
        with self.connect() as connection:
            if not self.file:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def writing(self, *, shared: bool = False) -> Iterator[Connection]:
        """One writer at a time. On PostgreSQL, `shared` writers run beside one another."""
        self._check_schema()
        with self.connect() as connection, self.transaction(connection, shared=shared):
            migrate.refuse_if_upgraded(self, connection)
            yield connection

    def upgrade(self) -> str | None:
        """Brings the schema up to date. Returns what it did, if anything."""
        with self._checking:
            done = migrate.upgrade(self)
            self._checked = True
        return done

    def _check_schema(self) -> None:
        if not self._checked:
            self.upgrade()
