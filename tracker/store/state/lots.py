"""The lots of items that spoil, from their receipts and the dates that were given."""

from dataclasses import replace
from datetime import date

import numpy as np
from sqlalchemy import Connection, Integer, func, or_, select

from tracker.core.fact_kinds import SUPPLIES
from tracker.model.arrays import Floats, Ints, is_among
from tracker.model.periods import NEVER, day_date, known_date
from tracker.model.stock.lots import Dated, Lots
from tracker.store.arrays import day_of, fetch, whole
from tracker.store.ledger import fact_arrays
from tracker.store.state.members import Members
from tracker.store.tables.ledger import expiries


def load(
    connection: Connection,
    members: Members,
    shelf_life: Floats,
    days: tuple[Ints, int],
    last_import: int | None = None,
) -> Lots:
    """At least those that keep beyond each item's day in `days`, and came by its last."""
    after, until = days
    if not len(members):
        return Lots.none()
    dated = _dated(connection, members.id, int(after[members.head].min()), until, last_import)
    first = np.fmin(after - shelf_life + 1, NEVER).astype(np.int64)[members.head]
    np.minimum.at(first, dated.item[~dated.counted], dated.day[~dated.counted])
    if not (len(rows := np.flatnonzero(first < NEVER)) or len(dated)):
        return Lots.none()
    came = fact_arrays.of_kinds(
        connection, SUPPLIES, members.id[rows], first[rows], until, last_import
    )
    came = replace(came, item=members.head[rows[came.item]])
    return Lots.of(came, replace(dated, item=members.head[dated.item]), shelf_life)


def _dated(
    connection: Connection, ids: Ints, after: int, until: int, last_import: int | None
) -> Dated:
    """Those that bear on the days after `after`: from each item's last dated count until then.

    `ids` ascend. In the result, `item` is a position in `ids`.
    """
    wanted = fact_arrays.these(connection, expiries.c.item_id, ids) & (
        expiries.c.date <= day_date(until)
    )
    if last_import is not None:
        wanted &= expiries.c.import_id <= last_import
    last = (
        select(expiries.c.item_id, func.max(expiries.c.date).label("date"))
        .where(wanted, expiries.c.counted, expiries.c.date <= (known_date(after) or date.min))
        .group_by(expiries.c.item_id)
        .subquery()
    )
    days = (day_of(connection, column) for column in expiries.c["date", "expiry"])
    query = (
        select(expiries.c.item_id, *days, expiries.c.import_id)
        .add_columns(expiries.c.counted.cast(Integer), expiries.c.quantity)
        .outerjoin_from(expiries, last, last.c.item_id == expiries.c.item_id)
        .where(wanted, or_(last.c.date.is_(None), expiries.c.date >= last.c.date))
    )
    columns = fetch(connection, query)
    item_id, *numbers, counted, quantity = columns[:, is_among(columns[0], ids)]
    day, expiry, import_id = map(whole, numbers)
    item = ids.searchsorted(item_id.astype(np.int64))
    return Dated(item, day, expiry, import_id, counted > 0, quantity)
