"""Alerts, and what people have been told or have said about them."""

from collections import namedtuple
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    Row,
    Select,
    bindparam,
    case,
    exists,
    func,
    or_,
    select,
)

from tracker.core.alert_kinds import AlertKind
from tracker.core.fact_kinds import Kind
from tracker.store import bulk
from tracker.store.tables.catalogue import items
from tracker.store.tables.ledger import feeds, item_feeds
from tracker.store.tables.news import alerts, last_moves, outbox
from tracker.store.tables.orders import order_lines, orders
from tracker.store.tables.plans import is_listed, plans
from tracker.store.tables.state import order_line_states as line_states
from tracker.store.tables.state import reviews, states

Condition = ColumnElement[bool]

_PLANNED = (
    "on_hand on_order estimated days_of_cover quantity next_order_day next_delivery spare_days"
    " cycle_days last_chance limit_runs_out late_runs_out lot_lasts_days to_make unmet"
)
_MEMORY = timedelta(365)  # of how orders were placed

is_open: Condition = alerts.c.resolved.is_(None)
# Naming the kinds lets their index pass over the years of alerts that have ended.
_all_open: Condition = is_open & alerts.c.kind.in_([kind.value for kind in AlertKind])
of_an_item: Condition = alerts.c.item_id.is_not(None)
is_real: Condition = ~alerts.c.withdrawn
has_reason: Condition = alerts.c.reason != ""  # a source or an import gave it, not the ledger
due_all_clear: Condition = alerts.c.owes_all_clear & ~is_open


class Subject(NamedTuple):
    """What an alert is about. At most one is open for each."""

    kind: str
    item_id: int | None
    source: str = ""
    source_location: str = ""


class Episode(NamedTuple):
    opened: date
    resolved: date | None
    since: date | None = None
    actual: float | None = None
    expected: float | None = None
    rate: float | None = None  # demand per period, where the alert rests on a forecast


@dataclass(frozen=True)
class Stored:
    id: int
    subject: Subject
    episode: Episode
    withdrawn: bool
    noticed: bool  # mailed, acknowledged or snoozed

    @property
    def rests_on_a_plan(self) -> bool:
        """Whether a day's forecast gave it, so that no replay of the ledger can."""
        return self.episode.rate is not None


def of_items(
    connection: Connection, kinds: Iterable[AlertKind], item_ids: Sequence[int], after: date | None
) -> list[Stored]:
    """Those that were open after a day."""
    recent = [is_open | (alerts.c.resolved > after)] if after else []
    # Said in the negative, so that SQLite goes by the items and not through all of these kinds.
    of_kinds = alerts.c.kind.not_in(sorted(kind.value for kind in set(AlertKind) - set(kinds)))
    return _stored(connection, about_items(connection, item_ids), of_kinds, *recent)


def of_kind(connection: Connection, kind: AlertKind, *conditions: Condition) -> list[Stored]:
    return _stored(connection, alerts.c.kind == kind.value, *conditions)


def by_ids(connection: Connection, ids: Sequence[int]) -> list[Stored]:
    return _stored(connection, with_ids(connection, ids))


def add(connection: Connection, new: Sequence[tuple[Subject, Episode]]) -> None:
    if new:
        values = map(list, zip(*(subject + episode for subject, episode in new), strict=True))
        columns = dict(zip(Subject._fields + Episode._fields, values, strict=True))
        for name in ("opened", "resolved", "since"):
            columns[name] = [day and day.isoformat() for day in columns[name]]
        bulk.insert(connection, alerts, columns)


def rewrite(connection: Connection, changes: Iterable[tuple[int, Episode, bool]]) -> None:
    """Gives each alert id its episode, and says whether it is withdrawn."""
    rows = [
        {"alert_id": id_, "withdrawn": withdrawn, **episode._asdict()}
        for id_, episode, withdrawn in changes
    ]
    # Those that close go first, to make room for any that reopen.
    rows.sort(key=lambda row: row["resolved"] is None)
    if rows:
        connection.execute(alerts.update().where(alerts.c.id == bindparam("alert_id")), rows)


def delete(connection: Connection, ids: Sequence[int]) -> None:
    if ids:
        connection.execute(alerts.delete().where(with_ids(connection, ids)))


def change(connection: Connection, *conditions: Condition, **values: Any) -> None:
    connection.execute(alerts.update().where(*conditions), values)


def resolve(connection: Connection, day: date, *conditions: Condition, **values: Any) -> None:
    resolved = case((alerts.c.opened > day, alerts.c.opened), else_=day)
    connection.execute(
        alerts.update().where(is_open, *conditions).values(resolved=resolved, **values)
    )


def in_digest(review_id: int) -> Condition:
    return alerts.c.review_id == review_id


def waiting_digests(connection: Connection) -> Sequence[Row[*tuple[Any, ...]]]:
    """The messages about alerts that someone has yet to get."""
    query = select(*outbox.c["id", "review_id", "channel", "recipients", "warnings"])
    waiting = outbox.c.next_attempt_at.is_not(None), outbox.c.review_id.is_not(None)
    return connection.execute(query.where(*waiting)).all()


