"""What a source works with during one pull."""

import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Generic, TypeVar
from uuid import uuid4

from tracker.core.fact_kinds import Kind
from tracker.core.text import match_key
from tracker.errors import InputError, TrackerError
from tracker.options import DEFAULT_FEED
from tracker.results import ImportResult
from tracker.service.admin.health import UNATTENDED
from tracker.service.imports import files
from tracker.service.site import Site
from tracker.settings.sources import AnySource
from tracker.store import sources
from tracker.store.database import Connection
from tracker.store.ledger import imports, stretches

S_co = TypeVar("S_co", bound=AnySource, covariant=True)

QUIET = "quiet"  # the topic of the notes on when a source had news
_STEP_SECONDS = 0.2
_LONGEST_PULL_HOURS = 2


@dataclass
class PullResult:
    imports: list[ImportResult] = field(default_factory=list)  # also those that changed nothing
    refusals: list[str] = field(default_factory=list)  # of parts, each of which is an alert
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Job(Generic[S_co]):
    site: Site
    name: str
    source: S_co
    result: PullResult = field(default_factory=PullResult)
    began: float = field(default_factory=time.monotonic)

    @property
    def label(self) -> str:
        """What imports and alerts call it."""
        return f"source {self.name}"

    def path(self, configured: Path | None) -> Path | None:
        return configured and self.site.settings.path(configured)

    def own_feed(self) -> str:
        """Two sources in one feed would each take the other's sales for deleted ones."""
        feeds = {name: each.feed_for(name) for name, each in self.site.settings.sources.items()}
        own = feeds.pop(self.name)
        for other, feed in feeds.items():
            if match_key(feed) == match_key(own):
                raise InputError(
                    f"The sources {self.name} and {other} share the feed {feed}. Give each its own."
                )
        return own

    def recall(self) -> dict[str, Any]:
        with self.site.database.reading() as connection:
            return sources.notes(connection, self.name, self.source.type)

    def remember(self, connection: Connection, notes: dict[str, Any]) -> None:
        """In the transaction that stores what they speak of, so that they never run ahead."""
        sources.keep(connection, self.name, self.source.type, notes)

    def note_news(self, connection: Connection) -> None:
        """In the transaction that stores it: after a crash, the same data is no longer new."""
        notes = sources.notes(connection, self.name, QUIET)
        days = sorted({*notes.get("news", ()), str(self.site.today())})
        sources.keep(connection, self.name, QUIET, notes | {"news": days})

    def store(self, connection: Connection, prepared: files.PreparedImport) -> bool:
        """False for an import that changes no total and reaches no further. It leaves no trace."""
        prepared = replace(prepared, once_key=prepared.once_key or UNATTENDED + uuid4().hex)
        reached = imports.last_day_of(connection, prepared.name)
        with connection.begin_nested() as attempt:
            result = files.store(connection, self.site, prepared)
            if (
                not result.record.facts
                and imports.last_day_of(connection, prepared.name) == reached
            ):
                attempt.rollback()
                result = replace(result, stored=False)
        self.result.imports.append(result)
        if result.stored and reached is None and _overlaps_default(connection, prepared):
            self.result.notices.append(
                f"The feed {DEFAULT_FEED} has sales on these days too, and feeds add up. If they "
                f"are the same sales, run `tracker undo {result.record.id}` and set "
                f'feed = "{DEFAULT_FEED}" under [sources.{self.name}].'
            )
        return result.stored

    def check_time(self) -> None:
        """Ends a pull that goes on and on, as the inbox and the review wait for it."""
        longest = max(_LONGEST_PULL_HOURS * 3600, 10 * self.source.timeout_seconds)
        if time.monotonic() - self.began > longest:
            raise TrackerError(
                f"It was not done after {longest / 3600:.0f} hours. The next pull carries on from "
                "there. If that lasts, check that the server is in order."
            )

    def pause(self, seconds: float) -> None:
        """Waits for a server, in steps at which the daemon can stop."""
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 0:
            self.site.progress("Waiting", int(seconds - left), int(seconds) + 1)
            time.sleep(min(left, _STEP_SECONDS))


def _overlaps_default(connection: Connection, prepared: files.PreparedImport) -> bool:
    """Whoever sets up a source has often imported the same sales by hand before."""
    if not prepared.days or prepared.sales.is_empty() or match_key(prepared.feed) == DEFAULT_FEED:
        return False
    held = stretches.held(connection, Kind.SALES, prepared.days, feed=DEFAULT_FEED)
    return any(fact.quantity for fact in held)
