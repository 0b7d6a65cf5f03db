"""Delivery notes. Those with different numbers add up, and the same one twice counts once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import repeat
from operator import itemgetter
from typing import Any, NamedTuple

from sqlalchemy import Connection, func, select

from tracker.core.fact_kinds import Kind
from tracker.core.text import match_key
from tracker.records import Receipt
from tracker.store import bulk
from tracker.store.ledger import repeats
from tracker.store.ledger.facts import FactKey
from tracker.store.ledger.totals import TotalsWriter
from tracker.store.ledger.undo import amend
from tracker.store.orders.placing import Document
from tracker.store.state import pending
from tracker.store.tables.catalogue import items
from tracker.store.tables.ledger import entries, facts, feeds, imports
from tracker.store.tables.orders import order_lines, orders, receipt_lines
from tracker.store.tables.state import order_line_states

_SAME_NOTE = timedelta(60)  # a number that comes back after longer is another note's
Key = tuple[date, int]  # a day and an item id
Notes = dict[tuple[int, str], tuple[date, float]]  # by item id and note: the day and the quantity


class NamedReceipt(NamedTuple):
    """A receipt that names its order, and where it is in the ledger."""

    line_id: int
    feed: str
    receipt: Receipt


@dataclass
class ReceiptsWriter(TotalsWriter):
    lost: list[tuple[int, date, float, float]] = field(default_factory=list)  # item, old, new
    repeated: set[str] = field(default_factory=set)  # notes that were there already
    _corrections: dict[Key, float] = field(default_factory=lambda: defaultdict(float))
    _noted: dict[Key, float] = field(default_factory=lambda: defaultdict(float))

    def describe(self, rows: Sequence[Document], *, typed_today: date | None = None) -> None:
        """Comes before `write`, with what is known of each receipt beyond its total."""
        earlier, kept, repeated = self._notes_near([row for row in rows if row.note]), [], []
        for row in rows:
            same = earlier.get((row.item_id, match_key(row.note or "")))
            if same and not row.corrects and abs(same[0] - row.day) <= _SAME_NOTE:
                self.repeated.add(row.note or "")
                if same[0] != row.day or self.adds:
                    self._corrections[row.day, row.item_id] -= row.quantity
                    repeated.append(row)
                    continue
            kept.append(row)
        restated = {(row.item_id, match_key(row.note)) for row in kept if row.note}
        with_notes = {(row.day, row.item_id) for row in rows if row.note}
        for (item_id, note), (day, quantity) in earlier.items():
            if (day, item_id) in with_notes and not self.adds:
                self._noted[day, item_id] += quantity
                self._corrections[day, item_id] += quantity * ((item_id, note) not in restated)
        self._keep(kept, typed_today, repeats_a_note=False)
        self._keep(repeated, typed_today, repeats_a_note=True)

    def write(
        self,
        day: date,
        item_ids: Sequence[int],
        quantities: Sequence[float],
        since: Sequence[date | None] | None = None,
    ) -> None:
        pairs = zip(item_ids, quantities, strict=True)
        totals = {id_: round(q + self._corrections.get((day, id_), 0), 9) for id_, q in pairs}
        for id_, old in ({} if self.adds else self.held(day, item_ids)).items():
            if old.quantity not in (totals.get(id_, old.quantity), self._noted.get((day, id_), 0)):
                self.lost.append((id_, day, old.quantity, totals[id_]))
        super().write(day, item_ids, list(totals.values()), since)

    def _notes_near(self, rows: Sequence[Document]) -> Notes:
        if not rows:
            return {}
        ids, days = sorted({row.item_id for row in rows}), [row.day for row in rows]
        near = min(days) - _SAME_NOTE, max(days) + _SAME_NOTE
        return _notes(_lines_of(self.connection, self.feed_id, ids, *near))

    def _keep(
        self, rows: Sequence[Document], typed_today: date | None, *, repeats_a_note: bool
    ) -> None:
        connection, order_ids = self.connection, _order_ids(self.connection, rows)
        lines = []
        for row in rows:
            count = None
            if typed_today and not row.corrects:
                count = _count_before(connection, row, typed_today)
            order_id = order_ids.get((row.item_id, match_key(str(row.order))))
            if row.note or row.order or count:
                values = row.item_id, row.day.isoformat(), row.quantity, row.note or ""
                lines.append((self.import_id, self.feed_id, *values, order_id, count, row.corrects))
        if lines:
            names = [
                "import_id",
                "feed_id",
                "item_id",
                "date",
                "quantity",
                "note",
                "order_id",
                "after_count",
                "corrects",
            ]
            columns = dict(zip(names, zip(*lines, strict=True), strict=True))
            bulk.insert(connection, receipt_lines, {**columns, "repeats": repeat(repeats_a_note)})
            first_days = dict(sorted(((line[2], line[3]) for line in lines), reverse=True))
            pending.mark(connection, list(first_days), list(first_days.values()))


def take_back(connection: Connection, import_id: int) -> Sequence[Any]:
    """Removes an import's lines, and returns them.

    It comes before the import's facts go: later imports' totals have its notes in them.
    """
    own = connection.execute(select(receipt_lines).filter_by(import_id=import_id)).all()
    connection.execute(receipt_lines.delete().where(receipt_lines.c.import_id == import_id))
    for feed_id, item_id, day in {(row.feed_id, row.item_id, row.date) for row in own if row.note}:
        lines = _lines_of(connection, feed_id, [item_id], day, day)
        replacing = select(imports.c.id).where(~imports.c.adds).scalar_subquery()
        for later in {row.import_id for row in lines if row.import_id > import_id and row.note}:
            notes = _notes(row for row in lines if row.import_id <= later).values()
            bare = (row.quantity for row in lines if row.import_id == later and not row.note)
            connection.execute(
                entries.update()
                .filter_by(date=day, item_id=item_id, feed_id=feed_id, import_id=later)
                .where(entries.c.import_id.in_(replacing))
                .values(quantity=sum(quantity for _, quantity in notes) + sum(bare))
            )
    return own


def revive_repeats(connection: Connection, gone: Sequence[Any]) -> None:
    """Where a note's lines have been taken back, the next import that gave it counts instead."""
    for feed_id, item_id, day, note in {(r.feed_id, r.item_id, r.date, r.note) for r in gone}:
        near = day - _SAME_NOTE, day + _SAME_NOTE
        lines = _lines_of(connection, feed_id, [item_id], *near, with_repeats=True)
        same = [line for line in lines if note and match_key(line.note) == match_key(note)]
        if all(line.repeats for line in same):
            for line in (line for line in same if line.import_id == same[0].import_id):
                connection.execute(receipt_lines.update().filter_by(id=line.id), {"repeats": False})
                amend(
                    connection, line.import_id, FactKey(line.date, item_id, feed_id), line.quantity
                )