def mark_sent(connection: Connection, which: Condition, day: date) -> None:
    owes = alerts.c.kind.in_([kind.value for kind in AlertKind if kind.traits.recovery])
    connection.execute(alerts.update().where(which).values(mailed_on=day, owes_all_clear=owes))


def mark_all_clear(connection: Connection) -> None:
    # Once people have heard that a withdrawn alert is over, its return would be news.
    connection.execute(alerts.delete().where(due_all_clear, alerts.c.withdrawn))
    change(connection, due_all_clear, owes_all_clear=False)


def count(connection: Connection, *conditions: Condition) -> int:
    return connection.scalar(select(func.count()).select_from(alerts).where(*conditions)) or 0


def by_kind_and_place(
    connection: Connection, which: Condition
) -> list[tuple[AlertKind, str | None, int]]:
    """How many there are. The location is None for those about a whole feed or file."""
    place = func.coalesce(items.c.location, func.nullif(alerts.c.source_location, ""))
    placed = select(alerts.c.kind, place.label("place")).where(which)
    kind, location = (
        placed.outerjoin_from(alerts, items, items.c.id == alerts.c.item_id).subquery().c
    )
    query = select(kind, location, func.count()).group_by(kind, location).order_by(kind, location)
    return [(AlertKind(row[0]), row[1], row[2]) for row in connection.execute(query)]


def report(
    connection: Connection, kind: AlertKind, source: str, reason: str, episode: Episode
) -> None:
    """Opens an alert about a file or a source, or gives the open one its latest reason."""
    if count(connection, is_open, about_source(kind, source)):
        change(connection, is_open, about_source(kind, source), reason=reason)
        return
    values = {"kind": kind.value, "source": source, "reason": reason}
    connection.execute(alerts.insert().values(**values, **episode._asdict()))


def with_ids(connection: Connection, ids: Sequence[int]) -> Condition:
    return bulk.among(connection, alerts.c.id, ids)


def about_items(connection: Connection, item_ids: Sequence[int]) -> Condition:
    return bulk.among(connection, alerts.c.item_id, item_ids)


def about_source(kind: AlertKind, source: str) -> Condition:
    return (alerts.c.kind == kind.value) & (alerts.c.source == source)


def silences() -> Condition:
    return alerts.c.kind == AlertKind.FEED_GAP.value


def failures(source: str | None = None) -> Condition:
    kind = AlertKind.IMPORT_FAILED
    return alerts.c.kind == kind.value if source is None else about_source(kind, source)


def active(day: date) -> Condition:
    """Open, and neither acknowledged nor snoozed."""
    awake = alerts.c.snoozed_until.is_(None) | (alerts.c.snoozed_until <= day)
    return _all_open & ~alerts.c.acknowledged & awake


def unsent(day: date) -> Condition:
    return active(day) & alerts.c.mailed_on.is_(None)


def passed_while_held() -> Condition:
    """Over before the mail that it waited for, and news all the same."""
    momentary = alerts.c.kind.in_([kind.value for kind in AlertKind if kind.traits.momentary])
    unheard = alerts.c.held_on.is_not(None) & alerts.c.mailed_on.is_(None) & ~alerts.c.acknowledged
    return momentary & unheard & ~is_open & is_real & alerts.c.snoozed_until.is_(None)


def hold(connection: Connection, which: Condition, day: date) -> None:
    change(connection, which, alerts.c.held_on.is_(None), held_on=day)


def woken(day: date) -> Condition:
    """Mailed before, and its snooze has run out since."""
    return active(day) & (alerts.c.mailed_on < alerts.c.snoozed_until)


def due_reminder(day: date, remind_days: int) -> Condition:
    if not remind_days:
        return woken(day)
    overdue = alerts.c.mailed_on <= day - timedelta(remind_days)
    reminding = [kind.value for kind in AlertKind if kind.traits.reminds]
    return woken(day) | (active(day) & overdue & alerts.c.kind.in_(reminding))


def mail_days(connection: Connection, newest: int, until: date) -> Sequence[date]:
    """The as-of days of the last digests, the latest first."""
    query = select(reviews.c.as_of).join_from(outbox, reviews, reviews.c.id == outbox.c.review_id)
    query = query.where(reviews.c.as_of <= until).distinct().order_by(reviews.c.as_of.desc())
    return connection.scalars(query.limit(newest)).all()


def look_before(connection: Connection, day: date) -> date | None:
    """The last earlier day on which a review could have sent mail."""
    query = select(func.max(reviews.c.as_of)).where(reviews.c.reported, reviews.c.as_of < day)
    found: date | None = connection.scalar(query)
    return found


