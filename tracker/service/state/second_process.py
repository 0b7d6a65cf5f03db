"""A process that does tasks for this one. It only reads, and ends by itself if this one dies."""

import gc
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any, Self, TypeVar, cast

from tracker.service.site import Site
from tracker.service.state.model_config import ModelConfig
from tracker.service.state.view import StoreView
from tracker.store import migrate

Task = TypeVar("Task")
Result = TypeVar("Result")

_PIPE_BYTES = 2**20
# `multiprocessing` would run the script of whoever uses this package over again.
_START = (
    "import gc, pickle, sys; gc.disable(); sys.path[:] = pickle.load(sys.stdin.buffer);"
    f" from {__name__} import serve; serve()"
)


@dataclass(frozen=True)
class Worker:
    """Does tasks in the process that it is in, on what has been committed."""

    site: Site
    config: ModelConfig
    _memo: dict[Hashable, Any] = field(default_factory=dict)

    def do(self, work: Callable[[StoreView, Task], Result], task: Task) -> Result:
        with self.site.database.reading() as connection:
            view = StoreView.of(connection, self.site, self.config)
            return work(replace(view, memo=self._memo), task)


@dataclass(frozen=True)
class SecondProcess:
    pid: int
    _wait: Callable[[], object]
    _questions: IO[bytes]
    _answers: IO[bytes]

    @classmethod
    def start(cls, site: Site) -> Self:
        """A copy of this process where that is safe, as it has no libraries left to load."""
        return cls._fork() if _can_fork(site) else cls._spawn()

    def introduce(self, site: Site, config: ModelConfig, work: object) -> None:
        """It gets `work` at once, so that it has loaded that code before it takes a task."""
        self.ask((site.settings, site.now(), _release(config), work))

    def ask(self, question: object) -> Any:
        _send(question, self._questions)
        return pickle.load(self._answers)

    def kill(self) -> None:
        with suppress(OSError):
            os.kill(self.pid, getattr(signal, "SIGKILL", signal.SIGTERM))

    def close(self) -> None:
        self.kill()
        for step in (self._wait, self._questions.close, self._answers.close):
            with suppress(OSError):
                step()

    @classmethod
    def _spawn(cls) -> Self:
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            pipesize=_PIPE_BYTES,
        )
        questions, answers = cast(list[IO[bytes]], [process.stdin, process.stdout])
        pickle.dump(sys.path, questions)
        return cls(process.pid, process.wait, questions, answers)

    @classmethod
    def _fork(cls) -> Self:
        (asked, asking), (answers, answering) = _pipe(), _pipe()
        with asked, answering:
            if pid := os.fork():
                return cls(pid, lambda: os.waitpid(pid, 0), asking, answers)
            try:
                asking.close()
                answers.close()
                _answer(asked, answering)
            finally:
                os._exit(0)  # the clean-up that it has inherited is its parent's to do


def serve() -> None:
    """What a process that is no copy runs."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    _answer(sys.stdin.buffer, answers)


def _answer(questions: IO[bytes], answers: IO[bytes]) -> None:
    gc.freeze()
    settings, now, release, _ = pickle.load(questions)
    config = ModelConfig(settings)
    if release != _release(config):  # the package was upgraded under a running daemon
        return
    worker, answer = Worker(Site(settings, lambda: now, lambda *_: None), config), None
    while True:
        _send(answer, answers)
        gc.collect()
        gc.freeze()
        answer = worker.do(*pickle.load(questions))


def _can_fork(site: Site) -> bool:
    """Not with other threads or an open database: a copy would believe it held their locks."""
    threads = list(Path("/proc/self/task").glob("*")) if sys.platform == "linux" else []
    if len(threads) != 1 or site.database.in_use:
        return False
    site.database.close()
    open_files = {descriptor.resolve() for descriptor in Path("/proc/self/fd").iterdir()}
    return site.database.file not in open_files


def _pipe() -> tuple[IO[bytes], IO[bytes]]:
    import fcntl

    reading, writing = os.pipe()
    with suppress(OSError):
        fcntl.fcntl(writing, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    return os.fdopen(reading, "rb"), os.fdopen(writing, "wb")


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _release(config: ModelConfig) -> object:
    return migrate.HEAD, config.basis
