"""History: what was done, to the whole site or to one item, and taking it back."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from tracker.records import Import
from tracker.service.reports import paging
from tracker.web.pages import count
from tracker.web.pages.showing import review_and_show
from tracker.web.parameters import Text, TheTracker
from tracker.web.rendering import redirect, render

router = APIRouter()

PAGE_SIZE = 50


@router.get("/history")
def history(
    request: Request,
    tracker: TheTracker,
    item: Text | None = None,
    location: Text | None = None,
    cursor: str | None = None,
) -> Response:
    page = paging.of_history(tracker.site, item or None, location, cursor, PAGE_SIZE)
    return render(request, "history.html", page=page, item=item, location=location)


@router.post("/undo")
def undo(
    tracker: TheTracker,
    entry_id: Annotated[int, Form(alias="id")],
    back: Annotated[Text, Form()] = "/import",
) -> Response:
    undone = tracker.undo(entry_id)
    if not isinstance(undone, Import):
        return review_and_show(tracker, back, f"Undone. {undone.what}.")
    if undone.file == count.ORIGIN:  # whoever is counting should not wait for a review
        return redirect(back, "That entry has been taken back.")
    return review_and_show(tracker, back, f"Undone: {undone.file}.")
