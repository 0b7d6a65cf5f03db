"""Pulls a file from the web, or a shared Google Sheet."""

import re
from dataclasses import replace
from urllib.parse import parse_qsl, urlencode, urlsplit

from tracker.errors import InputError
from tracker.net import http
from tracker.options import ImportOptions, Upload
from tracker.service.imports import files
from tracker.service.sources import documents
from tracker.service.sources.job import Job
from tracker.settings.sources import UrlSource
from tracker.settings.values import is_this_machine

_SHEET = re.compile(
    r"/spreadsheets(?:/u/\d+)?/d/(?P<published>e/)?(?P<id>[\w-]+)"
    r"(?:/(?:edit|view|preview|htmlview|pubhtml|pub)?)?"
)
_WEB_PAGE = re.compile(rb"(?i)(\xef\xbb\xbf)?\s*+<(!doctype html|html|head|script|meta|!--)")
_SHARE = 'In the sheet, choose Share and set General access to "Anyone with the link".'


def pull(job: Job[UrlSource]) -> None:
    feed, content = job.own_feed(), _download(job)
    options = ImportOptions(kind=job.source.kind, feed=feed)
    layout = files.context_for(job.site, job.label, options).told.model_dump(exclude_unset=True)
    # The same bytes are no news: an old stock list must not pass for today's count.
    seen = {"digest": documents.digest(content, feed, layout)}
    if seen == job.recall():
        return
    prepared = documents.prepare(job.site, Upload(job.label, content), options, job.site.today())
    with job.site.database.writing() as connection:
        if job.store(connection, replace(prepared, mirrors=not prepared.adds)):
            job.note_news(connection)
        job.remember(connection, seen)


def sheet_as_csv(link: str) -> str | None:
    """Where the tab that a link to a Google Sheet shows can be had as CSV."""
    parts = urlsplit(link)
    if not (sheet := _SHEET.fullmatch(parts.path)):
        return None
    given = dict(parse_qsl(f"{parts.query}&{parts.fragment}"))
    kept = [(key, given[key]) for key in ("gid", "resourcekey") if key in given]
    form = "e/{}/pub?output=csv" if sheet["published"] else "{}/export?format=csv"
    address = f"{parts.scheme}://{parts.netloc}/spreadsheets/d/{form.format(sheet['id'])}"
    return f"{address}&{urlencode(kept)}" if kept else address


def _download(job: Job[UrlSource]) -> bytes:
    source = job.source
    link, username, password = http.split_login(source.url.get_secret_value())
    sheet, headers = sheet_as_csv(link), _login(source, username, password)
    with http.Client(
        source.timeout_seconds,
        most_mb=source.max_mb,
        ca_file=job.path(source.ca_file),
        pause=job.pause,
        before_request=job.check_time,
    ) as client:
        answer = client.ask("GET", sheet or link, headers=headers, roams=True)
    if answer.status == 200 and not _WEB_PAGE.match(answer.body):
        return answer.body
    if answer.status == 200:
        problem, remedy = "a web page, not a table", "Use the link that downloads the file itself."
    elif answer.status in (401, 403):
        problem, remedy = f"status {answer.status}", "Check its username and password, or token."
    else:
        problem, remedy = f"status {answer.status}", "Check that its url is still the file's."
    if sheet:
        remedy = f"Check that the link still opens the right tab. {_SHARE}"
    raise InputError(f"{urlsplit(link).hostname} answered with {problem}. {remedy}")


def _login(source: UrlSource, username: str, password: str) -> dict[str, str]:
    """The settings come before the username and password of the url."""
    parts = urlsplit(source.url.get_secret_value())
    username = source.username or username
    password = source.password.get_secret_value() or password
    token = source.token.get_secret_value()
    if not (token or username or password):
        return {}
    if parts.scheme != "https" and not is_this_machine(parts.hostname or ""):
        raise InputError('Its login would be sent unencrypted. Start its url with "https://".')
    return {"Authorization": f"Bearer {token}" if token else http.basic(username, password)}
