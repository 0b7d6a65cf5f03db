"""The order list, purchase orders and suppliers."""

import datetime as dt
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from tracker.core.limits import LARGEST_QUANTITY
from tracker.options import LineKey
from tracker.records import Order, OrderDocument, OrderLine, OrderReason, Overstock, Supplier
from tracker.service.reports import dashboard, paging
from tracker.settings.supplier import SupplierTerms
from tracker.web.api.lists import AnyItem, AnyLocation, Paging
from tracker.web.api.shapes import IdempotencyKey, Listing, Recorded, RequestBody
from tracker.web.parameters import Text, TheTracker, Words

router = APIRouter()

Amount = Annotated[float, Field(ge=0, le=LARGEST_QUANTITY, strict=True)]


class Line(RequestBody):
    item: Words
    location: Words = ""


class Quantity(Line):
    quantity: Amount


class Wanted(Quantity):
    on_order: Amount | None = Field(
        None, description="As the list showed it. If there is more by now, the line is left out."
    )


class NewOrders(RequestBody):
    lines: list[Wanted] = Field(min_length=1)


class Placed(BaseModel):
    orders: list[Order]
    left_out: list[OrderLine]


class Arrived(Quantity):
    open: Amount | None = Field(
        None, description="As the order showed it. If it has changed, nothing is stored."
    )
    expires: dt.date | None = Field(None, description="The last day on which it can be sold.")


class Correction(Quantity):
    receipt: int | None = Field(None, description="Its id. The item's last, if left out.")


class Delivery(RequestBody):
    lines: list[Arrived] | None = Field(None, description="All that is open, if left out.")
    date: dt.date | None = None
    note: Words = ""
    cancel_rest: bool = Field(False, description="What is missing will not come.")
    sure: bool = Field(False, description="It is right, though it is far too much or a repeat.")


class Cancellation(RequestBody):
    lines: list[Line] = Field([], description="All that are open, if left out.")


class NewDate(Cancellation):
    due: dt.date


class Terms(SupplierTerms, defer_build=False):
    pass


@router.get("/reorder")
def list_what_to_order(
    tracker: TheTracker,
    location: AnyLocation = None,
    now: Annotated[bool, Query(description="As if today were every order day.")] = False,
) -> Listing[OrderLine]:
    """By supplier, the most urgent first."""
    return Listing(results=tracker.reorder(None, location, now=now), next=None)


@router.get("/reorder/why")
def explain_an_order_quantity(
    tracker: TheTracker, item: Text, location: AnyLocation = None
) -> Listing[OrderReason]:
    return Listing(results=tracker.reorder_why(item, location), next=None)


@router.get("/overstock")
def list_overstock(
    tracker: TheTracker, item: AnyItem = None, location: AnyLocation = None
) -> Listing[Overstock]:
    """Stock and open orders that will not sell in any reasonable time, the most money first."""
    return Listing(results=tracker.overstock(item, location), next=None)


@router.get("/orders", response_model=Listing[Order])
def list_orders(
    tracker: TheTracker,
    page: Paging,
    history: Annotated[bool, Query(description="Also the lines that are closed.")] = False,
) -> Any:
    """Their lines, the newest order first. The limit counts orders."""
    return page.answer(paging.of_orders(tracker.site, page.cursor, page.limit, history=history))


@router.post("/orders", status_code=201)
def place_orders(
    tracker: TheTracker, new: NewOrders, idempotency_key: IdempotencyKey = None
) -> Placed:
    """Makes an order for each supplier or route, dated today. Nothing is sent to them."""
    listed = dashboard.order_lines(tracker.site, [(line.item, line.location) for line in new.lines])
    lines = [
        replace(
            line,
            order_quantity=wanted.quantity,
            on_order=LARGEST_QUANTITY if wanted.on_order is None else wanted.on_order,
        )
        for line, wanted in zip(listed, new.lines, strict=True)
    ]
    placement = tracker.place_orders(
        lines, once_key=idempotency_key and f"api order:{idempotency_key}"
    )
    return Placed(orders=placement.orders, left_out=placement.left_out)


@router.get("/orders/{order_id}")
def show_order(tracker: TheTracker, order_id: int) -> OrderDocument:
    return tracker.order_document(order_id)


@router.post("/orders/{order_id}/receive", status_code=201)
def receive_order(
    tracker: TheTracker,
    order_id: int,
    delivery: Delivery | None = None,
    idempotency_key: IdempotencyKey = None,
) -> Recorded:
    """Answers 409 if an item has nothing open or, unless `sure`, if it looks like a slip."""
    delivery = delivery or Delivery()
    seen = {_key(line): line.open for line in delivery.lines or () if line.open is not None}
    amounts = {_key(line): line.quantity for line in delivery.lines or ()}
    result = tracker.receive_order(
        order_id,
        None if delivery.lines is None else amounts,
        date=delivery.date,
        note=delivery.note,
        once_key=idempotency_key and f"api delivery:{idempotency_key}",
        seen=seen or None,
        cancel_rest=delivery.cancel_rest,
        sure=delivery.sure,
        expires={_key(line): line.expires for line in delivery.lines or () if line.expires},
    )
    return Recorded(record=result.record, stored=result.stored, notices=result.notices)


@router.post("/orders/{order_id}/correct", status_code=201)
def correct_a_receipt(tracker: TheTracker, order_id: int, right: Correction) -> Recorded:
    """Says how much of an item really came in one of the order's `receipts`."""
    result = tracker.correct_receipt(order_id, _key(right), right.quantity, receipt=right.receipt)
    return Recorded(record=result.record, stored=result.stored, notices=result.notices)


@router.post("/orders/{order_id}/cancel", status_code=204)
def cancel_order(tracker: TheTracker, order_id: int, which: Cancellation | None = None) -> None:
    tracker.cancel_order(order_id, *map(_key, which.lines if which else ()))


@router.patch("/orders/{order_id}", status_code=204)
def move_order(tracker: TheTracker, order_id: int, moved: NewDate) -> None:
    tracker.set_order(order_id, *map(_key, moved.lines), due=moved.due)


@router.get("/suppliers")
def list_suppliers(tracker: TheTracker) -> Listing[Supplier]:
    return Listing(results=tracker.suppliers(), next=None)


@router.patch("/suppliers")
def set_supplier(tracker: TheTracker, name: Words, terms: Terms) -> Supplier:
    """Changes the terms that are given. Null takes one away."""
    return tracker.set_supplier(name, **terms.model_dump(exclude_unset=True))


def _key(line: Line) -> LineKey:
    return (line.item, line.location) if line.location else line.item
