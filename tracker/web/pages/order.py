"""Order: what to buy, by supplier."""

import secrets
import sys
from dataclasses import replace
from itertools import groupby
from typing import Annotated, Self

from fastapi import APIRouter, Form, Request, Response
from pydantic import BaseModel, Field, model_validator

from tracker.core.format import plural
from tracker.core.text import match_key
from tracker.records import OrderLine
from tracker.service.reports import dashboard
from tracker.web.pages import overstock
from tracker.web.pages.showing import review_and_show
from tracker.web.parameters import Blank, PageNumber, Text, TheTracker, Words, rows_of
from tracker.web.rendering import download, redirect, render

router = APIRouter()
router.include_router(overstock.router)

PAGE_SIZE = 50
_EVERY_ROW = range(sys.maxsize)


class Placed(BaseModel):
    """The lines of one supplier, a column to a field."""

    item: list[Text]
    location: list[Text]
    on_order: list[float]  # as the page showed it
    quantity: list[Annotated[Annotated[float, Field(ge=0)] | None, Blank]]
    back: Text = "/order"
    seen: int | None = Field(None, ge=0, lt=2**31)  # the newest order line when it was shown
    once: Words = ""  # new with each form, so that sending one twice records once

    @model_validator(mode="after")
    def _whole_lines(self) -> Self:
        if not len(self.item) == len(self.location) == len(self.on_order) == len(self.quantity):
            raise ValueError("each line needs an item, a location, on_order and a quantity")
        return self


@router.get("/order")
def order(
    request: Request,
    tracker: TheTracker,
    supplier: Text | None = None,
    page: PageNumber = 1,
    whole: bool = False,
    now: bool = False,
) -> Response:
    rows = _EVERY_ROW if whole else rows_of(page, PAGE_SIZE)
    found = dashboard.order_page(tracker.site, supplier, rows, now=now)
    if (
        not found.lines and (supplier is not None or page > 1) and not now
    ):  # all of these have been ordered
        return order(request, tracker, None, 1, whole)
    groups = groupby(found.lines, key=lambda line: match_key(line.ordered_from))
    return render(
        request,
        "order.html",
        overview=tracker.overview(),
        groups=[(key, list(lines), secrets.token_hex(16)) for key, lines in groups],
        suppliers=found.suppliers,
        supplier=supplier,
        listed=found.listed,
        whole=whole,
        shortfalls={match_key(short.supplier): short for short in found.shortfalls},
        placed_today=found.placed_today,
        seen=found.newest_line,
        moves=[(line, secrets.token_hex(16)) for line in found.lines if line.move_from],
        page=page,
        more=found.listed > rows.stop,
    )


@router.get("/order.csv")
def order_as_csv(tracker: TheTracker, supplier: Text | None = None) -> Response:
    lines = dashboard.order_page(tracker.site, supplier, _EVERY_ROW).lines
    return download(f"order-{tracker.site.today()}.csv", lines, OrderLine)


@router.post("/order")
def place(tracker: TheTracker, placed: Annotated[Placed, Form()]) -> Response:
    """A line that a colleague has ordered meanwhile is left out, and named."""
    tracker.catch_up()
    lines = dashboard.order_lines(tracker.site, zip(placed.item, placed.location, strict=True))
    typed = [
        replace(line, order_quantity=quantity, on_order=on_order)
        for line, quantity, on_order in zip(lines, placed.quantity, placed.on_order, strict=True)
    ]
    once_key = f"order:{placed.once}" if placed.once else None
    placement = tracker.place_orders(typed, seen=placed.seen, once_key=once_key)
    names = ", ".join(line.name or line.item for line in placement.left_out)
    left_out = f" Not recorded, as ordered since this page was loaded: {names}." * bool(names)
    if not placement.orders:
        return redirect(placed.back, left_out or "Every quantity was 0, so nothing was ordered.")
    result = placement.result
    done = f"Marked {plural(len(placement.orders), 'item')} as ordered.{left_out}"
    return review_and_show(tracker, placed.back, done, undo=result.record.id if result else None)
