"""Decides who is told what."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from tracker.core.alert_kinds import AlertKind
from tracker.core.text import match_key
from tracker.notify.addresses import mailbox
from tracker.notify.background import Backgrounds
from tracker.notify.digest.news import News, OrderList
from tracker.records import Alert
from tracker.settings.mail import Mail, Route

_STOCK_KINDS = [kind for kind in AlertKind if kind.traits.about_stock]

# All that a route looks at: the kind; the location, which is None for a whole feed or file; and the
# location that has to send the stock, if any.
_Label = tuple[AlertKind, str | None, str]
_DOUBTS: _Label = AlertKind.IMPORT_FAILED, None, ""  # they go to whoever hears of refused files


def audiences(news: News, mail: Mail) -> Iterator[tuple[tuple[str, ...], News]]:
    """Each group of people who are due the same mail, with their part of the news."""
    if not mail.routes:
        yield everyone(mail), news
        return
    opened, reminders, over = (
        _by_label(alerts, news.backgrounds)
        for alerts in (news.opened, news.reminders, news.back_to_normal)
    )
    labels = {*opened, *reminders, *over, *[_DOUBTS] * bool(news.doubts)}
    stock_labels = {label for label in labels if label[0].traits.about_stock}
    orders = news.order_list() if stock_labels else OrderList()
    ordering_at = orders.places

    groups = defaultdict[tuple[frozenset[_Label], frozenset[str]], list[str]](list)
    for address, routes in _routes_by_address(mail).items():
        due = frozenset(label for label in labels if any(_takes(r, *label) for r in routes))
        if due:
            stocks = _stock_locations(routes, ordering_at) if due & stock_labels else frozenset()
            groups[due, stocks].append(address)
    for (due, stocks), addresses in groups.items():
        part = replace(
            news,
            opened=_those_due(opened, due),
            reminders=_those_due(reminders, due),
            back_to_normal=_those_due(over, due),
            doubts=news.doubts if _DOUBTS in due else (),
            order_list=partial(orders.at, stocks),
        )
        yield tuple(addresses), part


def reaches_someone(mail: Mail, kind: AlertKind, location: str | None, source: str) -> bool:
    """Whether such an alert is mailed to anybody. Its location is None for a whole feed or file."""
    label = kind, location, source * kind.traits.about_stock
    return bool(mail.to) or not mail.routes or any(_takes(r, *label) for r in mail.routes)


def everyone(mail: Mail) -> tuple[str, ...]:
    return tuple(_routes_by_address(mail))


def _routes_by_address(mail: Mail) -> dict[str, list[Route]]:
    """One entry per mailbox, under the spelling in which it first appears."""
    spellings: dict[str, str] = {}
    routes = defaultdict[str, list[Route]](list)
    everything = [Route(to=mail.to)] if mail.to else []
    for route in [*everything, *mail.routes]:
        for address in route.to:
            routes[spellings.setdefault(mailbox(address).lower(), address)].append(route)
    return routes


def _by_label(alerts: Sequence[Alert], backgrounds: Backgrounds) -> dict[_Label, list[Alert]]:
    labelled = defaultdict[_Label, list[Alert]](list)
    for alert in alerts:
        known = backgrounds.get(alert.id) if alert.kind.traits.about_stock else None
        location = alert.location if alert.item or alert.location else None
        labelled[alert.kind, location, known.supplied_from if known else ""].append(alert)
    return labelled


def _those_due(alerts: dict[_Label, list[Alert]], due: frozenset[_Label]) -> list[Alert]:
    return [alert for label in due & alerts.keys() for alert in alerts[label]]


def _takes(route: Route, kind: AlertKind, location: str | None, source: str = "") -> bool:
    if route.kinds and kind not in route.kinds:
        return False
    if location is None or not route.locations:
        return True
    places = {match_key(location), match_key(source or location)}
    return not places.isdisjoint(map(match_key, route.locations))


def _stock_locations(routes: list[Route], locations: set[str]) -> frozenset[str]:
    return frozenset(
        location
        for location in locations
        if any(_takes(route, kind, location) for route in routes for kind in _STOCK_KINDS)
    )
