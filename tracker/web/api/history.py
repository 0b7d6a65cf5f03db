"""What people did, and taking it back."""

from typing import Any

from fastapi import APIRouter

from tracker.records import HistoryEntry
from tracker.service.reports import paging
from tracker.web.api.lists import AnyItem, AnyLocation, Paging
from tracker.web.api.shapes import Listing
from tracker.web.parameters import TheTracker

router = APIRouter()


@router.get("/history", response_model=Listing[HistoryEntry])
def list_history(
    tracker: TheTracker, page: Paging, item: AnyItem = None, location: AnyLocation = None
) -> Any:
    """The newest first."""
    return page.answer(paging.of_history(tracker.site, item, location, page.cursor, page.limit))


@router.post("/history/{entry_id}/undo", status_code=204)
def undo_an_entry(tracker: TheTracker, entry_id: int) -> None:
    """Takes it back whole, or answers 409 with the reason."""
    tracker.undo(entry_id)
