"""HTTP with limits on size and time. An address can be a secret, so messages name only its host."""

import json
import logging
import socket
import ssl
import time
import zlib
from base64 import b64encode
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http.cookiejar import CookieJar, DefaultCookiePolicy
from pathlib import Path
from typing import Any, Self
from urllib.parse import unquote, urlsplit

import httpx2

from tracker.errors import InputError, TrackerError
from tracker.net import certificates
from tracker.net.guards import Allowance, OverlongError, within

# They log each address that they call.
for _library in ("httpx2", "httpcore2"):
    logging.getLogger(_library).setLevel(logging.WARNING)

_MOST_REDIRECTS = 10
_LONGEST_PAUSE_SECONDS = 120
_MOST_JSON_VALUES = 2_000_000  # each can take 30 times its size in memory
_BUSY = {429, 500, 502, 503, 504}
_MOVED = {301, 302, 303, 307, 308}
_GZIP_OR_ZLIB = zlib.MAX_WBITS | 32
_GZIP_START = b"\x1f\x8b"


class FetchError(TrackerError):
    """No answer could be had. `problem` says why, and ends a sentence about the server."""

    def __init__(self, server: str, problem: str, advice: str) -> None:
        super().__init__(f"{server} {problem}. {advice}")
        self.problem = problem


class _LastingError(FetchError, InputError):
    """The same request would fail again."""


class _PassingError(FetchError):
    """Worth another try at once."""

    retry_after: float | None = None


@dataclass(frozen=True)
class Answer:
    status: int
    headers: httpx2.Headers
    body: bytes

    def json(self) -> Any:
        """None if it is not JSON, or too deep or too large to be a page of an API."""
        if sum(map(self.body.count, b",[{")) > _MOST_JSON_VALUES:
            return None
        try:
            return json.loads(self.body)
        except (ValueError, RecursionError):
            return None

    @property
    def sent_at(self) -> datetime | None:
        """By the server's clock."""
        return _moment(self.headers.get("date", ""))


def basic(username: str, password: str) -> str:
    return f"Basic {b64encode(f'{username}:{password}'.encode()).decode()}"


def split_login(url: str) -> tuple[str, str, str]:
    """The address without its login, then the username and the password, which may be empty."""
    try:
        parts = urlsplit(url)
    except ValueError:
        raise _invalid_address() from None
    address = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
    return address, unquote(parts.username or ""), unquote(parts.password or "")


