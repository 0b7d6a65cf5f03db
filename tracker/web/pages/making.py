"""Make: what to make, whether the parts are there, and recording what was made."""

import secrets
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from pydantic import BaseModel, Field

from tracker.core.fact_kinds import Kind
from tracker.core.format import exact
from tracker.options import NewFact
from tracker.web.pages.showing import review_and_show
from tracker.web.parameters import PageNumber, Text, TheTracker, Words, rows_of
from tracker.web.rendering import render

router = APIRouter()

PAGE_SIZE = 50


class Batch(BaseModel):
    item: Text
    location: Text = ""
    quantity: float = Field(gt=0)
    once: Words
    back: Text = "/make"


@router.get("/make")
def make(
    request: Request, tracker: TheTracker, everything: bool = False, page: PageNumber = 1
) -> Response:
    lines, rows = tracker.make(everything=everything), rows_of(page, PAGE_SIZE)
    return render(
        request,
        "make.html",
        overview=tracker.overview(),
        lines=lines[rows.start : rows.stop],
        listed=sum(bool(line.quantity) for line in lines),
        everything=everything,
        once=secrets.token_hex(16),
        page=page,
        more=len(lines) > rows.stop,
    )


@router.post("/make")
def record(tracker: TheTracker, made: Annotated[Batch, Form()]) -> Response:
    fact = NewFact(made.item, made.quantity, Kind.MADE, location=made.location)
    result = tracker.record_facts([fact], add=True, once_key=f"made:{made.once}")
    done = f"Recorded {exact(made.quantity)} × {made.item} as made, and took the parts off stock."
    return review_and_show(tracker, made.back, done, result.record.id)
