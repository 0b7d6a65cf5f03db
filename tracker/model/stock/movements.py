"""What is known to have come and gone on each day, and how much time is unaccounted for."""

from dataclasses import dataclass

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, Rows, following, latest, ratio
from tracker.model.demand.coverage import Coverage, ItemCoverage
from tracker.model.demand.daily_facts import DailyFacts, Origin
from tracker.model.periods import Calendar


@dataclass(frozen=True)
class Movements(Rows):
    """A row for each row of the daily facts. Amounts and periods run from the row above."""

    item: Ints
    day: Ints
    count: Floats  # NaN without one
    delivered: Floats
    delivered_after_count: Flags  # as far as the order of typing shows
    adjusted: Floats  # with the transfers
    transferred: Floats
    cancelled: Floats
    use: Floats  # sales, or the share of a usage row that falls here
    measured: Floats  # the open periods that `use` speaks for
    unmeasured: Floats  # and the rest
    from_counts: Flags  # counts are what measures this item's demand
    from_sales: Flags
    records_receipts: Flags
    only_sends: Flags  # what goes between its counts went to the locations that it supplies

    @property
    def change(self) -> Floats:
        return self.delivered + self.adjusted - self.use


def movements(
    daily: DailyFacts,
    usage_after: Ints,
    origin: Origin,
    coverage: ItemCoverage,
    sales_known_until: int,
    calendar: Calendar,
) -> Movements:
    """A row's usage began at the end of day `usage_after`."""
    item, day = daily.item, daily.day
    after = np.where(daily.opening, day, np.roll(day, 1))
    first_sale = origin.first_sale[item]
    used, usage_from = _usage(daily, usage_after, after, origin)
    sales_from = (first_sale - 1).clip(after, day)
    # Today's sales are not in yet, and nobody would call the books an estimate for that.
    today_from = np.maximum(sales_from, np.minimum(sales_known_until, day))
    known_days = (
        calendar.open_days(usage_from, day)
        + coverage[item].measure(Coverage.count_open, sales_from, today_from)
        + calendar.open_days(today_from, day)
    )
    periods = calendar.open_periods(after, day)
    measured = periods * np.minimum(ratio(known_days, calendar.open_days(after, day)), 1)
    return Movements(
        item=item,
        day=day,
        count=daily.count,
        delivered=daily.delivered,
        delivered_after_count=daily.delivered_after_count,
        adjusted=daily.adjusted,
        transferred=daily.transferred,
        cancelled=np.maximum(-daily.ordered, 0),
        use=used + np.nan_to_num(daily.sold),
        measured=measured,
        unmeasured=(periods - measured).round(9),
        from_counts=day < np.minimum(origin.first_usage[item], first_sale),
        from_sales=day >= first_sale,
        records_receipts=day >= origin.first_receipt[item],
        only_sends=(origin.supplies_others & ~origin.source_is_set)[item],
    )


def _usage(
    daily: DailyFacts, usage_after: Ints, after: Ints, origin: Origin
) -> tuple[Floats, Ints]:
    """Spreads each usage row evenly over the rows in its span. Also says from which day on."""
    is_usage = ~np.isnan(daily.used)
    if not is_usage.any():
        return np.zeros(len(daily)), daily.day
    source = following(is_usage)
    ahead = is_usage[source] & (daily.item[source] == daily.item)
    # Up to the last count before an item's first usage row, it is the counts that speak.
    counted = daily.day[latest(daily.opening | ~np.isnan(daily.count))][source - 1]
    is_first = daily.day[source] == origin.first_usage[daily.item]
    begins = np.maximum(usage_after[source], np.where(is_first, counted, after))
    begins = np.where(ahead, begins.clip(after, daily.day), daily.day)
    per_day = np.nan_to_num(daily.used / np.maximum(daily.day - usage_after, 1))[source]
    return per_day * (daily.day - begins), begins
