"""Gathers alerts into stories, each worth one line of a digest, and ranks them."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple, TypeVar

from tracker.core.alert_kinds import SOURCE, URGENCY, AlertKind
from tracker.core.text import match_key
from tracker.notify.background import Background, Backgrounds
from tracker.records import Alert

# The same thing has to happen to this many items, and this share of those tracked, to be one story.
CROWD_SIZE = 8
CROWD_SHARE = 0.2
_NAMED, _NAMED_IN_AN_ORDER = 3, 12

_Key = TypeVar("_Key", bound=Hashable)


class Story(NamedTuple):
    """All that happened to one item, feed or file, or one thing that happened to many items."""

    alerts: Sequence[Alert]  # the most important first
    is_group: bool = False
    out_of: int = 0  # for a crowd: how many items are tracked where it happened
    named: Sequence[Alert] = ()  # those of a group that its line names

    @property
    def lead(self) -> Alert:
        return self.alerts[0]

    @property
    def is_about_stock(self) -> bool:
        return self.lead.kind.traits.about_stock

    @property
    def drift(self) -> Alert | None:
        """That of a single item."""
        drifts = (a for a in self.alerts if a.kind in (AlertKind.DRIFT_UP, AlertKind.DRIFT_DOWN))
        return None if self.is_group else next(drifts, None)

    @property
    def leaves_some_unnamed(self) -> bool:
        return self.is_group and len(self.named) < len(self.alerts)

    @property
    def items(self) -> int:
        return len(self.alerts) if self.is_group else 1

    @property
    def money(self) -> float:
        return sum(abs(alert.money_at_stake or 0) for alert in self.alerts[: self.items])

    @property
    def units(self) -> float:
        return sum(abs(alert.units_at_stake) for alert in self.alerts[: self.items])


def gather(
    alerts: Iterable[Alert], items_by_location: Mapping[str, int], backgrounds: Backgrounds
) -> list[Story]:
    """Stock first, then feeds and files, then groups, then items; each by its stake.

    No item is named in two of them.
    """
    # Many items with one cause are one story, whatever else there is to say about some of them.
    stories: list[Story] = []
    for kind, alike in _grouped(alerts, lambda alert: alert.kind).items():
        if kind.traits.crowds:
            stories += _crowds(alike, items_by_location)
        else:
            stories += _together(_each(alike), backgrounds, _late_order)
    groups = [story for story in stories if story.is_group]
    alone = sorted((story.lead for story in stories if not story.is_group), key=_by_urgency)
    subjects = _grouped(alone, lambda alert: subject_of(alert, backgrounds[alert.id]))
    # What is routine shares a line too, if it is all the news about an item.
    groups += _together([*map(Story, subjects.values())], backgrounds, _routine)
    return _with_names(sorted(groups, key=_rank))


def subject_of(alert: Alert, known: Background) -> Hashable:
    """The item, feed or file. A source and the feed that it fills are one."""
    return (alert.item, alert.location) if alert.item else known.feed or alert.id


def _late_order(alert: Alert, known: Background) -> Hashable:
    return known.late_order and known.late_order.id


def _routine(alert: Alert, known: Background) -> Hashable:
    is_unusual = known.next_order_day or known.lot_lasts_days or known.move
    if alert.kind is AlertKind.REORDER and known.order_quantity and not is_unusual:
        route = known.supplied_from and match_key(alert.location)
        return known.supplier and (alert.kind, match_key(known.supplier), route)
    if alert.kind is AlertKind.REORDER and known.to_make:
        return alert.kind, match_key(alert.location)
    return alert.kind.traits.quiet and alert.kind


def _together(
    stories: list[Story], backgrounds: Backgrounds, key: Callable[[Alert, Background], Hashable]
) -> Iterator[Story]:
    """Joins the stories of one alert each that have the same key, unless that is empty."""
    yield from (story for story in stories if len(story.alerts) > 1)
    plain = (story.lead for story in stories if len(story.alerts) == 1)
    for shared, alike in _grouped(plain, lambda alert: key(alert, backgrounds[alert.id])).items():
        if shared and len(alike) > 1:
            yield Story(sorted(alike, key=_by_stake), is_group=True)
        else:
            yield from _each(alike)


def _with_names(stories: list[Story]) -> list[Story]:
    named = {(story.lead.item, story.lead.location) for story in stories if not story.is_group}
    for place, story in enumerate(stories):
        if story.is_group:
            is_order = story.lead.kind in (AlertKind.REORDER, AlertKind.ORDER_OVERDUE)
            free = (alert for alert in story.alerts if (alert.item, alert.location) not in named)
            chosen = list(islice(free, _NAMED_IN_AN_ORDER if is_order else _NAMED))
            named |= {(alert.item, alert.location) for alert in chosen}
            stories[place] = story._replace(named=chosen)
    return stories


def _crowds(alike: list[Alert], items_by_location: Mapping[str, int]) -> list[Story]:
    by_location = _grouped(alike, lambda alert: alert.location)
    tracked = {location: items_by_location.get(location, 0) for location in by_location}
    moved = {
        location
        for location, there in by_location.items()
        if len(there) >= CROWD_SHARE * tracked[location]
    }
    stories: list[Story] = []
    together = [alert for location in moved for alert in by_location[location]]
    if len(together) >= CROWD_SIZE and len(moved) > len(items_by_location) / 2:
        stories.append(_crowd(together, sum(tracked[location] for location in moved)))
        by_location = {key: there for key, there in by_location.items() if key not in moved}
    for location, there in by_location.items():
        if location in moved and len(there) >= CROWD_SIZE:
            stories.append(_crowd(there, tracked[location]))
        elif there[0].kind is AlertKind.GAP:
            stories += _missed_counts(there, tracked[location])
        else:
            stories += _each(there)
    return stories


def _missed_counts(gaps: list[Alert], tracked: int) -> list[Story]:
    """Items last updated on the same day were counted together, however small their share."""
    stories: list[Story] = []
    for sheet in _grouped(gaps, lambda alert: alert.since).values():
        stories += [_crowd(sheet, tracked)] if len(sheet) >= CROWD_SIZE else _each(sheet)
    return stories


def _crowd(alerts: list[Alert], tracked: int) -> Story:
    return Story(sorted(alerts, key=_by_stake), is_group=True, out_of=max(tracked, len(alerts)))


def _each(alerts: list[Alert]) -> list[Story]:
    return [Story((alert,)) for alert in alerts]


def _grouped(alerts: Iterable[Alert], key: Callable[[Alert], _Key]) -> dict[_Key, list[Alert]]:
    groups = defaultdict[_Key, list[Alert]](list)
    for alert in alerts:
        groups[key(alert)].append(alert)
    return groups


def _by_stake(alert: Alert) -> tuple[float, float, int]:
    return -abs(alert.money_at_stake or 0), -abs(alert.units_at_stake), alert.id


def _by_urgency(alert: Alert) -> tuple[bool, bool, bool, int]:
    """A source comes before its silent feed, as it knows the cause."""
    from_ledger = not alert.source.startswith(SOURCE)
    return alert.kind.traits.quiet, bool(alert.resolved), from_ledger, URGENCY[alert.kind]


def _rank(story: Story) -> tuple[int, bool, float, float, int]:
    kind = story.lead.kind
    if story.is_about_stock:
        tier = 0 if kind is AlertKind.STOCKOUT else 1
    elif not story.lead.item:
        tier = 2
    else:
        tier = 3 if kind.traits.urgent else 5 if kind.traits.quiet else 4
    return tier, not story.is_group, -story.money, -story.units, story.lead.id
