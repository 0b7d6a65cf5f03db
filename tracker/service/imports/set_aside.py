"""The inbox's folders `done` and `failed`, and the refused files that wait for a person."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from itertools import chain, count
from pathlib import Path

from tracker.core.text import printable
from tracker.service.alerts import actions
from tracker.service.site import Site
from tracker.store import alerts

DONE, FAILED = "done", "failed"

_NOTE = ".reason.txt"
_NAME_BYTES = 230  # leaves room in a file name for a number and the note's ending
_NOTE_ENDING = re.compile(r"It came as (.+), and was refused on (\d{4}-\d\d-\d\d)\.")


@dataclass(frozen=True)
class Refused:
    """A file in `failed` whose alert is still open."""

    path: Path
    name: str  # as it was dropped, with its folders
    reason: str
    day: date
    written: int  # when it was last modified, in nanoseconds
    alert_id: int

    @property
    def label(self) -> str:
        """Tells it from the others in the folder."""
        return printable(self.path.name)


def move(site: Site, path: Path, name: str, reason: str) -> None:
    """To `done` or, with a note of the reason beside it, to `failed`."""
    folder = _inbox(site) / (FAILED if reason else DONE)
    folder.mkdir(exist_ok=True)
    short = Path(os.fsencode(path.name)[-_NAME_BYTES:].decode(errors="ignore"))
    numbered = (folder / f"{short.stem} ({n}){short.suffix}" for n in count(2))
    target = next(free for free in chain([folder / short], numbered) if not free.exists())
    if reason:
        text = f"{reason}\n\nIt came as {name}, and was refused on {site.today()}.\n"
        _note_of(target).write_text(text, encoding="utf-8", errors="replace")
    path.rename(target)


def waiting(site: Site) -> list[Refused]:
    """The oldest first, as the inbox would take them."""
    with site.database.reading() as connection:
        found = alerts.detailed(connection, alerts.is_open, alerts.failures())
    open_alerts = {alert.source: alert for alert in found}
    refused = [
        Refused(path, name, reason, day, written, open_alerts[name].id)
        for path, name, reason, day, written in (_noted(site) if open_alerts else ())
        if name in open_alerts and day >= open_alerts[name].opened
    ]
    return sorted(refused, key=lambda file: (file.written, file.path))


def answered(site: Site, files: Sequence[Refused]) -> list[str]:
    """Moves files that have been imported after all. Says which could not be moved."""
    stuck = []
    for file in files:
        try:
            _note_of(file.path).unlink(missing_ok=True)
            move(site, file.path, file.name, "")
        except OSError as error:
            stuck.append(f"{file.label} stays in the folder {FAILED}: {error.strerror}.")
    for name in {file.name for file in files} - {file.name for file in waiting(site)}:
        actions.import_succeeded(site, name)
    return stuck


def _inbox(site: Site) -> Path:
    return site.settings.path(site.settings.schedule.inbox)


def _note_of(path: Path) -> Path:
    return path.with_name(path.name + _NOTE)


def _noted(site: Site) -> Iterator[tuple[Path, str, str, date, int]]:
    for note in (_inbox(site) / FAILED).glob(f"?*{_NOTE}"):
        path = note.with_name(note.name.removesuffix(_NOTE))
        with suppress(OSError, ValueError):  # somebody has tidied up
            text = note.read_text("utf-8", errors="replace").strip()
            reason, _, last_line = text.rpartition("\n\n")
            if ending := _NOTE_ENDING.fullmatch(last_line):
                name, day = ending[1], date.fromisoformat(ending[2])
            else:  # an earlier release wrote only the reason
                noted = datetime.fromtimestamp(note.stat().st_mtime, site.settings.zone)
                name, day, reason = printable(path.name), noted.date(), text
            yield path, name, reason, day, path.stat().st_mtime_ns
