"""The rows that list alerts."""

import datetime as dt
from dataclasses import dataclass

from tracker.core.alert_kinds import AlertKind


@dataclass(frozen=True, slots=True)
class Alert:
    """An exception that deserves a person's time.

    | kind           | since                    | actual                  | expected            |
    | -------------- | ------------------------ | ----------------------- | ------------------- |
    | drift_up, down | when it began            | the rate since          | the rate before     |
    | spike          | the first day covered    | the quantity            | an ordinary one     |
    | gap            | the update before it     | k, once an update came  | max_gap             |
    | feed_gap       | the last day covered     |                         | max_gap             |
    | weight         | the first day covered    | A, before it was held   | 1                   |
    | count_mismatch | the count before         | the count, if any       | what would fit      |
    | order_overdue  | when it was due          | what is still open      |                     |
    | stockout       | the last count           | stock by the books, ≤ 0 |                     |
    | reorder        | the last count           | on hand and on order    | the reorder point   |
    | overstock      | when it last moved       | on hand and on order    | what to keep        |
    | running_out    | when the shelf is empty  | on hand and on order    |                     |
    | lead_time      |                          | what deliveries take    | the stated days     |
    | expiry         | the last day to sell it  | on hand                 | what sells in time  |
    | waste          |                          | use and waste, a period | use, a period       |
    """

    id: int
    kind: AlertKind
    item: str  # empty for feed_gap and import_failed
    location: str
    opened: dt.date
    resolved: dt.date | None
    message: str
    acknowledged: bool
    snoozed_until: dt.date | None
    name: str
    source: str  # the feed or file, for feed_gap and import_failed
    since: dt.date | None
    actual: float | None
    expected: float | None
    units_at_stake: float  # per period; for overstock, the whole excess
    money_at_stake: float | None
