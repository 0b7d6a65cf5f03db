"""One item: its charts, the working of its level, and its settings."""

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from operator import attrgetter
from typing import Annotated, NamedTuple

from fastapi import APIRouter, Depends, Request, Response

from tracker.api import Tracker
from tracker.core.enums import Period
from tracker.core.item_settings import ITEM_SETTINGS, OPTIONAL_SETTINGS
from tracker.core.text import printable
from tracker.errors import InputError
from tracker.service.catalogue import terms_dropped
from tracker.service.reports.item_detail import item_detail
from tracker.service.stock.outcomes import left_over
from tracker.settings import Settings
from tracker.web.charts import charts_of
from tracker.web.pages.showing import review_and_show
from tracker.web.parameters import Text, TheTracker
from tracker.web.rendering import link, redirect, render
from tracker.web.wording import for_input

router = APIRouter()

_HORIZON = {Period.DAY: 14, Period.WEEK: 6, Period.MONTH: 4}
_INTERVAL = 0.8


class _Field(NamedTuple):
    name: str
    label: str
    input_type: str
    choices: Sequence[object]
    inherited: object


async def _typed_settings(request: Request) -> dict[str, str]:
    """As text, for `set_item` to check."""
    async with request.form(max_files=0) as form:
        return {name: printable(str(form[name])).strip() for name in ITEM_SETTINGS if name in form}


@router.get("/item")
def one_item(
    request: Request,
    tracker: TheTracker,
    item: Text,
    location: Text | None = None,
    every_update: bool = False,
) -> Response:
    if location is None:
        places = [known.location for known in tracker.items(item)]
        if len(places) > 1:
            return redirect(link("/items", q=item))
        location = places[0] if places else ""
    return _page(request, tracker, item, location, every_update=every_update)


@router.post("/item")
def change_settings(
    request: Request,
    tracker: TheTracker,
    typed: Annotated[dict[str, str], Depends(_typed_settings)],
    item: Text,
    location: Text = "",
) -> Response:
    before = tracker.items(item, location)
    # The form sends every field, but only those that were changed are meant.
    shown = {name: for_input(getattr(before[0], name)) for name in typed} if before else {}
    changed = {name: text or None for name, text in typed.items() if text != shown.get(name)}
    try:
        after = tracker.set_item(item, location, **changed)
    except InputError as refusal:
        return _page(request, tracker, item, location, typed=typed, error=str(refusal))
    done = ["Settings saved.", terms_dropped(before, after)]
    if any(new.retired and not old.retired for old, new in zip(before, after, strict=False)):
        done.append(left_over(tracker.site, item, location))
    target = link("/item", item=item, location=location)
    return review_and_show(tracker, target, " ".join(filter(None, done)))


def _page(
    request: Request,
    tracker: Tracker,
    item: str,
    location: str,
    *,
    every_update: bool = False,
    typed: Mapping[str, str] | None = None,
    error: str = "",
) -> Response:
    settings = tracker.settings
    found = item_detail(tracker.site, item, location, _HORIZON[settings.period], _INTERVAL)
    return render(
        request,
        "item.html",
        422 if error else 200,
        overview=tracker.overview(),
        found=found,
        charts=charts_of(found, settings.alerts),
        interval=_INTERVAL,
        every_update=every_update,
        values={name: getattr(found.item, name) for name in ITEM_SETTINGS} | dict(typed or {}),
        fields=_fields(settings),
        error=error,
    )


def _fields(site: Settings) -> Iterator[_Field]:
    for name, setting in OPTIONAL_SETTINGS.items():
        choices = list(setting.type) if issubclass(setting.type, Enum) else []
        inherited = attrgetter(setting.follows)(site) if setting.follows else None
        input_type = "number" if setting.type is float else "text"
        yield _Field(name, setting.label, input_type, choices, inherited)
