"""Brings the copy of a shop's orders up to date.

Lists say cheaply which orders differ from the copy, and only those are fetched. Each batch is
committed, so a pull that dies loses nothing but its lists.
"""

from collections.abc import Callable, Sequence
from datetime import timedelta
from functools import cache

from tracker.service.sources.job import Job
from tracker.service.sources.shop.interface import Shop
from tracker.service.sources.shop.notes import Notes, midnight
from tracker.settings.sources import ShopSource
from tracker.store import shop_orders
from tracker.store.shop_orders import Line, Order

_OVERLAP = timedelta(hours=1)  # a change can take a while to show in the shop's lists
_WHOLE_CHECK = timedelta(days=7)


def update(job: Job[ShopSource], shop: Shop, notes: Notes) -> None:
    start = midnight(notes.known_from, job.site.settings.zone)
    with job.site.database.reading() as connection:
        held = shop_orders.versions(connection, job.name)
    read_until = min(notes.read_until or start, shop.now)
    listed = dict(shop.changed_since(read_until - _OVERLAP))

    # A deleted order shows in no list of changes, and in some shops nor does an edited line.
    checked = notes.read_until and notes.checked_whole
    is_whole = not (checked and abs(shop.now - checked) < _WHOLE_CHECK)
    recent = start if is_whole else max(start, read_until - timedelta(job.source.look_back_days))
    recent = max(recent, shop.sees_from or recent)
    if notes.read_until:
        listed |= shop.placed_since(recent - _OVERLAP)
    absent = [id_ for id_, (placed, _) in held.items() if placed >= recent and id_ not in listed]

    ids = [id_ for id_, version in listed.items() if id_ not in held or held[id_][1] != version]
    ids += absent  # asked for by name, so that a slip in a list can delete nothing
    existing = cache(lambda: {product.id for product in shop.products()})
    for done in range(0, len(ids), shop.at_once):
        job.site.progress("Fetching orders", done, len(ids))
        batch = ids[done : done + shop.at_once]
        _store(job, notes, batch, list(shop.orders(batch)), existing)
    job.site.progress("Fetching orders", len(ids), len(ids))

    notes.read_until = shop.now
    notes.checked_whole = shop.now if is_whole else notes.checked_whole
    with job.site.database.writing() as connection:
        notes.save(job, connection)


def _store(
    job: Job[ShopSource],
    notes: Notes,
    ids: Sequence[str],
    orders: list[Order],
    existing: Callable[[], set[str]],
) -> None:
    zone = job.site.settings.zone
    with job.site.database.reading() as connection:
        before = shop_orders.lines_of(connection, job.name, ids)
    # This may ask the shop, so it comes before the turn at writing.
    orders = [_with_known_codes(order, before[order.order_id], existing) for order in orders]
    with job.site.database.writing() as connection:
        after = {order.order_id: order.lines for order in orders}
        changed = [id_ for id_ in ids if before[id_] != after.get(id_, [])]
        for id_ in changed:
            for line in (*before[id_], *after.get(id_, [])):
                notes.mark_stale(line.sold_at.astimezone(zone).date())
        if changed:
            job.note_news(connection)
        shop_orders.replace(connection, job.name, ids, orders)
        notes.save(job, connection)


def _with_known_codes(order: Order, before: list[Line], existing: Callable[[], set[str]]) -> Order:
    """A line stays with the product and code that it had, unless it was given another product.

    When its product is deleted, a line names none, or the parent of a variation. `existing` gives
    the ids of the shop's products, at the cost of listing them.
    """
    known = {line.line_id: line for line in before}

    def kept(line: Line) -> Line:
        old = known.get(line.line_id)
        if old is None:
            return line
        if old.product and line.product not in ("", old.product) and old.product in existing():
            return line
        return line._replace(product=old.product, code=old.code)

    return order._replace(lines=[kept(line) for line in order.lines if line.quantity])
