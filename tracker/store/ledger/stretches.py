"""The facts of a stretch of days, for an import to be compared with."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from sqlalchemy import Connection, select

from tracker.core.enums import Period
from tracker.core.fact_kinds import Kind
from tracker.core.text import match_key
from tracker.store import bulk
from tracker.store.tables.catalogue import items
from tracker.store.tables.ledger import facts, feeds, imports, item_feeds


class Held(NamedTuple):
    item_id: int
    day: date
    quantity: float
    since: date | None
    import_id: int
    grain: str
    location_key: str

    @property
    def first_day(self) -> date:
        """Of the days that it is the total of."""
        if self.since:
            return self.since
        if self.grain == Period.MONTH:
            return self.day.replace(day=1)
        return self.day - timedelta(Period(self.grain).days - 1)


def held(
    connection: Connection,
    kind: Kind,
    days: tuple[date, date],
    *,
    feed: str | None = None,
    item_ids: Sequence[int] | None = None,
    import_id: int | None = None,
) -> list[Held]:
    """Each day is sought by itself, so that a few items cost little among many.

    Of large snapshots, it has only the counts that changed.
    """
    each_day = [days[0] + timedelta(n) for n in range((days[1] - days[0]).days + 1)]
    query = (
        select(*facts.c["item_id", "date", "quantity", "since", "import_id"])
        .add_columns(imports.c.grain, items.c.location_key)
        .join_from(facts, imports, imports.c.id == facts.c.import_id)
        .join(items, items.c.id == facts.c.item_id)
        .where(bulk.among(connection, facts.c.date, each_day))
    )
    of_kind = select(feeds.c.id).where(feeds.c.kind == kind.value)
    if feed is not None:
        of_kind = of_kind.where(feeds.c.name_key == match_key(feed))
    if not (feed_ids := connection.scalars(of_kind).all()):
        return []
    if item_ids is not None:
        query = query.where(bulk.among(connection, facts.c.item_id, item_ids))
    if import_id is not None:
        query = query.where(facts.c.import_id == import_id)
    return [Held(*row) for row in connection.execute(query.where(facts.c.feed_id.in_(feed_ids)))]


def has_items(connection: Connection) -> bool:
    """Whether any item has facts."""
    return connection.scalar(select(item_feeds.c.item_id).limit(1)) is not None
