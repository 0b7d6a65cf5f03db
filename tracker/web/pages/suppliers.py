"""Suppliers: their terms, beside the lead times that their deliveries show."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from pydantic import BaseModel

from tracker.core.enums import WEEKDAYS
from tracker.core.text import match_key
from tracker.errors import InputError
from tracker.records import Supplier
from tracker.web.pages.showing import review_and_show
from tracker.web.parameters import Text, TheTracker, Words
from tracker.web.rendering import render

router = APIRouter()


class Terms(BaseModel):
    """As text, for `set_supplier` to check."""

    lead_time_days: Words = ""
    order_days: list[Words] = []
    order_every_days: Words = ""
    minimum_value: Words = ""
    email: Words = ""
    address: Text = ""
    closed: Text = ""


@router.get("/suppliers")
def suppliers(request: Request, tracker: TheTracker) -> Response:
    return render(request, "suppliers.html", suppliers=tracker.suppliers())


@router.get("/supplier")
def supplier(request: Request, tracker: TheTracker, name: Words) -> Response:
    found = (each for each in tracker.suppliers() if match_key(each.name) == match_key(name))
    known = next(found, Supplier(name))
    return render(
        request, "supplier.html", supplier=known, values=known, weekdays=WEEKDAYS, error=""
    )


@router.post("/supplier")
def change_terms(
    request: Request, tracker: TheTracker, name: Words, typed: Annotated[Terms, Form()]
) -> Response:
    try:
        tracker.set_supplier(name, **{term: text or None for term, text in typed})
    except InputError as refusal:
        context = {"supplier": Supplier(name), "values": typed, "weekdays": WEEKDAYS}
        return render(request, "supplier.html", 422, **context, error=str(refusal))
    return review_and_show(tracker, "/suppliers", f"Saved the terms of {name}.")
