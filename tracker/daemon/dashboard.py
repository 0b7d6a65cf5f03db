"""The daemon's web server, which follows the settings."""

import logging
from contextlib import ExitStack

from tracker.api import Tracker
from tracker.errors import TrackerError
from tracker.results import Progress
from tracker.settings import Settings

log = logging.getLogger(__name__)


class Dashboard:
    def __init__(self, settings: Settings, progress: Progress) -> None:
        # With connections of its own, a crowd of visitors cannot starve the jobs.
        self.tracker = Tracker(settings, progress=progress)
        self._server = ExitStack()

    def open(self) -> None:
        if self.tracker.settings.web.enabled:
            from tracker.web import serving

            log.info("Dashboard: %s", self._server.enter_context(serving(self.tracker)))

    def close(self) -> None:
        self._server.close()
        self.tracker.close()

    def reconfigure(self, settings: Settings) -> None:
        """If it cannot be served under the new settings, it comes back under the old."""
        old = self.tracker.settings
        self.tracker.reconfigure(settings)
        if settings.web == old.web:
            return
        self.close()
        try:
            self.open()
        except TrackerError:
            self.tracker.reconfigure(old)
            self.open()
            raise
