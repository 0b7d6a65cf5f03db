"""Alerts about the data itself: a feed that has gone silent, or that names no location."""

from collections.abc import Iterable, Iterator
from datetime import date

import numpy as np

from tracker.core.alert_kinds import COUNTS_FEED, SOURCE, AlertKind
from tracker.model.alerts import conditions
from tracker.model.alerts.episodes import episodes
from tracker.model.arrays import Ints
from tracker.model.demand.coverage import Coverage
from tracker.model.periods import day_number
from tracker.options import DEFAULT_FEED
from tracker.service.links import linking
from tracker.service.review import workload
from tracker.service.review.reconcile import Found, reconcile, unpack
from tracker.service.state.model_config import ModelConfig
from tracker.store import alerts, items
from tracker.store.alerts import Episode, Subject
from tracker.store.database import Connection
from tracker.store.ledger import arrivals, imports
from tracker.store.state.reviews import ReviewRow

_DAILY = 5  # days of patience, at the most


def judge(connection: Connection, config: ModelConfig, review: ReviewRow) -> None:
    as_of = day_number(review.as_of)
    found = [*_silent_sales(connection, config, as_of), *_silent_counts(connection, config, as_of)]
    # A quiet source is judged as it is pulled, for as long as it is in the settings.
    stored = alerts.of_kind(connection, AlertKind.FEED_GAP, ~alerts.has_reason)
    reconcile(connection, stored, found, review)
    for alert in alerts.of_kind(connection, AlertKind.FEED_GAP, alerts.has_reason, alerts.is_open):
        if alert.subject.source.removeprefix(SOURCE) not in config.settings.sources:
            alerts.resolve(connection, review.as_of, alerts.with_ids(connection, [alert.id]))
    _judge_locations(connection, config.settings.stock.default_location, review)


def _silent_sales(connection: Connection, config: ModelConfig, as_of: int) -> Iterator[Found]:
    """A feed that falls silent is one alert. So is one location, while its feed goes on."""
    feeds, calendar = imports.all_feeds(connection), config.calendar
    max_gap, last_days = config.settings.alerts.max_gap, arrivals.of_sales(connection)
    for feed_id, every in workload.feed_coverages(connection, calendar).items():
        places = {
            place: own for place, own in every.items() if not items.retired_at(connection, place)
        }
        if not places:
            continue
        subject = Subject(AlertKind.FEED_GAP.value, None, feeds[feed_id].name)
        whole = Coverage(np.unique(np.concatenate([own.days for own in every.values()])), calendar)
        checks = conditions.of_feed(whole, _numbers(last_days[feed_id]), max_gap, as_of, calendar)
        yield from ((subject, episode) for _, episode in unpack(episodes(*checks)))
        for place, own in places.items() if len(every) > 1 else ():
            if len(gaps := episodes(*conditions.of_location(own, whole, max_gap, as_of, calendar))):
                there = subject._replace(source_location=imports.location_name(connection, place))
                yield from ((there, episode) for _, episode in unpack(gaps))


def _silent_counts(connection: Connection, config: ModelConfig, as_of: int) -> Iterator[Found]:
    """Only a stock export that came every day or two. Other counts are missed item by item."""
    calendar, max_gap = config.calendar, config.settings.alerts.max_gap
    for feed, days in arrivals.of_counts(connection).items():
        last_days = _numbers(days)
        covered = Coverage.of(zip(last_days, last_days, strict=True), calendar)
        silences = episodes(*conditions.of_feed(covered, last_days, max_gap, as_of, calendar))
        daily = silences[conditions.patience(last_days, silences.since) <= _DAILY]
        name = COUNTS_FEED if feed == DEFAULT_FEED else f'{COUNTS_FEED} "{feed}"'
        subject = Subject(AlertKind.FEED_GAP.value, None, name)
        yield from ((subject, episode) for _, episode in unpack(daily))


def _judge_locations(connection: Connection, default_location: str, review: ReviewRow) -> None:
    """It describes the ledger as it stands, so one that is settled leaves the list."""
    kind, found = AlertKind.LOCATION_UNCLEAR, []
    if unclear := linking.unclear(connection, default_location, review.as_of):
        since = min(unclear)
        found.append((Subject(kind.value, None), Episode(since, None, actual=len(unclear))))
    reconcile(connection, alerts.of_kind(connection, kind), found, review)


def _numbers(days: Iterable[date]) -> Ints:
    return np.array(sorted(map(day_number, days)), np.int64)
