"""When each kind of alert holds. `records.Alert` says what each kind's figures mean."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tracker.core.alert_kinds import AlertKind
from tracker.model.alerts.episodes import Checks
from tracker.model.arrays import Floats, Ints, running, starts, timeline
from tracker.model.demand.coverage import Coverage
from tracker.model.demand.daily_facts import Origin
from tracker.model.periods import LONG_AGO, NEVER, Calendar
from tracker.model.stock import waste
from tracker.model.stock.books import Books
from tracker.model.stock.counts import Counts
from tracker.model.stock.movements import Movements
from tracker.model.stock.open_orders import Fills, Lines, states_at
from tracker.model.update import Trace

_ROUNDING = 1e-9
_RHYTHM_STEPS, _FEWEST_STEPS = 10, 3


def of_demand(trace: Trace) -> dict[AlertKind, list[Checks]]:
    item, steps, verdicts = trace.item, trace.steps, trace.verdicts
    drift = verdicts.since, verdicts.now, verdicts.was
    too_heavy = (steps.earned > 1 + _ROUNDING) & ~steps.first
    start = steps.after + 1
    return {
        AlertKind.DRIFT_UP: [Checks.of(item, steps.day, verdicts.drift > 0, *drift)],
        AlertKind.DRIFT_DOWN: [Checks.of(item, steps.day, verdicts.drift < 0, *drift)],
        AlertKind.SPIKE: [
            Checks.of(item, steps.day, verdicts.spike, start, steps.quantity, verdicts.usual)
        ],
        AlertKind.WEIGHT: [Checks.of(item, steps.day, too_heavy, start, steps.earned, 1.0)],
    }


def of_stock(
    moves: Movements, books: Books, counts: Counts, trace: Trace, shelf_life: Floats
) -> dict[AlertKind, list[Checks]]:
    """The shelf of what keeps for a day is empty every night."""
    balance, news = books.balance, counts[counts.is_news | counts.mismatch]
    stall, is_out = trace.steps.stall, (balance <= 0) & ~(shelf_life[moves.item] < 2)
    return {
        AlertKind.STOCKOUT: [Checks.of(moves.item, moves.day, is_out, books.counted, balance)],
        AlertKind.COUNT_MISMATCH: [
            Checks.of(trace.item, trace.steps.day, False)[stall < 0],
            Checks.of(news.item, news.day, news.mismatch, news.after, news.count, news.expected),
            Checks.of(trace.item, trace.steps.day, True, trace.steps.after + 1)[stall > 0],
        ],
    }


def of_waste(moves: Movements, books: Books, calendar: Calendar) -> list[Checks]:
    """It is judged on the days with facts, so that it does not matter when reviews were made."""
    rows = (moves.change != 0) | (moves.adjusted != 0) | ~np.isnan(moves.count)
    figures = books[rows].figures
    used, holds = figures["rate"], figures["wasteful"] > 0
    gone = used + waste.per_period(figures, calendar)
    return [Checks.of(moves.item[rows], moves.day[rows], holds, LONG_AGO, gone, used)]


def for_sources(
    checks: dict[AlertKind, list[Checks]], origin: Origin
) -> dict[AlertKind, list[Checks]]:
    """What leaves an item that supplies other locations is no waste. Without demand of its own it
    has no reviews to miss, and is only out of stock once its books are below zero.
    """
    if not origin.supplies_others.any():
        return checks
    only_sends = origin.supplies_others & ~origin.source_is_set
    only_sends &= np.minimum(origin.first_sale, origin.first_usage) == NEVER
    changed = {
        kind: [each[~spared[each.item]] for each in checks[kind]]
        for kind, spared in (
            (AlertKind.WASTE, origin.supplies_others),
            (AlertKind.GAP, only_sends),
            (AlertKind.WEIGHT, only_sends),
        )
    }
    [empty] = checks[AlertKind.STOCKOUT]
    is_out = empty.holds & ~(only_sends[empty.item] & (empty.actual == 0))
    return checks | changed | {AlertKind.STOCKOUT: [replace(empty, holds=is_out)]}


def of_orders(lines: Lines, fills: Fills, resumed_at: Ints, as_of: int) -> list[Checks]:
    """An item has an order overdue for as long as any of its lines is."""
    closed = states_at(lines, fills, np.full(len(resumed_at), as_of)).closed
    opened = np.maximum(np.maximum(lines.overdue, lines.starts), resumed_at[lines.item])
    late = (opened < closed) & (opened <= as_of)
    ended = late & (closed < NEVER)
    item = np.concatenate([lines.item[late], lines.item[ended]])
    day = np.concatenate([opened[late], closed[ended]])
    change = np.repeat([1.0, -1.0], [late.sum(), ended.sum()])
    order = np.argsort(timeline(item, day), kind="stable")
    item, day = item[order], day[order]
    return [Checks.of(item, day, running(np.add, change[order], starts(item)) > 0)]


def of_updates(
    item: Ints, day: Ints, k: Floats, max_gap: Floats, first_sale: Ints, calendar: Calendar
) -> list[Checks]:
    """A gap opens on the day that `max_gap` ran out, however late the update that shows it.

    An item with sales has no gaps of its own: its feed has them.
    """
    rows = np.flatnonzero(k > max_gap[item] + _ROUNDING)
    late, allowed, before = item[rows], max_gap[item[rows]], calendar.shift(day[rows], -k[rows])
    overdue = np.minimum(calendar.shift(before, allowed) + 1, day[rows])
    is_gap, in_time = overdue < first_sale[late], np.ones(len(item), np.bool_)
    in_time[rows] = ~is_gap | (day[rows] >= first_sale[late])
    return [
        Checks.of(late, overdue, True, before, k[rows], allowed)[is_gap],
        Checks.of(item[in_time], day[in_time], False),
    ]


def of_silence(
    last_update: Ints, max_gap: Floats, first_sale: Ints, as_of: int, calendar: Calendar
) -> Checks:
    overdue = calendar.shift(last_update, max_gap) + 1
    silent = (last_update > LONG_AGO) & (overdue <= as_of) & (overdue < first_sale)
    return Checks.of(np.arange(len(overdue)), overdue, True, last_update, np.nan, max_gap)[silent]


def of_feed(
    coverage: Coverage, arrivals: Ints, max_gap: float, as_of: int, calendar: Calendar
) -> list[Checks]:
    """`arrivals` are the last days of its imports. A feed with a rhythm is missed sooner."""
    days = coverage.days[coverage.days <= as_of]
    overdue = np.minimum(calendar.shift(days, max_gap), days + patience(arrivals, days)) + 1
    return _silences(days, overdue, max_gap, as_of)


def patience(arrivals: Ints, days: Ints) -> Ints:
    """On each of the days, how long a silence is ordinary, going by the arrivals until then."""
    steps = np.diff(arrivals, prepend=arrivals[:1])
    recent = sliding_window_view(np.append(np.zeros(_RHYTHM_STEPS, np.int64), steps), _RHYTHM_STEPS)
    # The second longest, so that one outage does not pass for the rhythm.
    usual = np.sort(recent, axis=1)[:, -2]
    seen = arrivals.searchsorted(days, "right")
    return np.where(seen > _FEWEST_STEPS, 2 * usual[seen] + 1, NEVER)


def of_location(
    own: Coverage, feed: Coverage, max_gap: float, as_of: int, calendar: Calendar
) -> list[Checks]:
    """Only days that the feed covered elsewhere count against a location."""
    days = own.days[own.days <= as_of]
    allowed = calendar.shift(days, max_gap) - days
    last_straw = feed.days.searchsorted(days, "right") + allowed
    overdue = np.append(feed.days, NEVER)[last_straw.clip(max=len(feed.days))]
    return _silences(days, overdue, max_gap, as_of)


def _silences(covered: Ints, overdue: Ints, max_gap: float, as_of: int) -> list[Checks]:
    """After each covered day, silence is an alert if it lasts until the day `overdue`."""
    silent = (overdue < np.append(covered, NEVER)[1:]) & (overdue <= as_of)
    subject = np.zeros(len(covered), np.int64)
    return [
        Checks.of(subject, covered, False),
        Checks.of(subject, overdue, True, covered, np.nan, max_gap)[silent],
    ]
