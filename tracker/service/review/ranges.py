"""One worker's share of a review's ranges. Each is claimed and stored in one transaction."""

from functools import partial

from tracker.service.review import update_range
from tracker.service.review.update_range import RangeUpdate
from tracker.service.site import Site
from tracker.service.state import second_core
from tracker.service.state.model_config import ModelConfig
from tracker.service.state.view import StoreView
from tracker.store.database import Connection
from tracker.store.state import reviews
from tracker.store.state.reviews import ReviewRow


class Ranges:
    def __init__(self, site: Site, config: ModelConfig, review: ReviewRow) -> None:
        self._site, self._config, self._review = site, config, review
        with site.database.reading() as connection:
            self._first_items = reviews.ranges_left(connection)
        self.updated = self.replayed = 0

    def advance_ahead(self, cores: second_core.Cores) -> None:
        """Works ranges out before it claims them, as SQLite lets only one process hold a claim.

        It stops once another worker has been quicker, or the ledger has changed.
        """
        if not second_core.is_worth_it(len(self._first_items)):
            return
        ranges = [update_range.ids_from(first_item) for first_item in self._first_items]
        updates = cores.map(partial(_work_out, self._review), ranges)
        for ids, update in zip(ranges, updates, strict=True):
            with self._site.database.writing(shared=True) as connection:
                latest = reviews.latest(connection)
                if not latest or latest.outdated or self._claim(connection, only=ids.start) is None:
                    return
                left = self._store(connection, update)
            self._show_progress(left)

    def advance_the_rest(self) -> None:
        """First takes what is free. Then waits on what others hold, in case one of them dies."""
        for wait in (False, True):
            while True:
                with self._site.database.writing(shared=True) as connection:
                    if (first_item := self._claim(connection, wait=wait)) is None:
                        break
                    ids = update_range.ids_from(first_item)
                    update = update_range.work_out(connection, self._config, self._review, ids)
                    left = self._store(connection, update)
                self._show_progress(left)

    def _claim(
        self, connection: Connection, *, wait: bool = False, only: int | None = None
    ) -> int | None:
        return reviews.claim_range(connection, self._review.id, wait=wait, only=only)

    def _store(self, connection: Connection, update: RangeUpdate) -> int:
        """Returns how many ranges are left."""
        update.writes.make(connection)
        self.updated += len(update.done.updated)
        self.replayed += len(update.done.replayed)
        return len(reviews.ranges_left(connection))

    def _show_progress(self, left: int) -> None:
        self._site.progress("Reviewing", len(self._first_items) - left, len(self._first_items))


def _work_out(review: ReviewRow, view: StoreView, ids: range) -> RangeUpdate:
    return update_range.work_out(view.connection, view.config, review, ids)
