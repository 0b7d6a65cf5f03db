"""Pages, links, downloads, and the note that an action leaves for the page after it."""

import io
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined
from pydantic import TypeAdapter
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from tracker.core.export import columns_of, write_csv
from tracker.service.reports.features import features_in_use
from tracker.web import wording

_NOTE_COOKIE = "tracker_note"
_LONGEST_NOTE = 500  # characters, so that it fits a cookie in any script


class Note(NamedTuple):
    text: str
    undo: int | None = None  # the import that would take the action back


_NOTE = TypeAdapter(Note)


def link(path: str, /, **query: object) -> str:
    """Codes travel in the query, where a slash or a dot means nothing. None is left out."""
    given = {name: value for name, value in query.items() if value is not None}
    return f"{path}?{urlencode(given, doseq=True, quote_via=quote)}" if given else path


_templates = Environment(
    loader=PackageLoader("tracker.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_templates.globals |= {"link": link, **wording.GLOBALS}
_templates.filters |= wording.FILTERS


def render(request: Request, template: str, status: int = 200, /, **context: Any) -> Response:
    tracker, path = request.app.state.tracker, request.scope["path"]

    def here(**changes: object) -> str:
        return link(path, **{**request.query_params, **changes})

    page = _templates.get_template(template).render(
        settings=tracker.settings,
        now=tracker.site.now().astimezone(tracker.settings.zone),
        path=path,
        here=here,
        note=_note_in(request),
        in_use=partial(features_in_use, tracker.site),
        **context,
    )
    response = HTMLResponse(page, status)
    if _NOTE_COOKIE in request.cookies:
        response.delete_cookie(_NOTE_COOKIE)
    return response


def redirect(target: str, note: str = "", undo: int | None = None) -> Response:
    """To a page of this site, whatever a form or a link asked for."""
    is_ours = target.startswith("/") and not target.startswith(("//", "/\\"))
    response = RedirectResponse(target if is_ours else "/", 303)
    if note:
        packed = _NOTE.dump_json(Note(note[:_LONGEST_NOTE], undo))
        value = urlsafe_b64encode(packed).decode().rstrip("=")
        response.set_cookie(_NOTE_COOKIE, value, max_age=60, httponly=True)
    return response


def download(name: str, records: Iterable[object], record_type: type[Any]) -> Response:
    text = io.StringIO()
    write_csv(records, columns_of(record_type), text)
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    # Without the byte order mark, Excel misreads every letter outside ASCII.
    return Response(text.getvalue().encode("utf-8-sig"), headers=headers, media_type="text/csv")


def _note_in(request: Request) -> Note | None:
    try:
        return _NOTE.validate_json(urlsafe_b64decode(request.cookies[_NOTE_COOKIE] + "=="))
    except (KeyError, ValueError):
        return None
