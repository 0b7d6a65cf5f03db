"""Checks each thing that a working site depends on, and says how to mend it."""

import os
import shutil
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

from tracker.core.format import plural
from tracker.errors import TrackerError
from tracker.net import login_advice
from tracker.notify.digest.compose import trial_message
from tracker.notify.transport import dispatch
from tracker.results import Finding
from tracker.service.admin import health
from tracker.service.alerts.reach import gaps_in_routes
from tracker.service.imports.inbox import DONE, FAILED, Inbox
from tracker.service.site import Site
from tracker.store import alerts

_LEAST_FREE_MB = 100
_LONGEST_IN_QUEUE = timedelta(hours=1)


def examine(site: Site, *, send_test_mail: bool) -> list[Finding]:
    """A check returns what it found, or raises what is wrong together with the remedy."""
    checks: dict[str, Callable[[Site], str]] = {
        "settings": _settings,
        "database": _database,
        "inbox": _inbox,
        "imports": _imports,
        **({"sources": _sources} if site.settings.sources else {}),
        "last review": _last_review,
        "mail server": _test_mail if send_test_mail else _mail_server,
        **({"mail routes": _routes} if site.settings.mail.routes else {}),
        "undelivered mail": _undelivered,
        **({"chat": _chat} if site.settings.chat.urls else {}),
    }
    findings: list[Finding] = []
    for name, check in checks.items():
        try:
            findings.append(Finding(name, True, check(site)))
        except (TrackerError, OSError) as problem:
            if all(str(problem) != finding.detail for finding in findings):
                findings.append(Finding(name, False, str(problem)))
    return findings


def _settings(site: Site) -> str:
    settings = site.settings
    file = settings.file
    origin = str(file) if file.exists() else "No settings file, so the defaults"
    return f"{origin}: by the {settings.period}, in the time zone {settings.zone}."


def _database(site: Site) -> str:
    if file := site.database.file:
        free_mb = shutil.disk_usage(file.parent).free // 10**6
        if free_mb < _LEAST_FREE_MB:
            raise TrackerError(f"The disk of {file} has only {free_mb} MB free. Make room on it.")
    with site.database.writing():
        return f"{site.database} can be written, and its format is current."


def _inbox(site: Site) -> str:
    inbox = Inbox(site)
    inbox.look()
    for folder in (inbox.folder, inbox.folder / DONE, inbox.folder / FAILED):
        _require_writable(folder)
    waiting = f"{plural(inbox.waiting, 'file')} waiting for `tracker run`" if inbox.waiting else ""
    return f"{inbox.folder}: {waiting or 'no file is waiting'}."


def _imports(site: Site) -> str:
    with site.database.reading() as connection:
        failed = alerts.detailed(connection, alerts.is_open, alerts.failures())
    if failed:
        raise TrackerError(
            f"{plural(len(failed), 'import')} failed. {failed[-1].reason}"
            f" Try it again, or let it go with `tracker ack {failed[-1].id}`."
        )
    latest = health.overview(site).latest_fact
    return f"The facts reach {latest}." if latest else "None yet. Begin with `tracker import FILE`."


def _sources(site: Site) -> str:
    """One that fails is among the failed imports."""
    unheeded = alerts.active(site.today()), alerts.silences(), alerts.has_reason
    with site.database.reading() as connection:
        quiet = alerts.detailed(connection, *unheeded)
    if quiet:
        raise TrackerError(" ".join(f"{row.source} has gone quiet. {row.reason}" for row in quiet))
    return f"{plural(len(site.settings.sources), 'source')}, of which none has gone quiet."


def _last_review(site: Site) -> str:
    overview = health.overview(site)
    if overview.last_review is None:
        if overview.latest_fact:
            raise TrackerError("The facts were never reviewed. Start `tracker run`.")
        return "None yet."
    when = f"{overview.last_review.astimezone(site.settings.zone):%Y-%m-%d %H:%M}"
    if overview.review_stalled:
        raise TrackerError(
            f"A scheduled review was missed; the last one ran at {when}. Start `tracker run`,"
            " or look in its log for the cause."
        )
    return f"Ran at {when}, as of {overview.as_of}."


def _mail_server(site: Site) -> str:
    mail = site.settings.mail
    if not mail.host:
        _require_writable(outbox := site.settings.path(mail.outbox))
        return f"No host is set under [mail], so mail is saved in {outbox}."
    dispatch.check_mail_server(site.settings)
    found = f"{mail.host}:{mail.port} answers. `tracker doctor --send-test-mail` tries it in full."
    if mail.username and not mail.oauth and login_advice.is_microsoft(mail.host):
        return f"{found} It is ending passwords, though. {login_advice.advice(mail, '')}"
    return found


def _test_mail(site: Site) -> str:
    mail = site.settings.mail
    message = trial_message(mail, site.now())
    if refused := dispatch.send(message, site.settings):
        reasons = " ".join(f"{address}: {reason}" for address, reason in refused.items())
        raise TrackerError(
            f"The test mail was refused. {reasons} Check the addresses under [mail]."
        )
    if not mail.host:
        return f"No host is set, so the test mail is saved in {site.settings.path(mail.outbox)}."
    return f"Sent a test mail to {', '.join(message.recipients or mail.to)}."


def _routes(site: Site) -> str:
    with site.database.reading() as connection:
        if gaps := gaps_in_routes(connection, site):
            raise TrackerError(gaps)
    return f"{plural(len(site.settings.mail.routes), 'route')}. Each urgent alert reaches someone."


def _undelivered(site: Site) -> str:
    overview = health.overview(site)
    waiting = plural(overview.messages_waiting, "message")
    if overview.delivery_error:
        raise TrackerError(
            f"{waiting} not delivered. {overview.delivery_error}"
            " Once that is mended, `tracker run` sends what is waiting."
        )
    if overview.oldest_message and site.now() - overview.oldest_message > _LONGEST_IN_QUEUE:
        raise TrackerError(f"{waiting} queued, and nothing is sending. Start `tracker run`.")
    return f"{waiting} queued for `tracker run` to send." if overview.messages_waiting else "None."


def _chat(site: Site) -> str:
    dispatch.check_chat(site.settings)
    return f"Apprise understands {plural(len(site.settings.chat.urls), 'URL')}."


def _require_writable(folder: Path) -> None:
    """A folder that is not there yet has to be one that can be made."""
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)):
        raise TrackerError(f"{nearest} is not a folder that this user can write to. Make it one.")
