"""Writes that are worked out in one transaction, or process, and made in another."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Concatenate, ParamSpec

from sqlalchemy import Connection

P = ParamSpec("P")


@dataclass
class DeferredWrites:
    _calls: list[tuple[Callable[..., None], tuple[Any, ...], dict[str, Any]]] = field(
        default_factory=list
    )

    def add(
        self, write: Callable[Concatenate[Connection, P], None], *args: P.args, **kwargs: P.kwargs
    ) -> None:
        """`write` is a module's own function, and its arguments can be pickled."""
        self._calls.append((write, args, kwargs))

    def make(self, connection: Connection) -> None:
        for write, args, kwargs in self._calls:
            write(connection, *args, **kwargs)