def of_order(connection: Connection, order_id: int) -> list[NamedReceipt]:
    """The receipts that name an order, as they stand after their corrections, oldest first."""
    query = select(receipt_lines, feeds.c.name.label("feed"), *items.c["code", "location"])
    query = query.add_columns(items.c.name.label("item_name"))
    query = query.where(
        feeds.c.id == receipt_lines.c.feed_id, items.c.id == receipt_lines.c.item_id
    )
    query = query.where(receipt_lines.c.order_id == order_id, ~receipt_lines.c.repeats)
    rows = connection.execute(query.order_by(receipt_lines.c.id)).all()
    return [
        NamedReceipt(
            row.id,
            row.feed,
            Receipt(
                row.import_id,
                row.date,
                row.code,
                row.location,
                row.item_name or "",
                amount,
                row.note,
            ),
        )
        for row, amount in _corrected(rows)
    ]


def last_for_lines_of(connection: Connection, import_id: int) -> tuple[int, int] | None:
    """The order, and the import, of the last delivery that came for an import's order lines.

    A receipt that names no order counts too if it has filled a line that a person placed.
    """
    own = order_lines.c.import_id == import_id, ~order_lines.c.reported
    named = select(order_lines.c.order_id, receipt_lines.c.import_id).where(
        *own,
        receipt_lines.c.order_id == order_lines.c.order_id,
        receipt_lines.c.item_id == order_lines.c.item_id,
        receipt_lines.c.import_id > import_id,
    )
    states = order_line_states
    unnamed = select(order_lines.c.order_id, facts.c.import_id).where(
        *own,
        imports.c.id == order_lines.c.import_id,
        imports.c.content_digest.is_not(None),
        states.c.line_id == order_lines.c.id,
        facts.c.date == states.c.arrived,
        facts.c.item_id == order_lines.c.item_id,
        facts.c.import_id > import_id,
        facts.c.feed_id.in_(select(feeds.c.id).filter_by(kind=Kind.RECEIPTS.value)),
    )
    found = connection.execute(named.union(unnamed)).all()
    return max(((row[0], row[1]) for row in found), key=itemgetter(1), default=None)


