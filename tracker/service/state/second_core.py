"""Shares the reading and arithmetic of a large store with a second process, which never writes.

It is no thread, as much of the work holds Python's lock.
"""

import logging
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import Any, Self

from tracker.service.site import Site
from tracker.service.state.model_config import ModelConfig
from tracker.service.state.second_process import Result, SecondProcess, Task, Worker
from tracker.service.state.view import StoreView

log = logging.getLogger(__name__)

FEWEST_TASKS = 4  # for fewer, starting a process takes longer than it saves
_AHEAD = 4  # tasks, whose results wait in memory


def is_worth_it(tasks: int) -> bool:
    can_ask = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if can_ask else os.cpu_count() or 1
    return cores > 1 and tasks >= FEWEST_TASKS


class Cores:
    """Does tasks in this process, and in a second one once there are enough of them."""

    def __init__(self, site: Site, config: ModelConfig) -> None:
        self._here = Worker(site, config)
        self._other: _OtherProcess | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._other:
            self._other.close()

    def map(
        self, work: Callable[[StoreView, Task], Result], tasks: Sequence[Task]
    ) -> Iterator[Result]:
        """The results in the order of the tasks."""
        if not is_worth_it(len(tasks)):
            yield from (self._here.do(work, task) for task in tasks)
            return
        other = self._other = self._other or _OtherProcess(self._here, work)
        waiting, ahead = iter(tasks), deque[tuple[Task, Future[Result]]]()
        try:
            while True:
                ahead += ((t, other.submit(work, t)) for t in islice(waiting, _AHEAD - len(ahead)))
                if not ahead:
                    return
                while not ahead[0][1].done() and self._take_over_one(work, ahead):
                    pass
                task, result = ahead.popleft()
                yield self._outcome(work, task, result)
        finally:
            for _, result in ahead:
                result.cancel()

    def _outcome(
        self, work: Callable[[StoreView, Task], Result], task: Task, result: Future[Result]
    ) -> Result:
        """If the task itself is at fault, it fails here too, and says why."""
        is_undone = result.cancel() or result.exception()
        return self._here.do(work, task) if is_undone else result.result()

    def _take_over_one(
        self, work: Callable[[StoreView, Task], Result], ahead: deque[tuple[Task, Future[Result]]]
    ) -> bool:
        for place, (task, result) in enumerate(ahead):
            if result.cancel():
                ahead[place] = task, Future()
                ahead[place][1].set_result(self._here.do(work, task))
                return True
        return False


class _OtherProcess:
    """One thread talks to it, a task at a time. Once it has failed, every task fails at once."""

    def __init__(self, like: Worker, work: object) -> None:
        self._process: SecondProcess | None = None
        self._thread, self._is_over = ThreadPoolExecutor(1), False
        try:
            self._process = SecondProcess.start(like.site)
        except OSError as error:
            self._give_up(error)
        self._thread.submit(self._talk, SecondProcess.introduce, like.site, like.config, work)

    def submit(self, work: Callable[[StoreView, Task], Result], task: Task) -> Future[Result]:
        return self._thread.submit(self._talk, SecondProcess.ask, (work, task))

    def close(self) -> None:
        self._end()
        self._thread.shutdown(cancel_futures=True)
        if self._process:
            self._process.close()

    def _end(self) -> None:
        self._is_over = True
        if self._process:
            self._process.kill()

    def _talk(self, say: Callable[..., Any], *what: object) -> Any:
        if self._is_over:
            raise EOFError
        try:
            return say(self._process, *what)
        except Exception as error:
            self._give_up(error)
            raise

    def _give_up(self, error: Exception) -> None:
        if not self._is_over:
            log.warning("The work goes on with one core, as its second process failed: %r", error)
        self._is_over = True
