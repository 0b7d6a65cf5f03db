"""Order lines and receipts as the model takes them, and what it makes of each line."""

from dataclasses import dataclass
from datetime import date
from itertools import repeat

import numpy as np
from sqlalchemy import ColumnElement, Connection, func, select

from tracker.model.arrays import Floats, Ints, Rows, is_among
from tracker.model.demand.daily_facts import DELIVERED_AFTER_COUNT, Facts
from tracker.model.periods import LONG_AGO, NEVER, day_date, known_date
from tracker.model.stock.open_orders import Fills, Lines, LineStates
from tracker.store import bulk
from tracker.store.arrays import dates, day_of, fetch, whole
from tracker.store.ledger import imports
from tracker.store.ledger.fact_arrays import these
from tracker.store.state.members import Members
from tracker.store.tables.ledger import facts
from tracker.store.tables.orders import order_lines, orders, receipt_lines
from tracker.store.tables.state import order_line_states as states


@dataclass(frozen=True)
class LineIds(Rows):
    line_id: Ints
    order_id: Ints
    item_id: Ints


@dataclass(frozen=True)
class Coming(Rows):
    """The lines that count as on order."""

    item: Ints  # a row of the heads
    due: Ints
    open: Floats


def load(
    connection: Connection, members: Members, resumed_at: Ints, lead_days: Floats
) -> tuple[Lines, LineIds]:
    """The lines that were open after each item's day."""
    days = order_lines.c["starts", "due", "cancelled", "overtaken"]
    query = (
        select(*order_lines.c["id", "order_id", "item_id", "quantity", "lead_days", "reported"])
        .add_columns(*states.c["carried_open", "carried_received"])
        .add_columns(*(day_of(connection, day) for day in (*days, orders.c.ordered)))
        .add_columns(*(day_of(connection, day) for day in states.c["closed", "arrived"]))
        .join_from(order_lines, orders, orders.c.id == order_lines.c.order_id)
        .outerjoin(states, states.c.line_id == order_lines.c.id)
        .where(_open_after(connection, members.id, _earliest(resumed_at)))
    )
    columns = fetch(connection, query)
    columns = columns[:, is_among(columns[2], members.id)]
    id_, order_id, item_id, quantity, lead, reported, open_, received = columns[:8]
    starts, due, cancelled, overtaken, ordered, closed, arrived = (
        whole(column, NEVER) for column in columns[8:]
    )
    item = members.head[members.id.searchsorted(item_id)]
    resumed, lead = resumed_at[item], np.where(np.isnan(lead), lead_days[item], lead)
    carried = starts <= resumed
    lines = Lines(
        item=item,
        starts=starts,
        due=np.where(due < NEVER, due, ordered + np.ceil(lead).astype(np.int64)),
        lead_days=lead,
        ends=np.minimum(cancelled, overtaken),
        reported=reported > 0,
        quantity=quantity,
        open=np.where(carried, open_, quantity),
        received=np.where(carried, received, 0),
        arrived=np.where(arrived <= resumed, arrived, NEVER),
    )
    order = np.lexsort((id_, quantity, lines.due, starts, ordered, item))
    order = order[(closed > resumed)[order]]
    return lines[order], LineIds(*map(whole, (id_, order_id, item_id)))[order]


def receipts(
    connection: Connection, members: Members, resumed_at: Ints, lines: Lines, order_ids: Ints
) -> tuple[Fills, Facts]:
    """Those that name one of the lines, and marks for those that came after their day's count."""
    count_stands = select(facts.c.import_id).where(
        facts.c.date == receipt_lines.c.date,
        facts.c.item_id == receipt_lines.c.item_id,
        facts.c.import_id == receipt_lines.c.after_count,
    )
    query = (
        select(receipt_lines.c.item_id, day_of(connection, receipt_lines.c.date))
        .add_columns(receipt_lines.c.order_id, func.sum(receipt_lines.c.quantity))
        .add_columns(func.max(count_stands.limit(1).scalar_subquery()))
        .where(these(connection, receipt_lines.c.item_id, members.id))
        .where(receipt_lines.c.order_id.is_not(None) | receipt_lines.c.after_count.is_not(None))
        .group_by(*receipt_lines.c["item_id", "date", "order_id"])
    )
    if earliest := _earliest(resumed_at):
        query = query.where(receipt_lines.c.date > earliest)
    columns = fetch(connection, query)
    columns = columns[:, is_among(columns[0], members.id)]
    item = members.head[members.id.searchsorted(columns[0])]
    new = columns[1] > resumed_at[item]
    item, (_, days, order_id, quantity, after_count) = item[new], columns[:, new]
    day, late = whole(days), after_count > 0
    named: list[tuple[int, int]] = []
    for row in np.flatnonzero(order_id > 0).tolist():
        own = slice(*lines.item.searchsorted([item[row], item[row] + 1]))
        standing = (lines.starts[own] <= day[row]) & (lines.ends[own] >= day[row])
        if len(found := np.flatnonzero((order_ids[own] == order_id[row]) & standing)):
            named.append((own.start + found[0], row))
    line, rows = np.array(named, np.int64).reshape(-1, 2).T
    fills = Fills(line, day[rows], quantity[rows], np.ones(len(line), np.bool_))
    return fills, Facts.marks(DELIVERED_AFTER_COUNT, item[late], day[late])


