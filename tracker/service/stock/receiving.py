"""Deliveries on an order: receiving each of them once, and correcting them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from tracker.core.fact_kinds import Kind
from tracker.core.format import exact, plural
from tracker.core.text import match_key
from tracker.errors import ConflictError, DoubtfulError, InputError, NotFoundError
from tracker.options import LineKey, NewFact
from tracker.records import Order, OrderStatus, Receipt
from tracker.results import ImportResult
from tracker.service.actions.action import Action, acting
from tracker.service.imports import manual
from tracker.service.site import Site
from tracker.service.state.view import view_in
from tracker.service.stock import orders
from tracker.service.stock.order_lines import Line, named, of_order, still_open
from tracker.store.orders import listing, receipts, transfers

Amounts = Mapping[LineKey, float]

_SURPLUS = 0.25  # of what was ordered: suppliers do send a little more


@dataclass(frozen=True)
class Delivery:
    """What a person says has come."""

    quantities: Amounts | None  # None: all that is open
    day: date | None = None
    note: str = ""
    seen: Amounts | None = None  # what was open when they looked
    cancel_rest: bool = False
    sure: bool = False  # they have been asked, and it is right
    expires: Mapping[LineKey, date] | date | None = None  # of some items, or of all


def receive(site: Site, order_id: int, came: Delivery, once_key: str | None) -> ImportResult:
    """Refuses a delivery that someone else has just entered, and questions one that looks wrong."""
    with acting(site) as action:
        connection = action.connection
        own = of_order(view_in(connection, site), order_id)
        lines = [line for _, line in own]
        if once_key and (earlier := manual.repeat_of(connection, once_key)):
            return earlier
        if came.day and came.day < lines[0].ordered:
            raise InputError(
                f"Order {order_id} was placed on {lines[0].ordered}. Give a date from then on."
            )
        before = [each.receipt for each in receipts.of_order(connection, order_id)]
        _refuse_if_changed(lines, came.seen or {}, before)
        amounts, day = _amounts(lines, came.quantities), came.day or site.today()
        for key, amount in amounts.items():
            _question(named(lines, key), amount, came, day, before)
        # What expired on the way has still come, and is written off the next morning.
        sent = {(x.item, x.location): max(row.expires, day) for row, x in own if row.expires}
        dates = sent | _expiry_dates(lines, came.expires)
        facts = [
            NewFact(
                item,
                amount,
                Kind.RECEIPTS,
                came.day,
                location,
                came.note,
                dates.get((item, location)),
            )
            for (item, location), amount in amounts.items()
        ]
        origin = f"order {order_id}"
        result = manual.store(
            action, facts, add=True, origin=origin, once_key=once_key, order_id=order_id
        )
        if over := [line for line in own if _is_over(lines, line.order, amounts)]:
            _revise_sources(action, over)
        what = _in_words(amounts) + (f", note {came.note}" if came.note else "")
        rest = [_after(line, amounts) for line in own if _is_short(lines, line.order, amounts)]
        if came.cancel_rest and rest:
            orders.change(action, rest, cancelled=site.today())
            what += "; the rest will not come"
        action.did(f"Received {orders.name_of(order_id, lines[0].ordered_from)}: {what}")
    return result


def correct(
    site: Site, order_id: int, key: LineKey, quantity: float, receipt_id: int | None
) -> ImportResult:
    """Corrects an item's quantity in one delivery, by default the last."""
    with acting(site) as action:
        own = of_order(view_in(action.connection, site), order_id)
        line = named([line for _, line in own], key)[0]
        _refuse_negative(line, quantity)
        found = [
            each
            for each in receipts.of_order(action.connection, order_id)
            if _is_for(each.receipt, line) and receipt_id in (None, each.receipt.id)
        ]
        if not found:
            which = "no delivery" if receipt_id is None else f"no delivery {receipt_id}"
            raise NotFoundError(
                f"Order {order_id} has {which} of {line.item}."
                f" `tracker orders receipts {order_id}` lists those that it has."
            )
        line_id, feed, receipt = found[-1]
        if not (change := round(quantity - receipt.quantity, 9)):
            raise InputError(f"{line.item}: that delivery is {exact(quantity)} already.")
        fact = NewFact(line.item, change, Kind.RECEIPTS, receipt.date, line.location, receipt.note)
        origin = f"order {order_id}"
        result = manual.store(
            action, [fact], add=True, origin=origin, feed=feed, order_id=order_id, corrects=line_id
        )
        _revise_sources(action, [each for each in own if each.order == line])
        action.did(
            f"Corrected {line.item} on {orders.name_of(order_id, line.ordered_from)}:"
            f" {exact(quantity)} came on {receipt.date}, not {exact(receipt.quantity)}"
        )
    return result


