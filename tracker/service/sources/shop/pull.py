"""The steps of a pull from a shop. The ledger changes only at the end, all at once."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from tracker.core.fact_kinds import Kind
from tracker.core.text import match_key
from tracker.net import http
from tracker.service import catalogue
from tracker.service.actions.action import acting
from tracker.service.sources.job import Job
from tracker.service.sources.shop import notes as saved
from tracker.service.sources.shop import orders, totals
from tracker.service.sources.shop.interface import Product, Shop
from tracker.settings.sources import ShopSource
from tracker.store import items, shop_orders
from tracker.store.database import Connection
from tracker.store.ledger import imports

_MOST_NAMED = 5


def client_for(job: Job[ShopSource]) -> http.Client:
    return http.Client(
        job.source.timeout_seconds,
        ca_file=job.path(job.source.ca_file),
        pause=job.pause,
        before_request=job.check_time,
    )


def pull_shop(job: Job[ShopSource], shop: Shop) -> None:
    notes = saved.load(job, shop)
    orders.update(job, shop, notes)
    products = list(shop.products())  # whole, and last, so that the stock is as fresh as can be
    with job.site.database.writing() as connection:
        _follow_new_codes(job, connection, notes, products)
        if (meddling := _changes_by_hand(job, connection)) != notes.changes_by_hand:
            notes.changes_by_hand = meddling
            notes.mark_stale(date.min)
        totals.store_sales(job, connection, notes)
        if job.source.stock:
            _notice_shared_codes(job, products)
            totals.store_stock(job, connection, notes, products)
        with acting(job.site, connection) as action:
            catalogue.change(action, _described(connection, products))
        notes.save(job, connection)


def _changes_by_hand(job: Job[ShopSource], connection: Connection) -> int:
    """Rises with each undo in the feed, and each export imported into it, which may overlap."""
    feed = match_key(job.own_feed())
    ours = [each for each in imports.listing(connection) if match_key(each.feed) == feed]
    return sum(each.undone + (each.file != job.label) for each in ours if Kind.SALES in each.kind)


def _described(connection: Connection, products: Sequence[Product]) -> list[catalogue.Change]:
    """A product that has never been sold or counted needs no item."""
    by_code = {match_key(each.code): each for each in products if each.settings}
    known = items.ids_by_key(connection, list(by_code))
    return [(by_code[code].code, place, by_code[code].settings) for code, place in known]


def _follow_new_codes(
    job: Job[ShopSource], connection: Connection, notes: saved.Notes, products: Sequence[Product]
) -> None:
    changes = shop_orders.recode(connection, job.name, {each.id: each.code for each in products})
    known = {code for code, _ in items.ids_by_key(connection, [match_key(c[0]) for c in changes])}
    in_use = {match_key(each.code) for each in products}
    for old, new, since in changes:
        notes.mark_stale(since.astimezone(job.site.settings.zone).date())
        if match_key(old) in known - in_use:
            job.result.notices.append(
                f"The shop now calls {old} {new}, and its sales have moved to that code. Retire "
                f"the item {old}, if nothing else uses it."
            )


def _notice_shared_codes(job: Job[ShopSource], products: Sequence[Product]) -> None:
    uses = Counter(each.code for each in products if each.stock)
    if shared := [code for code, times in uses.items() if times > 1]:
        job.result.notices.append(
            f"Several products share a code, so their stock was added up: "
            f"{', '.join(shared[:_MOST_NAMED])}. Give each its own SKU in the shop."
        )
