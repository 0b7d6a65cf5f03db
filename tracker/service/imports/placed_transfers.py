"""Keeps a transfer that was placed here from counting again when a file reports it.

What a file has arriving is that transfer's delivery, if it is as much and about on time. What the
file has leaving the source was taken off when the transfer was placed.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from math import ceil, isclose
from typing import Any, NamedTuple

import polars as pl

from tracker import ingest
from tracker.core.fact_kinds import MOVES, Kind
from tracker.core.format import listed
from tracker.store.database import Connection
from tracker.store.orders import transfers

_PAPERWORK = timedelta(3)
_LONGEST_WAY = timedelta(90)


class _Key(NamedTuple):
    """Of a fact, whose item is a row of the reading's."""

    kind: str
    item: int
    day: date


def counted_once(
    connection: Connection, reading: ingest.Reading, ids: pl.Series
) -> tuple[ingest.Reading, list[str]]:
    """The reading without what the books have already, and what to say about that."""
    moves = reading.facts.filter(pl.col("kind").is_in(MOVES))
    if moves.is_empty() or not (reading.first_day and reading.last_day):
        return reading, []
    days = reading.first_day - _LONGEST_WAY, reading.last_day
    if not (
        lines := transfers.placed_between(connection, ids.gather(moves["item"].unique()), *days)
    ):
        return reading, []
    matching = _Matching(moves, ids.to_list())
    arrived = {line for line in lines if matching.take_arrival(line)}
    by_day = defaultdict(list)
    for line in lines:
        by_day[line.source_id, line.starts].append(line)
    left = [x for own in by_day.values() for x in matching.take_departures(own, arrived)]
    same = {line.order_id for line in (*arrived, *left)}
    others = {x.order_id for x in lines if not x.entered and matching.arrivals(x)} - same
    notices = [
        f"It reports transfer {_numbers(same)} from the order list, which counts once."
    ] * bool(same) + [
        f"It has other quantities arriving than transfer {_numbers(others)} from the order list,"
        " and both count. If they are the same, cancel that transfer."
    ] * bool(others)
    return (_changed(reading, matching.changes) if same else reading), notices


class _Matching:
    def __init__(self, moves: pl.DataFrame, ids: Sequence[int]) -> None:
        self.changes: dict[_Key, float] = defaultdict(float)
        self._of_item: dict[int, dict[_Key, float]] = defaultdict(dict)  # what is not yet matched
        for kind, item, day, quantity in moves["kind", "item", "date", "quantity"].iter_rows():
            self._of_item[ids[item]][_Key(kind, item, day)] = quantity

    def arrivals(self, line: Any) -> list[tuple[_Key, float]]:
        return [(key, n) for key, n in self._in_time(line.item_id, line, on_the_way=True) if n > 0]

    def take_arrival(self, line: Any) -> bool:
        for key, quantity in self.arrivals(line):
            if isclose(quantity, line.sent):
                self._take(line.item_id, key, quantity)
                self.changes[key._replace(kind=Kind.RECEIPTS.value)] += quantity - line.entered
                return True
        return False

    def take_departures(self, lines: Sequence[Any], arrived: Container[Any]) -> Sequence[Any]:
        """Of one source and day: all at once, or else each that the file has arriving or alone."""
        source = lines[0].source_id
        for key, quantity in self._in_time(source, lines[0], on_the_way=False):
            if isclose(-quantity, sum(line.sent for line in lines)):
                self._take(source, key, quantity)
                return lines
        return [line for line in lines if self._take_departure(line, line in arrived)]

    def _take_departure(self, line: Any, has_arrived: bool) -> bool:
        for key, quantity in self._in_time(line.source_id, line, on_the_way=has_arrived):
            if isclose(-quantity, line.sent) or (has_arrived and -quantity > line.sent):
                self._take(line.source_id, key, -line.sent)
                return True
        return False

    def _in_time(self, item_id: int, line: Any, *, on_the_way: bool) -> list[tuple[_Key, float]]:
        last = line.starts + timedelta(ceil(line.lead_days or 0) * on_the_way) + _PAPERWORK
        own = self._of_item[item_id].items()
        return [(key, n) for key, n in own if n and line.starts <= key.day <= last]

    def _take(self, item_id: int, key: _Key, quantity: float) -> None:
        self._of_item[item_id][key] -= quantity
        self.changes[key] -= quantity


def _changed(reading: ingest.Reading, changes: dict[_Key, float]) -> ingest.Reading:
    """A total of 0 stays, to replace what an earlier edition of the file said."""
    rows = [(*key, change, None) for key, change in changes.items() if change]
    more = pl.DataFrame(rows, reading.facts.schema, orient="row")
    facts = (
        pl.concat([reading.facts, more])
        .group_by("kind", "item", "date")
        .agg(pl.col("quantity").sum().round(9), pl.col("since").first())
        .sort("kind", "date", "item")
    )
    kinds = {*reading.understanding.kinds, *map(Kind, more["kind"].unique())}
    understanding = replace(reading.understanding, kinds=tuple(k for k in Kind if k in kinds))
    return replace(reading, facts=facts, understanding=understanding)


def _numbers(ids: Iterable[int]) -> str:
    return listed([str(id_) for id_ in sorted(ids)])
