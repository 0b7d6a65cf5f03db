"""Locations: which is supplied from which, and moving stock between any two."""

import secrets
from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response
from pydantic import BaseModel

from tracker.api import Tracker
from tracker.core.enums import WEEKDAYS
from tracker.core.format import exact, listed
from tracker.core.routes import source_key
from tracker.core.text import match_key
from tracker.errors import InputError
from tracker.records import Location
from tracker.service.stock.locations import doubts
from tracker.web.pages.showing import review_and_show
from tracker.web.parameters import Text, TheTracker, Words
from tracker.web.rendering import link, render

router = APIRouter()

Names = Annotated[list[Words], Query(alias="name", min_length=1)]


class Terms(BaseModel):
    """As text, for `set_locations` to check."""

    supplied_from: Words = ""
    lead_time_days: Words = ""
    order_days: list[Words] = []
    order_every_days: Words = ""


class Transfer(BaseModel):
    item: Words
    quantity: float
    source: Words
    destination: Words
    once: Words = ""
    back: Text = ""


@router.get("/locations")
def locations(request: Request, tracker: TheTracker) -> Response:
    once = secrets.token_hex(16)
    return render(request, "locations.html", locations=tracker.locations(), once=once)


@router.get("/location")
def location(request: Request, tracker: TheTracker, names: Names, source: Words = "") -> Response:
    """`source` is one that the location seems to have."""
    found = (each for each in tracker.locations() if match_key(each.name) == match_key(names[0]))
    known = next(found, Location(names[0]))
    return _form(request, tracker, names, known, source or known.supplied_from or "")


@router.post("/location")
def change_terms(
    request: Request, tracker: TheTracker, names: Names, typed: Annotated[Terms, Form()]
) -> Response:
    try:
        changed = tracker.set_locations(names, **{term: text or None for term, text in typed})
    except InputError as refusal:
        return _form(request, tracker, names, typed, typed.supplied_from, str(refusal))
    done = " ".join([f"Saved the terms of {listed(names)}.", *doubts(tracker.site, changed)])
    return review_and_show(tracker, "/locations", done)


@router.post("/transfer")
def transfer(tracker: TheTracker, new: Annotated[Transfer, Form()]) -> Response:
    tracker.catch_up()
    once_key = f"transfer:{new.once}" if new.once else None
    placed = tracker.transfer(
        new.item, new.quantity, new.source, new.destination, once_key=once_key
    )
    if not placed.result:
        return review_and_show(tracker, "/orders", "That transfer was placed already.")
    [line] = placed.orders
    done = f"{exact(line.quantity)} × {line.name or line.item} are on the way to {line.location}."
    target = new.back or link("/orders/show", id=line.id)
    return review_and_show(tracker, target, done, placed.result.record.id)


def _form(
    request: Request,
    tracker: Tracker,
    names: list[str],
    values: object,
    source: str,
    error: str = "",
) -> Response:
    own = set(map(match_key, names))
    others = {match_key(each.name): each.name for each in tracker.locations()}
    others |= {} if source_key(source) in ("", *others) else {match_key(source): source}
    return render(
        request,
        "location.html",
        422 if error else 200,
        names=names,
        values=values,
        sources=[
            (name, key == match_key(source)) for key, name in others.items() if key not in own
        ],
        weekdays=WEEKDAYS,
        error=error,
    )
