"""What a digest says, in which order, whatever the medium."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from urllib.parse import quote, urlencode

from tracker.core.alert_kinds import AlertKind
from tracker.core.format import plural
from tracker.notify.digest import headlines
from tracker.notify.digest.chart import Chart, chart
from tracker.notify.digest.narrator import Narrator
from tracker.notify.digest.news import Doubt, News, OrderList
from tracker.notify.digest.stories import Story, gather, subject_of
from tracker.notify.text import one_line
from tracker.records import Alert

SHORT_LIST = (
    5  # lines of reminders when the news has filled the digest, of doubts and of recoveries
)
MOST_CHARTS = 20  # in a section; each costs a replay, and 2 KB of the mail
_GROUP_PAGES = {
    AlertKind.REORDER: "/order",
    AlertKind.ORDER_OVERDUE: "/orders",
    AlertKind.OVERSTOCK: "/overstock",
}


@dataclass(frozen=True)
class Line:
    kind: AlertKind
    tag: str
    topic: str  # the start of the text, which is set in bold
    rest: str
    details: Sequence[str]
    link: str
    chart: Chart | None = None

    @property
    def text(self) -> str:
        return self.topic + self.rest


class Heading(StrEnum):
    DOUBTS = "Imports to check"
    STOCK = "Stock"
    NEW = "New"
    OTHER_NEWS = "Other news"
    STILL_OPEN = "Still open"
    BACK_TO_NORMAL = "Back to normal"


@dataclass(frozen=True)
class Section:
    heading: Heading
    lines: Sequence[Line]
    more: int  # stories for which there was no room

    @property
    def is_good_news(self) -> bool:
        return self.heading is Heading.BACK_TO_NORMAL


@dataclass(frozen=True)
class Outline:
    subject: str
    sections: Sequence[Section]
    unnamed: Sequence[Alert]  # those that did not fit, and those that a group does not name
    example_id: int | None  # of an alert that could be acknowledged


class Editor:
    """Ranks the news once, and cuts it to any length."""

    def __init__(self, news: News) -> None:
        self.news = news
        self._narrator = Narrator(news.period, news.as_of, news.currency, news.backgrounds)
        self._opened, self._reminders, self._over = (
            gather(alerts, news.items_by_location, news.backgrounds)
            for alerts in _each_item_in_one_section(news)
        )

    @cached_property
    def orders(self) -> OrderList:
        """The order list, if stock is in the news."""
        in_the_news = any(story.is_about_stock for story in self._opened[:1] + self._reminders[:1])
        return self.news.order_list() if in_the_news else OrderList()

    def outline(self, max_lines: int) -> Outline:
        stock = [story for story in self._opened if story.is_about_stock]
        other = self._opened[len(stock) :]
        # A long order list must not crowd out a silent feed, so a third is kept for other news.
        stock_room = min(len(stock), max_lines - min(len(other), max_lines // 3))
        short = min(SHORT_LIST, max_lines)
        plan = [
            (Heading.STOCK, stock, stock_room),
            (Heading.OTHER_NEWS if stock else Heading.NEW, other, max_lines - stock_room),
            (Heading.STILL_OPEN, self._reminders, max(short, max_lines - len(self._opened))),
            (Heading.BACK_TO_NORMAL, self._over, short),
        ]
        # A wrong file comes first, as it may be behind the rest.
        doubts = _doubts(self.news.doubts)
        sections = [Section(Heading.DOUBTS, doubts, 0)] if doubts else []
        unnamed: list[Alert] = []
        for heading, stories, room in plan:
            if not stories:
                continue
            shown, cut = stories[:room], stories[room:]
            if heading is Heading.BACK_TO_NORMAL:
                lines = [self._recovery(story) for story in shown]
            else:
                charts = self._charts([story.drift for story in shown if story.drift])
                lines = [self._line(story, charts) for story in shown]
            sections.append(Section(heading, lines, len(cut)))
            for story in [story for story in shown if story.leaves_some_unnamed] + cut:
                unnamed += story.alerts
        pending = self._opened[:1] or self._reminders[:1]
        subject = headlines.subject(self._opened, self._reminders, self.news.doubts)
        return Outline(subject, sections, unnamed, pending[0].lead.id if pending else None)

    def link(self, path: str) -> str:
        return self.news.public_url.rstrip("/") + path if self.news.public_url else ""

    def _charts(self, drifts: Sequence[Alert]) -> dict[int, Chart | None]:
        news, drifts = self.news, tuple(drifts[:MOST_CHARTS])
        history = defaultdict(list)
        for update in news.history(drifts) if drifts else ():
            history[update.item, update.location].append(update)
        return {
            a.id: chart(a, history[a.item, a.location], news.period, news.as_of) for a in drifts
        }

    def _line(self, story: Story, charts: dict[int, Chart | None]) -> Line:
        kind, details = story.lead.kind, _references(story)
        if story.money and not (story.is_group and kind.traits.quiet):
            stake = "tied up" if kind.traits.quiet else f"a {self.news.period} at stake"
            details.append(f"{self._narrator.money(story.money)} {stake}")
        bars = charts.get(story.drift.id) if story.drift else None
        words = self._narrator.line(story)
        return Line(kind, kind.traits.label, *words, details, self._link_to(story), bars)

    def _recovery(self, story: Story) -> Line:
        kind, words = story.lead.kind, self._narrator.recovery(story)
        return Line(kind, kind.traits.label, *words, _references(story), self._link_to(story))

    def _link_to(self, story: Story) -> str:
        path = page_of(story)
        return path and self.link(path)


def page_of(story: Story) -> str:
    """Where on the dashboard to act on it."""
    alert = story.lead
    if story.is_group:
        return _GROUP_PAGES.get(alert.kind, f"/?kind={alert.kind}")
    query = {"item": alert.item, "location": alert.location}
    return f"/item?{urlencode(query, quote_via=quote, errors='replace')}" if alert.item else ""


def _references(story: Story) -> list[str]:
    """What someone would search their mail for, or type after `tracker ack`."""
    if story.leaves_some_unnamed:
        return ["each is in the attached list"]
    if story.is_group:
        return [f"alerts {' '.join(map(str, sorted(alert.id for alert in story.alerts)))}"]
    ids = ", ".join(f"alert {alert.id}" for alert in story.alerts)
    return [one_line(story.lead.item, 80), ids] if story.lead.name else [ids]


def _doubts(doubts: Sequence[Doubt]) -> list[Line]:
    told = [
        (
            one_line(doubt.file, 120),
            f" was imported, but looks unusual. {one_line(doubt.text)} If it is wrong, take it"
            f" back with `tracker undo {doubt.import_id}`.",
        )
        for doubt in doubts[:SHORT_LIST]
    ]
    if rest := [str(doubt.import_id) for doubt in doubts[SHORT_LIST:]]:
        ids = one_line(", ".join(rest))
        told.append((plural(len(rest), "more import"), f" looked unusual too, by number: {ids}."))
    return [Line(AlertKind.IMPORT_FAILED, "Check the import", *words, (), "") for words in told]


def _each_item_in_one_section(news: News) -> tuple[list[Alert], list[Alert], list[Alert]]:
    """An item's reminders join its news. That something is over goes unsaid beside either."""

    def subject(alert: Alert) -> object:
        return subject_of(alert, news.backgrounds[alert.id])

    in_the_news = {subject(alert) for alert in news.opened if not alert.kind.traits.quiet}
    reminded = set(map(subject, news.reminders)) - in_the_news
    new, old = list[Alert](), list[Alert]()
    for alert in (*news.opened, *news.reminders):
        (old if subject(alert) in reminded else new).append(alert)
    spoken_of = set(map(subject, new + old))
    return new, old, [alert for alert in news.back_to_normal if subject(alert) not in spoken_of]
