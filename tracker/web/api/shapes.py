"""The bodies of requests and answers, beyond the records that every listing shares."""

import datetime as dt
from collections.abc import Sequence
from typing import Annotated, Any, Generic, Literal, TypeVar

from fastapi import Header
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from tracker.core.fact_kinds import Kind
from tracker.core.limits import LARGEST_QUANTITY, LONGEST_CODE
from tracker.records import Import
from tracker.web.parameters import Words

T = TypeVar("T")
_KEY = "Any text that is new for each request. A repeat stores nothing and gets the same answer."
IdempotencyKey = Annotated[Words | None, Header(description=_KEY)]


class Listing(BaseModel, Generic[T]):
    results: Sequence[T]
    next: str | None = Field(description="The path and query of the next page, if there is one.")


class Refusal(BaseModel):
    detail: str


class RequestBody(BaseModel):
    """A misspelt field is refused, as it would otherwise fall back on its default unnoticed."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class PostedFact(RequestBody):
    item: str = Field(min_length=1, max_length=LONGEST_CODE, examples=["OAT-1L"])
    quantity: float = Field(ge=-LARGEST_QUANTITY, le=LARGEST_QUANTITY, strict=True, examples=[2])
    kind: Kind = Kind.USAGE
    date: dt.date | None = Field(None, description="Today, if left out.")
    location: str = Field("", max_length=LONGEST_CODE)
    note: str = Field("", max_length=LONGEST_CODE, description="Of a receipt: its delivery note.")
    expires: dt.date | None = Field(None, description="Of a count or receipt: its last day.")


def _listed(body: Any) -> Any:
    return [body] if isinstance(body, dict) else body


PostedFacts = Annotated[
    list[PostedFact], BeforeValidator(_listed, json_schema_input_type=PostedFact | list[PostedFact])
]


class Recorded(BaseModel):
    record: Import
    stored: bool = Field(description="False for a repeat of a request that had gone through.")
    notices: Sequence[str]


class ReviewRequest(RequestBody):
    as_of: dt.date | Literal["latest"] | None = Field(None, description="Today, if left out.")
    rebuild: bool = False
    mail: bool = True


class Snooze(RequestBody):
    until: dt.date
