"""Connections, transactions and locks, alike on SQLite and PostgreSQL."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, cast

from sqlalchemy import (
    URL,
    Connection,
    Engine,
    QueuePool,
    create_engine,
    event,
    func,
    make_url,
    select,
)
from sqlalchemy.exc import ArgumentError, DBAPIError

from tracker.errors import InputError, TrackerError

_OLDEST_SQLITE = (3, 35)  # the first with RETURNING
_SQLITE_PATIENCE_SECONDS = 600
_POSTGRESQL_SESSION = (
    "SET jit = off;"
    # A job's lock is a transaction that stays open and idle, which hosted servers would cut.
    " SELECT set_config(name, '0', false) FROM pg_settings"
    " WHERE name IN ('idle_in_transaction_session_timeout', 'transaction_timeout');"
    # The server then notices within a minute that a client has vanished, and frees its locks.
    " SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3"
)
_EXAMPLES = 'Use "sqlite:///tracker.db" or "postgresql://user:password@host/name".'


class Connections:
    """The way to one database, whatever tables it holds."""

    def __init__(self, url: str, folder: Path) -> None:
        self.url = _parse(url, folder)
        self.file = Path(self.url.database or "") if self.url.drivername == "sqlite" else None
        self.engine = _sqlite(self.url) if self.file else _postgresql(self.url)

    def __str__(self) -> str:
        """Safe to show: a URL's query may hold a password too."""
        return str(self.file or self.url.set(drivername="postgresql", query={}))

    @contextmanager
    def transaction(self, connection: Connection, *, shared: bool = False) -> Iterator[None]:
        with connection.execution_options(writes=True).begin():
            if not self.file:
                lock = func.pg_advisory_xact_lock_shared if shared else func.pg_advisory_xact_lock
                connection.execute(select(lock(*_lock_key("writing"))))
            yield

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        """A connection that takes the schema as it finds it."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except (DBAPIError, self.engine.dialect.loaded_dbapi.Error) as error:
            cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
            raise TrackerError(f"The database {self} could not be used: {cause}") from error

    def lock(self, job: str) -> AbstractContextManager[bool]:
        """Waits until this caller alone holds the job. A process that dies lets go of it."""
        return self._hold(job, wait=True)

    def try_lock(self, job: str) -> AbstractContextManager[bool]:
        """Yields whether this caller alone holds the job, without waiting."""
        return self._hold(job, wait=False)

    @property
    def in_use(self) -> bool:
        return cast(QueuePool, self.engine.pool).checkedout() > 0

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _hold(self, job: str, *, wait: bool) -> Iterator[bool]:
        if self.file:
            with _file_lock(Path(f"{self.file}.{job}.lock"), wait=wait) as held:
                yield held
            return
        claim = func.pg_advisory_xact_lock if wait else func.pg_try_advisory_xact_lock
        with self.connect() as connection:
            yield bool(connection.scalar(select(claim(*_lock_key(job))))) or wait


def _parse(text: str, folder: Path) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise InputError(f"The database setting is not a URL. {_EXAMPLES}") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        if "@" in (url.host or ""):
            raise InputError("The database setting has an @ in its password. Write that as %40.")
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise InputError(f"The database must be an SQLite file or PostgreSQL. {_EXAMPLES}")
    file = folder / Path(url.database or "").expanduser()
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise TrackerError(
            f"Cannot make the folder {file.parent}: {error.strerror}. Check the database setting."
        ) from None
    return URL.create("sqlite", database=str(file.resolve()))


def _sqlite(url: URL) -> Engine:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise InputError(
            f"This Python has SQLite {sqlite3.sqlite_version}, and demand-tracker needs 3.35 or"
            " later. Install it with a Python that brings its own SQLite, as those from uv and"
            " conda do, or set database to a PostgreSQL URL."
        )
    engine = create_engine(url, connect_args={"timeout": 1}, max_overflow=-1)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.isolation_level = None  # the driver's own BEGIN leaves reads and DDL outside
        connection.execute("PRAGMA page_size = 16384")  # of a new file; quicker for bulk work
        _patiently(connection, "PRAGMA journal_mode = WAL")
        for pragma in ("foreign_keys = ON", "cache_size = -32768", "journal_size_limit = 67108864"):
            connection.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "checkin")
    def empty_cache(connection: sqlite3.Connection | None, _record: object) -> None:
        if connection:  # or each idle connection of a daemon would come to hold a full one
            connection.execute("PRAGMA shrink_memory")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A writer takes its lock before it reads, or it could act on a view that has gone stale.
        writes = connection.get_execution_options().get("writes")
        _patiently(connection.connection, "BEGIN IMMEDIATE" if writes else "BEGIN")

    return engine


def _patiently(connection: Any, statement: str) -> None:
    """SQLite's own waiting is deaf to Ctrl-C, and is skipped when two processes create a file."""
    deadline = time.monotonic() + _SQLITE_PATIENCE_SECONDS
    while True:
        try:
            connection.execute(statement)
            return
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


def _postgresql(url: URL) -> Engine:
    defaults: dict[str, Any] = {
        "client_encoding": "utf8",
        "connect_timeout": 10,
        # A server that has vanished becomes an error instead of an endless wait.
        "keepalives_idle": 30,
        "keepalives_interval": 10,
        "tcp_user_timeout": 120_000,
    }
    try:
        engine = create_engine(
            url,
            connect_args={
                # A plan prepared for one range of dates is a poor one for the next.
                "prepare_threshold": None,
                **{name: value for name, value in defaults.items() if name not in url.query},
            },
            # Whatever the server's default: a writer must see what was written while it waited.
            isolation_level="READ COMMITTED",
            pool_pre_ping=True,
            max_overflow=20,
        )
    except ImportError:
        raise InputError(
            'PostgreSQL needs its driver. Install this package with its "postgres" extra.'
        ) from None

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        connection.execute(_POSTGRESQL_SESSION)
        connection.commit()

    @event.listens_for(engine, "before_cursor_execute", named=True)
    def choose_format(cursor: Any, context: Any, **_: object) -> None:
        if context.execution_options.get("binary"):
            cursor.format = engine.dialect.loaded_dbapi.pq.Format.BINARY

    return engine


def _lock_key(job: str) -> tuple[Any, Any]:
    """Locks span a whole database, where each schema may hold a store of its own."""
    return func.hashtext(func.current_schema()), func.hashtext(f"demand-tracker {job}")


@contextmanager
def _file_lock(path: Path, *, wait: bool) -> Iterator[bool]:
    from filelock import FileLock, Timeout

    lock = FileLock(path, thread_local=False)
    try:
        lock.acquire(blocking=wait)
    except Timeout:
        yield False
        return
    try:
        yield True
    finally:
        lock.release()
