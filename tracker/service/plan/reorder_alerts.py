"""`reorder` alerts. They rest on the day's forecast, so past ones are never worked out again."""

from dataclasses import dataclass
from datetime import date
from itertools import repeat

import numpy as np

from tracker.core.alert_kinds import AlertKind
from tracker.core.fact_kinds import Kind
from tracker.model.arrays import Flags, Floats, Ints, ratio
from tracker.model.periods import LONG_AGO, NEVER, day_number
from tracker.model.plan.plans import Plans
from tracker.model.review import look
from tracker.model.stock.on_hand import day_crossed
from tracker.service.plan.drafts import Draft
from tracker.service.review.reconcile import Found, reconcile
from tracker.service.state.item_batch import ItemBatch
from tracker.service.state.view import StoreView
from tracker.store import alerts
from tracker.store.alerts import Episode, Subject
from tracker.store.arrays import date_objects, numbers
from tracker.store.database import Connection
from tracker.store.state import low_stock, order_lines
from tracker.store.state.reviews import ReviewRow

# A reorder point that dips with the weekday must not close an alert and open it again.
_HYSTERESIS = 1.5
_SURE_ENOUGH_DAYS = 2


@dataclass(frozen=True)
class Verdicts:
    """On one batch of items."""

    going_on: Ints  # the ids of the alerts that merely go on
    counted: Ints  # and their new figures
    figures: Floats
    ends: dict[int | None, date]  # by item
    new: list[Found]


def verdicts_on(view: StoreView, review: ReviewRow, draft: Draft, plans: Plans) -> Verdicts:
    """Which of a batch's alerts go on, end and begin."""
    ids = plans.item_id
    before = low_stock.standing(view.connection, ids, review.as_of)
    rows = ids.searchsorted(before.item_id)
    was_low, position_then = np.zeros(len(ids), np.bool_), np.full(len(ids), np.nan)
    opened, alert_id = np.full(len(ids), NEVER), np.zeros(len(ids), np.int64)
    was_low[rows], position_then[rows] = True, before.position
    opened[rows], alert_id[rows] = before.opened, before.alert_id

    position, point = plans.position, plans.reorder_point
    lingers = (position <= position_then) & (position <= _HYSTERESIS * point) & (point > 0)
    terms = draft.planning.terms
    wanted = plans.listed | (plans.to_make > 0) | plans.goes_short
    low = wanted | (lingers & np.isnan(terms.limits.min_stock) & (terms.days.wait == 0))
    # Left open, an alert that has been answered would keep the next order out of the mail.
    ordered = _ordered_meanwhile(view, review, draft.batch)
    answered = plans.listed & (ordered >= opened)
    figures = np.array([position, point, np.nan_to_num(plans.rate)])
    counted = plans.counted

    same = was_low & low & ~answered
    over, new = was_low & ~same, low & ~same
    crossed = _days_crossed(view, review, draft, plans, low != was_low)
    ends = np.where(answered, ordered, np.where(crossed > opened, crossed, view.as_of))
    begins = date_objects(np.where(answered, view.as_of, crossed)[new])
    episodes = map(
        Episode, begins, repeat(None), date_objects(counted[new]), *map(numbers, figures[:, new])
    )
    subjects = (Subject(AlertKind.REORDER.value, id_) for id_ in ids[new].tolist())
    return Verdicts(
        going_on=alert_id[same],
        counted=counted[same],
        figures=figures[:, same],
        ends=dict(zip(ids[over].tolist(), date_objects(ends[over]), strict=True)),
        new=list(zip(subjects, episodes, strict=True)),
    )


class Saver:
    """Takes the verdicts on one batch after another, and in the end closes and opens alerts."""

    def __init__(self, connection: Connection, review: ReviewRow) -> None:
        self._connection, self._review = connection, review
        self._going_on: list[int] = []
        self._ends: dict[int | None, date] = {}
        self._new: list[Found] = []

    def take(self, verdicts: Verdicts) -> None:
        low_stock.refresh(self._connection, verdicts.going_on, verdicts.counted, verdicts.figures)
        self._going_on += verdicts.going_on.tolist()
        self._ends |= verdicts.ends
        self._new += verdicts.new

    def finish(self, *scope: alerts.Condition) -> None:
        """Any other open alert within the scope is about an item that has no plan any more."""
        others = ~alerts.with_ids(self._connection, self._going_on)
        stored = [  # asked apart, each has an index
            *alerts.of_kind(self._connection, AlertKind.REORDER, ~alerts.is_real, *scope),
            *alerts.of_kind(
                self._connection, AlertKind.REORDER, alerts.is_open, alerts.is_real, others, *scope
            ),
        ]
        over = [
            (alert.subject, alert.episode._replace(resolved=self._ends[alert.subject.item_id]))
            for alert in stored
            if alert.subject.item_id in self._ends and not alert.withdrawn
        ]
        reconcile(self._connection, stored, over + self._new, self._review)


def _ordered_meanwhile(view: StoreView, review: ReviewRow, batch: ItemBatch) -> Ints:
    """The day of each item's last order from the previous review's day until yesterday."""
    days = (review.as_of - (review.previous_as_of or review.as_of)).days
    if days < 1:
        return np.full(len(batch), LONG_AGO)
    return order_lines.last_ordered(
        view.connection, batch.members, len(batch), view.as_of - 1, days - 1
    )


def _days_crossed(
    view: StoreView, review: ReviewRow, draft: Draft, plans: Plans, which: Flags
) -> Ints:
    """The day in the data on which each marked item's stock crossed its reorder point."""
    batch, planning = draft
    ids, point = plans.item_id, plans.reorder_point
    # Where stock is an estimate, the books never show the crossing, so it is worked back.
    days_ago = ratio(np.nan_to_num(point - plans.position), np.nan_to_num(planning.daily_demand))
    estimate = view.as_of - np.floor(days_ago.clip(0, 3650)).astype(np.int64)
    last_seen = day_number(review.previous_as_of) if review.previous_as_of else LONG_AGO
    recent = 0 < view.as_of - last_seen <= _SURE_ENOUGH_DAYS
    earliest = np.maximum(batch.first(Kind.COUNTS), last_seen if recent else LONG_AGO)
    earliest = earliest.clip(max=view.as_of)  # a new item may never have been counted
    days: Ints = np.maximum(np.maximum(estimate, plans.counted), earliest)
    # Reading the books from their start is not worth it to choose among a day or two.
    unsure = which & (view.as_of - earliest > _SURE_ENOUGH_DAYS) & (planning.terms.days.wait == 0)
    for part, inputs in view.replays(batch[unsure]):
        rows, observed = ids.searchsorted(part.heads.id), look(inputs, view.replay_rules)
        moves, books = observed.moves, observed.books
        position = np.maximum(books.balance, 0) + books.on_order
        booked = day_crossed(moves.item, moves.day, position, point[rows], plans.listed[rows])
        days[rows] = np.where(booked < NEVER, booked, days[rows])
    return days
