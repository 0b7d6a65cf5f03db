"""Typed facts, and the ledger."""

from collections.abc import Generator, Sequence
from datetime import date

from tracker.api.base import Base
from tracker.core.fact_kinds import Kind
from tracker.options import DEFAULT_FEED, NewFact
from tracker.records import Fact
from tracker.results import ImportResult
from tracker.service import catalogue
from tracker.service.imports import manual


class Facts(Base):
    def record(
        self,
        item: str,
        quantity: float,
        *,
        kind: Kind = Kind.USAGE,
        date: date | None = None,
        location: str = "",
        feed: str = DEFAULT_FEED,
        add: bool = False,
        note: str = "",
        expires: date | None = None,
    ) -> ImportResult:
        """One fact. It replaces that day's total, unless `add` is set or it has a new `note`."""
        fact = NewFact(item, quantity, kind, date, location, note, expires)
        return self.record_facts([fact], feed=feed, add=add)

    def record_facts(
        self,
        facts: Sequence[NewFact],
        *,
        feed: str = DEFAULT_FEED,
        add: bool = False,
        origin: str = "recorded",
        once_key: str | None = None,
    ) -> ImportResult:
        """Several facts as one import. A repeat with the same `once_key` stores nothing."""
        return manual.record(self.site, facts, feed=feed, add=add, origin=origin, once_key=once_key)

    def ledger(
        self, item: str | None = None, location: str | None = None
    ) -> Generator[Fact, None, None]:
        return catalogue.facts(self.site, item, location)
