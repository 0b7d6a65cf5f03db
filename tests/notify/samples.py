"""Alerts, news and letters to test with."""

import csv
import email
import email.policy
import io
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from itertools import count

from tracker.core.alert_kinds import AlertKind
from tracker.core.enums import Period
from tracker.core.export import by_column, columns_of
from tracker.notify.background import Background
from tracker.notify.digest.compose import compose
from tracker.notify.digest.news import News, OrderList
from tracker.notify.wording import describe
from tracker.records import Alert, OrderLine, Update
from tracker.settings.mail import Chat, Mail

TODAY = date(2026, 11, 30)
NOW = datetime(2026, 11, 30, 6, tzinfo=UTC)

_ids = count(1)
_backgrounds = {}


def alert(kind="drift_up", item="OAT-1L", *, context=None, **fields):
    """An open alert, with the message that it would be given in this context."""
    blank = Alert(
        id=next(_ids),
        kind=AlertKind(kind),
        item=item,
        location="",
        opened=date(2026, 11, 29),
        resolved=None,
        message="",
        acknowledged=False,
        snoozed_until=None,
        name="",
        source="",
        since=date(2026, 11, 9),
        actual=None,
        expected=None,
        units_at_stake=1,
        money_at_stake=None,
    )
    filled = replace(blank, **fields)
    known = _backgrounds[filled.id] = Background(**(context or {}))
    return replace(filled, message=describe(filled, Period.WEEK, TODAY, known))


def many(number, kind="drift_up", **fields):
    """Alerts on different items, each with more at stake than the one before."""
    return [alert(kind, f"{kind}-{n:03}", units_at_stake=n, **fields) for n in range(number)]


def order(item, location="", quantity=48, supplier="Dairy Co"):
    return OrderLine(item, location, 3, 1, 20, quantity, supplier, "", 0, None, False, None, None)


def updates(*quantities, c=1):
    """Weekly updates, the last of them yesterday."""
    days = [TODAY - timedelta(days=1, weeks=back) for back in reversed(range(len(quantities)))]
    return [
        Update(day, amount, c, c, 0.1, 0, None, 0, day, None, None, None, None, "", "OAT-1L", "")
        for day, amount in zip(days, quantities, strict=True)
    ]


def news(*opened, orders=(), **fields):
    quiet = News(
        as_of=TODAY,
        period=Period.WEEK,
        currency="£",
        public_url="",
        items_by_location={"": 10_000, "Leeds": 10_000, "York": 10_000},
        opened=opened,
        reminders=(),
        back_to_normal=(),
        backgrounds=_backgrounds,
        doubts=(),
        order_list=lambda: OrderList.of(by_column(orders, columns_of(OrderLine))),
        history=lambda alerts: [
            replace(update, item=alert.item, location=alert.location)
            for alert in alerts
            for update in updates(20, 22, 19, 21, 24, 18, 21, 20, 23, 40, 47, 45)
        ],
    )
    return replace(quiet, **fields)


def letters(news, **mail):
    return compose(news, Mail(**mail), Chat(), NOW)


class Opened:
    """A letter as its reader gets it."""

    def __init__(self, letter):
        self.message = email.message_from_bytes(letter.body, policy=email.policy.default)
        self.subject = self.message["Subject"]
        self.text = self.message.get_body(["plain"]).get_content()
        self.html = self.message.get_body(["html"]).get_content()
        self.prose = " ".join(self.text.split())
        self.lines = [line for line in self.text.splitlines() if line.startswith("- ")]
        self.files = {part.get_filename(): part for part in self.message.iter_attachments()}

    def rows(self, stem):
        content = self.files[f"{stem}-{TODAY}.csv"].get_payload(decode=True)
        return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def digest(news, **mail):
    (letter,) = letters(news, **mail)
    return Opened(letter)
