"""Days that the user has declared unusual, and how they are kept out of the baseline.

An observation that an event touches is set aside whole. Its other days are no fair sample: a week
without its weekend is a slow week, and a total does not say which days it came from. Only where
that would leave too little to learn from do the other days count:

- in a span of weeks whose sales are known day by day;
- where events take up part of every span, as a weekly market does.
"""

from dataclasses import dataclass, replace

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, Rows, ratio, timeline, totals
from tracker.model.demand.daily_facts import DailyFacts, Facts
from tracker.model.demand.observations import Observations
from tracker.model.periods import LONG_AGO, Calendar
from tracker.model.spans import ItemSpans

LONG_SPAN = 14  # days, in which the weekdays even out
HABIT_SPANS, HABIT_DAYS = 3, 31  # so many spans in a row, of at most so many days
LONGEST_TOTAL = 400  # days that an item's first fact may reach back


@dataclass(frozen=True)
class Events(ItemSpans):
    """A row for each event and item that it holds for."""

    id: Ints
    uplift: Floats  # demand as a multiple of the usual; NaN where it is not known
    own: Flags  # or else it holds for something that the item is an ingredient of

    @classmethod
    def none(cls) -> "Events":
        nothing = np.zeros(0, np.int64)
        return cls(nothing, nothing, nothing, nothing, np.zeros(0), np.zeros(0, np.bool_))

    def combined(self) -> "Uplifts":
        """Where events overlap, their uplifts multiply. One that is not known counts as 1."""
        edges = np.tile(self.item, 2), np.concatenate([self.after, self.until])
        item, day = (each[np.unique(timeline(*edges), return_index=True)[1]] for each in edges)
        pieces = ItemSpans(item[:-1], day[:-1], day[1:])[item[:-1] == item[1:]]
        piece, event = pieces.meeting(self)
        uplift = np.ones(len(pieces))
        np.multiply.at(uplift, piece, np.nan_to_num(self.uplift[event], nan=1))
        return Uplifts(pieces.item, pieces.after, pieces.until, uplift)[np.unique(piece)]


@dataclass(frozen=True)
class Uplifts(ItemSpans):
    """The days of events, each of them once."""

    uplift: Floats

    def over(self, spans: ItemSpans, calendar: Calendar) -> tuple[Floats, Floats]:
        """The share of each span's open days that are in events, and its mean uplift."""
        span, row = spans.meeting(self)
        inside, whole = self[row].within(spans[span]), spans[span]
        share = ratio(
            calendar.open_days(inside.after, inside.until),
            calendar.open_days(whole.after, whole.until),
        )
        extra = totals(span, share * (self.uplift[row] - 1), len(spans))
        return totals(span, share, len(spans)).round(9), np.maximum(1 + extra, 0)

    def edges(self) -> tuple[Ints, Ints]:
        """Items, and the days after which an uplift begins or ends."""
        return np.tile(self.item, 2), np.concatenate([self.after, self.until])

    def days_in(self, spans: ItemSpans) -> Floats:
        span, row = spans.meeting(self)
        inside = self[row].within(spans[span])
        return totals(span, (inside.until - inside.after).astype(np.float64), len(spans))


@dataclass(frozen=True)
class Touched(Rows):
    """A row for each observation and event that bears on it. Lengths are in open periods."""

    row: Ints  # of the observations
    event: Ints  # an id
    own: Flags
    quantity: Floats  # of the observation, with nothing taken out
    periods: Floats  # that the quantity was measured over
    in_any: Floats  # those of them that were in an event
    in_this: Floats

    @classmethod
    def none(cls) -> "Touched":
        rows, amounts = np.zeros(0, np.int64), np.zeros(0)
        return cls(rows, rows, rows > 0, amounts, amounts, amounts, amounts)


