"""Count: find an item, enter a figure, and go on to the next. Also the sheet to count on."""

import secrets
from contextlib import suppress
from datetime import date
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Query, Request, Response
from pydantic import BaseModel

from tracker.api import Tracker
from tracker.core.fact_kinds import Kind
from tracker.core.format import exact
from tracker.errors import ConflictError, InputError, NotFoundError
from tracker.options import NewFact
from tracker.records import CountLine, Item
from tracker.service.imports import units
from tracker.service.reports import dashboard
from tracker.web.parameters import Blank, Text, TheTracker, Words
from tracker.web.rendering import download, link, redirect, render

router = APIRouter()

ORIGIN = "count page"
_MATCHES_SHOWN = 20
_SHORTEST_BARCODE = 8

Typed = Literal["counts", "usage", "receipts"]
_RECORDED = {"counts": "on hand", "usage": "used", "receipts": "delivered"}


class Entry(BaseModel):
    item: Text
    location: Text = ""
    quantity: Words = ""
    kind: Typed = "counts"
    at: Text = ""  # the location that look-ups keep to
    expires: Annotated[date | None, Blank] = None


class SentEntry(Entry):
    once: Words  # new with each form, so that sending one twice records once


@router.get("/count")
def count(
    request: Request,
    tracker: TheTracker,
    q: Words = "",
    kind: Typed = "counts",
    at: Text = "",
    item: Text | None = None,
    location: Text = "",
) -> Response:
    matches, is_code = list[Item](), False
    if q and item is None:
        code = units.code_for(tracker.site, q)
        matches, is_code = dashboard.look_up(tracker.site, code, at or None, _MATCHES_SHOWN + 1)
        # Part of a code is not taken for the whole: a scan of an unknown one must not land here.
        if is_code and len(matches) == 1:
            item, location = matches[0].item, matches[0].location
    if item is not None:
        return _form(request, tracker, Entry(item=item, location=location, kind=kind, at=at))
    return render(
        request,
        "count.html",
        q=q,
        kind=kind,
        at=at,
        locations=dashboard.locations(tracker.site),
        matches=matches[:_MATCHES_SHOWN],
        more=len(matches) > _MATCHES_SHOWN,
        is_code=is_code,
    )


@router.post("/count")
def record(request: Request, tracker: TheTracker, entry: Annotated[SentEntry, Form()]) -> Response:
    try:
        fact = NewFact(
            entry.item,
            _number(entry.quantity),
            Kind(entry.kind),
            None,
            entry.location,
            expires=entry.expires,
        )
        result = tracker.record_facts(
            [fact], add=fact.kind is not Kind.COUNTS, origin=ORIGIN, once_key=f"count:{entry.once}"
        )
    except ConflictError:
        used = "This form has already saved another figure. Save again to record this one as well."
        return _form(request, tracker, entry, used)
    except InputError as refusal:
        return _form(request, tracker, entry, str(refusal))
    if result.record.undone:
        return _form(request, tracker, entry, "That was taken back. Save again to record it anew.")
    [item] = tracker.items(entry.item, entry.location)
    said = f"{item.name or item.item}: {exact(fact.quantity)} {_RECORDED[entry.kind]}."
    [line] = tracker.reorder(entry.item, entry.location)
    if line.order_quantity:
        said += f" To order: {exact(line.order_quantity)}."
    following = link("/count", kind=entry.kind, at=entry.at or None)
    saved = "Saved" if result.stored else "Saved already, and not twice"
    return redirect(following, f"{saved}. {said}", undo=result.record.id)


@router.get("/count/sheet")
def sheet(
    request: Request,
    tracker: TheTracker,
    at: Text = "",
    limit: Annotated[int, Query(ge=1, le=10_000_000)] = 100,
) -> Response:
    lines = tracker.count_sheet(at or None, limit + 1)
    return render(request, "count_sheet.html", lines=lines[:limit], more=len(lines) > limit, at=at)


@router.get("/count/sheet.csv")
def sheet_as_csv(tracker: TheTracker, at: Text = "") -> Response:
    return download(f"count-{tracker.site.today()}.csv", tracker.count_sheet(at or None), CountLine)


def _form(request: Request, tracker: Tracker, entry: Entry, error: str = "") -> Response:
    """Serves for a new item too, and for one that only a catalogue knows of."""
    known, stock = tracker.items(entry.item, entry.location), None
    with suppress(NotFoundError):
        [stock] = tracker.reorder(entry.item, entry.location)
    return render(
        request,
        "count_entry.html",
        422 if error else 200,
        entry=entry,
        once=secrets.token_hex(16),
        item=known[0] if known else None,
        stock=stock,
        error=error,
    )


def _number(text: str) -> float:
    if text.isdecimal() and len(text) >= _SHORTEST_BARCODE:
        raise InputError(f"{text} looks like a barcode. Enter this item's quantity first.")
    try:
        return float(text)
    except ValueError:
        raise InputError("Enter a number, such as 12 or 2.5.") from None
