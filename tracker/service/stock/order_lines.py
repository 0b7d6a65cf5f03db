"""Order lines as people see them: what was agreed, and how far it has come."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from tracker.core.text import match_key
from tracker.core.units import in_packs, unit_key
from tracker.errors import InputError, NotFoundError
from tracker.model.periods import day_date
from tracker.model.stock.open_orders import states_at
from tracker.options import LineKey
from tracker.records import Order, OrderStatus, UnitFactor
from tracker.service.state.item_batch import Cutoff
from tracker.service.state.view import StoreView
from tracker.service.state.walks import is_stale, walks
from tracker.store import units
from tracker.store.ledger.facts import days_spanned
from tracker.store.orders import listing, suppliers


class Line(NamedTuple):
    """A line, and the row of `store.orders.listing.lines` that it was made from."""

    row: Any
    order: Order


class _State(NamedTuple):
    """What the stock books make of a line."""

    open: float
    received: float
    expected: date
    overdue: date
    lapses: date


def described(view: StoreView, *which: listing.Condition, most: int | None = None) -> list[Line]:
    """With all that the ledger holds, also where no review has taken that in."""
    if not (rows := listing.lines(view.connection, *which, most=most)):
        return []
    day, fresh = _latest_day(view), {}
    if not (last := view.review) or last.outdated or not last.finished_at or day > last.as_of:
        fresh = dict(_states_on(view, day, [row.head_id for row in rows if row.open != 0]))
    names, factors = suppliers.names(view.connection), defaultdict(list)
    for factor in units.factors(view.connection, list({match_key(row.code) for row in rows})):
        factors[match_key(factor.item)].append(factor)
    found = []
    for row in rows:
        state = fresh.get(row.id) or _State(*(getattr(row, name) for name in _State._fields))
        supplier = row.supplier or row.item_supplier or ""
        line = _as_record(row, state, row.supplied_from or names.get(match_key(supplier), supplier))
        amount = _amount(line, factors.get(match_key(row.code), ()))
        found.append(Line(row, replace(line, status=_status(row, state, line, day), amount=amount)))
    return found


def of_order(view: StoreView, order_id: int) -> list[Line]:
    if not (found := described(view, listing.of_order(order_id))):
        raise NotFoundError(f"There is no order {order_id}. `tracker orders` lists them.")
    return found


def named(own: Sequence[Order], key: LineKey) -> list[Order]:
    """An order's lines for one item."""
    code, location = (key, None) if isinstance(key, str) else key
    found = [line for line in own if match_key(line.item) == match_key(code)]
    if location is not None:
        found = [line for line in found if match_key(line.location) == match_key(location)]
    if not found:
        codes = ", ".join(dict.fromkeys(line.item for line in own[:10]))
        raise InputError(f'Order {own[0].id} has no item "{code}". It has {codes}.')
    if len(places := dict.fromkeys(line.location for line in found)) > 1:
        raise InputError(
            f'Order {own[0].id} has "{code}" for {" and ".join(places)}. Say which location.'
        )
    return found


def still_open(own: Sequence[Order], order_id: int) -> list[Order]:
    if not (found := [line for line in own if line.open]):
        raise InputError(f"Nothing of order {order_id} is still open: it is {own[0].status}.")
    return found


def _latest_day(view: StoreView) -> date:
    """An order stays as it has come to be, whatever earlier day a review looks back to."""
    extent = days_spanned(view.connection)
    reviewed = view.review.as_of if view.review else date.min
    return max(reviewed, extent[1] if extent else date.min, listing.last_start(view.connection))


def _states_on(view: StoreView, day: date, item_ids: Sequence[int]) -> Iterator[tuple[int, _State]]:
    """By the lines' ids, from the same walk through the books that a review takes."""
    for batch in replace(view, cutoff=Cutoff.of(day, view.site.today())).batches(item_ids):
        for method, uses in batch.by_method():
            theirs = batch[uses]
            theirs = theirs.from_nothing(is_stale(theirs, method) | theirs.heads.provisional)
            for part, inputs, ids, observed in walks(view.connection, theirs, method):
                lines = inputs.lines
                now = states_at(lines, observed.fills, np.full(len(part), inputs.as_of))
                days = (map(day_date, d.tolist()) for d in (lines.due, lines.overdue, lines.lapses))
                states = map(_State, now.open.tolist(), now.received.tolist(), *days)
                yield from zip(ids.line_id.tolist(), states, strict=True)


def _as_record(row: Any, state: _State, supplier: str) -> Order:
    """A term that the item did not have yet when it was ordered is taken from it as it is now."""
    is_still_theirs = (
        match_key(supplier) == match_key(row.item_supplier or "") and not row.source_id
    )

    def agreed(name: str) -> Any:
        own = getattr(row, name)
        return getattr(row, f"item_{name}") if own is None and is_still_theirs else own

    cost = agreed("unit_cost")
    return Order(
        id=row.order_id,
        supplier=supplier,
        item=row.code,
        location=row.location,
        ordered=row.ordered,
        due=state.expected,
        quantity=row.quantity,
        open=0 if row.cancelled or row.overtaken else state.open,
        status=OrderStatus.OPEN,
        received=state.received,
        name=row.name or "",
        supplier_code=agreed("supplier_code") or "",
        reference=row.reference,
        cost=cost and cost * row.quantity,
        unit=agreed("unit") or "",
        pack_size=agreed("pack_size"),
        unit_cost=cost,
        supplied_from=row.supplied_from or "",
    )


def _amount(line: Order, factors: Sequence[UnitFactor]) -> str:
    """A pack goes by the name of the item's unit that holds as much."""
    theirs = [each for each in factors if unit_key(each.of) == unit_key(line.unit or "piece")]
    size = line.pack_size or (theirs[0].factor if len(theirs) == 1 else None)
    pack = next((each.unit for each in theirs if each.factor == size), "pack")
    return in_packs(line.quantity, line.unit, size, pack)


def _status(row: Any, state: _State, line: Order, day: date) -> OrderStatus:
    if not line.open:
        if line.received >= line.quantity:
            return OrderStatus.RECEIVED
        is_called_off = row.cancelled or not (line.received or row.reported)
        return OrderStatus.CANCELLED if is_called_off else OrderStatus.CLOSED
    if day >= state.overdue:
        return OrderStatus.LAPSED if day >= state.lapses else OrderStatus.OVERDUE
    return OrderStatus.PARTIAL if line.received else OrderStatus.OPEN
