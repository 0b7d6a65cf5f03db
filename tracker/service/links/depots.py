"""Notices a location that supplies others: what leaves it keeps turning up at them."""

import shlex
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from math import isclose

import numpy as np

from tracker.core.alert_kinds import AlertKind
from tracker.core.fact_kinds import MOVES, Kind
from tracker.core.text import match_key
from tracker.model.demand.daily_facts import KIND_CODES
from tracker.model.periods import day_number
from tracker.service.review.reconcile import Found, reconcile
from tracker.store import alerts, locations
from tracker.store.alerts import Episode, Subject
from tracker.store.database import Connection
from tracker.store.ledger import fact_arrays
from tracker.store.queries import movers
from tracker.store.state.reviews import ReviewRow

_LOOKED_AT = timedelta(weeks=13)
_MOST_ITEMS = 2000  # an even sample of the codes shows it as well as all
_LONGEST_WAY = 7  # days
_FEWEST_DAYS = 3

Moves = Mapping[str, Mapping[tuple[int, bool], float]]
"""Quantities of one code: by location, and then by the day and whether they came or left."""


@dataclass
class _Evidence:
    """About what has left one location."""

    outflows: int = 0
    matched: int = 0  # those that turned up elsewhere
    days: set[int] = field(default_factory=set)  # of those
    sent: Counter[str] = field(default_factory=Counter)  # how often to each location


def judge(connection: Connection, review: ReviewRow) -> bool:
    """One alert for each such location, until those that it supplies have been given a source.

    Returns whether the locations are others than before.
    """
    kind, stored = AlertKind.SUPPLIES_OTHERS, []
    found = {
        subject.source_location: (subject, e) for subject, e in _noticed(connection, review.as_of)
    }
    before = noticed(connection)
    for alert in alerts.of_kind(connection, kind):
        if same := found.get(alert.subject.source_location):  # a further shop is no new question
            alerts.change(
                connection, alerts.with_ids(connection, [alert.id]), source=same[0].source
            )
        stored.append(replace(alert, subject=same[0]) if same else alert)
    reconcile(connection, stored, found.values(), review)
    return noticed(connection) != before


def noticed(connection: Connection) -> set[str]:
    """The keys of the locations that seem to supply others, and are not known to."""
    asked = alerts.of_kind(connection, AlertKind.SUPPLIES_OTHERS, alerts.is_open)
    return {match_key(alert.subject.source_location) for alert in asked}


def _noticed(connection: Connection, as_of: date) -> Iterator[Found]:
    if not (sample := movers.sample(connection, MOVES, _MOST_ITEMS)):
        return
    evidence: dict[str, _Evidence] = defaultdict(_Evidence)
    for moves in _moves(connection, sample, as_of):
        _weigh(moves, evidence)
    names = {each.location_key: each.location for each in reversed(sample)}
    unasked = {each.location_key for each in sample if not each.supplied_from}
    unasked -= {key for key, each in locations.stated(connection).items() if each.supplied_from}
    for source, own in sorted(evidence.items()):
        shops = [
            names[shop]
            for shop, times in sorted(own.sent.items())
            if shop in unasked and times > 1 + 2 * evidence.get(shop, _Evidence()).sent[source]
        ]
        if shops and len(own.days) >= _FEWEST_DAYS and 2 * own.matched >= own.outflows:
            subject = Subject(
                AlertKind.SUPPLIES_OTHERS.value, None, shlex.join(shops), names[source]
            )
            yield subject, Episode(movers.first_day(connection, MOVES, source), None)


def _moves(connection: Connection, sample: list[movers.Mover], as_of: date) -> Iterator[Moves]:
    """Goods may be entered as a delivery where they arrive."""
    ids = np.array([each.id for each in sample])
    days = np.full(len(ids), day_number(as_of - _LOOKED_AT)), day_number(as_of)
    facts = fact_arrays.of_kinds(connection, [*MOVES, Kind.RECEIPTS], ids, *days)
    facts = facts[(facts.kind != KIND_CODES[Kind.RECEIPTS]) | (facts.quantity > 0)]
    found: dict[str, dict[str, dict[tuple[int, bool], float]]] = defaultdict(dict)
    for row, day, quantity in zip(
        *(c.tolist() for c in (facts.item, facts.day, facts.quantity)), strict=True
    ):
        own = found[sample[row].code_key].setdefault(sample[row].location_key, defaultdict(float))
        own[day, quantity > 0] += abs(quantity)
    yield from found.values()


def _weigh(moves: Moves, evidence: dict[str, _Evidence]) -> None:
    for source, own in moves.items():
        for (day, came), left in own.items():
            if came or not left:
                continue
            evidence[source].outflows += 1
            if shops := _turned_up_at(moves, source, day, left):
                evidence[source].matched += 1
                evidence[source].days.add(day)
                evidence[source].sent.update(shops)


def _turned_up_at(moves: Moves, source: str, day: int, left: float) -> set[str]:
    """The others, if just as much came to them on one of the next days, or by then in all."""
    so_far: dict[str, float] = defaultdict(float)
    for arrival in range(day, day + _LONGEST_WAY + 1):
        came = {shop: own.get((arrival, True), 0) for shop, own in moves.items() if shop != source}
        for shop, quantity in came.items():
            so_far[shop] += quantity
        for amounts in (came, so_far):
            if isclose(sum(amounts.values()), left):
                return {shop for shop, quantity in amounts.items() if quantity}
    return set()
