"""The review. Any number of workers can share one, and any of them can die at any point.

It begins by listing ranges of items. Each range is claimed, advanced and committed on its own,
state and alerts together. Whoever finds the list empty turns the unsent alerts into outbox rows
and marks them told, again in one transaction.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from typing import Literal

from tracker.core.limits import EARLIEST_DAY
from tracker.errors import InputError
from tracker.results import ReviewResult
from tracker.service.alerts import digest
from tracker.service.alerts.reach import gaps_in_routes
from tracker.service.links import depots, linking, renames
from tracker.service.plan import renewing
from tracker.service.review import feed_alerts, update_range, workload
from tracker.service.review.due import (
    data_ends,
    plans_lag,
    refuse_totals_too_long,
    stock_basis,
    stock_changes,
)
from tracker.service.review.ranges import Ranges
from tracker.service.site import Site
from tracker.service.state.item_batch import Cutoff
from tracker.service.state.model_config import ModelConfig
from tracker.service.state.second_core import Cores
from tracker.service.state.view import StoreView, open_view
from tracker.settings import Settings
from tracker.store import alerts
from tracker.store.database import Connection
from tracker.store.ledger import imports
from tracker.store.ledger.facts import days_spanned
from tracker.store.orders import listing
from tracker.store.state import pending, reviews, reworked
from tracker.store.state.reviews import ReviewRow

AsOf = date | Literal["latest"] | None


@dataclass(frozen=True)
class _Outset:
    """What a review is asked for, beside the one before it."""

    cutoff: Cutoff
    last: ReviewRow | None
    rebuild: bool
    notices: tuple[str, ...]
    has_news: bool  # a setting of stock has changed, or items have been reworked

    @property
    def looks_back(self) -> bool:
        return self.last is not None and self.cutoff.as_of < self.last.as_of

    @property
    def repeats_last(self) -> bool:
        last = self.last
        same_days = last is not None and (last.as_of, last.sales_until) == self.cutoff
        return same_days and not (self.rebuild or self.has_news or (last and last.outdated))

    @property
    def under_way(self) -> ReviewRow | None:
        """The very same review, if another worker has begun it or died in it."""
        return self.last if self.last and self.repeats_last and not self.last.finished_at else None


def review(site: Site, as_of: AsOf, *, rebuild: bool, mail: bool) -> ReviewResult:
    config = ModelConfig(site.settings)
    # Joining takes no lock, or it would have to wait for the range that the other worker is on.
    with site.database.reading() as connection:
        outset = _size_up(connection, site, config, as_of, rebuild=rebuild)
        current = outset.under_way
    if current is None:
        with site.database.writing() as connection:
            outset = _size_up(connection, site, config, as_of, rebuild=rebuild)
            current = outset.under_way or _begin(connection, site, config, outset)

    with Cores(site, config) as cores:
        ranges = Ranges(site, config, current)
        if not outset.under_way:
            ranges.advance_ahead(cores)
        ranges.advance_the_rest()
        with site.database.writing() as connection:
            view = StoreView.of(connection, site, config)
            queued = _finish(view, current, cores, mail=mail and not outset.looks_back)
            open_alerts = alerts.count(connection, alerts.is_open)
            unheard = gaps_in_routes(connection, site) if mail else None
    notices = (*outset.notices, unheard) if unheard else outset.notices
    return ReviewResult(
        current.as_of, ranges.updated, ranges.replayed, open_alerts, queued, notices
    )


def follow_settings(site: Site) -> None:
    """Reviews the same day again, if the plans are of another release or other stock settings."""
    if as_of := plans_lag(site):
        with suppress(InputError):  # the next review that is asked for says why
            review(site, as_of, rebuild=False, mail=False)


@contextmanager
def planned_view(site: Site) -> Iterator[StoreView]:
    """A view in which the plans are those of today's settings."""
    follow_settings(site)
    with open_view(site) as view:
        yield view


