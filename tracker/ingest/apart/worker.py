"""What a reading process does, and what it says to the daemon."""

import faulthandler
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO, Any, cast

from tracker.errors import TrackerError
from tracker.ingest.faults import refusing_faults
from tracker.ingest.known import Known

STARTED = "started"
_ORPHAN_SECONDS = 30


@dataclass(frozen=True)
class Question:
    """A call of a method of `Known`."""

    method: str
    arguments: list[object]
    named: dict[str, object]


@dataclass(frozen=True)
class Done:
    result: object


@dataclass(frozen=True)
class Failed:
    """An error in parts, as pickle would call its class with other arguments than it takes."""

    kind: type[BaseException]
    arguments: tuple[object, ...]
    attributes: dict[str, Any]

    def error(self) -> BaseException:
        error = self.kind.__new__(self.kind)
        error.args = self.arguments
        vars(error).update(self.attributes)
        return error


@dataclass(frozen=True)
class _Daemon:
    """Stands in for `Known`, and passes each call on."""

    orders: IO[bytes]
    replies: IO[bytes]

    def __getattr__(self, method: str) -> Any:
        return partial(self._ask, method)

    def _ask(self, method: str, *arguments: object, **named: object) -> Any:
        listed = [[*each] if isinstance(each, Iterator) else each for each in arguments]
        send(Question(method, listed, named), self.replies)
        return pickle.load(self.orders)


def serve() -> None:
    """Ends when the daemon closes the pipe, or dies."""
    orders, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get into the pipe
    with suppress(OSError):  # when memory runs out, Linux is to end this process, not the daemon
        Path("/proc/self/oom_score_adj").write_text("1000")
    send(STARTED, replies)
    while True:
        send(_outcome(_Daemon(orders, replies), *pickle.load(orders)), replies)


def _outcome(daemon: _Daemon, read: Any, context: Any, seconds: float) -> Done | Failed:
    # Should the daemon die, nobody else would end it. This timer needs no help from Python.
    faulthandler.dump_traceback_later(seconds + _ORPHAN_SECONDS, exit=True, file=2)
    try:
        with refusing_faults(context.name):
            return Done(read(replace(context, known=cast(Known, daemon))))
    except (TrackerError, OSError) as error:
        return Failed(type(error), error.args, vars(error))
    finally:
        faulthandler.cancel_dump_traceback_later()


def send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()
