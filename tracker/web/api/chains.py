"""Locations that supply others, transfers between them, and what to make."""

from typing import Annotated

from fastapi import APIRouter, Query

from tracker.errors import ConflictError
from tracker.records import Location, MakeLine, Order, PartLine
from tracker.settings.supplier import LocationTerms
from tracker.web.api.buying import Amount
from tracker.web.api.lists import AnyItem, AnyLocation
from tracker.web.api.shapes import IdempotencyKey, Listing, RequestBody
from tracker.web.parameters import TheTracker, Words

router = APIRouter()


class SupplyTerms(LocationTerms, defer_build=False):
    pass


class Transfer(RequestBody):
    item: Words
    quantity: Amount
    source: Words
    destination: Words


@router.get("/locations")
def list_locations(tracker: TheTracker) -> Listing[Location]:
    return Listing(results=tracker.locations(), next=None)


@router.patch("/locations")
def set_location(tracker: TheTracker, name: Words, terms: SupplyTerms) -> Location:
    """Changes the terms that are given. Null takes one away."""
    return tracker.set_location(name, **terms.model_dump(exclude_unset=True))


@router.post("/transfers", status_code=201)
def place_transfer(
    tracker: TheTracker, new: Transfer, idempotency_key: IdempotencyKey = None
) -> Order:
    """One that is not on the order list. Answers 409 if the source holds too little."""
    once_key = idempotency_key and f"api transfer:{idempotency_key}"
    placed = tracker.transfer(
        new.item, new.quantity, new.source, new.destination, once_key=once_key
    )
    if not placed.orders:
        raise ConflictError("That key was used for a transfer that has been undone. Use a new one.")
    return placed.orders[0]


@router.get("/make")
def list_what_to_make(
    tracker: TheTracker,
    item: AnyItem = None,
    location: AnyLocation = None,
    everything: Annotated[bool, Query(description="Also what there is enough of.")] = False,
) -> Listing[MakeLine]:
    """The most urgent first. To record it, post a fact of the kind `made`."""
    return Listing(results=tracker.make(item, location, everything=everything), next=None)


@router.get("/make/parts")
def list_parts(
    tracker: TheTracker, item: AnyItem = None, location: AnyLocation = None
) -> Listing[PartLine]:
    return Listing(results=tracker.parts_to_make(item, location), next=None)
