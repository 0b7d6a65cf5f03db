"""Import: upload a file, see how it was read, and confirm. Past imports can be undone."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import PureWindowsPath
from typing import Annotated, Literal, NamedTuple

from fastapi import APIRouter, Form, Path, Query, Request, Response, UploadFile

from tracker.api import Tracker
from tracker.core.advice import Flag, Offer, worded
from tracker.core.format import plural
from tracker.core.text import printable
from tracker.errors import InputError, UnclearError
from tracker.options import ImportOptions, Upload
from tracker.records import Fact
from tracker.results import CatalogueResult
from tracker.service.imports import files, layouts
from tracker.service.imports.files import preview
from tracker.service.reports import paging
from tracker.web.api import actions
from tracker.web.pages import count
from tracker.web.pages.import_form import Choices, label
from tracker.web.pages.showing import review_and_show
from tracker.web.parameters import Text, TheTracker
from tracker.web.rendering import link, redirect, render

router = APIRouter()

PAGE_SIZE = 20
_LARGEST_TRIED = 5_000_000  # bytes: each reading on offer takes a pass over the file

Key = Annotated[str, Path(pattern="^[0-9a-f]{32}$")]
Checked = Annotated[Choices, Query()]


class Decision(Choices):
    step: Literal["check", "import", "catalogue", "cancel"] = "check"


class Reading(NamedTuple):
    """One that is on offer, with its first facts unless it leads to another question."""

    title: str
    address: str
    facts: tuple[Fact, ...]


@router.get("/import")
def imports(
    request: Request, tracker: TheTracker, everything: bool = False, cursor: str | None = None
) -> Response:
    # Each typed or posted fact is an import too, and a till's would bury the files.
    hidden = () if everything else (count.ORIGIN, actions.ORIGIN)
    past = paging.of_imports(tracker.site, hidden, cursor, PAGE_SIZE)
    remembered = [(layout, _said(flags)) for layout, flags in layouts.listing(tracker.site)]
    return render(request, "import.html", past=past, everything=everything, layouts=remembered)


@router.post("/import")
def upload(request: Request, file: UploadFile) -> Response:
    name = printable(PureWindowsPath(file.filename or "").name)[-200:]
    if not name:
        raise InputError("No file came with that. Choose one first.")
    return redirect(f"/import/{request.app.state.uploads.add(name, file.file)}")


@router.get("/import/{key}")
def check(request: Request, tracker: TheTracker, key: Key, choices: Checked) -> Response:
    file, options = request.app.state.uploads.get(key), choices.options(dry_run=True)
    top, result, error, readings = None, None, "", []
    try:
        top = preview(tracker.site, file, options)
        result = tracker.import_file(file, options)
    except UnclearError as unclear:
        error = worded(unclear.question, label)
        readings = [_tried(tracker, key, file, choices, offer) for offer in unclear.offers]
    except InputError as refusal:
        error = worded(refusal.advice, label)
    notices = [*result.understanding.notices, *result.notices] if result else []
    return render(
        request,
        "import_check.html",
        422 if error else 200,
        name=file.name,
        choices=choices,
        top=top,
        result=result,
        readings=readings,
        catalogue=_as_catalogue(tracker, file, choices) if error else None,
        answered=_said(choices.answered()),
        remembered=_said(result.remembered if result else ()),
        error=error,
        notices=[worded(notice, label) for notice in dict.fromkeys(notices)],
    )


def _said(flags: Iterable[Flag]) -> str:
    return ", ".join(map(label, flags))


def _is_small(file: Upload) -> bool:
    size = len(file.content) if isinstance(file.content, bytes) else file.content.stat().st_size
    return size <= _LARGEST_TRIED


def _as_catalogue(tracker: Tracker, file: Upload, choices: Choices) -> CatalogueResult | None:
    """How a file that was refused would read as a list of products, if it has any settings."""
    if _is_small(file):
        with suppress(InputError):
            found = tracker.import_catalogue(file, _catalogue_options(choices, dry_run=True))
            if found.columns.keys() & {"supplier", "unit_cost", "pack_size", "lead_time_days"}:
                return found
    return None


def _catalogue_options(choices: Choices, *, dry_run: bool = False) -> ImportOptions:
    return ImportOptions(
        decimal=choices.decimal, sheet=choices.sheet, encoding=choices.encoding, dry_run=dry_run
    )


def _tried(tracker: Tracker, key: str, file: Upload, choices: Choices, offer: Offer) -> Reading:
    chosen, facts = choices.with_flags(offer.flags), tuple[Fact, ...]()
    if _is_small(file):
        with suppress(InputError):
            facts = files.prepare(tracker.site, file, chosen.options()).first_facts()
    title = offer.meaning if offer.flags[0].option != "decimal" else ""
    title = title or _said(offer.flags)
    return Reading(
        title[0].upper() + title[1:], link(f"/import/{key}", **chosen.given()), facts[:4]
    )


@router.post("/import/{key}")
def decide(
    request: Request,
    tracker: TheTracker,
    key: Key,
    checked: Checked,
    decision: Annotated[Decision, Form()],
) -> Response:
    uploads, once_key = request.app.state.uploads, f"upload:{key}"
    if decision.step == "cancel":
        uploads.discard(key)
        return redirect("/import", "Nothing was imported.")
    if decision.step == "catalogue":
        found = tracker.import_catalogue(uploads.get(key), _catalogue_options(checked))
        uploads.discard(key)
        return review_and_show(tracker, "/items", f"Updated {plural(found.items, 'item')}.")
    if decision.step == "check" or decision.given() != checked.given():
        unseen = "The choices had changed, so nothing is imported yet. Check this, then import."
        again = link(f"/import/{key}", **decision.given())
        return redirect(again, unseen if decision.step == "import" else "")
    with request.app.state.confirming:
        if files.already_imported(tracker.site, once_key):
            return redirect("/import", "That file is imported. It was not imported twice.")
        file = uploads.get(key)
        [result] = files.import_files(tracker.site, [file], checked.options(), once_key)
        uploads.discard(key)
        rows, items = plural(result.record.rows, "row"), plural(result.items, "item")
        done = " ".join([f"Imported {file.name}: {rows} about {items}.", *result.warnings])
        return review_and_show(tracker, "/import", done, undo=result.record.id)


@router.post("/layouts/forget")
def forget(tracker: TheTracker, layout_id: Annotated[int, Form(alias="id")]) -> Response:
    return redirect("/import", f"Forgot how to read {tracker.forget_layout(layout_id).file}.")
