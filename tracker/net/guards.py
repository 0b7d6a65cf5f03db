"""What every connection needs: how long to wait, how much to take, and what not to repeat."""

import io
import socket
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from threading import Thread
from typing import Any, TypeVar

from tracker.core.text import printable
from tracker.errors import InputError

T = TypeVar("T")

_LONGEST_LIST = 1_000_000


class OverlongError(OSError):
    """A server's answer is longer than any that was to be expected."""


class Allowance:
    """The time and the bytes that a server has left for its answer.

    A socket's own time-out starts anew with each byte, so a trickle would hold us for ever.
    """

    def __init__(self, seconds: float, size: int) -> None:
        self.renew(seconds, size)

    def renew(self, seconds: float, size: int) -> None:
        self._deadline, self.bytes_left = time.monotonic() + seconds, size

    def spend(self, size: int) -> None:
        self.bytes_left -= size
        if self.bytes_left < 0:
            raise OverlongError

    def seconds_left(self) -> float:
        """Raises TimeoutError if there are none."""
        if (left := self._deadline - time.monotonic()) <= 0:
            raise TimeoutError
        return left

    def reader(self, sock: socket.socket) -> io.BufferedReader:
        """Takes the place of `sock.makefile("rb")`."""
        return io.BufferedReader(_Metered(sock, self))


class _Metered(io.RawIOBase):
    def __init__(self, sock: socket.socket, allowance: Allowance) -> None:
        self._sock, self._allowance = sock, allowance

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        usual = self._sock.gettimeout()
        self._sock.settimeout(self._allowance.seconds_left())
        try:
            size = self._sock.recv_into(buffer)
        finally:
            self._sock.settimeout(usual)
        self._allowance.spend(size)
        return size


def within(seconds: float, work: Callable[[], T]) -> T:
    """Gives up on a library that keeps its socket to itself, with TimeoutError."""
    outcome = Future[T]()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    Thread(target=run, daemon=True).start()
    return outcome.result(seconds)


def finite(rows: Iterable[T], what: str) -> Iterator[T]:
    """The rows of a shop's list, which is refused before it can fill the memory."""
    for number, row in enumerate(rows):
        if number == _LONGEST_LIST:
            raise InputError(
                f"The shop lists more than {_LONGEST_LIST:,} {what}. Check url. If it really has "
                "so many orders, set a later first_day."
            )
        yield row


def masked(text: str, secrets: Iterable[str]) -> str:
    """A server's words, fit to be shown: short, on one line, and without these secrets."""
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        text = text.replace(secret, "***")
    return " ".join(printable(text[:10_000]).split())[:300]
