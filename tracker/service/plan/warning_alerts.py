"""The alerts for what plans warn of. They describe things as they stand, and go when it is over."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import timedelta

import numpy as np

from tracker.core.alert_kinds import AlertKind
from tracker.model.arrays import Flags
from tracker.model.periods import LONG_AGO, day_date, known_date
from tracker.model.plan.plans import Plans
from tracker.model.stock.open_orders import LATE_AFTER
from tracker.service.plan.drafts import KnownSuppliers
from tracker.service.review.reconcile import Found, reconcile
from tracker.service.state.view import StoreView
from tracker.service.terms.lead_times import SUPPLIERS
from tracker.store import alerts
from tracker.store.alerts import Condition, Episode, Stored, Subject
from tracker.store.orders import suppliers
from tracker.store.state import plans as stored_plans
from tracker.store.state.reviews import ReviewRow

MOST_OVERSTOCK = 100  # `tracker overstock` lists the rest
_SAME_TROUBLE = timedelta(14)  # a warning that is back sooner is not mailed again


def settle_items(view: StoreView, review: ReviewRow, plans: Plans, *scope: Condition) -> None:
    """`plans` are those with warnings, among the items in scope."""
    connection = view.connection
    short = alerts.of_kind(connection, AlertKind.RUNNING_OUT, *scope)
    _go_on(view, review, _without_old(view, review, short), list(_shortages(plans, review)))

    slow = alerts.of_kind(connection, AlertKind.LEAD_TIME, alerts.of_an_item, *scope)
    _go_on(view, review, slow, list(_slow_items(plans, review)))

    expiring = alerts.of_kind(connection, AlertKind.EXPIRY, *scope)
    _go_on(view, review, _without_old(view, review, expiring), list(_expiries(plans, review)))

    # Once an order is overdue by any measure, the books have an alert of their own for it.
    kind = AlertKind.ORDER_OVERDUE
    late = alerts.of_kind(connection, kind, alerts.is_open, alerts.is_real, *scope)
    late += alerts.of_kind(connection, kind, ~alerts.is_real, *scope)
    overdue = {a.subject for a in late if not (a.rests_on_a_plan or a.withdrawn)}
    found = [each for each in _late_orders(plans) if each[0] not in overdue]
    reconcile(connection, [alert for alert in late if alert.rests_on_a_plan], found, review)


def settle_suppliers(view: StoreView, review: ReviewRow, keys: Collection[str] | None) -> None:
    """One alert for each of these suppliers, or of all, that never keeps its lead time."""
    kind, stated = AlertKind.LEAD_TIME, suppliers.stated(view.connection)
    keys = [key for key in stated if keys is None or key in keys]
    slow = KnownSuppliers.of(view, keys).slow
    subjects = {key: Subject(kind.value, None, stated[key].name) for key in keys}
    found = [
        (subjects[key], Episode(review.as_of, None, None, slow[key], stated[key].lead_time_days))
        for key in keys
        if key in slow
    ]
    others = {each.name for key, each in stated.items() if key not in subjects}
    stored = alerts.of_kind(view.connection, kind, ~alerts.of_an_item)
    _go_on(view, review, [a for a in stored if a.subject.source not in others], found)


def settle_overstock(view: StoreView, review: ReviewRow) -> None:
    """Each is dated by its last count. A new one dates it anew, but an acknowledgement holds."""
    kind, plans = AlertKind.OVERSTOCK, stored_plans.with_excess(view.connection, MOST_OVERSTOCK)
    stock = np.maximum(plans.on_hand, 0) + plans.on_order
    kept = np.where(plans.dead, 0, stock - plans.excess)
    columns = plans.item_id, plans.counted, plans.last_moved, stock, kept
    found = {
        Subject(kind.value, id_): Episode(
            known_date(counted) or review.as_of, None, known_date(moved), *figures
        )
        for id_, counted, moved, *figures in zip(*(c.tolist() for c in columns), strict=True)
    }
    stored = [
        replace(alert, episode=Episode(found[alert.subject].opened, None))
        if alert.subject in found and found[alert.subject].opened != alert.episode.opened
        else alert
        for alert in alerts.of_kind(view.connection, kind)
    ]
    reconcile(view.connection, stored, found.items(), review)


def _without_old(view: StoreView, review: ReviewRow, stored: list[Stored]) -> list[Stored]:
    """Deletes the warnings that were withdrawn, once the day that they warned of is long past."""
    long_ago = review.as_of - _SAME_TROUBLE
    over = {a.id for a in stored if a.withdrawn and (a.episode.since or long_ago) <= long_ago}
    alerts.delete(view.connection, list(over))
    return [alert for alert in stored if alert.id not in over]


def _go_on(view: StoreView, review: ReviewRow, stored: list[Stored], found: list[Found]) -> None:
    """A warning that still holds is the alert that it was, from the day when it was first given."""
    first = {a.subject: a.episode.opened for a in stored if a.episode.opened < review.as_of}
    dated = [(subject, e._replace(opened=first.get(subject, e.opened))) for subject, e in found]
    reconcile(view.connection, stored, dated, review)


def _shortages(plans: Plans, review: ReviewRow) -> Iterator[Found]:
    plans = plans[plans.limit_runs_out > LONG_AGO]
    columns = plans.item_id, plans.limit_runs_out, plans.position, plans.rate
    for id_, day, position, rate in zip(*(each.tolist() for each in columns), strict=True):
        episode = Episode(review.as_of, None, day_date(day), position, rate=rate)
        yield Subject(AlertKind.RUNNING_OUT.value, id_), episode


def _expiries(plans: Plans, review: ReviewRow) -> Iterator[Found]:
    plans = plans[plans.expires > LONG_AGO]
    columns = plans.item_id, plans.expires, plans.opening, plans.opening - plans.unsold
    for id_, day, stock, sells in zip(*(each.tolist() for each in columns), strict=True):
        episode = Episode(review.as_of, None, day_date(day), stock, sells)
        yield Subject(AlertKind.EXPIRY.value, id_), episode


def _slow_items(plans: Plans, review: ReviewRow) -> Iterator[Found]:
    plans = plans[_has_slow_deliveries(plans)]
    columns = plans.item_id, plans.usual_lead_days, plans.lead_days
    for id_, usual, stated in zip(*(each.tolist() for each in columns), strict=True):
        yield (
            Subject(AlertKind.LEAD_TIME.value, id_),
            Episode(review.as_of, None, None, usual, stated),
        )


def _late_orders(plans: Plans) -> Iterator[Found]:
    plans = plans[plans.late_runs_out > LONG_AGO]
    columns = plans.item_id, plans.next_delivery, plans.rate
    for id_, due, rate in zip(*(each.tolist() for each in columns), strict=True):
        episode = Episode(day_date(due + LATE_AFTER), None, rate=rate)
        yield Subject(AlertKind.ORDER_OVERDUE.value, id_), episode


def _has_slow_deliveries(plans: Plans) -> Flags:
    """On terms of its own. A supplier's are one alert for all its items."""
    return np.asarray(~np.isnan(plans.usual_lead_days) & (plans.lead_source != SUPPLIERS))
