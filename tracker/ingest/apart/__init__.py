"""Reads files in other processes, so that no file can stop the one that has to stay up.

A pattern that runs on, or a crash in a library, cannot be ended from inside a process. Commands
read in their own process, which is quicker to start and theirs to interrupt.
"""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial, wraps
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar

from tracker.ingest import limits
from tracker.ingest.apart.pool import Pool
from tracker.ingest.reading import Context

More = ParamSpec("More")
Result = TypeVar("Result")
Source = Path | bytes

_pools: list[Pool] = []


@contextmanager
def reading_apart(raise_if_stopping: Callable[[], None]) -> Iterator[None]:
    """Within it, every thread of this process has its files read by other processes."""
    with closing(Pool(raise_if_stopping)) as pool:
        _pools.append(pool)
        try:
            yield
        finally:
            _pools.remove(pool)


def run(read: Callable[[Context], Result], context: Context, allowance: limits.Allowance) -> Result:
    """`read` has to be a module's function, or a `partial` of one."""
    return _pools[-1].run(read, context, allowance) if _pools else read(context)


def guarded(
    read: Callable[Concatenate[Source, Context, More], Result],
) -> Callable[Concatenate[Source, Context, More], Result]:
    """A reader of files that runs apart when that is asked for, within what their size allows."""

    @wraps(read)
    def reading(
        source: Source, context: Context, /, *more: More.args, **named: More.kwargs
    ) -> Result:
        work = partial(_call, read, source, more, named)
        return run(work, context, limits.Allowance.for_bytes(_size(source)))

    return reading


def _call(
    read: Callable[..., Result],
    source: Source,
    more: tuple[object, ...],
    named: dict[str, object],
    context: Context,
) -> Result:
    return read(source, context, *more, **named)


def _size(source: Source) -> int:
    with suppress(OSError):  # the reader says what is wrong
        return len(source) if isinstance(source, bytes) else source.stat().st_size
    return 0