def looks_back_to(last_update: Ints, first_fact: Ints) -> Ints:
    """An event that was over by this day cannot bear on the item's next observations."""
    resumed = last_update - (HABIT_SPANS + 1) * HABIT_DAYS
    return np.where(last_update > LONG_AGO, resumed, first_fact - LONGEST_TOTAL)


def set_aside(
    seen: Observations, events: Events, facts: Facts, daily: DailyFacts, calendar: Calendar
) -> tuple[Observations, Touched]:
    """The same rows, with what events touched marked as `aside` or taken out."""
    if not len(events):
        return seen, Touched.none()
    spans = ItemSpans(seen.item, seen.after, seen.day)
    row, event = spans.meeting(_with_their_totals(events, facts[facts.spans_days]))
    rows, place = np.unique(row, return_inverse=True)
    theirs, spans, uplifts = seen[rows], spans[rows], events.combined()
    share, uplift = uplifts.over(spans, calendar)
    known = theirs.c / calendar.span(spans.after, spans.until)

    by_day, sold_in_events = _sales_by_day(spans, daily, uplifts)
    days = spans.until - spans.after
    splits = (by_day & (days >= LONG_SPAN)) | _is_habit(spans, uplifts)
    # If days are missing too, nothing says whether they were the event's or the others.
    splits &= (share < 1) & (known > 1 - 1e-9)
    rest = np.where(
        by_day,
        np.maximum(theirs.quantity - sold_in_events, 0),
        theirs.quantity * ratio(1 - share, uplift),
    )
    kept = np.where(splits, 1 - share, 1)
    seen = seen[np.arange(len(seen))]
    seen.put(
        rows,
        replace(
            theirs,
            quantity=np.where(splits, rest.round(9), theirs.quantity),
            c=theirs.c * kept,
            open=theirs.open * kept,
            aside=~splits,
        ),
    )
    periods = calendar.open_periods(spans.after, spans.until) * known
    inside = events[event].within(spans[place])
    in_this = calendar.open_periods(inside.after, inside.until) * known[place]
    figures = theirs.quantity[place], periods[place], (periods * share)[place], in_this
    return seen, Touched(row, events.id[event], events.own[event], *figures)


def _with_their_totals(events: Events, totals_of_sales: Facts) -> Events:
    """A total is spread evenly over its days, and so is an event that lies within it."""
    spans = ItemSpans(totals_of_sales.item, totals_of_sales.since - 1, totals_of_sales.day)
    event, total = events.meeting(spans)
    after, until = events.after.copy(), events.until.copy()
    np.minimum.at(after, event, spans.after[total])
    np.maximum.at(until, event, spans.until[total])
    return replace(events, after=after, until=until)


def _sales_by_day(spans: ItemSpans, daily: DailyFacts, uplifts: Uplifts) -> tuple[Flags, Floats]:
    """Whether each span's sales are known day by day, and those on the days of events.

    A row with no start may still be a week's total. Rows on two days running are not.
    """
    sales = daily[~np.isnan(daily.sold)]
    days = ItemSpans(sales.item, sales.day - 1, sales.day)
    span, row = spans.meeting(days)
    follows = (np.diff(sales.day[row], prepend=LONG_AGO) == 1) & (np.diff(span, prepend=-1) == 0)
    spread = sales.sold_since[row] > LONG_AGO
    by_day = (totals(span, follows, len(spans)) > 0) & (totals(span, spread, len(spans)) == 0)
    return by_day, totals(span, sales.sold[row] * uplifts.days_in(days[row]), len(spans))


def _is_habit(spans: ItemSpans, uplifts: Uplifts) -> Flags:
    """Whether events took up part of each of the spans before these."""
    length = np.minimum(spans.until - spans.after, HABIT_DAYS)
    habit = np.ones(len(spans), np.bool_)
    for back in range(1, HABIT_SPANS + 1):
        until = spans.until - back * length
        days = uplifts.days_in(ItemSpans(spans.item, until - length, until))
        habit &= (days > 0) & (days < length)
    return habit