def _size_up(
    connection: Connection, site: Site, config: ModelConfig, as_of: AsOf, *, rebuild: bool
) -> _Outset:
    refuse_totals_too_long(connection, site.settings.period)
    notices: list[str] = []
    cutoff, last = _cutoff(connection, site, as_of, notices), reviews.latest(connection)
    if last:
        if cutoff.as_of < last.as_of:
            notices.append(
                f"{cutoff.as_of} is before the last review ({last.as_of}), so the state was"
                " rebuilt as of then and nothing is mailed."
            )
        if changed := config.changes_from(last.basis):
            notices.append(f"The state was rebuilt, because {' and '.join(changed)} changed.")
        went_back = cutoff.as_of < last.as_of or cutoff.sales_until < last.sales_until
        rebuild = rebuild or went_back or bool(changed)
    has_news = last and (
        stock_changes(site.settings, last) or reworked.any_after(connection, last.id)
    )
    return _Outset(cutoff, last, rebuild, tuple(notices), bool(has_news))


def _cutoff(connection: Connection, site: Site, as_of: AsOf, notices: list[str]) -> Cutoff:
    today, extent = site.today(), days_spanned(connection)
    latest = extent and max(extent[1], imports.last_covered_day(connection) or date.min)
    if not latest:
        notices.append("The ledger is empty. Add facts with `tracker import` or `tracker record`.")
    if as_of == "latest":
        return Cutoff.of(min(latest or today, today), today)
    if as_of is None:
        if latest and (old := data_ends(latest, today, site.settings)):
            notices.append(old)
    elif not EARLIEST_DAY <= as_of <= today.replace(year=today.year + 100, day=1):
        raise InputError(f"Cannot review as of {as_of}. Give a date near today, or `latest`.")
    elif as_of > today:
        notices.append(f"{as_of} is in the future, so the days until then count as missed.")
    return Cutoff.of(as_of or today, today)


def _begin(connection: Connection, site: Site, config: ModelConfig, outset: _Outset) -> ReviewRow:
    cutoff, last = outset.cutoff, outset.last
    if outset.rebuild:
        pending.replay_all(connection)
    pending.replay(connection, reworked.beyond(connection, *cutoff))
    _follow_stock_settings(connection, site.settings, last)
    linking.link(connection, site.settings.stock.default_location, site.today())
    work = workload.workload_of(
        connection, config.calendar, cutoff, last, update_range.ITEMS_PER_RANGE
    )
    begun = reviews.begin(
        connection,
        () if outset.repeats_last else work.first_items,
        coverage_digest=work.coverage_digest,
        **cutoff._asdict(),
        basis=config.basis | stock_basis(site.settings),
        last_import_id=imports.newest_id(connection),
        previous_as_of=last and last.as_of,
        started_at=site.now(),
    )
    depots.judge(connection, begun)  # the plans go by it, also in another process
    return begun


def _follow_stock_settings(
    connection: Connection, settings: Settings, last: ReviewRow | None
) -> None:
    """These touch only some items, so a change replays those and leaves the reports standing."""
    changed = stock_changes(settings, last) if last else []
    if "stock.backorders" in changed:
        pending.replay_all(connection)
    if "stock.lead_time_days" in changed:
        pending.replay(connection, listing.items_with_lines(connection))


def _finish(view: StoreView, current: ReviewRow, cores: Cores, *, mail: bool) -> int:
    connection, site, config = view.connection, view.site, view.config
    latest = reviews.latest(connection)
    if latest is None or (latest.id != current.id and not _settles(latest, current)):
        return 0  # a later review has taken over, and its worker will finish it
    if not latest.finished_at:
        feed_alerts.judge(connection, config, latest)
        renames.judge(connection, latest)
        renewing.renew_all(view, latest, cores)
        if latest.outdated:
            reviews.change(connection, latest.id, coverage_digest=None)
    queued = digest.queue_digest(connection, site, config, latest) if mail else 0
    reviews.change(connection, latest.id, finished_at=site.now(), reported=mail or latest.reported)
    return queued


def _settles(latest: ReviewRow, current: ReviewRow) -> bool:
    """Whether a later review has left the very state that ours would have."""
    return bool(latest.finished_at) and (latest.as_of, latest.basis) == (
        current.as_of,
        current.basis,
    )
