"""The few reading processes of a daemon: started when needed, and ended when idle."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from tracker.errors import TrackerError
from tracker.ingest import limits
from tracker.ingest.apart.process import GLANCE_SECONDS, ReadingProcess
from tracker.ingest.reading import Context

Result = TypeVar("Result")

AT_ONCE = 3
# Each that waits holds one of the web server's 40 threads, which pages need too.
MOST_WAITING = 9
IDLE_SECONDS = 60.0
_IDLE_BYTES = 500_000_000  # one that has grown beyond this is not kept for the next file


class Pool:
    def __init__(self, raise_if_stopping: Callable[[], None]) -> None:
        self._raise_if_stopping = raise_if_stopping
        self._admitted = threading.Semaphore(AT_ONCE + MOST_WAITING)
        self._turns = threading.Semaphore(AT_ONCE)
        self._lock = threading.Lock()
        self._idle: dict[ReadingProcess, threading.Timer] = {}
        self._busy: set[ReadingProcess] = set()

    def run(
        self, read: Callable[[Context], Result], context: Context, allowance: limits.Allowance
    ) -> Result:
        with self._turn():
            process = self._take()
            try:
                return process.run(read, context, allowance)
            finally:
                self._put_back(process)

    def close(self) -> None:
        with self._lock:
            busy, idle = [*self._busy], [*self._idle]
        for process in busy:
            process.kill()
        for process in idle:
            self._retire(process)

    @contextmanager
    def _turn(self) -> Iterator[None]:
        if not self._admitted.acquire(blocking=False):
            raise TrackerError("Too many files are being read just now. Try again in a minute.")
        try:
            while not self._turns.acquire(timeout=GLANCE_SECONDS):
                self._raise_if_stopping()
            try:
                yield
            finally:
                self._turns.release()
        finally:
            self._admitted.release()

    def _take(self) -> ReadingProcess:
        self._raise_if_stopping()
        with self._lock:
            process = None
            while self._idle and not process:
                process, timer = self._idle.popitem()
                timer.cancel()
                if not process.is_ready:
                    process.close()
                    process = None
            process = process or ReadingProcess(self._raise_if_stopping)
            self._busy.add(process)
        return process

    def _put_back(self, process: ReadingProcess) -> None:
        with self._lock:
            self._busy.remove(process)
            if process.is_ready and process.memory() < _IDLE_BYTES:
                timer = self._idle[process] = threading.Timer(IDLE_SECONDS, self._retire, [process])
                timer.daemon = True
                timer.start()
                return
        process.close()

    def _retire(self, process: ReadingProcess) -> None:
        with self._lock:
            timer = self._idle.pop(process, None)
        if timer:
            timer.cancel()
            process.close()
