"""The expiry dates that came with counts and receipts."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from tracker.core.fact_kinds import Kind
from tracker.store import bulk
from tracker.store.state import pending
from tracker.store.tables.ledger import expiries


class Expiry(NamedTuple):
    """So much of a count or a receipt can be sold until a day."""

    kind: Kind
    item_id: int
    day: date
    quantity: float
    expiry: date


def add(connection: Connection, import_id: int, rows: Iterable[Expiry]) -> None:
    totals = defaultdict[tuple[int, bool, date, int, date], float](float)
    for kind, item_id, day, quantity, expiry in rows:
        totals[item_id, kind is Kind.COUNTS, day, import_id, expiry] += quantity
    if totals:
        bulk.insert_rows(connection, expiries, [(*key, amount) for key, amount in totals.items()])
        first = {
            id_: day.isoformat()
            for id_, _, day, *_ in sorted(totals, key=lambda k: k[2], reverse=True)
        }
        pending.mark(connection, list(first), list(first.values()))


def take_back(connection: Connection, import_id: int) -> list[int]:
    """Returns the items."""
    gone = expiries.delete().where(expiries.c.import_id == import_id).returning(expiries.c.item_id)
    return list(set(connection.scalars(gone)))
