"""Recipes and merges."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter, Query

from tracker.records import Merge, RecipeLine
from tracker.web.api.buying import Amount
from tracker.web.api.lists import AnyItem
from tracker.web.api.shapes import Listing
from tracker.web.parameters import TheTracker, Words

router = APIRouter()


@router.get("/recipes")
def list_recipes(
    tracker: TheTracker,
    item: AnyItem = None,
    history: Annotated[bool, Query(description="Also lines that no longer hold.")] = False,
) -> Listing[RecipeLine]:
    return Listing(results=tracker.recipes(item, history=history), next=None)


@router.patch("/recipes", status_code=204)
def set_recipe(
    tracker: TheTracker,
    item: Words,
    components: dict[str, Amount],
    since: Annotated[
        date | None, Query(description="By default today, and for a first recipe 0001-01-01.")
    ] = None,
) -> None:
    """Takes a quantity for each component's code. 0 takes one out."""
    tracker.set_recipe(item, components, since=since)


@router.get("/merges")
def list_merges(tracker: TheTracker) -> Listing[Merge]:
    return Listing(results=tracker.merges(), next=None)


@router.post("/merges", status_code=201)
def merge_items(tracker: TheTracker, merge: Merge) -> Merge:
    return tracker.merge_items(merge.old, merge.new)


@router.delete("/merges", status_code=204)
def unmerge_items(tracker: TheTracker, old: Words) -> None:
    tracker.unmerge_items(old)
