"""Facts that are typed or posted rather than read from a file."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from tracker.core.fact_kinds import SUPPLIES, Kind
from tracker.core.format import at, exact, listed, plural
from tracker.core.limits import EARLIEST_DAY, LARGEST_QUANTITY
from tracker.core.text import check_text, match_key
from tracker.errors import ConflictError, InputError
from tracker.options import DEFAULT_FEED, NewFact
from tracker.records import Import
from tracker.results import ImportReport, ImportResult
from tracker.service.actions.action import Action, acting
from tracker.service.imports import spans
from tracker.service.imports.writer import ImportWriter
from tracker.service.site import Site
from tracker.store import items
from tracker.store.database import Connection
from tracker.store.ledger import expiries, imports, item_changes
from tracker.store.ledger.expiries import Expiry
from tracker.store.orders.placing import Document, Route
from tracker.store.state import reviews


def record(
    site: Site, facts: Sequence[NewFact], *, feed: str, add: bool, origin: str, once_key: str | None
) -> ImportResult:
    """Stores the facts as one import. A second call with the same `once_key` stores nothing."""
    if not facts:
        raise InputError("There are no facts to record. Give at least one.")
    with acting(site) as action:
        return store(action, facts, feed=feed, add=add, origin=origin, once_key=once_key)


def repeat_of(
    connection: Connection, once_key: str, digest: str | None = None
) -> ImportResult | None:
    """The import that has used a key, if any. With `digest`, it must have held the same facts."""
    if not (earlier := imports.by_once_key(connection, once_key)):
        return None
    record = earlier[0]
    if digest not in (None, earlier[1]):
        raise ConflictError(
            f"That key was used for other facts, in import {record.id}. Use a new one."
        )
    report = ImportReport(record.file, tuple(map(Kind, record.kind.split(","))), record.rows)
    return ImportResult(record, report, record.facts, record.rows, stored=False)


def store(
    action: Action,
    facts: Sequence[NewFact],
    *,
    add: bool,
    origin: str,
    feed: str = DEFAULT_FEED,
    once_key: str | None = None,
    order_id: int | None = None,
    corrects: int | None = None,
    routes: Sequence[Route | None] = (),
) -> ImportResult:
    """Receipts fill the order `order_id`, and change the receipt line that one `corrects`.

    Orders are transfers where `routes`, which go with the facts, say so.
    """
    connection, site = action.connection, action.site
    digest = hashlib.sha256(repr((list(facts), feed, add)).encode()).hexdigest()
    today = site.today()
    facts = [_checked(fact, today) for fact in facts]
    distinct = len({(match_key(fact.item), match_key(fact.location)) for fact in facts})
    if once_key and (earlier := repeat_of(connection, once_key, digest)):
        return replace(earlier, items=distinct)
    days = [fact.date or today for fact in facts]
    kinds = tuple(dict.fromkeys(fact.kind for fact in facts))
    writer = ImportWriter(
        connection,
        site,
        file=origin,
        feed=feed,
        kinds=kinds,
        days=(min(days), max(days)),
        rows=len(facts),
        adds=add,
        once_key=once_key,
        content_digest=digest,
    )
    known_before = items.highest_id(connection)
    codes, locations = [fact.item for fact in facts], [fact.location for fact in facts]
    ids = items.ensure(connection, codes, locations, [None] * len(facts))
    item_changes.note_arrivals(connection, writer.id, known_before + 1)
    rows = [
        Document(fact.kind, id_, day, fact.quantity, fact.note, order_id, corrects=corrects)
        for fact, day, id_ in zip(facts, days, ids, strict=True)
    ]
    writer.describe(rows, typed=True)
    totals: dict[tuple[date, Kind], dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for row in rows:
        totals[row.day, row.kind][row.item_id] += row.quantity
    for (day, kind), by_item in sorted(totals.items()):
        if kind is Kind.SALES and not add:  # refuses a day within a longer total
            spans.superseded(connection, origin, feed, by_item, (day, day), is_span=False)
        writer.writers[kind].write(day, list(by_item), list(by_item.values()))
    dated = (
        Expiry(row.kind, row.item_id, row.day, row.quantity, fact.expires)
        for row, fact in zip(rows, facts, strict=True)
        if fact.expires
    )
    expiries.add(connection, writer.id, dated)
    sales = [(fact, day) for fact, day in zip(facts, days, strict=True) if fact.kind is Kind.SALES]
    sale_days = [day for _, day in sales] or days
    places = {match_key(fact.location) for fact, _ in sales}
    sent = {id_: route for id_, route in zip(ids, routes, strict=False) if route}
    record = writer.finish(places, (min(sale_days), max(sale_days)), sent)
    action.touched.item_ids.update(route.source_id for route in sent.values())
    _tell(action, record, facts, ids)
    new = dict.fromkeys(code for code, id_ in zip(codes, ids, strict=True) if id_ > known_before)
    notices = (*(f"{code} is a new item." for code in new), *writer.notices)
    report = ImportReport(origin, kinds, len(facts))
    return ImportResult(record, report, distinct, writer.unchanged, True, notices)


def _tell(action: Action, record: Import, facts: Sequence[NewFact], ids: Sequence[int]) -> None:
    """Tells the action what it has done and touched."""
    today, said = action.site.today(), defaultdict[int, list[str]](list)
    for fact, id_ in zip(facts, ids, strict=True):
        when = f" on {fact.date}" if fact.date and fact.date != today else ""
        when += f", to expire after {fact.expires}" if fact.expires else ""
        said[id_].append(fact.kind.traits.typed.format(exact(fact.quantity)) + when)
    details = {id_: listed(parts) for id_, parts in said.items()}
    what = f"{record.kind.replace('_', ' ').replace(',', ', ')} of {plural(len(said), 'item')}"
    if len(said) == 1:
        what, details = f"{at(facts[0].item, facts[0].location)}: {details[ids[0]]}", {ids[0]: ""}
    action.entry_id = record.id
    action.did(what if len(said) == 1 else f"Recorded {what}", details)
    kinds = {fact.kind for fact in facts}
    if Kind.SALES in kinds:  # which also say that every other item sold nothing on those days
        reviews.outdate(action.connection)
    action.touched.item_ids.update(
        i for f, i in zip(facts, ids, strict=True) if f.kind is not Kind.SALES
    )
    action.touched.orders |= Kind.ORDERS in kinds
    action.touched.day = record.last_day or today


def _checked(fact: NewFact, today: date) -> NewFact:
    item = check_text(fact.item, "The item's code")
    location = fact.location.strip() and check_text(fact.location, "The location")
    kind = Kind(fact.kind)
    if not math.isfinite(fact.quantity) or abs(fact.quantity) > LARGEST_QUANTITY:
        raise InputError(f"{item}: {fact.quantity} is not a quantity. Give an ordinary number.")
    if fact.quantity < 0 and not kind.traits.signed:
        raise InputError(
            f"{item}: {kind} cannot be {fact.quantity:g}. Give 0 or more, or record a return as"
            " negative sales and waste as negative adjustments."
        )
    if fact.date and not EARLIEST_DAY <= fact.date <= today:
        when = "in the future" if fact.date > today else "too long ago"
        raise InputError(f"{item}: {fact.date} is {when}. Give a date up to today, {today}.")
    if kind is Kind.OPEN_ORDERS:
        raise InputError(
            f"{item}: open_orders is for a whole report, and would close every other order in it."
            " Import the report, or record this one as orders."
        )
    if fact.note and kind is not Kind.RECEIPTS:
        raise InputError(f"{item}: only a receipt has a delivery note. Leave the note out.")
    if fact.expires and kind not in (Kind.COUNTS, *SUPPLIES):
        raise InputError(f"{item}: only a count or a receipt has an expiry date. Leave it out.")
    if fact.expires and kind in SUPPLIES and fact.expires < (fact.date or today):
        raise InputError(
            f"{item}: it would have expired on {fact.expires}, before it came. Check the date."
        )
    note = fact.note.strip() and check_text(fact.note, "The note's number")
    return replace(fact, item=item, location=location, kind=kind, note=note)
