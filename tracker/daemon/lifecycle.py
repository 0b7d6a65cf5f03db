"""Starting and stopping."""

import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from threading import Thread

from tracker.api import Tracker
from tracker.daemon.attempts import Attempts
from tracker.daemon.dashboard import Dashboard
from tracker.daemon.jobs import Jobs
from tracker.daemon.reloading import Reloader
from tracker.daemon.timetable import Timetable
from tracker.service.admin import maintenance
from tracker.service.imports import files
from tracker.settings import Settings

log = logging.getLogger(__name__)

_CLOCK_SECONDS = 1
# A job that is stuck on a server cannot hold up a stop: leaving it is as safe as dying.
_GRACE_SECONDS = 10
_LEFT_BEHIND = "A job is still waiting on something. The next start takes it up again."


class Daemon:
    """Settings that `load_settings` gave are followed: a change to their file is taken up."""

    def __init__(self, settings: Settings) -> None:
        self._attempts, self._timetable = Attempts(), Timetable()
        self.tracker = Tracker(settings, progress=self._attempts.stop_if_asked)
        self._jobs = Jobs(self.tracker, self._timetable, self._attempts)
        self._stop_requests = SimpleQueue[None]()

    @property
    def settings(self) -> Settings:
        return self.tracker.settings

    def stop(self) -> None:
        """Takes no lock, as a signal handler may have interrupted its holder."""
        self._attempts.stopping = True
        self._stop_requests.put(None)

    def run(self) -> None:
        """Returns after `stop`."""
        dashboard = Dashboard(self.settings, self._attempts.stop_if_asked)
        with self._started(), closing(dashboard):
            dashboard.open()
            inbox = self._jobs.inbox
            log.info("Watching %s. The database is %s.", inbox.folder, self.tracker.site.database)
            self._rest(inbox.seconds_to_settle)
            with self._keeping_time(Reloader(self.tracker, dashboard, self._jobs)):
                while self._rest(_CLOCK_SECONDS):
                    self._timetable.recover_if_clock_went_back()
        log.info("Stopped.")

    def run_once(self) -> bool:
        """One pass, for cron. Returns whether every job worked and all mail was delivered."""
        with self._started():
            self._rest(self._jobs.inbox.seconds_to_settle)
            worker = Thread(target=self._jobs.run_each_once, daemon=True)
            worker.start()
            while worker.is_alive() and not self._attempts.stopping:
                worker.join(_CLOCK_SECONDS)
            worker.join(_GRACE_SECONDS)
            if worker.is_alive():
                log.warning(_LEFT_BEHIND)
        return not self._attempts.failures

    @contextmanager
    def _started(self) -> Iterator[None]:
        apart = files.reading_apart(partial(self._attempts.stop_if_asked, "Reading", 0, 0))
        with self.tracker, maintenance.sole_daemon(self.tracker.site), apart:
            self.tracker.site.today()  # a time zone without a name is refused now, not by each job
            if done := self.tracker.site.database.upgrade():
                log.info(done)
            self._jobs.inbox.look()
            yield

    @contextmanager
    def _keeping_time(self, reloader: Reloader) -> Iterator[None]:
        reloader.schedule(self._timetable, self._attempts)
        # Or a review could undo what a command has just worked out under the new settings.
        self._jobs.before_review = reloader.look
        self._jobs.schedule()
        self._timetable.start()
        try:
            yield
        finally:
            self._attempts.stopping = True
            if not self._timetable.stop(_GRACE_SECONDS):
                log.warning(_LEFT_BEHIND)

    def _rest(self, seconds: float) -> bool:
        """Returns whether to go on."""
        if not self._attempts.stopping:
            with suppress(Empty):
                self._stop_requests.get(timeout=seconds)
        return not self._attempts.stopping
