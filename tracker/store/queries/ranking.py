"""Open alerts and the count sheet, counted and ranked in SQL so that only one page is worded."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from sqlalchemy import Connection, Row, func, select

from tracker.core.alert_kinds import AlertKind
from tracker.model.periods import day_number
from tracker.store.alerts import Condition, active, is_open
from tracker.store.arrays import day_of
from tracker.store.items import has_facts, in_code_order, matching
from tracker.store.tables.catalogue import items
from tracker.store.tables.news import alerts
from tracker.store.tables.plans import plans
from tracker.store.tables.state import states, stock


def set_aside(day: date) -> Condition:
    return is_open & ~active(day)


def count_by_kind(connection: Connection, which: Condition) -> dict[AlertKind, int]:
    """How many there are of each kind, the most urgent kind first."""
    query = select(alerts.c.kind, func.count()).where(which).group_by(alerts.c.kind)
    counts: dict[str, int] = dict(connection.execute(query).all())
    return {kind: counts[kind] for kind in AlertKind if kind in counts}


def most_at_stake(
    connection: Connection,
    which: Condition,
    kind: AlertKind,
    rows: range,
) -> Sequence[int]:
    """The ids of some alerts of one kind, ranked by money and then by units."""
    planned = [plans.c.rate] if kind is AlertKind.STOCKOUT else []
    units = (
        func.abs(func.coalesce(alerts.c.actual, 0) - func.coalesce(alerts.c.expected, 0))
        if kind.traits.by_difference
        else func.coalesce(alerts.c.rate, *planned, states.c.level, 0)
    )
    money = func.coalesce(units * items.c.unit_cost, 0)
    query = (
        select(alerts.c.id)
        .outerjoin_from(alerts, items, items.c.id == alerts.c.item_id)
        .outerjoin(states, states.c.item_id == alerts.c.item_id)
        .outerjoin(plans, plans.c.item_id == alerts.c.item_id)
        .where(which, alerts.c.kind == kind.value)
        .order_by(money.desc(), units.desc(), items.c.code_key, alerts.c.id)
    )
    return connection.scalars(query.slice(rows.start, rows.stop)).all()


def to_count(
    connection: Connection, location: str | None, today: date, period_days: int, limit: int | None
) -> Sequence[Row[*tuple[Any, ...]]]:
    """Counts in doubt, then what was never counted, then by a count's age over its cover."""
    level = func.coalesce(states.c.level, 0)
    age = day_number(today) - day_of(connection, stock.c.counted)
    need = age * level / (func.abs(stock.c.on_hand) * period_days + level + 1e-9)
    asked = select(alerts.c.item_id).where(is_open, alerts.c.kind == AlertKind.COUNT_MISMATCH.value)
    doubted = items.c.id.in_(asked)
    query = (
        select(*items.c["code", "location", "name"], stock.c.counted, stock.c.on_hand)
        .outerjoin_from(items, stock, stock.c.item_id == items.c.id)
        .outerjoin(states, states.c.item_id == items.c.id)
        .where(
            stock.c.counted.is_not(None) | has_facts, ~items.c.retired, *matching(None, location)
        )
        .where(items.c.joined_to.is_(None))
        .order_by(doubted.desc(), need.desc().nulls_first(), level.desc(), *in_code_order)
    )
    return connection.execute(query.limit(limit)).all()
