"""What the API changes."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Body, Query

from tracker.core.fact_kinds import Kind
from tracker.errors import InputError
from tracker.options import DEFAULT_FEED, NewFact
from tracker.results import ReviewResult
from tracker.web.api import importing
from tracker.web.api.shapes import IdempotencyKey, PostedFacts, Recorded, ReviewRequest, Snooze
from tracker.web.parameters import Text, TheTracker

router = APIRouter()
router.include_router(importing.router)

ORIGIN = "API"

_ADD = "Whether to add to the day's total or replace it. By default only counts replace."


@router.post("/facts", status_code=201)
def record_facts(
    tracker: TheTracker,
    facts: Annotated[PostedFacts, Body()],
    feed: Text = DEFAULT_FEED,
    add: Annotated[bool | None, Query(description=_ADD)] = None,
    idempotency_key: IdempotencyKey = None,
) -> Recorded:
    """Stores one fact or a list, all or nothing. Sales show after the daemon's next poll."""
    new = [NewFact(**fact.model_dump()) for fact in facts]
    result = tracker.record_facts(
        new,
        feed=feed,
        add=_adds(new) if add is None else add,
        origin=ORIGIN,
        once_key=f"api:{idempotency_key}" if idempotency_key else None,
    )
    return Recorded(record=result.record, stored=result.stored, notices=result.notices)


@router.post("/reviews", status_code=201)
def run_review(tracker: TheTracker, wanted: ReviewRequest | None = None) -> ReviewResult:
    """Answers when the review has finished."""
    wanted = wanted or ReviewRequest()
    return tracker.review(wanted.as_of, rebuild=wanted.rebuild, mail=wanted.mail)


@router.post("/alerts/{alert_id}/ack", status_code=204)
def acknowledge_alert(tracker: TheTracker, alert_id: int) -> None:
    """Ends the reminders. The alert stays open while its condition holds."""
    tracker.ack(alert_id)


@router.post("/alerts/{alert_id}/snooze", status_code=204)
def snooze_alert(tracker: TheTracker, alert_id: int, snooze: Snooze) -> None:
    """No mail before `until`, and a reminder then if the alert is still open."""
    tracker.snooze(alert_id, until=snooze.until)


def _adds(facts: Sequence[NewFact]) -> bool:
    """A till's second sale of the day comes on top of its first, but a recount does not."""
    are_counts = {fact.kind is Kind.COUNTS for fact in facts}
    if len(are_counts) > 1:
        raise InputError(
            "A count replaces the day's figure, while other kinds add to it. Post counts in a"
            " request of their own, or pass add=false to have every fact replace."
        )
    return True not in are_counts
