"""Reviews, and the alerts and mail that come of them."""

from datetime import date
from typing import Literal

from tracker.api.base import Base
from tracker.records import Alert
from tracker.results import DeliveryResult, Overview, ReviewResult
from tracker.service.admin import health
from tracker.service.alerts import actions, delivery
from tracker.service.review import due


class Reviews(Base):
    def review(
        self,
        as_of: date | Literal["latest"] | None = None,
        *,
        rebuild: bool = False,
        mail: bool = True,
    ) -> ReviewResult:
        """Queues a digest if there is news. Without `mail`, the news keeps for a later review."""
        from tracker.service.review import run

        return run.review(self.site, as_of, rebuild=rebuild, mail=mail)

    def catch_up(self) -> None:
        """Reviews, without mail, if anything has changed since the last review."""
        if self.overview().review_outdated:
            self.review(mail=False)
        else:
            self._follow_settings()

    def pending_review(self) -> str | None:
        """Why the reports may lag behind the ledger or the settings, if they do."""
        return due.reason(self.site)

    def deliver(self) -> DeliveryResult:
        """Tries once to send each queued message."""
        return delivery.deliver(self.site)

    def overview(self) -> Overview:
        return health.overview(self.site)

    def alerts(
        self, item: str | None = None, location: str | None = None, *, history: bool = False
    ) -> list[Alert]:
        """Open alerts, the most urgent first. With `history`, all of them, oldest first."""
        self._follow_settings()
        return actions.listing(self.site, item, location, history=history)

    def ack(self, *ids: int) -> None:
        actions.acknowledge(self.site, ids)

    def snooze(self, *ids: int, until: date) -> None:
        actions.snooze(self.site, ids, until)

    def _follow_settings(self) -> None:
        if due.plans_lag(self.site):
            from tracker.service.review import run

            run.follow_settings(self.site)
