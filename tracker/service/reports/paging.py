"""Listings a page at a time. A cursor names the last row seen, so new rows shift nothing."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Generic, TypeVar

from tracker.core.alert_kinds import AlertKind
from tracker.errors import InputError
from tracker.records import Alert, Fact, Forecast, HistoryEntry, Import, Order, Review, Status
from tracker.service.actions.history import past_actions
from tracker.service.alerts.actions import described
from tracker.service.reports import status
from tracker.service.site import Site
from tracker.service.state.view import open_view
from tracker.service.stock.order_lines import described as lines_described
from tracker.store import alerts, items
from tracker.store.ledger.facts import FactKey
from tracker.store.orders import listing as order_lines
from tracker.store.queries import paging
from tracker.store.queries.paging import FactFilter

__all__ = ["FactFilter", "Page", "Review"]

T = TypeVar("T")


@dataclass(frozen=True)
class Page(Generic[T]):
    rows: Sequence[T]
    cursor: str | None  # for the next page, if there is one


def of_items(
    site: Site, item: str | None, location: str | None, cursor: str | None, limit: int
) -> Page[Status]:
    with open_view(site) as view:
        ids = paging.item_ids(view.connection, item, location, _id_in(cursor), limit + 1)
        return Page(status.status(view, ids[:limit]), _cursor(ids, limit))


def of_forecasts(
    site: Site,
    item: str | None,
    location: str | None,
    cursor: str | None,
    limit: int,
    *,
    horizon: int,
    interval: float,
) -> Page[Forecast]:
    """An item's periods are never split between pages."""
    limit = max(limit // horizon, 1)
    with open_view(site) as view:
        ids = paging.item_ids(view.connection, item, location, _id_in(cursor), limit + 1)
        return Page(status.forecasts(view, ids[:limit], horizon, interval), _cursor(ids, limit))


def of_alerts(
    site: Site,
    item: str | None,
    location: str | None,
    cursor: str | None,
    limit: int,
    *,
    kind: AlertKind | None,
    history: bool,
) -> Page[Alert]:
    which = [alerts.is_real if history else alerts.is_open, *items.matching(item, location)]
    with site.database.reading() as connection:
        ids = paging.alert_ids(connection, which, kind, _id_in(cursor), limit + 1)
        shown = alerts.with_ids(connection, ids[:limit])
        found = described(connection, site.settings, site.today(), shown)
    return Page(sorted(found, key=lambda alert: alert.id), _cursor(ids, limit))


def of_facts(site: Site, wanted: FactFilter, cursor: str | None, limit: int) -> Page[Fact]:
    after = None
    if cursor is not None:
        day, item_id, feed_id = _numbers_in(cursor, r"([1-9]\d{0,5})-(\d{1,9})-(\d{1,9})")
        after = FactKey(date.fromordinal(day), item_id, feed_id)
    with site.database.reading() as connection:
        found = paging.facts_in_force(connection, wanted, after, limit + 1)
    keys = [f"{key.date.toordinal()}-{key.item_id}-{key.feed_id}" for key, _ in found]
    return Page([fact for _, fact in found[:limit]], _cursor(keys, limit))


def of_reviews(site: Site, cursor: str | None, limit: int) -> Page[Review]:
    with site.database.reading() as connection:
        found = paging.past_reviews(connection, _id_in(cursor), limit + 1)
    rows = [Review(row.id, row.as_of, row.started_at, row.finished_at) for row in found]
    return Page(rows[:limit], _cursor([row.id for row in rows], limit))


def of_imports(
    site: Site, except_from: Collection[str], cursor: str | None, limit: int
) -> Page[Import]:
    with site.database.reading() as connection:
        found = paging.past_imports(connection, except_from, _id_in(cursor), limit + 1)
    return Page(found[:limit], _cursor([record.id for record in found], limit))


def of_history(
    site: Site, item: str | None, location: str | None, cursor: str | None, limit: int
) -> Page[HistoryEntry]:
    found = past_actions(site, item, location, before=_id_in(cursor), newest=limit + 1)
    return Page(found[:limit], _cursor([entry.id for entry in found], limit))


def of_orders(site: Site, cursor: str | None, limit: int, *, history: bool) -> Page[Order]:
    """The limit counts orders, whose lines are never split between pages. Newest first."""
    which = [order_lines.before(_id_in(cursor)), *([] if history else [order_lines.may_be_open])]
    with open_view(site) as view:
        found = [line for _, line in lines_described(view, *which, most=limit + 1)]
    ids = sorted({line.id for line in found}, reverse=True)
    shown = [line for line in found if line.id in ids[:limit] and (history or line.open)]
    return Page(sorted(shown, key=lambda line: -line.id), _cursor(ids, limit))


def _cursor(keys: Sequence[object], limit: int) -> str | None:
    """One row more than the limit was asked for, to learn whether there are any more."""
    return str(keys[limit - 1]) if len(keys) > limit else None


def _id_in(cursor: str | None) -> int | None:
    return None if cursor is None else _numbers_in(cursor, r"(\d{1,9})")[0]


def _numbers_in(cursor: str, pattern: str) -> list[int]:
    if match := re.fullmatch(pattern, cursor):
        return [int(number) for number in match.groups()]
    raise InputError("That cursor is not from this list. Follow the link on the page before.")
