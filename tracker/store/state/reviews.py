"""The log of reviews, and the ranges of items that workers claim from the one under way."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import date, datetime
from itertools import repeat
from typing import Any

from sqlalchemy import Column, ColumnElement, Connection, Integer, bindparam, exists, func, select

from tracker.core.fact_kinds import Kind
from tracker.store import bulk
from tracker.store.items import highest_id
from tracker.store.new_items import has_start
from tracker.store.tables.catalogue import items
from tracker.store.tables.ledger import feeds, item_feeds
from tracker.store.tables.state import item_uses, pending, review_ranges, reviews, reworked

RELEASE = "the release"  # in a review's basis: what its stored states mean
_KEPT = 1000


@dataclass(frozen=True)
class ReviewRow:
    id: int
    as_of: date
    sales_until: date
    basis: dict[str, Any]
    previous_as_of: date | None
    coverage_digest: int | None
    started_at: datetime
    finished_at: datetime | None
    reported: bool
    outdated: bool
    last_import_id: int | None


def listing(
    connection: Connection, newest: int, *conditions: ColumnElement[bool]
) -> list[ReviewRow]:
    """Newest first."""
    query = select(*reviews.c[*(field.name for field in fields(ReviewRow))]).where(*conditions)
    rows = connection.execute(query.order_by(reviews.c.id.desc()).limit(newest))
    return [ReviewRow(*row) for row in rows]


def latest(connection: Connection) -> ReviewRow | None:
    """The review that the states come from, or are on their way to."""
    return next(iter(listing(connection, 1)), None)


def latest_finished(connection: Connection) -> ReviewRow | None:
    return next(iter(listing(connection, 1, reviews.c.finished_at.is_not(None))), None)


def latest_reported(connection: Connection) -> ReviewRow | None:
    return next(iter(listing(connection, 1, reviews.c.reported)), None)


def begin(connection: Connection, first_items: Sequence[int], **values: Any) -> ReviewRow:
    """Takes the place of any review that was left unfinished."""
    review_id = connection.execute(reviews.insert().returning(reviews.c.id), values).scalar_one()
    connection.execute(
        reviews.delete().where(reviews.c.id <= review_id - _KEPT, ~reviews.c.reported)
    )
    connection.execute(review_ranges.delete())
    bulk.insert(
        connection, review_ranges, {"first_item": first_items, "review_id": repeat(review_id)}
    )
    return listing(connection, 1)[0]


def ranges_with_news(
    connection: Connection, size: int, settled: date, daily_kinds: Sequence[Kind]
) -> list[int]:
    """The first ids of the ranges in which an item has a fact pending by the day `settled`, a
    feed that is new since then, or facts of a kind that needs a look every day.
    """
    daily = select(feeds.c.id).where(feeds.c.kind.in_([kind.value for kind in daily_kinds]))
    first = bindparam("first", type_=Integer)

    def has(item_id: Column[int], *conditions: ColumnElement[bool]) -> ColumnElement[bool]:
        return exists().where(item_id.between(first, first + (size - 1)), *conditions)

    is_lively = (item_feeds.c.first_day > settled) | item_feeds.c.feed_id.in_(daily)
    has_news = select(
        has(item_feeds.c.item_id, is_lively)
        | has(pending.c.item_id, pending.c.day <= settled)
        | has(reworked.c.item_id)
        | has(items.c.id, has_start)
        | has(items.c.joined_to)
        | has(item_uses.c.item_id)
    )
    every = range(1, highest_id(connection) + 1, size)
    return [first for first in every if connection.scalar(has_news, {"first": first})]


def claim_range(
    connection: Connection, review_id: int, *, wait: bool, only: int | None = None
) -> int | None:
    """Takes a range off the list. Should this transaction never commit, it is back on it.

    Without `wait`, ranges that other workers hold are passed over.
    """
    free = select(review_ranges.c.first_item).where(review_ranges.c.review_id == review_id)
    if only is not None:
        free = free.where(review_ranges.c.first_item == only)
    free = free.order_by(review_ranges.c.first_item).limit(1).with_for_update(skip_locked=not wait)
    first_item: int | None = connection.scalar(free)
    if first_item is not None:
        connection.execute(review_ranges.delete().where(review_ranges.c.first_item == first_item))
    return first_item


def ranges_left(connection: Connection) -> Sequence[int]:
    """The first id of each."""
    first_item = review_ranges.c.first_item
    return connection.scalars(select(first_item).order_by(first_item)).all()


def change(connection: Connection, review_id: int, **values: Any) -> None:
    connection.execute(reviews.update().where(reviews.c.id == review_id), values)


def outdate(connection: Connection) -> None:
    newest = select(func.max(reviews.c.id)).scalar_subquery()
    connection.execute(reviews.update().where(reviews.c.id == newest).values(outdated=True))
