"""Runs work so that no failure ends the daemon, and none fills the log."""

import logging
from collections.abc import Callable

from tracker.errors import TrackerError

log = logging.getLogger(__name__)


class _StoppingError(TrackerError):
    """Ends long work at its next step. What it had not committed is done at the next start."""


class Attempts:
    def __init__(self) -> None:
        self.stopping = False
        self.failures: dict[str, str] = {}  # of the jobs that failed when last tried

    def run(self, job: str, work: Callable[[], object]) -> None:
        """A failure is logged once while it lasts, and so is its end."""
        if self.stopping:
            return
        try:
            work()
        except _StoppingError:
            return
        except BaseException as error:  # a panic in a Rust library is no Exception
            if self.failures.get(job) != str(error):
                unforeseen = not isinstance(error, TrackerError | OSError)
                log.error("The %s job failed: %s", job, error, exc_info=unforeseen)
            self.failures[job] = str(error)
            return
        if self.failures.pop(job, None) is not None:
            log.info("The %s job works again.", job)

    def stop_if_asked(self, task: str, done: int, total: int) -> None:
        """Takes the place of a progress bar, which long work calls between its steps."""
        if self.stopping:
            raise _StoppingError("The daemon is stopping. Try again when it is back.")
