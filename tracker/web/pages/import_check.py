"""Between an upload and its import: how each file was read, and the ways to change that."""

import time
from collections.abc import Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from datetime import date
from typing import Annotated, Literal, NamedTuple

from fastapi import APIRouter, Form, Path, Query, Request, Response

from tracker.api import Tracker
from tracker.core.advice import Flag, Offer, worded
from tracker.core.format import plural
from tracker.errors import InputError, UnclearError
from tracker.options import ImportOptions, Upload
from tracker.records import Fact
from tracker.results import CatalogueResult, ImportResult
from tracker.service.imports import files, set_aside
from tracker.service.imports.files import Draft
from tracker.web.pages import import_columns
from tracker.web.pages.import_columns import ColumnChoices
from tracker.web.pages.import_form import Choices, label, said
from tracker.web.pages.showing import review_and_show
from tracker.web.parameters import TheTracker
from tracker.web.rendering import link, redirect, render
from tracker.web.uploads import Batch, Waiting

router = APIRouter()

# Each reading on offer takes a pass over the file, so only so much is tried out for a page.
_LARGEST_TRIED = 5_000_000  # bytes
_TRYING_SECONDS = 5
_MOST_TRIED = 4

Key = Annotated[str, Path(pattern="^[0-9a-f]{32}$")]
Checked = Annotated[Choices, Query()]


class Decision(Choices, ColumnChoices):
    step: Literal["check", "import", "catalogue", "cancel"] = "check"
    left_out: int | None = None  # the number of one of several files


Decided = Annotated[Decision, Form()]


class Reading(NamedTuple):
    """One that is on offer, with its first facts if it was tried and needs no further answer."""

    title: str
    detail: str
    action: str
    address: str
    facts: tuple[Fact, ...]


class Line(NamedTuple):
    """One of several files. It has neither result nor error if one before it was refused."""

    number: int
    name: str
    address: str
    result: ImportResult | None
    error: str

    @property
    def notices(self) -> list[str]:
        return _notices(self.result)


def address(batch: Batch, number: int | None = None, options: ImportOptions | None = None) -> str:
    """Of the list of several files or, given its number, of one of them."""
    if batch.has_several and not number:
        return f"/import/{batch.key}"
    path = f"/import/{batch.key}" + f"/{number}" * batch.has_several
    return link(path, **Choices.of(options or batch.file(number or 1).options).given())


@router.get("/import/{key}")
def check(request: Request, tracker: TheTracker, key: Key, choices: Checked) -> Response:
    batch = request.app.state.uploads.get(key)
    if batch.has_several:
        return _check_several(request, tracker, batch)
    return check_file(request, tracker, key, 1, choices)


@router.get("/import/{key}/{number}")
def check_file(
    request: Request, tracker: TheTracker, key: Key, number: int, choices: Checked
) -> Response:
    batch = request.app.state.uploads.get(key)
    draft = Draft(tracker.site, batch.file(number).upload, choices.options())
    top, result, error, offers, deadline = None, None, "", tuple[Offer, ...](), 0.0
    try:
        top, deadline = draft.preview(), time.monotonic() + _TRYING_SECONDS
        [result] = files.store_all(tracker.site, [draft.prepare()], None, dry_run=True)
    except InputError as refusal:
        error, offers = _worded(refusal), draft.offers(refusal)
    catalogue = _as_catalogue(tracker, draft) if error and _can_try(draft, deadline) else None
    readings = [*_readings(batch, number, draft, offers, deadline)]
    return render(
        request,
        "import_check.html",
        422 if error else 200,
        name=draft.upload.name,
        others=address(batch) if batch.has_several else None,
        choices=choices,
        top=top,
        columns=import_columns.columns(top, draft.options) if top else [],
        roles=import_columns.ROLES,
        result=result,
        readings=readings[:_MOST_TRIED],
        more_readings=readings[_MOST_TRIED:],
        catalogue=catalogue,
        answered=said(choices.answered()),
        remembered=said(result.remembered if result else ()),
        error=error,
        notices=_notices(result) + ([] if batch.has_several else batch.notices),
    )


def _check_several(request: Request, tracker: Tracker, batch: Batch) -> Response:
    """It stops at the first that is refused, as the answer about it may settle the others."""
    waiting, prepared, results, error = dict(batch.files), [], [], ""
    try:
        for each in files.read_each(tracker.site, _told([*waiting.values()])):
            prepared.append(each)
    except InputError as refusal:
        error = _worded(refusal)
    problem = ""
    try:
        results = files.store_all(tracker.site, prepared, None, dry_run=True)
    except InputError as refusal:
        problem = _worded(refusal)
    lines = [
        Line(
            number,
            file.upload.name,
            address(batch, number),
            results[place] if place < len(results) else None,
            error if place == len(prepared) else "",
        )
        for place, (number, file) in enumerate(waiting.items())
    ]
    status = 422 if error or problem else 200
    return render(
        request, "import_several.html", status, lines=lines, problem=problem, notices=batch.notices
    )


def _told(waiting: Sequence[Waiting]) -> list[tuple[Upload, ImportOptions]]:
    return [(file.upload, file.options) for file in waiting]


def _worded(refusal: InputError) -> str:
    return worded(refusal.question if isinstance(refusal, UnclearError) else refusal.advice, label)


def _notices(result: ImportResult | None) -> list[str]:
    notices = [*result.understanding.notices, *result.notices] if result else []
    return [worded(notice, label) for notice in dict.fromkeys(notices)]


def _can_try(draft: Draft, deadline: float) -> bool:
    with suppress(OSError):  # it has been taken out of the inbox
        return files.size_of(draft.upload) <= _LARGEST_TRIED and time.monotonic() < deadline
    return False


