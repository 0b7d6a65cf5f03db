"""Lets different sheets adjust one item on one day, while a sheet that comes again replaces itself.

A day's total replaces the one before it in its feed. So where another sheet holds the total, as
one of transfers may when one of waste comes, the figure goes to a feed named after its own sheet.
"""

import re
from collections import Counter
from datetime import date
from pathlib import PurePath
from typing import NamedTuple

import polars as pl

from tracker import ingest
from tracker.core.fact_kinds import Kind
from tracker.core.format import listed, plural
from tracker.core.text import match_key
from tracker.options import DEFAULT_FEED
from tracker.store.database import Connection
from tracker.store.ledger import imports, notes, stretches
from tracker.store.ledger.stretches import Held

Key = tuple[date, int]  # a day and an item id
_BESIDE = f"{DEFAULT_FEED}: "  # begins the name of a sheet's own feed
_NO_COINCIDENCE = 3  # equal totals


class Sheet(NamedTuple):
    """What tells one sheet from another. Numbers in a name only tell its editions apart."""

    words: tuple[str, ...]
    headers: str | None  # None for facts that were typed, or stored before headers were kept

    @classmethod
    def of(cls, file: str, headers: str | None) -> "Sheet":
        return cls(tuple(re.findall(r"[^\W\d_]+", match_key(PurePath(file).stem))), headers)

    @property
    def feed(self) -> str:
        return _BESIDE + " ".join(dict.fromkeys((*self.words, self.headers or "")))[:200].strip()

    def has_headers_of(self, other: "Sheet") -> bool:
        return other.headers in (None, self.headers)

    def has_name_of(self, other: "Sheet") -> bool:
        """Such as "waste.csv" and "waste 2 corrected.csv"."""
        shorter, longer = sorted((set(self.words), set(other.words)), key=len)
        return shorter == longer or (bool(shorter) and shorter < longer)


class Placing(NamedTuple):
    """Where the adjustments go that do not go to the feed `default`, and what to say of it."""

    feeds: dict[Key, str]
    notices: tuple[str, ...] = ()


def headers_of(reading: ingest.Reading) -> str:
    columns = reading.understanding.columns
    return match_key(columns.get(Kind.ADJUSTMENTS) or columns.get("quantity", ""))


def place(connection: Connection, file: str, reading: ingest.Reading, ids: pl.Series) -> Placing:
    """For a reading that is bound for the feed `default`."""
    rows = reading.facts.filter(pl.col("kind") == Kind.ADJUSTMENTS)
    if not (len(rows) and reading.first_day and reading.last_day):
        return Placing({})
    keys = zip(rows["date"], ids.gather(rows["item"]), strict=True)
    new: dict[Key, float] = dict(zip(keys, rows["quantity"], strict=True))
    held = {
        feed: stretches.held(
            connection, Kind.ADJUSTMENTS, (reading.first_day, reading.last_day), feed=feed
        )
        for feed, kind in imports.all_feeds(connection).values()
        if kind is Kind.ADJUSTMENTS
        and (match_key(feed) == DEFAULT_FEED or feed.startswith(_BESIDE))
    }
    sheet = Sheet.of(file, headers_of(reading))
    restated = _restated(connection, sheet, new, [f for facts in held.values() for f in facts])
    own: dict[Key, str] = {}
    others: dict[Key, int] = {}
    for feed, facts in held.items():
        for fact in (fact for fact in facts if (fact.day, fact.item_id) in new):
            if fact.import_id in restated:
                own[fact.day, fact.item_id] = feed
            elif fact.quantity:
                others[fact.day, fact.item_id] = fact.import_id
    beside = {key: id_ for key, id_ in others.items() if key not in own}
    feeds = dict.fromkeys(beside, sheet.feed) | {
        k: f for k, f in own.items() if f.startswith(_BESIDE)
    }
    if not beside:
        return Placing(feeds)
    named = listed([str(id_) for id_ in sorted(set(beside.values()))])
    notice = (
        f"It has {plural(len(beside), 'adjustment')} for the same item and day as import {named}."
        " Both count. If this file corrects that one, undo that one."
    )
    return Placing(feeds, (notice,))


def _restated(
    connection: Connection, sheet: Sheet, new: dict[Key, float], held: list[Held]
) -> set[int]:
    """The imports of which this is another edition: by their names, or else by their figures."""
    facts = Counter(fact.import_id for fact in held)
    equal = Counter(f.import_id for f in held if new.get((f.day, f.item_id)) == f.quantity)
    found = set()
    for id_, described in notes.sheets_of(connection, list(facts)).items():
        other = Sheet.of(*described)
        repeats_it = 2 * equal[id_] >= min(facts[id_], len(new))
        if sheet.has_headers_of(other):
            is_same = repeats_it or sheet.has_name_of(other)
        else:
            is_same = repeats_it and equal[id_] >= _NO_COINCIDENCE
        if is_same:
            found.add(id_)
    return found