class Client:
    """Tries again when a server is busy or a connection is cut. Other statuses are the caller's.

    `before_request` may raise, to end a run of requests that has gone on for too long.
    """

    def __init__(
        self,
        seconds: float,
        *,
        most_mb: int = 50,
        tries: int = 5,
        ca_file: Path | None = None,
        pause: Callable[[float], None] = time.sleep,
        before_request: Callable[[], None] = lambda: None,
    ) -> None:
        self._seconds, self._most_mb, self._tries = seconds, most_mb, tries
        self._ca_file, self._before_request, self.pause = ca_file, before_request, pause
        try:
            self._client = httpx2.Client(
                verify=certificates.trust(ca_file),
                timeout=seconds,
                headers={"User-Agent": "demand-tracker", "Accept-Encoding": "gzip"},
                cookies=CookieJar(DefaultCookiePolicy(allowed_domains=[])),  # `ask` keeps them
            )
        except (ImportError, ValueError, httpx2.InvalidURL):
            raise _LastingError(
                "The server",
                "cannot be reached through the proxy that the environment names",
                'Give HTTPS_PROXY and ALL_PROXY an address that starts with "http://", or none.',
            ) from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def ask(
        self,
        method: str,
        url: str,
        *,
        headers: Mapping[str, str] | None = None,
        roams: bool = False,
        **content: Any,
    ) -> Answer:
        """With `roams`, a redirect may lead to another host, which gets none of the headers.

        A cookie goes back to the host that set it, until the last redirect. `content` is `params`,
        `data` or `json`, as httpx takes them.
        """
        try:
            request = self._client.build_request(method, url, headers=headers, **content)
        except httpx2.InvalidURL:
            raise _invalid_address() from None
        except ValueError:
            raise _stray_character() from None
        jars = defaultdict[bytes, httpx2.Cookies](httpx2.Cookies)
        for _ in range(_MOST_REDIRECTS):
            answer = self._persist(request, jars[request.url.netloc])
            if answer.status not in _MOVED or "location" not in answer.headers:
                return answer
            request = self._redirected(request, answer.headers["location"], roams)
        raise _LastingError(request.url.host, "redirects in a circle", "Check the address.")

    def _redirected(self, request: httpx2.Request, location: str, roams: bool) -> httpx2.Request:
        old = request.url
        try:
            new = old.join(location).copy_with(userinfo=b"")
        except (httpx2.InvalidURL, ValueError):
            new = httpx2.URL()
        if not new.host:
            raise _LastingError(old.host, "redirects to nowhere", "Check the address.")
        if new.scheme not in ("https", old.scheme):
            raise _LastingError(
                old.host, "redirects to an address without https", "Check the address."
            )
        if (new.scheme, new.netloc) == (old.scheme, old.netloc):
            return httpx2.Request(
                request.method,
                new,
                headers=request.headers,
                content=request.read(),
                extensions=request.extensions,
            )
        if not roams:
            raise _LastingError(
                old.host,
                f"redirects to {new.scheme}://{new.netloc.decode()}, where the login does not "
                "follow",
                "If that address is right, put it in the settings.",
            )
        return self._client.build_request("GET", new)

    def _persist(self, request: httpx2.Request, jar: httpx2.Cookies) -> Answer:
        for tried in range(self._tries - 1):
            try:
                return self._send(request, jar)
            except _PassingError as failure:
                seconds = 2**tried / 2 if failure.retry_after is None else failure.retry_after
                if seconds > _LONGEST_PAUSE_SECONDS:
                    raise
                self.pause(seconds)
        return self._send(request, jar)

    def _send(self, request: httpx2.Request, jar: httpx2.Cookies) -> Answer:
        self._before_request()
        host = request.url.host
        try:
            answer = within(self._seconds, lambda: self._read(request, jar))
        except (TimeoutError, httpx2.TimeoutException):
            raise FetchError(
                host,
                f"gave no answer within {self._seconds:g} s, or only part of one",
                "If it is only slow, raise timeout_seconds.",
            ) from None
        except OverlongError:
            raise _LastingError(
                host,
                f"answered with more than {self._most_mb} MB",
                "Check the address; for a file that really is so large, raise max_mb.",
            ) from None
        except httpx2.ConnectError as error:
            raise FetchError(host, *_unreachable(error, self._ca_file)) from None
        except (httpx2.InvalidURL, httpx2.UnsupportedProtocol, ValueError, OverflowError):
            raise _invalid_address() from None
        except httpx2.LocalProtocolError:
            raise _stray_character() from None
        except (httpx2.HTTPError, zlib.error):
            raise _PassingError(host, "broke off its answer", "Check the network.") from None
        if answer.status in _BUSY:
            busy = _PassingError(
                host,
                f"is busy or out of order (status {answer.status})",
                "If that lasts, ask whoever runs it.",
            )
            busy.retry_after = _retry_after(answer)
            raise busy
        return answer

    def _read(self, request: httpx2.Request, jar: httpx2.Cookies) -> Answer:
        most, body = self._most_mb * 10**6, bytearray()
        allowance = Allowance(self._seconds, most)
        request.headers.pop("Cookie", None)
        jar.set_cookie_header(request)
        with closing(self._client.send(request, stream=True)) as response:
            jar.extract_cookies(response)
            for chunk in response.iter_raw():
                allowance.seconds_left()
                allowance.spend(len(chunk))
                body += chunk
        packings = response.headers.get("content-encoding", "").lower()
        is_packed = body and ("gzip" in packings or "deflate" in packings)
        content = _unpacked(body, most) if is_packed else bytes(body)
        return Answer(response.status_code, response.headers, content)


def _unpacked(body: bytearray, most: int) -> bytes:
    """httpx would take half a stream for the whole, and keep whatever follows one without limit."""
    unpacker = zlib.decompressobj(_GZIP_OR_ZLIB)
    content = unpacker.decompress(body, most + 1)
    if len(content) > most:
        raise OverlongError
    if not unpacker.eof or unpacker.unused_data.startswith(_GZIP_START):
        raise zlib.error
    return content


def _invalid_address() -> FetchError:
    return _LastingError("Its url", "is not a valid web address", "Copy it anew.")


def _stray_character() -> FetchError:
    return _LastingError("Its address or login", "holds a stray character", "Copy it anew.")


def _unreachable(error: BaseException, ca_file: Path | None) -> tuple[str, str]:
    """The problem, and the advice."""
    while cause := error.__cause__ or error.__context__:
        error = cause
        if isinstance(error, ssl.SSLCertVerificationError):
            return certificates.problem(error), certificates.advice(error, ca_file)
        if isinstance(error, socket.gaierror):
            return "was not found on the network", "Check the address and the network."
    return "could not be reached", "Check the address and the network."


def _retry_after(answer: Answer) -> float | None:
    """The header holds seconds or a date."""
    text = answer.headers.get("retry-after", "")
    with suppress(ValueError):
        return max(0.0, float(text))
    until, now = _moment(text), answer.sent_at
    return max(0.0, (until - now).total_seconds()) if until and now else None


def _moment(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC)
