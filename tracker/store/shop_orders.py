"""The copy of a shop's orders: what was sold and when, and nothing of who bought it."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, func, select

from tracker.store import bulk
from tracker.store.tables.sources import shop_lines, shop_orders


class Line(NamedTuple):
    line_id: str
    product: str  # the shop's id for it; empty if it has none, or none any more
    code: str
    location: str
    sold_at: datetime
    quantity: float  # negative for a return


class Order(NamedTuple):
    order_id: str
    placed_at: datetime
    version: str | None  # differs after any change; None if that cannot be relied on
    lines: list[Line]  # none if it was cancelled


def versions(connection: Connection, source: str) -> dict[str, tuple[datetime, str | None]]:
    """When each order was placed, and its version."""
    query = select(*shop_orders.c["order_id", "placed_at", "version"]).filter_by(source=source)
    return {id_: (placed_at, version) for id_, placed_at, version in connection.execute(query)}


def lines_of(connection: Connection, source: str, ids: Sequence[str]) -> dict[str, list[Line]]:
    query = select(*shop_lines.c["order_id", *Line._fields]).filter_by(source=source)
    query = query.where(bulk.among(connection, shop_lines.c.order_id, ids))
    found: dict[str, list[Line]] = {id_: [] for id_ in ids}
    for id_, *line in connection.execute(query.order_by(*shop_lines.c["order_id", "position"])):
        found[id_].append(Line(*line))
    return found


def replace(
    connection: Connection, source: str, ids: Sequence[str], orders: Sequence[Order]
) -> None:
    """Those of the ids that are not among the orders are gone."""
    for table in (shop_orders, shop_lines):
        these = bulk.among(connection, table.c.order_id, ids)
        connection.execute(table.delete().filter_by(source=source).where(these))
    heads = [(source, order.order_id, order.placed_at, order.version) for order in orders]
    lines = [
        (source, order.order_id, position, *line)
        for order in orders
        for position, line in enumerate(order.lines)
    ]
    for table, rows in ((shop_orders, heads), (shop_lines, lines)):
        if rows:
            bulk.insert_rows(connection, table, rows)


def forget(connection: Connection, source: str) -> None:
    for table in (shop_orders, shop_lines):
        connection.execute(table.delete().filter_by(source=source))


def distrust(connection: Connection, source: str) -> None:
    """Each order then differs from the shop's, and is fetched again."""
    connection.execute(shop_orders.update().filter_by(source=source).values(version=None))


def recode(
    connection: Connection, source: str, codes: Mapping[str, str]
) -> list[tuple[str, str, datetime]]:
    """Gives lines their product's present code. Returns each old and new code, and since when."""
    lines = shop_lines.c
    query = select(lines.product, lines.code, func.min(lines.sold_at)).where(lines.source == source)
    found = connection.execute(query.group_by(lines.product, lines.code))
    stale = [(id_, code, since) for id_, code, since in found if codes.get(id_, code) != code]
    for product in {id_ for id_, _, _ in stale}:
        these = shop_lines.update().filter_by(source=source, product=product)
        connection.execute(these.values(code=codes[product]))
    return [(old, codes[product], since) for product, old, since in stale]


def sold_since(connection: Connection, source: str, moment: datetime) -> Iterator[Line]:
    query = select(*shop_lines.c[*Line._fields]).filter_by(source=source)
    return map(Line._make, connection.execute(query.where(shop_lines.c.sold_at >= moment)))


def one_code_per_location(connection: Connection, source: str) -> list[tuple[str, str]]:
    place = shop_lines.c.location
    query = select(func.min(shop_lines.c.code), place).where(shop_lines.c.source == source)
    return [(code, location) for code, location in connection.execute(query.group_by(place))]
