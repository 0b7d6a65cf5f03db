"""Writes an import's totals, keeping what it takes to undo them."""

from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import repeat
from typing import NamedTuple

from sqlalchemy import Connection, exists, select

from tracker.core.fact_kinds import Kind
from tracker.store import bulk
from tracker.store.ledger import repeats
from tracker.store.state import pending
from tracker.store.tables.ledger import entries, facts, feeds, item_feeds

FACT_KEY = ("date", "item_id", "feed_id")
_HIGHEST_ID = 2**31 - 1


class Total(NamedTuple):
    quantity: float
    since: date | None


@dataclass
class TotalsWriter:
    """Writes one import's totals to one feed, a day at a time."""

    connection: Connection
    import_id: int
    feed_id: int
    adds: bool
    keep_unchanged: bool = True  # so that undoing an earlier import leaves them standing
    written: int = 0
    replaced: int = 0
    unchanged: int = 0
    _changes: "list[tuple[date, array[int]]]" = field(default_factory=list)
    _starts: dict[int, date] = field(default_factory=dict)  # of the spans written or replaced

    def held(self, day: date, item_ids: Sequence[int] = ()) -> dict[int, Total]:
        """The totals in force on a day, for at least these items."""
        query = select(facts.c.item_id, facts.c.quantity, facts.c.since).where(
            facts.c.date == day, facts.c.feed_id == self.feed_id
        )
        lowest, highest = min(item_ids, default=1), max(item_ids, default=_HIGHEST_ID)
        rows = self.connection.execute(query.where(facts.c.item_id.between(lowest, highest)))
        found = {row[0]: Total(row[1], row[2]) for row in rows}
        if self._kind == Kind.COUNTS:
            wanted = repeats.between(day, day), repeats.spanning(lowest, highest)
            for block in repeats.blocks(self.connection, *wanted):
                if block.feed_id == self.feed_id:
                    found |= {id_: Total(count, None) for id_, count in block.counts()}
        return found

    def write(
        self,
        day: date,
        item_ids: Sequence[int],
        quantities: Sequence[float],
        since: Sequence[date | None] | None = None,
    ) -> None:
        changed, held = item_ids, self.held(day, item_ids)
        if not held.keys().isdisjoint(item_ids):
            totals = map(Total, quantities, since or repeat(None))
            changed = self._merge(day, dict(zip(item_ids, totals, strict=True)), held)
        else:
            self._add(day, item_ids, quantities, since)
        self._changes.append((day, array("i", changed)))
        if since or any(total.since for total in held.values()):
            given = dict(zip(item_ids, since or repeat(None), strict=False))
            for id_ in changed:
                starts = (
                    given[id_],
                    held[id_].since if id_ in held else None,
                    self._starts.get(id_),
                )
                self._starts[id_] = min(filter(None, starts), default=day)

    def finish(self) -> None:
        """Tells the next review where each changed item's new facts begin."""
        first_change: dict[int, str] = {}
        for day, changed in sorted(self._changes, reverse=True):
            first_change.update(zip(changed, repeat(day.isoformat())))
        if self._starts and self._kind == Kind.SALES:
            for id_, start in self._starts.items():
                first_change[id_] = min(first_change[id_], start.isoformat())
        ids = sorted(first_change)
        days = [first_change[id_] for id_ in ids]
        bulk.keep_earliest(self.connection, item_feeds.c.first_day, ids, days, feed_id=self.feed_id)
        pending.mark(self.connection, ids, days)

    @cached_property
    def _kind(self) -> Kind:
        return kind_of(self.connection, self.feed_id)

    def _add(
        self,
        day: date,
        item_ids: Sequence[int],
        quantities: Sequence[float],
        since: Sequence[date | None] | None,
    ) -> None:
        self.written += len(item_ids)
        if self._kind == Kind.COUNTS and not since and list(item_ids) == sorted(item_ids):
            owner = self.feed_id, self.import_id
            item_ids, quantities = repeats.pack(self.connection, day, *owner, item_ids, quantities)
        bulk.insert(self.connection, facts, self._columns(day, item_ids, quantities, since))

    def _merge(self, day: date, given: dict[int, Total], held: Mapping[int, Total]) -> list[int]:
        in_force = {id_: combine(held.get(id_), new, self.adds) for id_, new in given.items()}
        changed = [id_ for id_, total in in_force.items() if total != held.get(id_)]
        self.unchanged += len(given) - len(changed)
        self.replaced += 0 if self.adds else sum(id_ in held for id_ in changed)
        if not self.keep_unchanged:
            in_force = {id_: in_force[id_] for id_ in changed}
        self.written += len(in_force)
        if contested := [id_ for id_ in in_force if id_ in held]:
            self._keep_first_entries(day, contested)
            said = self._columns(
                day, contested, *zip(*(given[id_] for id_ in contested), strict=True)
            )
            bulk.insert(self.connection, entries, said)
        if in_force:
            totals = self._columns(day, list(in_force), *zip(*in_force.values(), strict=True))
            bulk.upsert(self.connection, facts, totals)
        return changed

    def _keep_first_entries(self, day: date, item_ids: Sequence[int]) -> None:
        """Until now, the fact itself was the only record of what its import said."""
        if self._kind == Kind.COUNTS:
            repeats.unpack(self.connection, day, item_ids)
        first = select(*facts.c[*entries.c.keys()]).where(
            facts.c.date == day,
            facts.c.feed_id == self.feed_id,
            bulk.among(self.connection, facts.c.item_id, item_ids),
            ~exists().where(*(entries.c[name] == facts.c[name] for name in FACT_KEY)),
        )
        self.connection.execute(entries.insert().from_select(entries.c.keys(), first))

    def _columns(
        self,
        day: date,
        item_ids: Sequence[int],
        quantities: Sequence[float],
        since: Sequence[date | None] | None = None,
    ) -> bulk.Columns:
        return {
            "date": repeat(day.isoformat()),
            "item_id": item_ids,
            "feed_id": repeat(self.feed_id),
            "quantity": quantities,
            "since": [start and start.isoformat() for start in since] if since else repeat(None),
            "import_id": repeat(self.import_id),
        }


def kind_of(connection: Connection, feed_id: int) -> Kind:
    return Kind(connection.execute(select(feeds.c.kind).filter_by(id=feed_id)).scalar_one())


def combine(held: Total | None, new: Total, adds: bool) -> Total:
    if held and adds:
        # Rounded so that 0.1 added to 0.2 is the 0.3 that a later export will give.
        return Total(float(f"{held.quantity + new.quantity:.15g}"), held.since or new.since)
    return new
