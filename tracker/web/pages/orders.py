"""Orders under way: the list, each one's document, and receiving, moving or cancelling it."""

import secrets
from collections.abc import Sequence
from datetime import date
from email.utils import parseaddr
from itertools import groupby
from typing import Annotated, Self
from urllib.parse import quote, urlencode

from fastapi import APIRouter, Form, Query, Request, Response
from pydantic import BaseModel, Field, model_validator

from tracker.api import Tracker
from tracker.core.format import day, exact, plural
from tracker.errors import ConflictError, DoubtfulError
from tracker.options import LineKey
from tracker.records import Order, OrderDocument
from tracker.service.reports import paging
from tracker.service.stock.documents import as_draft
from tracker.web.pages.showing import review_and_show
from tracker.web.parameters import Blank, Text, TheTracker, Words
from tracker.web.rendering import download, link, redirect, render

router = APIRouter(prefix="/orders")

PAGE_SIZE = 20
_LONGEST_MAILTO = 1900  # characters; Outlook ignores a longer link

OrderId = Annotated[int, Query(alias="id")]


class Delivery(BaseModel):
    """A column to a field."""

    item: list[Text]
    location: list[Text]
    quantity: list[Annotated[Annotated[float, Field(ge=0)] | None, Blank]]
    open: list[float] = []  # as the form showed it
    expires: list[Annotated[date | None, Blank]] = []
    sure: bool = False
    note: Words = ""
    day: Annotated[date | None, Blank] = None
    cancel_rest: bool = False
    once: Words

    @model_validator(mode="after")
    def _whole_lines(self) -> Self:
        if not len(self.item) == len(self.location) == len(self.quantity):
            raise ValueError("each line needs an item, a location and a quantity")
        if {len(self.open), len(self.expires)} - {0, len(self.item)}:
            raise ValueError("open and expires are needed for each line, or for none")
        return self

    def expiry_dates(self) -> dict[LineKey, date]:
        lines = zip(self.item, self.location, self.expires, strict=False)
        return {(item, location): day for item, location, day in lines if day}

    def by_item(self, column: Sequence[float | None]) -> dict[LineKey, float]:
        amounts: dict[LineKey, float] = {}
        for key, amount in zip(zip(self.item, self.location, strict=True), column, strict=True):
            amounts[key] = amounts.get(key, 0) + (amount or 0)
        return amounts


class Correction(BaseModel):
    receipt: int
    item: Text
    location: Text = ""
    quantity: float = Field(ge=0)


@router.get("")
def orders(
    request: Request, tracker: TheTracker, everything: bool = False, cursor: str | None = None
) -> Response:
    page = paging.of_orders(tracker.site, cursor, PAGE_SIZE, history=everything)
    return render(
        request,
        "orders.html",
        overview=tracker.overview(),
        orders=[list(lines) for _, lines in groupby(page.rows, lambda line: line.id)],
        cursor=page.cursor,
        everything=everything,
    )


@router.get("/show")
def show(request: Request, tracker: TheTracker, order_id: OrderId) -> Response:
    document = tracker.order_document(order_id)
    return render(request, "order_document.html", order=document, mailto=_mailto(document))


@router.get("/show.csv")
def as_csv(tracker: TheTracker, order_id: OrderId) -> Response:
    return download(f"order-{order_id}.csv", tracker.order_document(order_id).lines, Order)


@router.get("/show.eml")
def as_mail(tracker: TheTracker, order_id: OrderId) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="order-{order_id}.eml"'}
    return Response(as_draft(tracker.order_document(order_id)), 200, headers, "message/rfc822")


@router.get("/receive")
def delivery(request: Request, tracker: TheTracker, order_id: OrderId) -> Response:
    return _delivery_form(request, tracker, order_id)


@router.post("/receive")
def receive(
    request: Request, tracker: TheTracker, order_id: OrderId, came: Annotated[Delivery, Form()]
) -> Response:
    try:
        result = tracker.receive_order(
            order_id,
            came.by_item(came.quantity),
            date=came.day,
            note=came.note,
            once_key=f"delivery:{came.once}",
            seen=came.by_item(came.open) if came.open else None,
            cancel_rest=came.cancel_rest,
            sure=came.sure,
            expires=came.expiry_dates(),
        )
    except DoubtfulError as doubt:
        return _delivery_form(request, tracker, order_id, str(doubt), came)
    except ConflictError as refusal:
        return _delivery_form(request, tracker, order_id, str(refusal))
    done = f"Received {plural(result.items, 'item')} of order {order_id}."
    lines = tracker.order_document(order_id).lines
    if left := [line for line in lines if line.open]:
        done += f" {plural(len(left), 'line')} still open."
    elif came.cancel_rest:
        done += " The rest is cancelled."
    return review_and_show(tracker, "/orders", " ".join([done, *result.notices]), result.record.id)


@router.post("/correct")
def correct(
    tracker: TheTracker, order_id: OrderId, right: Annotated[Correction, Form()]
) -> Response:
    key = right.item, right.location
    result = tracker.correct_receipt(order_id, key, right.quantity, receipt=right.receipt)
    done = f"That delivery of {right.item} is now {exact(right.quantity)}."
    return review_and_show(tracker, link("/orders/show", id=order_id), done, result.record.id)


@router.post("/move")
def move(tracker: TheTracker, order_id: OrderId, due: Annotated[date, Form()]) -> Response:
    tracker.set_order(order_id, due=due)
    done = f"Now due on {day(due, tracker.site.today())}."
    return review_and_show(tracker, link("/orders/show", id=order_id), done)


@router.post("/cancel")
def cancel(
    tracker: TheTracker, order_id: OrderId, undo: Annotated[bool, Form()] = False
) -> Response:
    tracker.cancel_order(order_id, undo=undo)
    source = tracker.order_document(order_id).lines[0].supplied_from
    told = f"It is back on the books of {source}." if source else "Remember to tell the supplier."
    done = "It is open again." if undo else f"Cancelled here. {told}"
    return review_and_show(tracker, link("/orders/show", id=order_id), done)


def _delivery_form(
    request: Request,
    tracker: Tracker,
    order_id: int,
    problem: str = "",
    doubted: Delivery | None = None,
) -> Response:
    """With what is open now, or again with what was typed, for the person to confirm."""
    document = tracker.order_document(order_id)
    if not (lines := [line for line in document.lines if line.open]) and not problem:
        return redirect(link("/orders/show", id=order_id), "Nothing of this order is still open.")
    quantities: Sequence[float | None] = [line.open for line in lines]
    if doubted and doubted.item == [line.item for line in lines]:
        quantities = doubted.quantity
    return render(
        request,
        "order_delivery.html",
        409 if problem else 200,
        order=document,
        lines=list(zip(lines, quantities, strict=True)),
        problem=problem,
        doubted=doubted,
        once=secrets.token_hex(16),
    )


def _mailto(order: OrderDocument) -> str | None:
    fields = {"subject": order.subject, "body": order.text.replace("\n", "\r\n")}
    address = quote(parseaddr(order.supplier.email or "")[1], safe="@")
    target = f"mailto:{address}?{urlencode(fields, quote_via=quote)}"
    return target if len(target) <= _LONGEST_MAILTO else None
