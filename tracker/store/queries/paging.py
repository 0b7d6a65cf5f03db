"""Listings that resume after a given row, so that a late page is as quick as the first."""

from collections.abc import Collection, Sequence
from dataclasses import fields
from datetime import date, timedelta
from operator import itemgetter
from typing import NamedTuple

from sqlalchemy import Connection, literal, select, tuple_

from tracker.core.alert_kinds import AlertKind
from tracker.core.fact_kinds import Kind
from tracker.records import Fact, Import
from tracker.store import bulk
from tracker.store.alerts import Condition
from tracker.store.items import has_facts, in_code_order, matching
from tracker.store.ledger.facts import FactKey, days_spanned, repeated
from tracker.store.state import reviews
from tracker.store.tables.catalogue import items
from tracker.store.tables.ledger import facts, feeds, imports
from tracker.store.tables.news import alerts
from tracker.store.tables.state import reviews as reviews_table


class FactFilter(NamedTuple):
    item: str | None = None
    location: str | None = None
    kind: Kind | None = None
    first_day: date | None = None
    last_day: date | None = None


def item_ids(
    connection: Connection, code: str | None, location: str | None, after: int | None, limit: int
) -> Sequence[int]:
    """Tracked items, in the order of their codes."""
    query = select(items.c.id).where(has_facts, *matching(code, location))
    if after is not None:
        keys = connection.execute(select(*in_code_order).where(items.c.id == after)).first()
        if keys is None:
            return []
        query = query.where(tuple_(*in_code_order) > tuple_(*map(literal, keys)))
    return connection.scalars(query.order_by(*in_code_order).limit(limit)).all()


def alert_ids(
    connection: Connection,
    conditions: Sequence[Condition],
    kind: AlertKind | None,
    after: int | None,
    limit: int,
) -> Sequence[int]:
    """In the order in which they were raised. The conditions may be about their items."""
    query = select(alerts.c.id).outerjoin_from(alerts, items)
    query = query.where(*conditions, alerts.c.id > (after or 0))
    if kind:
        query = query.where(alerts.c.kind == kind.value)
    return connection.scalars(query.order_by(alerts.c.id).limit(limit)).all()


def facts_in_force(
    connection: Connection, wanted: FactFilter, after: FactKey | None, limit: int
) -> list[tuple[FactKey, Fact]]:
    """Oldest first."""
    if (extent := days_spanned(connection)) is None:
        return []
    first = max(extent[0], wanted.first_day or date.min, after.date if after else date.min)
    last = min(extent[1], wanted.last_day or date.max)
    key = facts.c[*FactKey._fields]
    query = (
        select(*key, feeds.c.kind, feeds.c.name, items.c.code, items.c.location)
        .add_columns(facts.c.date.label("day"), facts.c.quantity)
        .join_from(facts, items, items.c.id == facts.c.item_id)
        .join(feeds, feeds.c.id == facts.c.feed_id)
    )
    conditions = matching(wanted.item, wanted.location)
    if wanted.item is not None:
        # The ledger is in date order, so one item's facts are found by seeking each day.
        days = [first + timedelta(offset) for offset in range((last - first).days + 1)]
        ids = connection.scalars(select(items.c.id).where(*conditions)).all()
        conditions = [
            bulk.among(connection, facts.c.date, days),
            bulk.among(connection, facts.c.item_id, ids),
        ]
    start = after if after and after.date == first else FactKey(first, 0, 0)
    conditions += [tuple_(*key) > tuple_(*map(literal, start)), facts.c.date <= last]
    if wanted.kind:
        conditions.append(feeds.c.kind == wanted.kind.value)
    rows = connection.execute(query.where(*conditions).order_by(*key).limit(limit))
    found = [(FactKey(*row[:3]), Fact(Kind(row[3]), *row[4:])) for row in rows]
    if wanted.kind in (None, Kind.COUNTS):
        until = found[-1][0].date if len(found) == limit else last
        found += repeated(connection, matching(wanted.item, wanted.location), start, until, limit)
    return sorted(found, key=itemgetter(0))[:limit]


def past_reviews(connection: Connection, before: int | None, limit: int) -> list[reviews.ReviewRow]:
    """Newest first."""
    older = [] if before is None else [reviews_table.c.id < before]
    return reviews.listing(connection, limit, *older)


def past_imports(
    connection: Connection, except_from: Collection[str], before: int | None, limit: int
) -> list[Import]:
    """Newest first."""
    query = select(*imports.c[*(field.name for field in fields(Import))])
    query = query.where(imports.c.file.not_in(except_from)).order_by(imports.c.id.desc())
    if before is not None:
        query = query.where(imports.c.id < before)
    return [Import(*row) for row in connection.execute(query.limit(limit))]