def last_correction(connection: Connection, import_id: int) -> int | None:
    """The last import that corrected this one's receipts, or again corrected what it did."""
    own, later = receipt_lines.alias(), receipt_lines
    query = select(func.max(later.c.import_id)).where(
        own.c.import_id == import_id,
        later.c.item_id == own.c.item_id,
        later.c.corrects == func.coalesce(own.c.corrects, own.c.id),
        later.c.import_id > import_id,
    )
    found: int | None = connection.scalar(query)
    return found


def _corrected(lines: Iterable[Any]) -> Iterator[tuple[Any, float]]:
    """Each line that is no correction, with its quantity after those that are."""
    lines, changes = list(lines), defaultdict[int, float](float)
    for line in lines:
        changes[line.corrects or line.id] += line.quantity
    return ((line, round(changes[line.id], 9)) for line in lines if not line.corrects)


def _lines_of(
    connection: Connection,
    feed_id: int,
    item_ids: Sequence[int],
    first_day: date,
    last_day: date,
    *,
    with_repeats: bool = False,
) -> Sequence[Any]:
    wanted = bulk.among(connection, receipt_lines.c.item_id, item_ids)
    wanted &= receipt_lines.c.date.between(first_day, last_day)
    if not with_repeats:
        wanted &= ~receipt_lines.c.repeats
    query = select(receipt_lines).where(wanted, receipt_lines.c.feed_id == feed_id)
    return connection.execute(query.order_by(receipt_lines.c.id)).all()


def _notes(lines: Iterable[Any]) -> Notes:
    """As the latest import of each said."""
    said: dict[tuple[int, str], dict[int, tuple[date, float]]] = defaultdict(dict)
    for line, quantity in _corrected(lines):
        if line.note and (quantity or not line.quantity):
            by_import = said[line.item_id, match_key(line.note)]
            so_far = by_import.get(line.import_id, (line.date, 0))[1]
            by_import[line.import_id] = line.date, so_far + quantity
    return {key: by_import[max(by_import)] for key, by_import in said.items()}


def _order_ids(connection: Connection, rows: Sequence[Document]) -> dict[tuple[int, str], int]:
    """By item id and the ways in which a note may name an order of it."""
    if not (names := {match_key(str(row.order)) for row in rows if row.order}):
        return {}
    every = connection.execute(select(orders.c.id, orders.c.reference))
    named = [id_ for id_, its in every if names & {*_our_names(id_), match_key(its)}]
    query = (
        select(order_lines.c.item_id, orders.c.id, orders.c.reference)
        .join_from(order_lines, orders, orders.c.id == order_lines.c.order_id)
        .where(bulk.among(connection, orders.c.id, named))
        .order_by(orders.c.id)
    )
    found = connection.execute(query.distinct()).all()
    ours = {(item, name): id_ for item, id_, _ in found for name in _our_names(id_)}
    theirs = {(item, match_key(reference)): id_ for item, id_, reference in found if reference}
    return theirs | ours if any(isinstance(row.order, int) for row in rows) else ours | theirs


def _our_names(order_id: int) -> tuple[str, str]:
    return str(order_id), f"po-{order_id}"


def _count_before(connection: Connection, row: Document, today: date) -> int | None:
    """The import of that day's count, if it may have been taken before this delivery came."""
    repeats.unpack(connection, row.day, [row.item_id])  # a receipt's line refers to its row
    query = (
        select(func.max(facts.c.import_id))
        .join_from(facts, feeds, feeds.c.id == facts.c.feed_id)
        .join(imports, imports.c.id == facts.c.import_id)
        .where(facts.c.date == row.day, facts.c.item_id == row.item_id)
        .where(feeds.c.kind == Kind.COUNTS.value)
    )
    # For an earlier day the order of typing says little, unless the shelf was found empty.
    if row.day != today:
        query = query.where(facts.c.quantity == 0, imports.c.content_digest.is_not(None))
    count: int | None = connection.scalar(query)
    return count