def _amounts(lines: list[Order], quantities: Amounts | None) -> dict[tuple[str, str], float]:
    """By code and location, without those of which nothing came."""
    if quantities is None:
        given = [(line, line.open) for line in still_open(lines, lines[0].id)]
    else:
        given = [(named(lines, key)[0], amount) for key, amount in quantities.items()]
    amounts: dict[tuple[str, str], float] = {}
    for line, amount in given:
        _refuse_negative(line, amount)
        if amount:
            amounts[line.item, line.location] = amounts.get((line.item, line.location), 0) + amount
    if not amounts:
        if not any(line.open for line in lines):
            still_open(lines, lines[0].id)
        raise InputError("Every quantity is 0, so there is nothing to receive.")
    return amounts


def _expiry_dates(
    lines: list[Order], given: Mapping[LineKey, date] | date | None
) -> dict[tuple[str, str], date]:
    if isinstance(given, date):
        return {(line.item, line.location): given for line in lines}
    dated = ((named(lines, key)[0], day) for key, day in (given or {}).items())
    return {(line.item, line.location): day for line, day in dated}


def _refuse_negative(line: Order, amount: float) -> None:
    if amount < 0:
        raise InputError(f"{line.item}: {exact(amount)} cannot have arrived. Give 0 or more.")


def _refuse_if_changed(lines: list[Order], seen: Amounts, before: Sequence[Receipt]) -> None:
    for key, was_open in seen.items():
        own = named(lines, key)
        if abs(_open(own) - was_open) > 1e-6:
            raise ConflictError(
                f"Order {own[0].id} has changed since you looked at it, so nothing was saved."
                f" {_standing(own, before)}"
            )


def _question(
    own: list[Order], amount: float, came: Delivery, day: date, before: Sequence[Receipt]
) -> None:
    """`own` are the lines of one item."""
    line, earlier = own[0], [each for each in before if _is_for(each, own[0]) and each.quantity]
    if came.note and any(match_key(each.note) == match_key(came.note) for each in earlier):
        return  # it counts once
    if not _open(own):
        is_cancelled = any(each.status is OrderStatus.CANCELLED for each in own)
        remedy = "correct that delivery on the order, or record a further one without the order"
        raise ConflictError(
            f"Nothing was saved. {_standing(own, before)} If {exact(amount)} did come now,"
            f" {'open the order again first' if is_cancelled else remedy}."
        )
    if came.sure:
        return
    if amount > _open(own) + _SURPLUS * sum(each.quantity for each in own):
        raise DoubtfulError(f"Did {exact(amount)} of {line.item} come? {_standing(own, before)}")
    if (
        not came.note
        and came.seen is None
        and came.quantities is not None
        and any((each.date, each.quantity) == (day, amount) for each in earlier)
    ):
        raise DoubtfulError(
            f"Did another {exact(amount)} of {line.item} come on {day}? {_standing(own, before)}"
        )


def _standing(own: list[Order], before: Sequence[Receipt]) -> str:
    """How an item's lines stand, in a sentence."""
    line, received = own[0], sum(each.received for each in own)
    parts = [f"{exact(sum(each.quantity for each in own))} ordered"]
    if received:
        last = [each for each in before if _is_for(each, line)][-1:]
        parts.append(f"{exact(received)} received" + "".join(f" by {each.date}" for each in last))
    if _open(own):
        parts.append(f"{exact(_open(own))} still open")
    elif line.status is not OrderStatus.RECEIVED:
        parts.append("the rest cancelled" if received else "and cancelled")
    return f"{line.item} on order {line.id}: {', '.join(parts)}."


def _is_short(lines: list[Order], line: Order, amounts: Mapping[tuple[str, str], float]) -> bool:
    key = line.item, line.location
    return line.open > 0 and amounts.get(key, 0) < _open(named(lines, key))


def _after(line: Line, amounts: Mapping[tuple[str, str], float]) -> Line:
    came = amounts.get((line.order.item, line.order.location), 0)
    return line._replace(order=replace(line.order, received=line.order.received + came))


def _is_over(lines: list[Order], line: Order, amounts: Mapping[tuple[str, str], float]) -> bool:
    return amounts.get((line.item, line.location), 0) > _open(
        named(lines, (line.item, line.location))
    )


def _revise_sources(action: Action, changed: Sequence[Line]) -> None:
    """What a transfer brought is what has left its source."""
    theirs = listing.with_ids(action.connection, [line.row.id for line in changed])
    action.touched.item_ids.update(transfers.revise_sources(action.connection, theirs))


def _in_words(amounts: Mapping[tuple[str, str], float]) -> str:
    if len(amounts) > 1:
        return plural(len(amounts), "item")
    [((item, _), amount)] = amounts.items()
    return f"{exact(amount)} × {item}"


def _open(lines: Sequence[Order]) -> float:
    return round(sum(line.open for line in lines), 9)


def _is_for(receipt: Receipt, line: Order) -> bool:
    return (receipt.item, receipt.location) == (line.item, line.location)
