"""Open `reorder` alerts as arrays. A warehouse has thousands that go on from night to night."""

from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection, select

from tracker.core.alert_kinds import AlertKind
from tracker.model.arrays import Floats, Ints, Rows, is_among
from tracker.store import bulk
from tracker.store.alerts import is_open, is_real
from tracker.store.arrays import dates, day_of, fetch, numbers, whole
from tracker.store.ledger.fact_arrays import these
from tracker.store.tables.news import alerts


@dataclass(frozen=True)
class Standing(Rows):
    """In the order of the items' ids."""

    alert_id: Ints
    item_id: Ints
    opened: Ints
    position: Floats


def standing(connection: Connection, ids: Ints, day: date) -> Standing:
    query = (
        select(alerts.c.id, alerts.c.item_id, day_of(connection, alerts.c.opened), alerts.c.actual)
        .where(alerts.c.kind == AlertKind.REORDER.value, is_open, is_real, alerts.c.opened <= day)
        .where(these(connection, alerts.c.item_id, ids))
        .order_by(alerts.c.item_id)
    )
    alert_id, item_id, opened, position = fetch(connection, query)
    found = Standing(whole(alert_id), whole(item_id), whole(opened), position)
    return found[is_among(found.item_id, ids)]


def refresh(connection: Connection, alert_ids: Ints, counted: Ints, figures: Floats) -> None:
    """`figures` are the positions, the reorder points and the rates of demand."""
    actual, expected, rate = map(numbers, figures)
    columns: bulk.Columns = {
        "since": dates(counted),
        "actual": actual,
        "expected": expected,
        "rate": rate,
    }
    bulk.update(connection, alerts, alert_ids.tolist(), columns)
