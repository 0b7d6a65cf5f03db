"""Words a story as one line, for the mail and the Today page alike."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from tracker.core.alert_kinds import AlertKind
from tracker.core.enums import Period
from tracker.core.format import at, day, duration, exact, plural
from tracker.core.routes import route_name
from tracker.notify.background import Backgrounds
from tracker.notify.digest.headlines import place
from tracker.notify.digest.stories import Story
from tracker.notify.text import one_line
from tracker.notify.wording import describe, late_order_advice, topic
from tracker.records import Alert


@dataclass(frozen=True)
class Narrator:
    period: Period
    today: date
    currency: str
    backgrounds: Backgrounds

    def line(self, story: Story) -> tuple[str, str]:
        """What it is about, to be set in bold, and the rest of the line."""
        if story.is_group:
            about, rest = self._of_group(story)
            return one_line(about), one_line(f".{rest}", 1200)[1:]
        lead, *others = story.alerts
        told = [describe(lead, self.period, self.today, self.backgrounds[lead.id])]
        # The line of a stockout says what to order, and that of a source why its feed is silent.
        for alert in others:
            if alert.item and not alert.kind.traits.about_stock:
                background = self.backgrounds[alert.id]
                told.append(describe(alert, self.period, self.today, background, follows=True))
        text, about = one_line(" ".join(told), 1200), one_line(topic(lead))
        return (about, text.removeprefix(about)) if text.startswith(about) else ("", text)

    def recovery(self, story: Story) -> tuple[str, str]:
        traits = story.lead.kind.traits
        if story.is_group:
            return one_line(_share(story)), f" are no longer {traits.state}."
        return one_line(topic(story.lead)), f" {traits.recovery}."

    def money(self, amount: float) -> str:
        currency = one_line(self.currency)
        figure = f"{amount:,.0f}" if amount >= 10 else f"{amount:.2f}"
        return f"{figure} {currency}" if currency.isalpha() else f"{currency}{figure}"

    def _of_group(self, story: Story) -> tuple[str, str]:
        match story.lead.kind:
            case AlertKind.REORDER:
                return self._order(story)
            case AlertKind.ORDER_OVERDUE:
                return self._late_order(story)
            case AlertKind.OVERSTOCK:
                return self._overstock(story)
        return _share(story), f" {self._what_they_did(story)}{_biggest(story)}"

    def _order(self, story: Story) -> tuple[str, str]:
        known, place = self.backgrounds, story.lead.location
        wanted = _listed(story, lambda a: known[a.id].order_quantity or known[a.id].to_make)
        first = min(story.alerts, key=lambda a: self.backgrounds[a.id].days_of_cover or 0)
        cover = self.backgrounds[first.id].days_of_cover
        lasts = (
            "" if cover is None else f" The first to run out lasts {duration(cover, Period.DAY)}."
        )
        lead, items = known[story.lead.id], plural(story.items, "item")
        if lead.to_make:
            return at(items, place), f" to make today{wanted}.{lasts}"
        if lead.supplied_from:
            return route_name(lead.supplied_from, place), f": {items} to send today{wanted}.{lasts}"
        return lead.supplier, f": {items} to order today{wanted}.{lasts}"

    def _late_order(self, story: Story) -> tuple[str, str]:
        orders = [order for a in story.alerts if (order := self.backgrounds[a.id].late_order)]
        due = min(alert.since or alert.opened for alert in story.alerts)
        return f"Order {orders[0].name}", (
            f" was due on {day(due, self.today)}, and {plural(story.items, 'item')} have not come"
            f"{_listed(story, lambda alert: alert.actual)}."
            f" {late_order_advice(lapsed=all(order.lapsed for order in orders))}"
        )

    def _overstock(self, story: Story) -> tuple[str, str]:
        known = [self.backgrounds[alert.id] for alert in story.alerts]
        worth = f", worth {self.money(story.money)}" if story.money else ""
        rest = f" have stock that will not sell in time{worth}.{_biggest(story)}"
        if any(each.on_order for each in known):
            rest += " Some is still on order."
        if any(each.needed_at for each in known):
            rest += " Some is needed at another location."
        return plural(story.items, "item"), rest

    def _what_they_did(self, story: Story) -> str:
        if story.lead.kind is AlertKind.GAP:
            last = max((alert.since for alert in story.alerts if alert.since), default=None)
            after = f" after {day(last, self.today)}" if last else ""
            arrived = all(alert.actual is not None for alert in story.alerts)
            verdict = "The late figures are in" if arrived else "A whole count seems to be missing"
            return f"went too long without an update{after}. {verdict}."
        if story.lead.kind is AlertKind.SPIKE:
            return "moved far more than usual at once. Look for an event, or a faulty export."
        pace = "faster" if story.lead.kind is AlertKind.DRIFT_UP else "slower"
        now = sum(alert.actual or 0 for alert in story.alerts)
        before = sum(alert.expected or 0 for alert in story.alerts)
        change = f", by {abs(now / before - 1):,.0%} in all" if before > 0 else ""
        return f"are moving {pace} than usual{change}. Look for a common cause, such as the season."


def _share(story: Story) -> str:
    """40 of 120 items at Leeds."""
    total = plural(story.out_of, "item")
    share = f"All {total}" if story.items == story.out_of else f"{story.items:,} of {total}"
    return share + place([story])


def _biggest(story: Story) -> str:
    names = dict.fromkeys(one_line(alert.name or alert.item, 60) for alert in story.named)
    return f" The biggest: {'; '.join(names)}." if names else ""


def _listed(story: Story, quantity: Callable[[Alert], float | None]) -> str:
    parts = [f"{exact(quantity(a) or 0)} × {one_line(topic(a), 60)}" for a in story.named]
    if parts and (more := story.items - len(parts)):
        parts.append(f"and {more:,} more")
    return f" ({'; '.join(parts)})" if parts else ""
