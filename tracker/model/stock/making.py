"""How much was made on each day, of items that are made ahead.

It is what was recorded, and what must have been made besides: all that went beyond the stock, and
the rise in a count, unless making was recorded since the count before.
"""

import numpy as np

from tracker.model.arrays import latest, running, starts, timeline, totals
from tracker.model.demand.daily_facts import DailyFacts, Facts
from tracker.model.stock.policy import Stream


def making(daily: DailyFacts, recorded: Facts) -> Stream:
    """`daily` has what was `recorded` among its deliveries. A count begins the reckoning afresh."""
    rows = timeline(daily.item, daily.day).searchsorted(timeline(recorded.item, recorded.day))
    made = totals(rows, recorded.quantity, len(daily))
    change = (
        daily.delivered + daily.adjusted - np.nan_to_num(daily.sold) - np.nan_to_num(daily.used)
    )

    count, is_first = np.maximum(daily.count, 0), starts(daily.item)
    follows_count = np.roll(~np.isnan(count), 1) & ~is_first
    begins = is_first | follows_count
    # A count may have been taken before that day's making.
    opening = np.where(follows_count, np.roll(count + made, 1), 0)
    balance = running(np.add, opening + change, begins)
    lacking = np.maximum(-running(np.minimum, balance, begins), 0)
    oversold = lacking - np.roll(lacking, 1) * ~begins
    shows_it = follows_count[latest(begins)] & (running(np.add, made, begins) == 0)
    rise = np.fmax(count - balance - lacking, 0) * shows_it
    quantity = (made + oversold + rise).round(9)
    return Stream(daily.item, daily.day, quantity)[quantity > 0]
