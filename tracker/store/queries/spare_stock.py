"""Where one location has too much of what another is about to buy."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from sqlalchemy import Connection, case, func, select

from tracker.store import bulk
from tracker.store.tables.catalogue import items
from tracker.store.tables.plans import has_excess, plans

_FEW = 500  # items; for more it is quicker to start from all that have an excess
_AMPLE = 1.05  # times the need, so that no odd unit is left to buy


class Move(NamedTuple):
    source: str
    quantity: float


def moves_to(connection: Connection, ids: Sequence[int]) -> dict[int, Move]:
    """For those of these items that can have one. A code's most urgent buyer comes first."""
    if not ids:
        return {}
    buyer, plan = items.alias(), plans.alias()
    # A supplier's packs and minimum order do not hold for a move.
    by_forecast = buyer.c.min_stock.is_(None) & (plan.c.needed < plan.c.quantity)
    query = (
        select(buyer.c.id, case((by_forecast, plan.c.needed), else_=plan.c.quantity))
        .add_columns(items.c.id, items.c.location, plans.c.excess, plans.c.on_hand)
        .where(has_excess, items.c.id == plans.c.item_id, ~items.c.retired, items.c.location != "")
        .where(buyer.c.code_key == items.c.code_key, buyer.c.location != "")
        .where(plan.c.item_id == buyer.c.id, plan.c.quantity > 0, plan.c.source_id == 0)
        .where(func.lower(buyer.c.unit).is_not_distinct_from(func.lower(items.c.unit)))
        .order_by(plan.c.days_of_cover.nulls_last(), buyer.c.id, plans.c.excess.desc(), items.c.id)
    )
    if len(ids) <= _FEW:
        theirs = select(items.c.code_key).where(bulk.among(connection, items.c.id, ids))
        query = query.where(items.c.code_key.in_(theirs.correlate(None)))
    found, spare = dict[int, Move](), dict[int, float]()
    for buyer_id, needed, source_id, source, excess, on_hand in connection.execute(query):
        left = spare.setdefault(source_id, min(excess, on_hand))
        if left > 0 and buyer_id not in found:
            ample = ceil(needed * _AMPLE) if float(needed).is_integer() else needed * _AMPLE
            found[buyer_id] = Move(source, round(min(left, ample), 3))
            spare[source_id] -= found[buyer_id].quantity
    return found