def held_lists(connection: Connection, newest: int, before: date) -> list[bool]:
    """For the last days on which news of ordering was held: whether it was ordered regardless."""
    held = alerts.c.held_on
    in_time = alerts.c.mailed_on.is_(None) & (alerts.c.resolved.is_not(None))
    followed = exists().where(orders.c.ordered.between(held, alerts.c.resolved)).correlate(alerts)
    late = func.max(case((in_time, 0), else_=1))
    ordered = func.max(case((in_time & followed, 1), else_=0))
    query = (
        select(late)
        .where(alerts.c.kind == AlertKind.REORDER.value, held < before, held >= before - _MEMORY)
        .group_by(held)
        .having(late + ordered > 0)
        .order_by(held.desc())
    )
    return [not missed for missed in connection.scalars(query.limit(newest))]


def detailed(connection: Connection, *conditions: Condition) -> Sequence[Any]:
    """Alerts with all that their messages draw on."""
    return list(map(_detail_type()._make, connection.execute(_with_details().where(*conditions))))


@cache
def _detail_type() -> Any:
    """Each column is read by name, which takes many times as long on a `Row`."""
    return namedtuple("Detail", _with_details().selected_columns.keys())


@cache
def _with_details() -> Select[*tuple[Any, ...]]:
    item_id, source = alerts.c.item_id, items.alias()
    query = (
        select(alerts, *items.c["code", "location", "name", "unit_cost", "supplier"])
        .add_columns(
            *items.c["min_stock", "max_stock", "retired", "shelf_life_days"], states.c.level
        )
        .add_columns(*plans.c[*_PLANNED.split()], plans.c.rate.label("planned_rate"))
        .add_columns(
            last_moves.c.day.label("last_moved"), *last_moves.c["carried_day", "idle_periods"]
        )
        .add_columns(_sells().label("sells"), source.c.location.label("supplied_from"))
        .add_columns(_oldest_overdue(order_lines.c.order_id).label("order_id"))
        .add_columns(_oldest_overdue(orders.c.supplier).label("order_supplier"))
        .add_columns(_oldest_overdue(orders.c.reference).label("order_reference"))
        .add_columns(_oldest_overdue(line_states.c.due).label("order_due"))
        .add_columns(_oldest_overdue(line_states.c.open).label("order_open"))
        .add_columns(_oldest_overdue(line_states.c.lapses).label("order_lapses"))
        .outerjoin_from(alerts, items, items.c.id == item_id)
        .outerjoin(source, source.c.id == items.c.source_id)
    )
    for table in (states, plans, last_moves):
        query = query.outerjoin(table, table.c.item_id == item_id)
    return query


def listed_elsewhere(connection: Connection, ids: Sequence[int]) -> dict[int, list[str]]:
    """For each of these items, the other locations that have its code on the order list."""
    own, listed = items.alias(), plans.join(items, items.c.id == plans.c.item_id)
    query = (
        select(own.c.id, items.c.location)
        .select_from(listed.join(own, own.c.code_key == items.c.code_key))
        .where(bulk.among(connection, own.c.id, ids), items.c.id != own.c.id)
        .where(is_listed, items.c.location != "")
        .order_by(plans.c.days_of_cover.nulls_last(), items.c.location_key)
    )
    found: dict[int, list[str]] = {}
    for id_, location in connection.execute(query) if ids else ():
        found.setdefault(id_, []).append(location)
    return found


def _sells() -> ColumnElement[Any]:
    """Whether the item has sales, for the kinds that say "sold" or "moved"."""
    sales = exists().where(
        item_feeds.c.item_id == alerts.c.item_id,
        item_feeds.c.feed_id == feeds.c.id,
        feeds.c.kind == Kind.SALES.value,
    )
    asking = alerts.c.kind.in_([AlertKind.DRIFT_DOWN.value, AlertKind.OVERSTOCK.value])
    return case((asking, sales.correlate(alerts)))


def _oldest_overdue(column: ColumnElement[Any]) -> ColumnElement[Any]:
    """A figure of the order line that an open `order_overdue` is about."""
    part = items.alias()
    joined = select(part.c.id).where(part.c.joined_to == alerts.c.item_id).correlate(alerts)
    line = (
        select(column)
        .select_from(order_lines.join(line_states, line_states.c.line_id == order_lines.c.id))
        .join(orders, orders.c.id == order_lines.c.order_id)
        .where((order_lines.c.item_id == alerts.c.item_id) | order_lines.c.item_id.in_(joined))
        .where(line_states.c.closed.is_(None))
        .order_by(line_states.c.overdue, line_states.c.open)
        .limit(1)
    )
    return case(
        (is_open & (alerts.c.kind == AlertKind.ORDER_OVERDUE.value), line.scalar_subquery())
    )


def _stored(connection: Connection, *conditions: Condition) -> list[Stored]:
    noticed = alerts.c.acknowledged | or_(
        alerts.c.mailed_on.is_not(None), alerts.c.snoozed_until.is_not(None)
    )
    query = select(*alerts.c["id", *Subject._fields, *Episode._fields, "withdrawn"], noticed)
    rows = connection.execute(query.where(*conditions).order_by(alerts.c.id))
    return [
        Stored(row[0], Subject(*row[1:5]), Episode(*row[5:-2]), row[-2], row[-1]) for row in rows
    ]
