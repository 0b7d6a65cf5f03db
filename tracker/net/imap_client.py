"""An IMAP client that gives a server only so much time and so many bytes for each answer."""

import imaplib
import io
import socket
import ssl
from functools import cache
from typing import Self

from imapclient import IMAPClient

from tracker.net.guards import Allowance, OverlongError
from tracker.settings.sources import MailboxSource

_LONGEST_ANSWER = 12 * 10**6  # room for the numbers of a million mails


class Client(IMAPClient):  # type: ignore[misc]
    def __init__(self, source: MailboxSource, context: ssl.SSLContext) -> None:
        self._source, self._context = source, context
        self._allowance = Allowance(source.timeout_seconds, _LONGEST_ANSWER)
        is_tls = source.security == "tls"
        super().__init__(source.host, source.port, ssl=is_tls, timeout=source.timeout_seconds)
        self.normalise_times = False

    def afresh(self, more_bytes: int = 0) -> Self:
        """Comes before each command, and renews the server's allowance."""
        self._allowance.renew(self._source.timeout_seconds, _LONGEST_ANSWER + more_bytes)
        return self

    def _create_IMAP4(self) -> imaplib.IMAP4:  # noqa: N802
        return _Connection(self._source, self._context if self.ssl else None, self._allowance)


class _Connection(imaplib.IMAP4):
    """imaplib's own takes any number of lines, and sets aside whatever size a server announces."""

    def __init__(
        self, source: MailboxSource, context: ssl.SSLContext | None, allowance: Allowance
    ) -> None:
        self._context, self._allowance = context, allowance
        self._readers = cache(allowance.reader)  # STARTTLS brings a new socket, and so a new one
        super().__init__(source.host, source.port, source.timeout_seconds)

    def _create_socket(self, timeout: float) -> socket.socket:
        sock = socket.create_connection((self.host, self.port), timeout)
        return self._context.wrap_socket(sock, server_hostname=self.host) if self._context else sock

    def read(self, size: int) -> bytes:
        if size > self._allowance.bytes_left + io.DEFAULT_BUFFER_SIZE:
            raise OverlongError
        return self._readers(self.sock).read(size)

    def readline(self) -> bytes:
        return self._readers(self.sock).readline()
