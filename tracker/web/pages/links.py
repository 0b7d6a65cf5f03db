"""Recipes and merges: what selling an item takes of others, and codes that are one product."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from tracker.core.format import day
from tracker.service.stock.outcomes import after_merging
from tracker.web.pages.showing import review_and_show
from tracker.web.parameters import Blank, Text, TheTracker, Words
from tracker.web.rendering import render

router = APIRouter()

Code = Annotated[Words, Form()]


@router.get("/recipes")
def recipes(request: Request, tracker: TheTracker, item: Words = "") -> Response:
    return render(request, "recipes.html", lines=tracker.recipes(item or None), item=item)


@router.post("/recipes")
def change_recipe(
    tracker: TheTracker,
    item: Code,
    component: Code,
    quantity: Annotated[float, Form()],
    back: Annotated[Text, Form()] = "/recipes",
    since: Annotated[Annotated[date | None, Blank], Form()] = None,
    always: Annotated[bool, Form()] = False,
) -> Response:
    saved = tracker.set_recipe(item, {component: quantity}, since=date.min if always else since)
    done = f"Saved, from {day(saved.since, tracker.site.today())}." if saved.since else "Saved."
    unknown = " or ".join(saved.unknown)
    return review_and_show(
        tracker, back, done + f" No item had the code {unknown}." * bool(unknown)
    )


@router.get("/merges")
def merges(request: Request, tracker: TheTracker, old: Words = "", new: Words = "") -> Response:
    return render(request, "merges.html", merges=tracker.merges(), old=old, new=new)


@router.post("/merges")
def merge(
    tracker: TheTracker, old: Code, new: Code, undo: Annotated[bool, Form()] = False
) -> Response:
    if undo:
        tracker.unmerge_items(old, new)
        return review_and_show(tracker, "/merges", f"{old} and {new} are two items again.")
    tracker.merge_items(old, new)
    return review_and_show(tracker, "/merges", after_merging(tracker.site, old, new))
