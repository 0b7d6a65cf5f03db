"""Which ranges of items a review has to look at. On most nights of a sales feed, hardly any."""

import zlib
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tracker.core.fact_kinds import DAILY_KINDS
from tracker.model.demand.coverage import Coverage
from tracker.model.periods import LONG_AGO, Calendar, day_number, known_date
from tracker.service.state.item_batch import Cutoff
from tracker.store import items
from tracker.store.database import Connection
from tracker.store.ledger import imports
from tracker.store.state import pending, reviews
from tracker.store.state.reviews import ReviewRow


class Workload(NamedTuple):
    first_items: Sequence[int]
    coverage_digest: int


def workload_of(
    connection: Connection, calendar: Calendar, cutoff: Cutoff, last: ReviewRow | None, size: int
) -> Workload:
    """Until a period ends or coverage changes behind one, sales alone change no state."""
    coverages = [
        each for feed in feed_coverages(connection, calendar).values() for each in feed.values()
    ]
    reaches = np.array([min(each.reach, day_number(cutoff.sales_until)) for each in coverages])
    period_ends = calendar.first_day(calendar.period_of(reaches + 1)) - 1
    settled = period_ends.max(initial=LONG_AGO)
    checksums = [each.checksum(np.array(LONG_AGO), settled) for each in coverages]
    digest = zlib.crc32(np.array([period_ends, checksums], np.int64).tobytes())

    if last and last.finished_at and last.coverage_digest == digest:
        settled_day = known_date(int(settled)) or pending.BEGINNING
        busy = reviews.ranges_with_news(connection, size, settled_day, DAILY_KINDS)
        return Workload(busy, digest)
    return Workload(range(1, items.highest_id(connection) + 1, size), digest)


def feed_coverages(connection: Connection, calendar: Calendar) -> dict[int, dict[str, Coverage]]:
    """By feed id, and then by location key."""
    spans: dict[int, dict[str, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
    for feed_id, place, first_day, last_day in sorted(imports.spans(connection)):
        spans[feed_id][place].append((day_number(first_day), day_number(last_day)))
    return {
        feed_id: {place: Coverage.of(days, calendar) for place, days in places.items()}
        for feed_id, places in spans.items()
    }