def _readings(
    batch: Batch, number: int, draft: Draft, offers: Sequence[Offer], deadline: float
) -> Iterator[Reading]:
    for place, offer in enumerate(offers):
        options, facts = draft.options.with_flags(offer.flags), tuple[Fact, ...]()
        title, action, details = _offer_in_words(offer, draft.site.today())
        if place < _MOST_TRIED and _can_try(draft, deadline):
            try:
                facts = draft.under(options).prepare().first_facts()[:4]
            except UnclearError:
                details.append("Another question follows.")
            except InputError:
                pass
        with suppress(InputError):  # too long for an address
            yield Reading(title, " ".join(details), action, address(batch, number, options), facts)


def _offer_in_words(offer: Offer, today: date) -> tuple[str, str, list[str]]:
    """Its title, its button, and the columns that it would take."""
    if offer.flags == (Flag("day", str(today)),):
        return "Today", "It is for today", []
    if offer.flags[0].option in ("decimal", "skip_bad") or not offer.meaning:
        title, named = said(offer.flags), ""
    else:
        title, named = offer.meaning, said(f for f in offer.flags if f.option == "columns")
    return title[0].upper() + title[1:], "Read it this way", [f"With {named}."] if named else []


def _as_catalogue(tracker: Tracker, draft: Draft) -> CatalogueResult | None:
    """How a file that was refused would read as a list of products, if it has any settings."""
    with suppress(InputError):
        options = replace(_catalogue_options(draft.options), dry_run=True)
        found = tracker.import_catalogue(draft.upload, options)
        if found.columns.keys() & {"supplier", "unit_cost", "pack_size", "lead_time_days"}:
            return found
    return None


def _catalogue_options(told: ImportOptions) -> ImportOptions:
    return ImportOptions(decimal=told.decimal, sheet=told.sheet, encoding=told.encoding)


@router.post("/import/{key}")
def decide(
    request: Request, tracker: TheTracker, key: Key, checked: Checked, decision: Decided
) -> Response:
    """About the only file, or about all of several."""
    uploads = request.app.state.uploads
    if decision.step == "cancel":
        uploads.discard(key)
        return redirect("/import", "Nothing was imported.")
    if decision.step == "check" and not decision.left_out:
        return decide_on_file(request, tracker, key, 1, checked, decision)
    with request.app.state.confirming:
        if files.already_imported(tracker.site, f"upload:{key}"):
            if batch := uploads.discard(key):
                _finish(request, tracker, batch, [*batch.files])
            return redirect("/import", "That file is imported. It was not imported twice.")
        batch = uploads.get(key)
        if decision.left_out:
            return _leave_out(request, batch, decision.left_out)
        if not batch.has_several or decision.step == "catalogue":
            return _decide_on(request, tracker, batch, 1, checked, decision)
        return _import(request, tracker, batch)


@router.post("/import/{key}/{number}")
def decide_on_file(
    request: Request,
    tracker: TheTracker,
    key: Key,
    number: int,
    checked: Checked,
    decision: Decided,
) -> Response:
    with nullcontext() if decision.step == "check" else request.app.state.confirming:
        batch = request.app.state.uploads.get(key)
        if decision.step == "cancel":
            return _leave_out(request, batch, number)
        return _decide_on(request, tracker, batch, number, checked, decision)


def _decide_on(
    request: Request,
    tracker: Tracker,
    batch: Batch,
    number: int,
    checked: Choices,
    decision: Decision,
) -> Response:
    file, options = batch.file(number), Choices.of(decision.laid_over(decision.options())).options()
    if decision.step == "catalogue":
        found = tracker.import_catalogue(file.upload, _catalogue_options(checked.options()))
        done = [f"Updated {plural(found.items, 'item')}."]
        done += _finish(request, tracker, batch, [number])
        return review_and_show(tracker, address(batch) if batch.files else "/items", " ".join(done))
    if decision.step == "check" or options != checked.options():
        unseen = "The choices had changed, so nothing is imported yet. Check this, then import."
        again = address(batch, number, options)
        return redirect(again, unseen if decision.step == "import" else "")
    file.options = options
    return redirect(address(batch)) if batch.has_several else _import(request, tracker, batch)


def _leave_out(request: Request, batch: Batch, number: int) -> Response:
    name = batch.file(number).upload.name
    del batch.files[number]
    if not batch.files:
        request.app.state.uploads.discard(batch.key)
        return redirect("/import", "Nothing was imported.")
    return redirect(address(batch), f"Left out {name}.")


def _import(request: Request, tracker: Tracker, batch: Batch) -> Response:
    prepared = [*files.read_each(tracker.site, _told([*batch.files.values()]))]
    results = files.store_all(tracker.site, prepared, f"upload:{batch.key}", dry_run=False)
    first, rows = results[0], plural(sum(result.record.rows for result in results), "row")
    if len(results) == 1:
        done = [f"Imported {first.record.file}: {rows} about {plural(first.items, 'item')}."]
    else:
        done = [f"Imported {plural(len(results), 'file')}: {rows}."]
    done += _finish(request, tracker, batch, [*batch.files])
    done += dict.fromkeys(warning for result in results for warning in result.warnings)
    undo = first.record.id if len(results) == 1 else None
    return review_and_show(tracker, "/import", " ".join(done), undo=undo)


def _finish(request: Request, tracker: Tracker, batch: Batch, numbers: list[int]) -> list[str]:
    """Lets go of files that have been taken in. Says if one could not be moved in the inbox."""
    origins = dict.fromkeys(batch.files.pop(number).refused for number in numbers)
    still_needed = [file.refused for file in batch.files.values()]
    if not batch.files:
        request.app.state.uploads.discard(batch.key)
    done = [each for each in origins if each and each not in still_needed]
    return set_aside.answered(tracker.site, done) if done else []
