"""Makes the stored alerts equal those that the ledger gives, keeping what people did with them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import compress, count

import numpy as np

from tracker.core.alert_kinds import AlertKind
from tracker.model import review as model
from tracker.model.alerts.episodes import Checks, Episodes
from tracker.model.periods import LONG_AGO, day_date, day_number, known_date
from tracker.model.update import Rules
from tracker.service.state.item_batch import ItemBatch
from tracker.store import alerts
from tracker.store.alerts import Episode, Stored, Subject
from tracker.store.arrays import numbers
from tracker.store.database import Connection
from tracker.store.state.reviews import ReviewRow

Found = tuple[Subject, Episode]


def reconcile(
    connection: Connection, stored: Iterable[Stored], found: Iterable[Found], review: ReviewRow
) -> None:
    """An episode keeps the row that opened on the same day, or else one that it overlaps."""
    unclaimed: dict[Subject, dict[int, Stored]] = defaultdict(dict)
    by_opening: dict[tuple[Subject, date], Stored] = {}
    for alert in stored:
        unclaimed[alert.subject][alert.id] = by_opening[alert.subject, alert.episode.opened] = alert
    kept: list[tuple[Stored, Episode]] = []
    moved, new = [], []
    for subject, episode in found:
        if same := by_opening.pop((subject, episode.opened), None):
            kept.append((unclaimed[subject].pop(same.id), episode))
        else:
            moved.append((subject, episode))
    seen_until = review.previous_as_of or review.as_of
    for subject, episode in reversed(moved):
        candidates = reversed(unclaimed[subject].values())
        if alike := next((a for a in candidates if _overlap(a, episode, seen_until)), None):
            kept.append((unclaimed[subject].pop(alike.id), episode))
        else:
            new.append((subject, episode))

    gone = [alert for rest in unclaimed.values() for alert in rest.values() if not alert.withdrawn]
    alerts.delete(connection, [alert.id for alert in gone if not alert.noticed])
    alerts.rewrite(
        connection,
        [(a.id, a.episode._replace(resolved=a.episode.opened), True) for a in gone if a.noticed]
        + [(a.id, episode, False) for a, episode in kept if a.withdrawn or a.episode != episode],
    )
    alerts.add(connection, new[::-1])


def reconcile_ids(
    connection: Connection, stored: Sequence[int], found: Iterable[Found], review: ReviewRow
) -> None:
    """Reads the alerts anew, as people may have acted on them since they were compared."""
    reconcile(connection, alerts.by_ids(connection, stored) if stored else (), found, review)


def of_items(
    connection: Connection,
    part: ItemBatch,
    inputs: model.Inputs,
    outcome: model.Outcome,
    rules: Rules,
) -> tuple[list[int], list[Found]]:
    """The stored alerts' ids and the episodes that differ, since each item's previous update.

    A retired item's are left be.
    """
    ids, resumed_at = part.heads.id.tolist(), inputs.origin.last_update
    row_of = dict(compress(zip(ids, count()), (~part.heads.retired).tolist()))
    stored, foreseen = [], []
    standing: dict[AlertKind, list[tuple[int, Episode]]] = defaultdict(list)
    after = known_date(int(resumed_at.min()))
    for alert in alerts.of_items(connection, model.ALERT_KINDS, list(row_of), after):
        row, (opened, resolved) = row_of[alert.subject.item_id or 0], alert.episode[:2]
        kind = AlertKind(alert.subject.kind)
        if alert.rests_on_a_plan:
            foreseen.append(alert)
            continue
        if resolved and day_number(resolved) <= resumed_at[row]:
            continue
        stored.append(alert)
        if day_number(opened) <= resumed_at[row] and not alert.withdrawn:
            standing[kind].append((row, alert.episode))
    carried = {kind: _as_checks(open_then) for kind, open_then in standing.items()}
    found = [
        (Subject(kind.value, ids[row]), episode)
        for kind, of_kind in model.alerts(inputs, outcome, carried, rules).items()
        for row, episode in unpack(of_kind[of_kind.resolved > resumed_at[of_kind.item]])
        if ids[row] in row_of
    ]
    # A plan's early warning makes way once the books raise the same alert.
    raised = {subject for subject, episode in found if not episode.resolved} if foreseen else ()
    stored += (alert for alert in foreseen if alert.subject in raised)
    as_stored = {
        (alert.subject, alert.episode): alert.id for alert in stored if not alert.withdrawn
    }
    same, differing = set(), []
    for each in found:
        if id_ := as_stored.pop(each, None):
            same.add(id_)
        else:
            differing.append(each)
    return [alert.id for alert in stored if alert.id not in same], differing


def _overlap(alert: Stored, episode: Episode, seen_until: date) -> bool:
    opened, resolved = alert.episode[:2]
    starts_in_time = episode.opened < resolved if resolved else episode.opened <= seen_until
    return not alert.withdrawn and starts_in_time and opened < (episode.resolved or date.max)


def _as_checks(standing: list[tuple[int, Episode]]) -> Checks:
    rows, open_then = zip(*standing, strict=True)
    opened, _, since, actual, expected, _ = zip(*open_then, strict=True)
    return Checks.of(
        np.array(rows),
        np.array([day_number(day) for day in opened]),
        True,
        [day_number(day) if day else LONG_AGO for day in since],
        np.array(actual, dtype=np.float64),
        np.array(expected, dtype=np.float64),
    )


def unpack(found: Episodes) -> Iterator[tuple[int, Episode]]:
    opened = map(day_date, found.opened.tolist())
    resolved, since = (map(known_date, days.tolist()) for days in (found.resolved, found.since))
    figures = numbers(found.actual), numbers(found.expected)
    return zip(found.item.tolist(), map(Episode, opened, resolved, since, *figures), strict=True)
