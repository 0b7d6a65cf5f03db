"""Order lines and receipts as the model takes them, and what it makes of each line."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from sqlalchemy import ColumnElement, Connection, func, select

from tracker.model import arrays
from tracker.model.arrays import Floats, Ints, Rows, is_among
from tracker.model.demand.daily_facts import DELIVERED_AFTER_COUNT, Facts
from tracker.model.periods import LONG_AGO, NEVER, day_date, known_date
from tracker.model.stock.open_orders import Fills, Lines, LineStates
from tracker.model.stock.policy import Stream
from tracker.store import bulk
from tracker.store.arrays import dates, day_of, fetch, whole
from tracker.store.ledger.fact_arrays import these
from tracker.store.orders.transfers import is_transfer
from tracker.store.state.members import Members
from tracker.store.tables.catalogue import items
from tracker.store.tables.ledger import facts
from tracker.store.tables.orders import order_lines, orders, receipt_lines
from tracker.store.tables.state import order_line_states as states


@dataclass(frozen=True)
class LineIds(Rows):
    line_id: Ints
    order_id: Ints
    item_id: Ints
    import_id: Ints


Arrival = Callable[[Ints, Ints, Floats], Ints]
"""Takes lines' orders, their days and their lead times, and gives the days that they are due."""


def load(
    connection: Connection, members: Members, resumed_at: Ints, lead_days: Floats, arrival: Arrival
) -> tuple[Lines, LineIds]:
    """The lines that were open after each item's day. `lead_days` serve those that have none."""
    days = order_lines.c["starts", "due", "cancelled", "overtaken"]
    query = (
        select(*order_lines.c["id", "order_id", "item_id", "quantity", "lead_days", "reported"])
        .add_columns(*states.c["carried_open", "carried_received"], order_lines.c.import_id)
        .add_columns(*(day_of(connection, day) for day in (*days, orders.c.ordered)))
        .add_columns(*(day_of(connection, day) for day in states.c["closed", "arrived"]))
        .join_from(order_lines, orders, orders.c.id == order_lines.c.order_id)
        .outerjoin(states, states.c.line_id == order_lines.c.id)
        .where(_open_after(connection, members.id, _earliest(resumed_at)))
    )
    columns = fetch(connection, query)
    columns = columns[:, is_among(columns[2], members.id)]
    id_, order_id, item_id, quantity, lead, reported, open_, received, import_id = columns[:9]
    starts, due, cancelled, overtaken, ordered, closed, arrived = (
        whole(column, NEVER) for column in columns[9:]
    )
    item = members.head[members.id.searchsorted(item_id)]
    resumed, lead = resumed_at[item], np.where(np.isnan(lead), lead_days[item], lead)
    carried = starts <= resumed
    lines = Lines(
        item=item,
        group=item,
        starts=starts,
        due=np.where(due < NEVER, due, arrival(whole(order_id), ordered, lead)),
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
    lines, ids = lines[order], LineIds(*map(whole, (id_, order_id, item_id, import_id)))[order]
    return replace(lines, group=_first_alike(ids.order_id, ids.item_id, lines.starts)), ids


def receipts(
    connection: Connection, members: Members, resumed_at: Ints, lines: Lines, ids: LineIds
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
        .add_columns(func.max(receipt_lines.c.import_id))
        .where(these(connection, receipt_lines.c.item_id, members.id), ~receipt_lines.c.repeats)
        .where(receipt_lines.c.order_id.is_not(None) | receipt_lines.c.after_count.is_not(None))
        .group_by(*receipt_lines.c["item_id", "date", "order_id"])
    )
    if earliest := _earliest(resumed_at):
        query = query.where(receipt_lines.c.date > earliest)
    columns = fetch(connection, query)
    columns = columns[:, is_among(columns[0], members.id)]
    item = members.head[members.id.searchsorted(columns[0])]
    new = columns[1] > resumed_at[item]
    item, (item_id, days, order_id, quantity, after_count, import_id) = item[new], columns[:, new]
    day, late = whole(days), after_count > 0
    named: list[tuple[int, int]] = []
    for row in np.flatnonzero(order_id > 0).tolist():
        own = slice(*lines.item.searchsorted([item[row], item[row] + 1]))
        standing = (lines.starts[own] <= day[row]) & (lines.ends[own] >= day[row])
        standing &= (ids.order_id[own] == order_id[row]) & (ids.item_id[own] == item_id[row])
        if len(found := own.start + np.flatnonzero(standing)):
            # On the day of a new report, it is for that one's lines if it was entered after it.
            seen = found[ids.import_id[found] < import_id[row]]
            line = seen[lines.starts[seen].argmax()] if len(seen) else found[0]
            named.append((lines.group[line], row))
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
        bulk.upsert(connection, states, columns)


def coming(connection: Connection, members: Members, as_of: int) -> Stream:
    """The lines that count as on order, on the days that they are or were due."""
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
    return Stream(members.head[members.id.searchsorted(item_id[own])], whole(due[own]), open_[own])


def last_ordered(
    connection: Connection, members: Members, heads: int, as_of: int, days: int
) -> Ints:
    """The day of each item's last order that stands, if it was within so many days.

    Stock that was moved from elsewhere than its source does not take the place of an order.
    """
    its_source = select(items.c.source_id).where(items.c.id == order_lines.c.item_id)
    query = (
        select(order_lines.c.item_id, day_of(connection, orders.c.ordered))
        .join_from(order_lines, orders, orders.c.id == order_lines.c.order_id)
        .outerjoin(states, states.c.line_id == order_lines.c.id)
        .where(order_lines.c.starts.between(day_date(as_of - days), day_date(as_of)))
        .where(states.c.closed.is_(None) | (states.c.received > 0))
        .where(~is_transfer | (order_lines.c.source_id == its_source.scalar_subquery()))
        .where(these(connection, order_lines.c.item_id, members.id))
    )
    item_id, ordered = fetch(connection, query)
    own, last = is_among(item_id, members.id), np.full(heads, LONG_AGO)
    np.maximum.at(last, members.head[members.id.searchsorted(item_id[own])], whole(ordered[own]))
    return last


def last_deliveries(connection: Connection, ids: Ints, most: int) -> tuple[Ints, Ints, Ints]:
    """Some items' latest lines that have arrived: a position in `ids`, and the two days."""
    own = states.alias()
    last = select(own.c.line_id).where(own.c.item_id == items.c.id, own.c.arrived.is_not(None))
    last = last.where(own.c.closed.is_not(None)).order_by(own.c.closed.desc()).limit(most)
    query = (
        select(
            items.c.id, *(day_of(connection, day) for day in (orders.c.ordered, states.c.arrived))
        )
        .join_from(items, states, states.c.line_id.in_(last.correlate(items)))
        .join(orders, orders.c.id == states.c.order_id)
        .where(bulk.among(connection, items.c.id, ids.tolist()))
    )
    item_id, ordered, arrived = whole(fetch(connection, query))
    return ids.searchsorted(item_id), ordered, arrived


def _first_alike(*keys: Ints) -> Ints:
    """For each row, the first that has the same keys."""
    order = np.lexsort(keys)
    first = np.empty_like(order)
    first[order] = order[arrays.latest(arrays.starts(*(key[order] for key in keys)))]
    return first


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
