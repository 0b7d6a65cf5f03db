"""Pulls the attachments of scheduled reports from a mailbox, each of them once."""

from dataclasses import replace
from datetime import date
from fnmatch import fnmatch
from typing import Any

from polars.exceptions import PanicException

from tracker.errors import InputError, TrackerError
from tracker.net import imap, received_mail
from tracker.options import ImportOptions, Upload
from tracker.service.admin.health import UNATTENDED
from tracker.service.alerts import actions
from tracker.service.imports import files
from tracker.service.sources import documents
from tracker.service.sources.job import Job
from tracker.settings.sources import MailboxSource

_MAILS_PER_NOTE = 1000  # of those that are passed over
_TABLES = (
    "csv",
    "tsv",
    "txt",
    "xlsx",
    "xlsm",
    "xls",
    "ods",
    "json",
    "jsonl",
    "parquet",
    "zip",
    "gz",
)


def pull(job: Job[MailboxSource]) -> None:
    source, notes = job.source, job.recall()
    with imap.opened(job.site.settings, job.name, source) as folder:
        # After any such change the folder is gone through again, so that mending a setting
        # brings in what it had kept out.
        terms = documents.digest(
            folder.validity,
            (source.host, source.username, source.folder, source.senders, source.files),
            (source.kind, source.feed, source.max_mb),
            documents.layouts(job.site.settings),
        )
        uids = folder.after(notes["uid"] if notes.get("terms") == terms else 0)
        for done, envelope in enumerate(folder.envelopes(uids), 1):
            job.site.progress("Reading mail", done - 1, len(uids))
            job.check_time()
            is_listed = _is_listed(envelope, source.senders)
            if is_listed:
                _take_mail(job, folder, envelope)
            if is_listed or done == len(uids) or done % _MAILS_PER_NOTE == 0:
                # Should we die before this, the attachments' keys keep them from counting twice.
                with job.site.database.writing() as connection:
                    job.remember(connection, {"terms": terms, "uid": envelope.uid})
        job.site.progress("Reading mail", len(uids), len(uids))


def _is_listed(envelope: imap.Envelope, senders: tuple[str, ...]) -> bool:
    sender = received_mail.sender(envelope.headers)
    return bool(sender) and (sender in senders or f"@{sender.rpartition('@')[2]}" in senders)


def _take_mail(job: Job[MailboxSource], folder: imap.Folder, envelope: imap.Envelope) -> None:
    arrived = (envelope.arrived or job.site.now()).astimezone(job.site.settings.zone)
    mail = f"mail {envelope.uid} of {job.label} ({arrived:%Y-%m-%d %H:%M})"
    try:
        uploads = _reports_in(folder, envelope, job.source)
    except InputError as refusal:
        _refuse(job, mail, f"{mail}: {refusal}")
        return
    actions.import_succeeded(job.site, mail)
    for upload in uploads:
        job.check_time()
        _take_attachment(job, upload, arrived.date(), f"{upload.name} from {mail}")


def _reports_in(
    folder: imap.Folder, envelope: imap.Envelope, source: MailboxSource
) -> list[Upload]:
    if received_mail.is_forged(envelope.headers):
        raise InputError(
            "its sender may be forged, as it failed DMARC. If it is real, import it by hand."
        )
    content = folder.content(envelope, source.max_mb * 10**6)
    if content is None:
        raise InputError(f"it is over {source.max_mb} MB. Raise max_mb.")
    patterns = [pattern.lower() for pattern in source.files] or [f"*.{end}" for end in _TABLES]
    return [
        upload
        for upload in received_mail.attachments(content)
        if any(fnmatch(upload.name.lower(), pattern) for pattern in patterns)
    ]


def _take_attachment(job: Job[MailboxSource], upload: Upload, day: date, label: str) -> None:
    once_key = UNATTENDED + documents.digest("attachment", upload.content)
    if files.already_imported(job.site, once_key):
        return
    options = ImportOptions(kind=job.source.kind, feed=job.source.feed or None)
    try:
        prepared = replace(documents.prepare(job.site, upload, options, day), once_key=once_key)
        with job.site.database.writing() as connection:
            result = files.store(connection, job.site, prepared)
            if result.record.facts > result.unchanged:  # a report that repeats itself is no news
                job.note_news(connection)
        job.result.imports.append(result)
    except InputError as refusal:
        _refuse(job, label, str(refusal))
    except (TrackerError, OSError):
        raise  # not the attachment's fault, so the next pull comes back to it
    except (Exception, PanicException):
        _refuse(job, label, f"{upload.name} could not be read. Check that it is a table.")
    else:
        actions.import_succeeded(job.site, label)


def _refuse(job: Job[Any], label: str, reason: str) -> None:
    """An alert of its own, which tomorrow's good report does not end and is not held up by."""
    actions.import_failed(job.site, label, reason)
    job.result.refusals.append(reason)
