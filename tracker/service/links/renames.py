"""Suggests merges: a code that stopped selling just as a like one began."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from difflib import SequenceMatcher
from typing import NamedTuple

from tracker.core.alert_kinds import AlertKind
from tracker.core.text import match_key
from tracker.service.review.reconcile import reconcile
from tracker.store import alerts
from tracker.store.alerts import Episode, Subject
from tracker.store.database import Connection
from tracker.store.queries import sellers
from tracker.store.queries.sellers import Seller
from tracker.store.state.reviews import ReviewRow

_NEW_FOR = timedelta(56)
_SILENT_FOR = timedelta(7)
_HANDOVER_DAYS = range(-3, 11)  # from the old code's last sale to the new one's first
_ALIKE = 0.7  # how much of their names or codes must match
_FEWEST_MISSED = 5  # units that the old code should have sold since, and that the new one has
_MOST = 300  # with more new items than this, a whole range has been taken on


class _Pair(NamedTuple):
    likeness: float
    old: Seller
    new: Seller


def judge(connection: Connection, review: ReviewRow) -> None:
    """They describe the ledger as it stands, so one that is settled leaves the list."""
    kind, taken, found = AlertKind.RENAMED, set[int](), []
    for _, old, new in sorted(_pairs(connection, review.as_of), key=_best_first):
        if taken.isdisjoint((old.id, new.id)):
            taken |= {old.id, new.id}
            episode = Episode(new.first_sale, None, old.last_sale)
            found.append((Subject(kind.value, new.id, old.code), episode))
    reconcile(connection, alerts.of_kind(connection, kind), found, review)


def _pairs(connection: Connection, as_of: date) -> Iterator[_Pair]:
    since = as_of - _NEW_FOR
    newcomers = sellers.new_since(connection, since, as_of, _MOST + 1)
    if len(newcomers) > _MOST:
        return
    # A rare seller's first sale or two take over from nothing.
    if not (newcomers := [new for new in newcomers if new.sold >= _FEWEST_MISSED]):
        return
    stopped = defaultdict(list)
    for old in sellers.slowing(connection, since - timedelta(28), as_of):
        silent = as_of - old.last_sale
        if silent >= _SILENT_FOR and old.per_day * silent.days >= _FEWEST_MISSED:
            stopped[old.location].append(old)
    rivals = [
        (old, new)
        for new in newcomers
        for old in stopped[new.location]
        if (new.first_sale - old.last_sale).days in _HANDOVER_DAYS
        and old.first_sale < new.first_sale - _SILENT_FOR
        and 1 / 3 <= new.per_day / old.per_day <= 3
    ]
    for old, new in rivals:
        likeness = _likeness(old, new)
        # Where only one code stopped and one began, their names need not say so.
        if likeness >= _ALIKE or (len(rivals) == 1 and 2 / 3 <= new.per_day / old.per_day <= 1.5):
            yield _Pair(likeness, old, new)


def _likeness(old: Seller, new: Seller) -> float:
    if old.barcode and old.barcode == new.barcode:
        return 2
    was, now = (match_key(each.name or each.code) for each in (old, new))
    return 1 if was in now or now in was else SequenceMatcher(None, was, now).ratio()


def _best_first(pair: _Pair) -> tuple[float, str, str]:
    return -pair.likeness, pair.old.code, pair.new.code
