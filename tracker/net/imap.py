"""Reads a mail folder over IMAP, and never changes it."""

import logging
import socket
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from typing import NamedTuple

from imapclient.exceptions import IMAPClientAbortError, IMAPClientError, LoginError

from tracker.errors import InputError, TrackerError
from tracker.net import certificates, login_advice
from tracker.net.guards import OverlongError, masked
from tracker.net.imap_client import Client
from tracker.net.oauth import Account
from tracker.settings import Settings
from tracker.settings.sources import MailboxSource

# It would log whole mails, and tokens.
logging.getLogger("imapclient").setLevel(logging.WARNING)

_AT_ONCE = 200
_LONGEST_HEADERS = 16_384
_HEADERS = f"BODY.PEEK[HEADER.FIELDS (FROM AUTHENTICATION-RESULTS)]<0.{_LONGEST_HEADERS}>"
_PORT_ADVICE = 'Port 993 goes with security = "tls", and port 143 with "starttls".'


class Envelope(NamedTuple):
    uid: int
    arrived: datetime | None  # if the server knows
    size: int
    headers: bytes  # those that tell who sent it; none if they are absurdly long


class Folder(NamedTuple):
    client: Client
    validity: int  # when this changes, so have the mails' numbers

    def after(self, uid: int) -> list[int]:
        """The numbers of the later mails, oldest first.

        Servers are not asked for senders: Exchange and Zoho find none by a part of the address.
        """
        found = self.client.afresh().search(["UID", f"{uid + 1}:*"])
        # A range up to * always holds the newest mail, however low its number.
        return sorted(each for each in set(found) if each > uid)

    def envelopes(self, uids: list[int]) -> Iterator[Envelope]:
        """Leaves out mails that have been deleted meanwhile."""
        for start in range(0, len(uids), _AT_ONCE):
            batch = uids[start : start + _AT_ONCE]
            fetched = self.client.afresh().fetch(batch, ["INTERNALDATE", "RFC822.SIZE", _HEADERS])
            for each in filter(fetched.__contains__, batch):
                parts = fetched[each]
                arrived, headers = parts.get(b"INTERNALDATE"), _body(parts)
                size, is_whole = parts.get(b"RFC822.SIZE", 0), len(headers) < _LONGEST_HEADERS
                yield Envelope(each, arrived, size, headers if is_whole else b"")

    def content(self, envelope: Envelope, most_bytes: int) -> bytes | None:
        """None if the mail is larger than that, and empty if it has been deleted meanwhile."""
        if envelope.size > most_bytes:
            return None
        wanted = [f"BODY.PEEK[]<0.{most_bytes + 1}>"]  # the size may be only an estimate
        fetched = self.client.afresh(most_bytes).fetch([envelope.uid], wanted)
        content = _body(fetched.get(envelope.uid, {}))
        return content if len(content) <= most_bytes else None


def _body(parts: dict[bytes, bytes | None]) -> bytes:
    return next((part or b"" for key, part in parts.items() if key.startswith(b"BODY[")), b"")


@contextmanager
def opened(settings: Settings, name: str, source: MailboxSource) -> Iterator[Folder]:
    account = Account(settings, source, source.oauth, name) if source.oauth else None
    secret = account.access_token() if account else source.password.get_secret_value()
    context = certificates.trust(source.ca_file and settings.path(source.ca_file))
    try:
        client = Client(source, context)
        try:
            if source.security == "starttls":
                client.afresh().starttls(context)
            _log_in(client.afresh(), source, secret)
            yield Folder(client, _select(client.afresh(), source.folder))
            with suppress(OSError, IMAPClientError):
                client.afresh().logout()
        finally:
            with suppress(OSError):
                client.shutdown()
    except LoginError as error:
        if isinstance(error.__context__, IMAPClientAbortError):  # a cut line, not a refusal
            raise TrackerError(_explain(error, source, secret)) from None
        if account:
            account.distrust_token()
        reply = masked(_words(error), [secret])
        raise InputError(
            f'{source.host} refused the login: "{reply}". '
            + login_advice.advice(source, reply, name)
        ) from None
    except (OSError, UnicodeError, IMAPClientError) as error:
        raise TrackerError(_explain(error, source, secret)) from None


def _log_in(client: Client, source: MailboxSource, secret: str) -> None:
    if source.oauth:
        # A refusal may come as a further challenge, which wants an empty answer.
        answers = iter([f"user={source.username}\1auth=Bearer {secret}\1\1"])
        client.sasl_login("XOAUTH2", lambda _: next(answers, ""))
    elif (source.username + secret).isascii():
        client.login(source.username, secret)
    else:
        client.plain_login(source.username, secret)


def _select(client: Client, folder: str) -> int:
    try:
        return int(client.select_folder(folder, readonly=True)[b"UIDVALIDITY"])
    except IMAPClientAbortError:
        raise
    except IMAPClientError:
        names = masked(", ".join(name for _, _, name in client.list_folders()), ())
        raise InputError(
            f'The folder "{folder}" cannot be opened. Set folder to one of: {names}.'
        ) from None


def _words(error: Exception) -> str:
    """imaplib hands on the server's reply as the repr of its bytes."""
    return str(error).removeprefix("b'").removesuffix("'").rstrip(".")


def _explain(error: Exception, source: MailboxSource, secret: str) -> str:
    server = f"{source.host}:{source.port}"
    match error:
        case ssl.SSLCertVerificationError():
            advice = certificates.advice(error, source.ca_file)
            return f"{server} {certificates.problem(error)}. {advice}"
        case OverlongError():
            return (
                f"{server} sent far more than was asked for. Check host and port, and that the "
                "folder holds fewer than a million mails."
            )
        case TimeoutError():
            return f"{server} did not answer within {source.timeout_seconds} s. {_PORT_ADVICE}"
        case socket.gaierror() | UnicodeError():
            return f'No server called "{source.host}" was found. Check host.'
        case _:
            reason = masked(getattr(error, "strerror", None) or _words(error), [secret])
            return f"{server} could not be read ({reason}). Check host and port. {_PORT_ADVICE}"
