"""When each item last moved, read and written as arrays. Every `ids` ascends."""

import numpy as np
from sqlalchemy import Connection, select

from tracker.model.arrays import Ints
from tracker.model.demand.last_moves import LastMoves, advance
from tracker.model.periods import LONG_AGO
from tracker.model.review import Inputs, Outcome
from tracker.store import bulk
from tracker.store.arrays import dates, day_of, whole
from tracker.store.state.by_item import aligned
from tracker.store.tables.news import last_moves


def load(connection: Connection, ids: Ints) -> LastMoves:
    days = (day_of(connection, column) for column in last_moves.c["day", "carried_day"])
    query = select(*days, last_moves.c.idle_periods)
    day, carried_day, idle = aligned(connection, last_moves, query, ids)
    return LastMoves(whole(day), whole(carried_day), np.nan_to_num(idle))


def changes(
    connection: Connection, ids: Ints, inputs: Inputs, outcome: Outcome
) -> tuple[Ints, LastMoves]:
    """The ids and the new rows of those items that a review has found to have changed."""
    stored, resumed = load(connection, ids), inputs.origin.last_update > LONG_AGO
    carried = np.where(resumed, stored.carried_day, LONG_AGO)
    before = LastMoves(carried, carried, stored.idle_periods * resumed)
    now = advance(before, outcome.observed.daily, outcome.trace, outcome.last_update)
    changed = (now.day != stored.day) | (now.carried_day != stored.carried_day)
    changed |= now.idle_periods != stored.idle_periods
    return ids[changed], now[changed]


def save(connection: Connection, ids: Ints, moves: LastMoves) -> None:
    if len(ids):
        columns: bulk.Columns = {
            "day": dates(moves.day),
            "carried_day": dates(moves.carried_day),
            "idle_periods": moves.idle_periods.tolist(),
        }
        bulk.overwrite(connection, last_moves, ids.tolist(), columns)
