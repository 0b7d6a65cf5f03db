"""Brings the items that an action has touched up to date, inside the action's transaction.

They go through a review's own code, and draw on what the site had learned by the last review.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date

from tracker.core.alert_kinds import AlertKind
from tracker.core.text import match_key
from tracker.errors import InputError
from tracker.records import Supplier
from tracker.service.actions.touched import Touched
from tracker.service.links import depots, linking, renames
from tracker.service.plan import renewing
from tracker.service.review import feed_alerts, update_range
from tracker.service.review.due import refuse_totals_too_long
from tracker.service.site import Site
from tracker.service.state.item_batch import Cutoff
from tracker.service.state.model_config import ModelConfig
from tracker.service.state.view import StoreView, in_chunks
from tracker.service.terms.deliveries import with_learned
from tracker.store import alerts, items, links, new_items
from tracker.store.database import Connection
from tracker.store.ledger import imports
from tracker.store.orders import suppliers
from tracker.store.state import reviews, reworked
from tracker.store.state.reviews import ReviewRow

MOST_AT_ONCE = 10_000  # items
_NOBODY = Supplier("")


def rework(connection: Connection, site: Site, touched: Touched) -> date | None:
    """Their books, states, plans and alerts, and those of the items that draw on them.

    Very many are left to a review, which lets other writers in. The day for that is returned.
    """
    codes = touched.code_keys | items.code_keys(connection, list(touched.item_ids))
    terms = site.settings.stock.default_location, site.today(), codes
    relinked = linking.link(connection, *terms)
    theirs = suppliers.item_ids(connection, touched.supplier_keys)
    ids = _hanging_on(connection, {*touched.item_ids, *relinked, *theirs})
    if linking.unclear(connection, *terms):
        touched.range_changed = True
    config, last = ModelConfig(site.settings), reviews.latest(connection)
    if last is None:
        renewing.renew_some(StoreView.of(connection, site, config), sorted(ids), ())
    elif not _can_go_on(connection, config, last):
        reviews.outdate(connection)
    elif len(ids) > MOST_AT_ONCE or not _Rework(connection, site, config, last, touched).run(ids):
        reviews.outdate(connection)
        return max(last.as_of, touched.day)
    return None


def _hanging_on(connection: Connection, ids: set[int]) -> set[int]:
    """With all that they draw on, the new items that go by any of them, and their whole chains."""
    ids = links.drawing_on(connection, ids)
    starts = new_items.starts(connection)
    while starts:
        codes = items.code_keys(connection, list(ids))
        # A start that was given for all locations stands alone until the code turns up at one.
        more = {s.id for s in starts if codes & {match_key(s.like or ""), match_key(s.code)}} - ids
        if not more:
            break
        ids |= links.drawing_on(connection, more)
    return links.downstream(connection, ids)


def _can_go_on(connection: Connection, config: ModelConfig, last: ReviewRow) -> bool:
    """Whether the stored states are of these settings, and can take the ledger in."""
    try:
        refuse_totals_too_long(connection, config.settings.period)
    except InputError:
        return False
    return not config.changes_from(last.basis)


@dataclass(frozen=True)
class _Rework:
    connection: Connection
    site: Site
    config: ModelConfig
    last: ReviewRow
    touched: Touched

    def run(self, ids: set[int]) -> bool:
        """False if it turns out to take a review."""
        connection, as_of = self.connection, self.last.as_of
        keys = suppliers.of_items(connection, list(ids), as_of)
        before = with_learned(connection, as_of, keys)
        review = self._advance(ids)
        after = with_learned(connection, as_of, keys)
        # A delivery can move a supplier's learned lead time, and an order its next order day.
        moved = {key for key in keys if before.get(key) != after.get(key)}
        if self.touched.orders:
            every = self.site.settings.stock.order_every_days
            moved |= {k for k in keys if every or after.get(k, _NOBODY).order_every_days}
        if more := set(suppliers.item_ids(connection, moved)) - ids:
            if len(ids := _hanging_on(connection, ids | more)) > MOST_AT_ONCE:
                return False
            review = self._advance(ids)
        if self.touched.range_changed and depots.judge(connection, self._as_reviewed):
            return False
        view = StoreView.of(connection, self.site, self.config, review)
        renewing.renew_some(view, sorted(ids), keys | self.touched.supplier_keys)
        if self.touched.range_changed or alerts.of_kind(
            connection, AlertKind.LOCATION_UNCLEAR, alerts.is_open
        ):
            feed_alerts.judge(connection, self.config, self._as_reviewed)
            renames.judge(connection, self._as_reviewed)
        # A review that is under way, or was of an earlier day, leaves the rest of the site behind.
        if not self.last.finished_at or review.as_of > as_of:
            reviews.outdate(connection)
        return True

    @property
    def _as_reviewed(self) -> ReviewRow:
        return replace(self.last, previous_as_of=self.last.as_of, outdated=False)

    def _advance(self, ids: Collection[int]) -> ReviewRow:
        connection, review = self.connection, self._review_of(ids)
        reach = reworked.Reach(review.as_of, review.sales_until, imports.newest_id(connection))
        for chunk in in_chunks(list(ids)):
            update = update_range.work_out_some(connection, self.config, review, chunk)
            update.writes.make(connection)
            reworked.note(connection, chunk.tolist(), review.id, reach, update.done)
        return review

    def _review_of(self, ids: Collection[int]) -> ReviewRow:
        """The last review, taken on to the latest day that the action or these items have seen."""
        last = self._as_reviewed
        reaches = reworked.reach_of(self.connection, list(ids)).values()
        day = max([last.as_of, self.touched.day, *(reach.as_of for reach in reaches)])
        if day == last.as_of:
            return last
        cutoff = Cutoff.of(day, self.site.today())
        return replace(last, **cutoff._asdict(), started_at=self.site.now())
