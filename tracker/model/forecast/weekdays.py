"""How a week's or a month's demand falls on the weekdays, where sales are known day by day.

An item's own pattern is believed as far as it differs from the site's by more than its weeks differ
from one another, and the site's as far as it differs from an even week (James and Stein, 1961).
"""

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, ratio
from tracker.model.demand.observations import Step
from tracker.model.forecast.open_days import Spans, open_weekdays
from tracker.model.periods import Calendar, weekday
from tracker.model.state import Shapes, StateArrays

FADE = 0.96
ITEM_SPREAD = 0.2  # how far items' indices are taken to differ, when they are weighed together

SHAPES: Shapes = {"weekday_sales": (7,), "weekday_squares": (), "weekday_periods": ()}
POOL_SHAPES: Shapes = {"swings": (7,), "weight": (), "noise": ()}


def learn(state: StateArrays, calendar: Calendar, step: Step, whole: Flags) -> None:
    """`whole` marks the periods with stock throughout. Sales on one day alone may be a total."""
    if not len(rows := np.flatnonzero(whole & ((step.by_weekday > 0).sum(axis=1) > 1))):
        return
    days = open_days(calendar, step.after[rows], step.day[rows])
    sold, is_open = step.by_weekday[rows] * (days > 0), _is_open(calendar)
    mean = ratio(sold.sum(axis=1), days.sum(axis=1))[:, None]
    daily = np.where(days > 0, ratio(sold, days), mean) * is_open
    squares = (((daily - daily[:, is_open].mean(axis=1, keepdims=True)) * is_open) ** 2).sum(axis=1)
    for name, new in zip(SHAPES, (daily, squares, 1), strict=True):
        state[name][rows] = FADE * state[name][rows] + new


def pool(state: StateArrays, calendar: Calendar) -> Floats:
    swings, noise = _own(state, calendar)
    weight = (state["weekday_periods"] > 0) / (noise + ITEM_SPREAD**2)
    return np.hstack([weight @ swings, weight.sum(), weight**2 @ noise])


def factor(state: StateArrays, pool: Floats, calendar: Calendar, spans: Spans) -> Floats | float:
    """What to multiply each span's forecast by."""
    site = StateArrays.of_pool(POOL_SHAPES, pool)
    if not (site["weight"].any() or state["weekday_periods"].any()):
        return 1.0
    common = ratio(site["swings"], site["weight"][:, None])
    common = common * _belief(common, ratio(site["noise"], site["weight"] ** 2), calendar)
    own, noise = _own(state, calendar)
    belief = _belief(own - common, noise, calendar) * (state["weekday_periods"] > 0)[:, None]
    index = 1 + common + belief * (own - common)
    days = open_days(calendar, spans.after, np.maximum(spans.after, spans.until))
    return ratio((days * index[:, None]).sum(axis=2), days.sum(axis=2), 1.0)


def open_days(calendar: Calendar, after: Ints, until: Ints) -> Floats:
    """How many open days of each weekday a span has, along a new last axis."""
    first, length = weekday(after + 1)[..., None], (until - after)[..., None]
    days = (length + 6 - (np.arange(7) - first) % 7) // 7
    if calendar.closed_dates:
        dates = np.array(calendar.closed_dates)
        so_far = np.vstack(
            [np.zeros(7, np.int64), np.eye(7, dtype=np.int64)[weekday(dates)]]
        ).cumsum(axis=0)
        days -= (
            so_far[dates.searchsorted(until, "right")] - so_far[dates.searchsorted(after, "right")]
        )
    return np.asarray(days * _is_open(calendar), np.float64)


def _own(state: StateArrays, calendar: Calendar) -> tuple[Floats, Floats]:
    """Each weekday's index less 1, and the variance that chance alone would give it."""
    sold, periods, days = state["weekday_sales"], state["weekday_periods"], open_weekdays(calendar)
    mean = sold.sum(axis=1) / days
    swings = (ratio(sold, mean[:, None], 1.0) - 1) * _is_open(calendar)
    unexplained = ratio(periods * state["weekday_squares"], mean**2) - (swings**2).sum(axis=1)
    noise = ratio(unexplained.clip(min=0), (periods - 1) * max(days - 1, 1))
    # One period cannot tell a pattern from chance.
    return swings, np.where(periods > 1, noise, (swings**2).sum(axis=1) / max(days - 1, 1))


def _belief(swings: Floats, noise: Floats, calendar: Calendar) -> Floats:
    size = (swings**2).sum(axis=1) / max(open_weekdays(calendar) - 1, 1)
    return np.asarray(1 - ratio(noise, size, 1.0)).clip(min=0)[:, None]


def _is_open(calendar: Calendar) -> Flags:
    return ~np.isin(np.arange(7), calendar.closed_weekdays)