def save(
    connection: Connection,
    ids: LineIds,
    lines: Lines,
    arrived: Ints,
    now: LineStates,
    carried: LineStates,
) -> None:
    def known(days: Ints) -> list[str | None]:
        return dates(np.where(days < NEVER, days, LONG_AGO))

    columns: bulk.Columns = {
        "line_id": ids.line_id.tolist(),
        "order_id": ids.order_id.tolist(),
        "item_id": ids.item_id.tolist(),
        "open": now.open.tolist(),
        "received": now.received.tolist(),
        "due": dates(lines.due),
        "overdue": dates(lines.overdue),
        "lapses": dates(lines.lapses),
        "closed": known(now.closed),
        "arrived": known(arrived),
        "carried_open": carried.open.tolist(),
        "carried_received": carried.received.tolist(),
    }
    if len(ids):
        newest = repeat(imports.newest_id(connection))
        bulk.upsert(connection, states, {**columns, "last_import_id": newest})


def coming(connection: Connection, members: Members, as_of: int) -> Coming:
    today = day_date(as_of)
    query = (
        select(order_lines.c.item_id, day_of(connection, states.c.due), states.c.open)
        .join_from(order_lines, states, states.c.line_id == order_lines.c.id)
        .where(states.c.closed.is_(None), states.c.lapses > today, order_lines.c.starts <= today)
        .where(these(connection, states.c.item_id, members.id))
        .order_by(order_lines.c.id)
    )
    item_id, due, open_ = fetch(connection, query)
    own = is_among(item_id, members.id)
    return Coming(members.head[members.id.searchsorted(item_id[own])], whole(due[own]), open_[own])


def last_ordered(
    connection: Connection, members: Members, heads: int, as_of: int, days: int
) -> Ints:
    """The day of each item's last order that stands, if it was within so many days."""
    query = (
        select(order_lines.c.item_id, day_of(connection, orders.c.ordered))
        .join_from(order_lines, orders, orders.c.id == order_lines.c.order_id)
        .outerjoin(states, states.c.line_id == order_lines.c.id)
        .where(order_lines.c.starts.between(day_date(as_of - days), day_date(as_of)))
        .where(states.c.closed.is_(None) | (states.c.received > 0))
        .where(these(connection, order_lines.c.item_id, members.id))
    )
    item_id, ordered = fetch(connection, query)
    own, last = is_among(item_id, members.id), np.full(heads, LONG_AGO)
    np.maximum.at(last, members.head[members.id.searchsorted(item_id[own])], whole(ordered[own]))
    return last


def _earliest(days: Ints) -> date | None:
    """None if an item starts from nothing."""
    return known_date(int(days.min(initial=NEVER)))


def _open_after(connection: Connection, ids: Ints, day: date | None) -> ColumnElement[bool]:
    """A line that started by an item's last update has a state, or the item would be replayed."""
    theirs = these(connection, order_lines.c.item_id, ids)
    if day is None:
        return theirs
    new = select(order_lines.c.id).where(theirs, order_lines.c.starts > day)
    carried = select(states.c.line_id).where(
        these(connection, states.c.item_id, ids),
        states.c.closed.is_(None) | (states.c.closed > day),
    )
    return order_lines.c.id.in_(new.correlate(None).union_all(carried.correlate(None)))
