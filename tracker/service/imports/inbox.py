"""Imports the files that are dropped into a folder."""

import hashlib
import logging
import os
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from stat import S_ISREG
from typing import NamedTuple

from polars.exceptions import PanicException

from tracker.core.fact_kinds import Kind
from tracker.core.text import match_key, printable
from tracker.errors import InputError, TrackerError
from tracker.options import ImportOptions, Upload
from tracker.service.actions import history
from tracker.service.admin.health import UNATTENDED
from tracker.service.alerts import actions
from tracker.service.imports import files, set_aside
from tracker.service.imports.set_aside import DONE, FAILED
from tracker.service.site import Site
from tracker.settings import Settings

__all__ = ["DONE", "FAILED", "Inbox", "options_for", "prepare_folder", "stamp_of"]

log = logging.getLogger(__name__)

SETTLING = timedelta(seconds=2)
PATIENCE = timedelta(minutes=5)

# What copying tools and open spreadsheets leave beside a file.
_PASSING_PREFIXES = (".", "~$")
_PASSING_SUFFIXES = (".tmp", ".part", ".partial", ".filepart", ".crdownload", ".download", "~")
_CLUTTER = {"thumbs.db", "desktop.ini"}


class Stamp(NamedTuple):
    """Differs if the file is written to, replaced, or moved away and back."""

    size: int
    modified: int
    changed: int
    inode: int


class _File(NamedTuple):
    path: Path
    stamp: Stamp

    @property
    def is_unchanged(self) -> bool:
        return stamp_of(self.path) == self.stamp


class _LockedError(TrackerError):
    """Excel, OneDrive or a virus scanner has the file, or we may not read it."""


@dataclass
class Inbox:
    """Whoever calls `take_in` holds the store's intake lock."""

    site: Site
    patience: timedelta = PATIENCE  # with a locked file, before it is an alert and others pass it
    _seen: dict[_File, datetime] = field(default_factory=dict)
    _settled: list[_File] = field(default_factory=list)
    # Files that were read and are yet to be moved, each with the reason if it was refused.
    _verdicts: dict[_File, str] = field(default_factory=dict)
    _passed_over: set[_File] = field(default_factory=set)  # locked for longer than our patience

    @property
    def folder(self) -> Path:
        return self.site.settings.path(self.site.settings.schedule.inbox)

    @property
    def waiting(self) -> int:
        """How many files the last look saw."""
        return len(self._seen)

    @property
    def seconds_to_settle(self) -> float:
        """How long after the last look another can tell which of its files are whole."""
        return SETTLING.total_seconds() * 1.05 if self._seen else 0

    @property
    def has_backlog(self) -> bool:
        """Whether a fault kept `take_in` from reading a file that was ready."""
        unread = set(self._settled) - self._verdicts.keys() - self._passed_over
        return any(file.is_unchanged for file in unread)

    def look(self) -> None:
        """A file has settled when two looks, far enough apart, find it unchanged."""
        self._settled = []
        prepare_folder(self.site)
        now = self.site.now()
        self._seen = {file: self._seen.get(file, now) for file in self._files()}
        self._verdicts = {file: why for file, why in self._verdicts.items() if file in self._seen}
        self._passed_over &= self._seen.keys()
        settled = [file for file, since in self._seen.items() if abs(now - since) >= SETTLING]
        self._settled = sorted(settled, key=lambda file: (file.stamp.modified, file.path))

    def take_in(self) -> int:
        """Imports or refuses each settled file, oldest first. Returns how many it read."""
        self.look()
        read, stuck = 0, []
        for file in self._settled:
            if file not in self._verdicts and file.is_unchanged:
                try:
                    self._verdicts[file] = self._read(file)
                    read += 1
                except _LockedError as lock:
                    self._wait_or_pass_over(file, lock)
            # One that has changed after all is read again once it has settled.
            if file in self._verdicts and file.is_unchanged:
                try:
                    set_aside.move(self.site, file.path, self._name(file), self._verdicts[file])
                except OSError as error:
                    stuck.append(f"Cannot move {self._name(file)} aside: {error.strerror}.")
        if stuck:
            raise TrackerError(
                f"{stuck[0]} Close it if it is open, or make {DONE}/ and {FAILED}/ in"
                f" {self.folder} writable."
            )
        return read

    def _wait_or_pass_over(self, file: _File, lock: _LockedError) -> None:
        """Newer files wait behind it at first, or its totals would replace theirs."""
        name = self._name(file)
        reason = (
            f"Cannot read {name}: {lock}. It stays in the inbox and is tried again. Close the"
            " program that has it open, or let this user read it."
        )
        if abs(self.site.now() - self._seen[file]) < self.patience:
            raise TrackerError(reason) from None
        if file not in self._passed_over:
            log.warning("%s", reason)
            actions.import_failed(self.site, name, reason)
            self._passed_over.add(file)

    def _read(self, file: _File) -> str:
        """Returns the reason for refusing the file, if there is one."""
        name = self._name(file)
        try:
            self._import(file, name)
        except InputError as refusal:
            _checksum(file)  # raises if the cause is a lock that came while it was read
            reason = str(refusal)
        except (TrackerError, OSError):
            raise  # not the file's fault, so it stays for the next look
        except (Exception, PanicException) as fault:
            log.exception("Reading %s went wrong", name)
            reason = f"{name} could not be read ({type(fault).__name__})."
        else:
            actions.import_succeeded(self.site, name)
            return ""
        if file.is_unchanged:
            log.warning("Refused: %s", reason)
            actions.import_failed(self.site, name, reason)
        return reason

    def _import(self, file: _File, name: str) -> None:
        # Should we die between the commit and the move, the key keeps it from counting twice.
        once_key = UNATTENDED + hashlib.sha256(repr((name, file.stamp)).encode()).hexdigest()
        if files.already_imported(self.site, once_key):
            return
        before = _checksum(file)
        upload, options = Upload(name, file.path), options_for(name, self.site.settings)
        results = files.import_files(self.site, [upload], options, once_key)
        if not file.is_unchanged and _still_begins_with(file, before):
            # Its writer had only paused. Half a row would stay, and added totals count twice.
            for result in reversed(results):
                history.undo(self.site, result.record.id)
            return
        for result in results:
            made = result.record
            log.info(
                "Imported %s as %s: %d rows (import %d)", made.file, made.kind, made.rows, made.id
            )
            for notice in result.understanding.notices:
                log.info("%s: %s", made.file, notice)

    def _name(self, file: _File) -> str:
        return printable(file.path.relative_to(self.folder).as_posix())

    def _files(self) -> Iterator[_File]:
        for folder, subfolders, names in os.walk(self.folder):
            subfolders[:] = [n for n in subfolders if n not in (DONE, FAILED) and n[0] != "."]
            for name in filter(_is_delivery, names):
                if stamp := stamp_of(Path(folder, name)):
                    yield _File(Path(folder, name), stamp)


