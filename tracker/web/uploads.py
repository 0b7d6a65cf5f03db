"""Files that wait for someone to confirm them: only a few uploads, and not for long."""

import secrets
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path, PureWindowsPath
from typing import BinaryIO

from fastapi import UploadFile

from tracker.core.text import printable
from tracker.errors import InputError, NotFoundError, TrackerError
from tracker.options import ImportOptions, Upload
from tracker.service.imports.set_aside import Refused

MOST = 8
LIFETIME = timedelta(hours=1)

_GONE = "That file is no longer waiting to be imported. Upload it again."


@dataclass
class Waiting:
    upload: Upload
    options: ImportOptions = field(default_factory=ImportOptions)  # as last accepted
    refused: Refused | None = None  # where it lies, if it came through the inbox


@dataclass
class Batch:
    """Files that go in together. Their numbers stay when one is left out."""

    key: str
    folder: Path
    expiry: datetime
    files: dict[int, Waiting] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    has_several: bool = False  # or had

    def add(self, file: Waiting) -> None:
        self.files[len(self.files) + 1] = file
        self.has_several = len(self.files) > 1

    def file(self, number: int) -> Waiting:
        if file := self.files.get(number):
            return file
        raise NotFoundError(_GONE)

    def save(self, content: BinaryIO) -> Path:
        with tempfile.NamedTemporaryFile(dir=self.folder, delete=False) as copy:
            shutil.copyfileobj(content, copy)
        return Path(copy.name)


class Uploads:
    def __init__(self, now: Callable[[], datetime]) -> None:
        self._now = now
        self._waiting: dict[str, Batch] = {}  # oldest first
        self._lock = threading.RLock()

    @contextmanager
    def adding(self, key: str | None = None) -> Iterator[Batch]:
        """An empty batch to fill, which then takes the place of any other with its key."""
        folder = None
        try:
            folder = Path(tempfile.mkdtemp(prefix="tracker-upload-"))
            batch = Batch(key or secrets.token_hex(16), folder, self._now() + LIFETIME)
            yield batch
        except BaseException as error:
            if folder:
                shutil.rmtree(folder, ignore_errors=True)
            if isinstance(error, OSError):
                raise TrackerError(f"The upload could not be saved: {error.strerror}.") from error
            raise
        with self._lock:
            self.discard(batch.key)
            self._waiting[batch.key] = batch
            self.sweep()

    def get(self, key: str) -> Batch:
        with self._lock:
            self.sweep()
            if batch := self._waiting.get(key):
                return batch
        raise NotFoundError(_GONE)

    def discard(self, key: str) -> Batch | None:
        with self._lock:
            if batch := self._waiting.pop(key, None):
                shutil.rmtree(batch.folder, ignore_errors=True)
            return batch

    def sweep(self, keep: int = MOST) -> None:
        with self._lock:
            for newer, batch in enumerate(reversed([*self._waiting.values()])):
                if newer >= keep or batch.expiry <= self._now():
                    self.discard(batch.key)


def name_of(file: UploadFile) -> str:
    if name := printable(PureWindowsPath(file.filename or "").name)[-200:]:
        return name
    raise InputError("No file came with that. Choose one first.")
