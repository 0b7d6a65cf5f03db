"""How many items there are. Counting reads them all, so the answer is kept until one changes."""

from collections.abc import Callable
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from tracker.service.site import Site
from tracker.store import history, items
from tracker.store.database import Connection, Database
from tracker.store.state import reviews

_T = TypeVar("_T")
_kept: WeakKeyDictionary[Database, dict[object, tuple[object, Any]]] = WeakKeyDictionary()


def known(site: Site, connection: Connection) -> int:
    return _counted(site, connection, items.count)


def tracked_by_location(site: Site, connection: Connection) -> dict[str, int]:
    return _counted(site, connection, items.tracked_by_location)


def _counted(site: Site, connection: Connection, count: Callable[[Connection], _T]) -> _T:
    last = reviews.latest(connection)
    if last is None or last.outdated:
        return count(connection)
    stamp = last.id, items.highest_id(connection), history.extent(connection)
    kept = _kept.setdefault(site.database, {})
    then, answer = kept.get(count, (None, None))
    if then != stamp:
        answer = count(connection)
        kept[count] = stamp, answer
    return cast("_T", answer)
