"""What the daemon does, and when.

The timetable only says when to look: what is due is in the database, and every job can run twice.
"""

import logging
from collections.abc import Callable
from datetime import timedelta
from functools import partial

from tracker.api import Tracker
from tracker.core.format import plural
from tracker.daemon import memory
from tracker.daemon.attempts import Attempts
from tracker.daemon.timetable import Lane, Timetable
from tracker.errors import InputError, TrackerError
from tracker.service.admin import health
from tracker.service.alerts import delivery
from tracker.service.imports.inbox import Inbox
from tracker.service.review import due
from tracker.settings import Settings

log = logging.getLogger(__name__)

_MAIL_INTERVAL = timedelta(seconds=1)
_SOURCE_PAUSE = timedelta(minutes=15)


class Jobs:
    def __init__(self, tracker: Tracker, timetable: Timetable, attempts: Attempts) -> None:
        self.inbox = Inbox(tracker.site)
        self.before_review: Callable[[], None] = lambda: None
        self._tracker, self._timetable, self._attempts = tracker, timetable, attempts
        # What was asked for stays owed until it is done, as the database may be away.
        self._pulls_owed: list[str] = []
        self._review_owed = False
        self._reviewed_under = tracker.settings
        self._sent_under: Settings | None = None

    def schedule(self) -> None:
        """Fills the timetable. The first poll pulls every source and reviews."""
        self._owe(*self._tracker.settings.sources, review=True)
        self._fill_timetable()

    def follow(self, old: Settings) -> None:
        """After a change of settings. A source that is new or changed is pulled at once."""
        sources = self._tracker.settings.sources
        self._owe(*(name for name in sources if sources[name] != old.sources.get(name)))
        for name in old.sources:
            self._timetable.cancel(f"pull {name}")
        self._fill_timetable()

    def run_each_once(self) -> None:
        self.inbox.patience = timedelta(0)  # there is no later look to wait for
        self._round(*self._tracker.settings.sources, review=True)
        self._attempts.run("mail", self._deliver_everything)

    def _fill_timetable(self) -> None:
        settings, timetable = self._tracker.settings, self._timetable
        poll = timedelta(seconds=settings.schedule.poll_seconds)
        timetable.every("poll", poll, self._round, Lane.FACTS, at_once=True)
        timetable.every("mail", _MAIL_INTERVAL, self._send, Lane.MAIL, at_once=True)
        unscheduled = [name for name, source in settings.sources.items() if not source.schedule]
        review = partial(self._round, *unscheduled, review=True)
        timetable.cron("review", settings.schedule.review, settings.zone, review, Lane.FACTS)
        for name, source in settings.sources.items():
            if source.schedule:
                pull = partial(self._round, name)
                timetable.cron(f"pull {name}", source.schedule, settings.zone, pull, Lane.FACTS)

    def _owe(self, *sources: str, review: bool = False) -> None:
        self._pulls_owed += [name for name in sources if name not in self._pulls_owed]
        if review:
            self._review_owed = True

    def _round(self, *sources: str, review: bool = False) -> None:
        """Pulls these sources, takes in the inbox, and reviews if asked to or if there is cause."""
        self._owe(*sources, review=review)
        self._attempts.run("review", self._take_in_and_review)

    def _take_in_and_review(self) -> None:
        site = self.inbox.site = self._tracker.site
        # A backlog goes in first, ours or another daemon's, or the review would mail the gaps
        # that it is about to fill.
        with site.database.lock("intake"):
            while self._pulls_owed:
                name = self._pulls_owed.pop(0)
                self._attempts.run(f"source {name}", partial(self._pull, name))
            self._attempts.run("inbox", self._take_in)
            self._review_owed |= health.digest_is_due(site)
        if self._attempts.stopping or self.inbox.has_backlog:
            return
        self.before_review()
        site = self._tracker.site
        if self._review_owed:
            self._review()
        elif site.settings != self._reviewed_under or due.is_ours_to_run(site):
            # Typed and posted facts and new settings show at once, but do not each set off a mail.
            for notice in self._tracker.review(mail=False).notices:
                log.info("%s", notice)
        else:
            return
        self._reviewed_under = site.settings
        memory.give_back()

    def _pull(self, name: str) -> None:
        retry = f"retry {name}"
        self._timetable.cancel(retry)
        if name not in self._tracker.settings.sources:  # it has been taken out meanwhile
            return
        try:
            pulled = self._tracker.pull_in_full(name)
        except InputError:
            raise  # asked the same, it would only fail again
        except BaseException:
            self._timetable.every(retry, _SOURCE_PAUSE, partial(self._round, name), Lane.FACTS)
            raise
        for result in pulled.imports:
            if result.stored:
                self._review_owed = True
                log.info("Pulled %s from the source %s.", plural(result.record.rows, "row"), name)
        for notice in pulled.notices:
            log.info("Source %s: %s", name, notice)
        for refusal in pulled.refusals:
            log.warning("Refused: %s", refusal)

    def _take_in(self) -> None:
        self._review_owed |= self.inbox.take_in() > 0

    def _review(self) -> None:
        result, site = self._tracker.review(), self._tracker.site
        log.info("%s", " ".join([result.summary(), *result.notices]))
        # A review without mail may have overtaken ours, and the news is then still to be told.
        self._review_owed = not health.is_reported(site)
        self._attempts.run("heartbeat", partial(health.report_alive, site))

    def _send(self) -> None:
        # A restart or a change may have mended the settings, and every pause is then over.
        site = self._tracker.site
        patient, self._sent_under = site.settings is self._sent_under, site.settings
        self._attempts.run("mail", partial(delivery.deliver, site, patient=patient))

    def _deliver_everything(self) -> None:
        if self._tracker.deliver().waiting and self._tracker.overview().delivery_error:
            raise TrackerError("Not all mail was delivered. The next run tries again.")
