"""What the dashboard lists. SQL picks a page, and only its rows are forecast or worded."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

from tracker.core.alert_kinds import AlertKind
from tracker.core.routes import route_ends, route_name
from tracker.core.text import match_key
from tracker.model.plan.plans import Plans
from tracker.records import Item, OrderLine, Shortfall, Status
from tracker.service.reports import item_counts, status
from tracker.service.review.run import planned_view
from tracker.service.site import Site
from tracker.service.state.view import open_view
from tracker.service.stock import reorder
from tracker.service.stock.lines import as_lines
from tracker.store import alerts, items
from tracker.store.database import Connection, Database
from tracker.store.ledger.imports import location_name
from tracker.store.orders.listing import newest_line, placed_on
from tracker.store.orders.suppliers import item_ids, names
from tracker.store.queries import ranking
from tracker.store.queries.search import Search, Show, Sort, first_found, location_names
from tracker.store.state import plans

__all__ = ["Search", "Show", "Sort"]

K = TypeVar("K")


@dataclass(frozen=True)
class ItemRow:
    status: Status
    retired: bool
    alerts: list[AlertKind]


@dataclass(frozen=True)
class OrderPage:
    lines: list[OrderLine]
    listed: int  # lines on all pages
    suppliers: dict[str, int]  # the same for each, whatever the supplier asked for
    shortfalls: list[Shortfall]
    placed_today: dict[int, str]  # the supplier of each order
    newest_line: int  # of all orders, by which a later one can be told


@dataclass(frozen=True)
class Totals:
    items: int
    open_alerts: dict[AlertKind, int]


def item_rows(site: Site, search: Search, rows: range) -> tuple[list[ItemRow], bool]:
    """Also says whether more items follow."""
    with open_view(site) as view:
        connection = view.connection
        found = first_found(connection, search, rows.stop + 1)
        ids = found[rows.start : rows.stop]
        kinds: dict[int, list[str]] = {id_: [] for id_ in ids}
        for alert in alerts.detailed(
            connection, alerts.is_open, alerts.about_items(connection, ids)
        ):
            kinds[alert.item_id].append(alert.kind)
        listed = [
            ItemRow(figures, item.retired, [kind for kind in AlertKind if kind in kinds[id_]])
            for id_, item, figures in zip(
                ids, items.described(connection, ids), status.status(view, ids), strict=True
            )
        ]
    return listed, len(found) > rows.stop


def look_up(site: Site, text: str, location: str | None, limit: int) -> tuple[list[Item], bool]:
    """Items with this very code or, failing that, with these words. Also says which it was."""
    with site.database.reading() as connection:
        if exact := list(items.listing(connection, text, location)):
            return exact, True
        ids = first_found(connection, Search(text, location, with_untracked=True), limit)
        return items.described(connection, ids), False


def order_page(site: Site, supplier: str | None, rows: range, *, now: bool = False) -> OrderPage:
    """Some rows of the order list, of one supplier or of all."""
    with planned_view(site) as view:
        connection, wanted = view.connection, supplier and match_key(supplier)
        counts = plans.lines_by_supplier(connection)
        if now and wanted is not None:
            lines = reorder.order_list(view, item_ids(connection, [wanted]), now=True)
            counts[wanted] = len(lines)
        else:
            parts = _split(rows, {key: n for key, n in counts.items() if wanted in (None, key)})
            found = (plans.page_to_order(connection, *part) for part in parts)
            lines = as_lines(view, Plans.concatenate([plans.none(), *found]))
        name_of = names(connection)
        suppliers = {name_of.get(key) or _route(connection, key): n for key, n in counts.items()}
        shown = Counter(line.ordered_from for line in lines)
        whole = [x for x in lines if shown[x.ordered_from] == suppliers.get(x.ordered_from)]
        shortfalls, placed = reorder.shortfalls(view, whole), placed_on(connection, site.today())
        listed = sum(counts.values()) if wanted is None else counts.get(wanted, 0)
        return OrderPage(lines, listed, suppliers, shortfalls, placed, newest_line(connection))


def _route(connection: Connection, key: str) -> str:
    ends = route_ends(key)
    return route_name(*(location_name(connection, end) for end in ends)) if ends else key


def order_lines(site: Site, wanted: Iterable[tuple[str, str]]) -> list[OrderLine]:
    """The line of each code and location, whether or not it needs ordering."""
    with planned_view(site) as view:
        ids = [view.select(item, location)[0] for item, location in wanted]
        lines = reorder.order_list(view, ids, everything=True)
        by_code = {(line.item, line.location): line for line in lines}
        return [by_code[item.item, item.location] for item in items.described(view.connection, ids)]


def locations(site: Site) -> Sequence[str]:
    with site.database.reading() as connection:
        highest = items.highest_id(connection)
    return _locations(site.database, highest)


def totals(site: Site) -> Totals:
    with site.database.reading() as connection:
        known = item_counts.known(site, connection)
        return Totals(known, ranking.count_by_kind(connection, alerts.is_open))


@lru_cache(maxsize=2)
def _locations(database: Database, highest_item: int) -> Sequence[str]:
    """Items never move or go, so the answer stands until one is added."""
    with database.reading() as connection:
        return location_names(connection)


def _split(rows: range, groups: Mapping[K, int]) -> Iterator[tuple[K, range]]:
    """The part of each group that some rows take in, if the groups are listed one after another."""
    start = 0
    for group, size in groups.items():
        if part := range(max(rows.start - start, 0), min(rows.stop - start, size)):
            yield group, part
        start += size