def prepare_folder(site: Site) -> None:
    settings = site.settings
    folder = settings.path(settings.schedule.inbox)
    for own in (settings.folder, settings.path(settings.mail.outbox), site.database.file):
        if own and own.resolve().is_relative_to(folder.resolve()):
            raise InputError(
                f"The inbox {folder} would take in {own} too. Give schedule.inbox its own folder."
            )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        os.scandir(folder).close()
    except OSError as error:  # as when its disk is not mounted yet
        raise TrackerError(
            f"Cannot use {folder} as the inbox: {error.strerror}. Check schedule.inbox."
        ) from None


def _is_delivery(name: str) -> bool:
    name = name.lower()
    passing = name.startswith(_PASSING_PREFIXES) or name.endswith(_PASSING_SUFFIXES)
    return not passing and name not in _CLUTTER


def stamp_of(path: Path) -> Stamp | None:
    try:
        status = path.stat()
    except OSError:
        return None
    stamp = Stamp(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
    return stamp if S_ISREG(status.st_mode) else None


def _checksum(file: _File) -> int:
    """Of as many bytes as the file had when it settled."""
    checksum, left = 0, file.stamp.size
    try:
        with file.path.open("rb") as content:
            while block := content.read(min(left, 2**20)):
                checksum, left = zlib.crc32(block, checksum), left - len(block)
    except OSError as error:
        raise _LockedError(error.strerror) from None
    return checksum


def _still_begins_with(file: _File, checksum: int) -> bool:
    try:
        return _checksum(file) == checksum
    except _LockedError:
        return False


def options_for(name: str, settings: Settings) -> ImportOptions:
    """A folder named after a kind sets the kind, and one named after a configured feed the feed.

    Other folders mean nothing: were each a feed, exports sorted by month would count twice. One
    called transfers may hold them as adjustments, so its files are left to show which they are.
    """
    folders = {match_key(folder) for folder in name.split("/")[:-1]}
    return ImportOptions(
        kind=next((kind for kind in Kind if kind in folders - {Kind.TRANSFERS}), None),
        feed=next((feed for feed in settings.feeds if match_key(feed) in folders), None),
    )
