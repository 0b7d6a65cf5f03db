"""Shares the reading and arithmetic of a large store with a second process, which never writes.

It is no thread, as much of the work holds Python's lock.
"""

import gc
import logging
import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import islice
from typing import Any, Self, TypeVar

from tracker.service.site import Site
from tracker.service.state.model_config import ModelConfig
from tracker.service.state.view import StoreView
from tracker.settings import Settings
from tracker.store import migrate

log = logging.getLogger(__name__)

Task = TypeVar("Task")
Result = TypeVar("Result")

FEWEST_TASKS = 4  # for fewer, starting a process takes longer than it saves
_AHEAD = 4  # tasks, whose results wait in memory
_PIPE_BYTES = 2**20
# `multiprocessing` would run the script of whoever uses this package over again.
_START = (
    "import gc, pickle, sys; gc.disable(); sys.path[:] = pickle.load(sys.stdin.buffer);"
    f" from {__name__} import serve; serve()"
)


def is_worth_it(tasks: int) -> bool:
    can_ask = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if can_ask else os.cpu_count() or 1
    return cores > 1 and tasks >= FEWEST_TASKS


class Cores:
    """Does tasks in this process, and in a second one once there are enough of them."""

    def __init__(self, site: Site, config: ModelConfig) -> None:
        self._site, self._config = site, config
        self._memo: dict[Hashable, Any] = {}
        self._other: _OtherProcess | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        other, self._other = self._other, None
        if other:
            other.close()

    def do(self, work: Callable[[StoreView, Task], Result], task: Task) -> Result:
        """In this process, on what has been committed."""
        with self._site.database.reading() as connection:
            view = StoreView.of(connection, self._site, self._config)
            return work(replace(view, memo=self._memo), task)

    def map(
        self, work: Callable[[StoreView, Task], Result], tasks: Sequence[Task]
    ) -> Iterator[Result]:
        """The results in the order of the tasks."""
        if not is_worth_it(len(tasks)):
            yield from (self.do(work, task) for task in tasks)
            return
        other = self._other = self._other or _OtherProcess(self._site, self._config, work)
        waiting, ahead = iter(tasks), deque[tuple[Task, Future[Result]]]()
        try:
            while True:
                ahead += ((t, other.submit(work, t)) for t in islice(waiting, _AHEAD - len(ahead)))
                if not ahead:
                    return
                while not ahead[0][1].done() and self._take_over_one(work, ahead):
                    pass
                task, result = ahead.popleft()
                # If the task itself is at fault, it fails here too, and says why.
                yield self.do(work, task) if result.exception() else result.result()
        finally:
            for _, result in ahead:
                result.cancel()

    def _take_over_one(
        self, work: Callable[[StoreView, Task], Result], ahead: deque[tuple[Task, Future[Result]]]
    ) -> bool:
        for place, (task, result) in enumerate(ahead):
            if result.cancel():
                ahead[place] = task, Future()
                ahead[place][1].set_result(self.do(work, task))
                return True
        return False


class _OtherProcess:
    """One thread talks to it, a task at a time. It ends by itself if this process dies."""

    def __init__(self, site: Site, config: ModelConfig, work: object) -> None:
        """It gets `work` at once, so that it has loaded that code before it takes a task."""
        self._thread, self._closing = ThreadPoolExecutor(1), False
        self._process: subprocess.Popen[bytes] | None = None
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
                pipesize=_PIPE_BYTES,
            )
        except OSError as error:
            _go_on_alone(error)
        self._thread.submit(
            self._ask, sys.path, (site.settings, site.now(), _release(config), work)
        )

    def submit(self, work: Callable[[StoreView, Task], Result], task: Task) -> Future[Result]:
        return self._thread.submit(self._ask, (work, task))

    def close(self) -> None:
        self._closing = True
        if process := self._process:
            process.kill()
        self._thread.shutdown(cancel_futures=True)
        self._let_go()

    def _ask(self, *messages: object) -> Any:
        if not (self._process and self._process.stdin and self._process.stdout):
            raise EOFError
        try:
            for message in messages:
                pickle.dump(message, self._process.stdin, pickle.HIGHEST_PROTOCOL)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except Exception as error:
            if not self._closing:
                _go_on_alone(error)
            self._let_go()
            raise

    def _let_go(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()


def serve() -> None:
    """The second process."""
    questions, answers, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    settings: Settings
    now: datetime
    settings, now, release, _ = pickle.load(questions)
    config = ModelConfig(settings)
    if release != _release(config):  # the package was upgraded under a running daemon
        return
    cores, answer = Cores(Site(settings, lambda: now, lambda *_: None), config), None
    gc.freeze()
    while True:
        pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()
        gc.collect()
        answer = cores.do(*pickle.load(questions))


def _release(config: ModelConfig) -> object:
    return migrate.HEAD, config.basis


def _go_on_alone(error: Exception) -> None:
    log.warning("The work goes on with one core, as its second process failed: %r", error)
