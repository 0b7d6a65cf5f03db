"""A process that reads one file at a time for this one, and is ended if it takes too much."""

import mmap
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, TypeVar, cast

from tracker.errors import InputError, TrackerError
from tracker.ingest import limits
from tracker.ingest.apart import worker
from tracker.ingest.apart.worker import Done, Failed, Question, send
from tracker.ingest.known import Known
from tracker.ingest.reading import Context

Result = TypeVar("Result")

GLANCE_SECONDS = 0.05
_START_SECONDS = 120
_ENDED = object()
# Ctrl-C and a service manager signal every process of the daemon, and must not pass for a crash.
# `multiprocessing` would run the script of whoever uses this package over again.
_START = (
    "import pickle, signal, sys;"
    " [signal.signal(each, signal.SIG_IGN) for each in (signal.SIGINT, signal.SIGTERM)];"
    f" sys.path[:] = pickle.load(sys.stdin.buffer); from {worker.__name__} import serve; serve()"
)


class ReadingProcess:
    def __init__(self, raise_if_stopping: Callable[[], None]) -> None:
        self._raise_if_stopping = raise_if_stopping
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
        except OSError as error:
            raise _cannot_start(error.strerror) from None
        self._messages = SimpleQueue[object]()
        self._has_started = self._is_free = False
        # Pipes cannot be read with a time limit on every system, but a queue can.
        threading.Thread(target=self._listen, name="reader", daemon=True).start()

    @property
    def is_ready(self) -> bool:
        """Whether it can take another file."""
        return self._is_free and self._process.poll() is None

    def run(
        self, read: Callable[[Context], Result], context: Context, allowance: limits.Allowance
    ) -> Result:
        """What it asks of `context.known` is answered here, where the database is."""
        self._is_free = False
        self._await_start()
        self._send((read, replace(context, known=Known()), allowance.seconds))
        left = allowance.seconds
        while True:
            began = time.monotonic()
            message = self._next_message()
            left -= time.monotonic() - began
            match message:
                case Question(method, arguments, named):
                    self._send(getattr(context.known, method)(*arguments, **named))
                case Done(result):
                    self._is_free = True
                    return cast(Result, result)
                case Failed():
                    self._is_free = True
                    raise message.error()
            if message is _ENDED:
                raise InputError(
                    f"{context.name} broke off the reading, so it may be damaged or too large."
                    " Open it and save it again as CSV."
                )
            allowance.check(context.name, seconds_left=left, memory=self.memory())

    def memory(self) -> int:
        """The bytes that it holds, or 0 where the system does not say."""
        with suppress(OSError):
            pages = Path(f"/proc/{self._process.pid}/statm").read_text().split()[1]
            return int(pages) * mmap.PAGESIZE
        return 0

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        with suppress(OSError):
            cast(IO[bytes], self._process.stdin).close()

    def _await_start(self) -> None:
        """Loading its libraries does not count against a file, and nor does failing to."""
        if self._has_started:
            return
        self._send(sys.path)
        deadline = time.monotonic() + _START_SECONDS
        while (message := self._next_message()) != worker.STARTED:
            if message is _ENDED or time.monotonic() > deadline:
                raise _cannot_start("it did not answer")
        self._has_started = True

    def _next_message(self) -> object:
        """None if there is none for a moment."""
        message = None
        with suppress(Empty):
            message = self._messages.get(timeout=GLANCE_SECONDS)
        self._raise_if_stopping()
        return message

    def _send(self, message: object) -> None:
        with suppress(OSError):  # it has ended, as the next message will say
            send(message, cast(IO[bytes], self._process.stdin))

    def _listen(self) -> None:
        with cast(IO[bytes], self._process.stdout) as pipe, suppress(Exception):
            while True:
                self._messages.put(pickle.load(pipe))
        self._messages.put(_ENDED)


def _cannot_start(cause: str | None) -> TrackerError:
    return TrackerError(
        f"Cannot start a process to read files: {cause}. If the program has been upgraded or"
        " moved, restart the daemon."
    )
