"""Copies of an SQLite file, which are whole or not there at all."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from uuid import uuid4

from tracker.errors import TrackerError


def copy_sqlite(source: Path, path: Path) -> None:
    with (
        whole_or_absent(path) as draft,
        closing(sqlite3.connect(source)) as live,
        closing(sqlite3.connect(draft)) as copy,
    ):
        live.backup(copy)


@contextmanager
def whole_or_absent(path: Path) -> Iterator[Path]:
    draft = path.with_name(".backup-in-progress-" + uuid4().hex)
    try:
        yield draft
        draft.replace(path)
    except sqlite3.Error as error:
        raise TrackerError(f"The backup {path} could not be written: {error}") from error
    finally:
        for leftover in draft.parent.glob(f"{draft.name}*"):  # SQLite's journals too
            leftover.unlink()
