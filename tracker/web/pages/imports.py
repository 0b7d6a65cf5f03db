"""Import: upload a file, see how it was read, and confirm. Past imports can be undone."""

import hashlib
import re
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response, UploadFile

from tracker.core.text import printable
from tracker.errors import NotFoundError
from tracker.options import Upload
from tracker.service.imports import files, inbox, layouts, set_aside
from tracker.service.reports import paging
from tracker.web.api import actions
from tracker.web.pages import count, import_check
from tracker.web.pages.import_form import said
from tracker.web.parameters import Text, TheTracker
from tracker.web.rendering import redirect, render
from tracker.web.uploads import Waiting, name_of

router = APIRouter()
router.include_router(import_check.router)

PAGE_SIZE = 20


@router.get("/import")
def imports(
    request: Request, tracker: TheTracker, everything: bool = False, cursor: str | None = None
) -> Response:
    # Each typed or posted fact is an import too, and a till's would bury the files.
    hidden = () if everything else (count.ORIGIN, actions.ORIGIN)
    past = paging.of_imports(tracker.site, hidden, cursor, PAGE_SIZE)
    remembered = [(layout, said(flags)) for layout, flags in layouts.listing(tracker.site)]
    waiting = [(file, _cause(file)) for file in set_aside.waiting(tracker.site)]
    return render(
        request,
        "import.html",
        past=past,
        everything=everything,
        layouts=remembered,
        waiting=waiting,
    )


def _cause(file: set_aside.Refused) -> str:
    """The first sentence of its reason. The rest advises flags, for which the page has buttons."""
    reason = printable(file.reason[:600]).removeprefix(file.name).lstrip(": ")
    cause = re.split(r"(?<=[.?]) (?=[A-Z])", reason)[0]
    is_predicate = cause.startswith(("is ", "has ", "does ", "takes ", "could ", "broke "))
    return f"It {cause}" if is_predicate else cause[:1].upper() + cause[1:]


@router.post("/import")
def upload(request: Request, tracker: TheTracker, file: list[UploadFile]) -> Response:
    with request.app.state.uploads.adding() as batch:
        unpacker = files.Unpacker(tracker.site, lambda: batch.folder)
        for each in file:
            for table in unpacker.tables_in(Upload(name_of(each), batch.save(each.file))):
                batch.add(Waiting(table))
        batch.notices = unpacker.notices
    return redirect(import_check.address(batch))


@router.post("/inbox/answer")
def answer(
    request: Request, tracker: TheTracker, file: Annotated[Text | None, Form()] = None
) -> Response:
    """Takes up one file that waits in the inbox, or all of them, as if it had been uploaded."""
    chosen = [each for each in set_aside.waiting(tracker.site) if file in (None, each.label)]
    if not chosen:
        raise NotFoundError("That file is no longer waiting in the inbox.")
    # The same files get the same key, which keeps two people from importing them twice.
    stamps = [(each.path, inbox.stamp_of(each.path)) for each in chosen]
    key = hashlib.sha256(repr(stamps).encode()).hexdigest()[:32]
    with request.app.state.uploads.adding(key) as batch:
        unpacker = files.Unpacker(tracker.site, lambda: batch.folder)
        for refused in chosen:
            options = inbox.options_for(refused.name, tracker.settings)
            for table in unpacker.tables_in(Upload(refused.name, refused.path)):
                batch.add(Waiting(table, options, refused))
        batch.notices = unpacker.notices
    return redirect(import_check.address(batch))


@router.post("/layouts/forget")
def forget(tracker: TheTracker, layout_id: Annotated[int, Form(alias="id")]) -> Response:
    return redirect("/import", f"Forgot how to read {tracker.forget_layout(layout_id).file}.")
