"""Turns an alert into the sentence that a colleague would write."""

import re
import shlex
from dataclasses import dataclass
from datetime import date

from tracker.core import plan_warnings
from tracker.core.alert_kinds import COUNTS_FEED, SOURCE, AlertKind
from tracker.core.enums import Period
from tracker.core.format import against_usual, day, duration, exact, listed, plural, quantity
from tracker.notify.background import Background
from tracker.options import DEFAULT_FEED
from tracker.records import Alert


def describe(
    alert: Alert, period: Period, today: date, known: Background, *, follows: bool = False
) -> str:
    """The message of an alert. One that `follows` another on its item gives no name or cover."""
    if follows:
        known = known._replace(days_of_cover=None)
    note = _Note(alert, period, today, known, follows)
    return " ".join(sentence for sentence in getattr(note, alert.kind)() if sentence)


def late_order_advice(*, lapsed: bool) -> str:
    late = "That is so late that it no longer counts as on order. " if lapsed else ""
    return f"{late}If it has come, receive it. If not, give it a new date or cancel it."


def topic(alert: Alert) -> str:
    """What an alert is about: an item, a feed or a file, and where."""
    if alert.kind is AlertKind.LOCATION_UNCLEAR:
        return "Data without a location"
    if alert.kind is AlertKind.SUPPLIES_OTHERS:
        return alert.location
    if alert.kind is AlertKind.FEED_GAP:
        if alert.source.startswith(COUNTS_FEED):
            return alert.source
        if alert.source.startswith(SOURCE):
            return f'Source "{alert.source.removeprefix(SOURCE)}"'
        name = "Sales data" if alert.source in ("", DEFAULT_FEED) else f'Feed "{alert.source}"'
        return f"{name} for {alert.location}" if alert.location else name
    name = alert.name or alert.item or alert.source
    return f"{name} at {alert.location}" if alert.location else name


@dataclass(slots=True)
class _Note:
    """An alert with its context, and a method named after each kind that gives its sentences."""

    alert: Alert
    period: Period
    today: date
    known: Background
    follows: bool

    @property
    def name(self) -> str:
        return "It" if self.follows else topic(self.alert)

    def drift_up(self) -> list[str]:
        alert = self.alert
        rising = alert.kind is AlertKind.DRIFT_UP
        verb, onset = ("moved", "from") if alert.resolved else ("has been moving", "since")
        pace, rates = f"{verb} {'faster' if rising else 'slower'} than usual", ""
        if alert.actual is not None and alert.expected is not None:
            now, before = quantity(alert.actual), quantity(alert.expected)
            if now == "0" and before != "0":
                pace = "did not move" if alert.resolved else "has not moved"
                rates = f" (was {before} a {self.period})"
            elif now != before:
                rates = f" ({now} a {self.period}, was {before})"
                if before != "0":
                    pace = f"{verb} {against_usual(alert.actual / alert.expected)}"
        return [
            f"{self.name} {pace}{self._dated(onset, alert.since)}{rates}.",
            self._ended("The forecast caught up") or self._cover(),
        ]

    def drift_down(self) -> list[str]:
        known, before = self.known, self.alert.expected
        if not known.stopped:
            return self.drift_up()
        rate = f" (was {quantity(before)} a {self.period})" if before else ""
        left = f", with {self._on_hand()} on hand" if known.on_hand else ""
        return [
            f"{self.name} has not {self._moved}{self._dated('since', known.stopped)}{rate}{left}.",
            "Check that it is on the shelf and still has this code, or retire it.",
        ]

    def spike(self) -> list[str]:
        alert = self.alert
        span = self._dated("on", alert.opened)
        if alert.since and alert.since < alert.opened:
            span = self._dated("from", alert.since) + self._dated("to", alert.opened)
        amount = "an unusual amount" if alert.actual is None else quantity(alert.actual)
        usual = "" if alert.expected is None else f", against a usual {quantity(alert.expected)}"
        return [
            f"{self.name} moved {amount}{span}{usual}.",
            "If that is a mistake, correct the record.",
            self._ended("It was back to normal") or self._cover(),
        ]

    def gap(self) -> list[str]:
        alert = self.alert
        if alert.actual is not None:
            length = plural(alert.actual, self.period)
            return [
                f"{self.name} went {length} without an update"
                f"{self._dated('after', alert.since)}{self._limit()}.",
                self._ended("Updates were regular again")
                or "The late figure is in, but it may hide a change along the way.",
            ]
        if alert.resolved:
            return [
                f"{self.name} had no update for too long{self._dated('after', alert.since)}.",
                self._ended("That ended"),
            ]
        return [
            f"{self.name} has had no update{self._dated('since', alert.since)}{self._limit()}.",
            "Count it or record its usage, or retire it if it is no longer stocked.",
        ]

    def feed_gap(self) -> list[str]:
        alert = self.alert
        if alert.resolved:
            return [
                f"{self.name} stopped{self._dated('after', alert.since)}.",
                self._ended("It was back"),
            ]
        if self.known.reason:
            what = (
                f"nothing new{self._dated('since', alert.since)}" if alert.since else "nothing yet"
            )
            return [f"{self.name} answers, but has brought {what}.", self.known.reason]
        return [
            f"{self.name} has been silent{self._dated('since', alert.since)}"
            f"{', while other locations go on' if alert.location else ''}.",
            "Stock is estimated until it is back."
            if alert.source.startswith(COUNTS_FEED)
            else "The missing days count as unknown, not as zero sales, and stock is estimated.",
            f"Check that the export still {'includes it' if alert.location else 'runs'}.",
        ]

    def weight(self) -> list[str]:
        alert = self.alert
        weight = f"of {alert.actual:.2f}" if alert.actual and alert.actual > 1.005 else "above 1"
        return [
            f"{self.name} was updated{self._dated('on', alert.opened)} after so long that the "
            f"gap rule gave a weight {weight}.",
            "It was held at 1, so that one figure replaced the level.",
            self._ended("The weight was back in range") or "Update it more often, or lower alpha.",
        ]

    def count_mismatch(self) -> list[str]:
        alert = self.alert
        if alert.actual is None:
            left = (
                ""
                if alert.resolved or self.known.on_hand is None
                else f" ({exact(self.known.on_hand)})"
            )
            return [
                f"{self.name} sold steadily, then stopped{self._dated('around', alert.since)}"
                f" with next to nothing on the books{left}.",
                self._ended("That was settled") or "It has probably run out: count it.",
            ]
        counted = f"{self.name} was counted at {exact(alert.actual)}"
        earlier = f"the count{self._dated('of', alert.since) or ' before'}"
        expected = exact(max(alert.expected or 0, 0))
        too_low = alert.actual < (alert.expected or 0)
        fits = f"leave about {expected}" if too_low else f"allow at most {expected}"
        remedy = "Recount it, or record" + (" the loss." if too_low else " the missing delivery.")
        return [
            f"{counted}{self._dated('on', alert.opened)}, but {earlier} and what came and went"
            f" since {fits}.",
            self._ended("The counts fitted again") or remedy,
        ]

    def order_overdue(self) -> list[str]:
        alert, order = self.alert, self.known.late_order
        if alert.resolved or not order:
            overdue = f"{self.name} had an order overdue{self._dated('from', alert.opened)}."
            return [overdue, self._ended("That was settled")]
        return [
            f"{self.name} is still waiting for {exact(alert.actual or 0)} of order {order.name},"
            f" due{self._dated('on', alert.since)}.",
            plan_warnings.late_order_runs_out(short, self.today)
            if (short := self.known.late_runs_out)
            else "",
            late_order_advice(lapsed=order.lapsed),
        ]

    def renamed(self) -> list[str]:
        alert = self.alert
        return [
            f"{self.name} began to sell{self._dated('on', alert.opened)}, just as {alert.source}"
            " stopped.",
            self._ended("That was settled")
            or "If it is the same product, merge the two, so that they have one history and one"
            f" stock: `tracker items merge {shlex.join([alert.source, alert.item])}`.",
        ]

    def supplies_others(self) -> list[str]:
        shops = shlex.split(self.alert.source)
        command = shlex.join(["tracker", "locations", "set", *shops, "--supplied-from", self.name])
        return [
            f"{self.name} seems to supply {listed(shops)}: what leaves it turns up there.",
            self._ended("That was settled")
            or f"Nothing is bought for them at {self.name} until you say so: `{command}`."
            " If they buy for themselves, give `--supplied-from none`.",
        ]

    def location_unclear(self) -> list[str]:
        alert = self.alert
        return [
            f"{self.name} cannot be placed for {plural(alert.actual or 0, 'item')}, as your other"
            " files have the same codes at several locations.",
            self._ended("That was settled")
            or "Their order quantities are wrong until you say where it belongs, with"
            ' default_location = "NAME" under [stock] in the settings.',
        ]

    def stockout(self) -> list[str]:
        alert, level = self.alert, self.known.level
        if alert.resolved:
            return [
                f"{self.name} ran out{self._dated('on', alert.opened)}.",
                self._ended("It was back in stock"),
            ]
        if alert.actual is not None and alert.actual < 0 and quantity(alert.actual) != "0":
            return [
                f"{self.name} has sold {quantity(-alert.actual)} more than the books held"
                f"{self._dated('since the count of', alert.since)}.",
                "A delivery is probably unrecorded: record it, or count the shelf.",
                self._what_to_order(),
            ]
        return [
            f"{self.name} has been out of stock{self._dated('since', alert.opened)}.",
            f"It usually moves {quantity(level)} a {self.period}." if level else "",
            self._what_to_order(),
        ]

    def reorder(self) -> list[str]:
        alert = self.alert
        point = "" if alert.expected is None else f" of {quantity(alert.expected)}"
        if alert.resolved:
            return [
                f"{self.name} reached its reorder point{point}{self._dated('on', alert.opened)}.",
                self._ended("It was above it again"),
            ]
        if alert.actual is None:
            return [f"{self.name} has reached its reorder point{point}.", self._what_to_order()]
        stock = f"{'about ' if self.known.estimated else ''}{quantity(max(alert.actual, 0))}"
        against = f", against a reorder point{point}" if point else ""
        where, cover = "on hand and on order", self._cover()
        if self.known.on_hand is not None and alert.actual <= max(self.known.on_hand, 0):
            where, cover = "on hand", cover and f"That lasts {self._lasts()}."
        is_above = alert.expected is not None and alert.actual > alert.expected
        state = "is running low" if is_above and not self.known.order_quantity else "needs ordering"
        state = "needs making" if self.known.to_make else state
        return [
            f"{self.name} {state}: {stock} {where}{against}.",
            cover,
            self._what_to_order(),
            self._limits_run_out("It", self.known.limit_runs_out),
        ]

    def running_out(self) -> list[str]:
        if self.alert.resolved:
            return [f"{self.name} was about to run out.", self._ended("That ended")]
        return [self._limits_run_out(self.name, self.alert.since or self.today)]

    def expiry(self) -> list[str]:
        alert = self.alert
        if alert.resolved:
            return [f"{self.name} had stock about to expire.", self._ended("That ended")]
        unsold, last_day = (alert.actual or 0) - (alert.expected or 0), alert.since or self.today
        return [f"{self.name} {plan_warnings.expires_unsold(unsold, last_day, self.today)}"]

    def waste(self) -> list[str]:
        alert, life = self.alert, self.known.shelf_life_days
        gone, used = alert.actual or 0, alert.expected or 0
        if alert.resolved:
            return [f"{self.name} had much waste.", self._ended("That ended")]
        place = ["--location", alert.location] if alert.location else []
        command = shlex.join(["tracker", "items", "set", alert.item, *place])
        advice = (
            f"If it spoils, give its shelf life: `{command} --shelf-life DAYS`. If you can order"
            " more often, give the days between orders: `--order-every DAYS`."
        )
        if life:
            advice = (
                f"Check that it keeps for {plural(life, 'day')}. Less is thrown away if you order"
                " more often or in smaller packs, lower its service level, or aim for profit."
            )
        return [
            f"{self.name} has much waste: about {quantity(gone - used)} of every {quantity(gone)}"
            f" a {self.period} have lately been thrown away or written off.",
            advice,
        ]

    def lead_time(self) -> list[str]:
        alert, usual = self.alert, self.alert.actual or 0
        whose = "Its deliveries" if self.follows else f"{self.name}: deliveries"
        return [
            f"{whose} {plan_warnings.lead_time_not_kept(usual, alert.expected or 0)}",
            self._ended("That was settled")
            or plan_warnings.lead_time_offer(usual, alert.source, alert.item, alert.location),
        ]

    def overstock(self) -> list[str]:
        alert, known = self.alert, self.known
        if alert.resolved:
            return [f"{self.name} was overstocked.", self._ended("That ended")]
        excess = (alert.actual or 0) - (alert.expected or 0)
        stock = f"{self._on_hand()} on hand"
        stock += f" and {exact(known.on_order)} on order" if known.on_order else ""
        if known.retired:
            trouble = f"is retired, with {stock}"
        elif self.follows:
            trouble = (
                f"has about {quantity(excess)} too many" if alert.expected else "is dead stock"
            )
        elif alert.expected:
            trouble = (
                f"has {stock}, about {quantity(excess)} more than it needs in the months ahead"
            )
        else:
            since = self._dated("since", alert.since) or " for half a year"
            trouble = f"has not {self._moved}{since}, with {stock}"
        cancel, needed_at = min(known.on_order, excess), ", ".join(known.needed_at)
        return [
            f"{self.name} {trouble}.",
            f"Cancel {quantity(cancel)} of what is on order, if you can." if cancel > 0 else "",
            f"It is needed at {needed_at}: move some there." if needed_at else "",
        ]

    def import_failed(self) -> list[str]:
        # A refusal tends to start with the file's name, which the sentence has just given.
        reason = re.sub(rf"^{re.escape(self.alert.source)}(: |,? (?=line ))", "", self.known.reason)
        reason = reason.strip().rstrip(".")
        end = "" if reason.endswith(("?", "!")) else "."
        return [
            f"{self.name} could not be imported{': ' if reason else ''}{reason}{end}",
            self._ended("That was settled") or "Nothing from it was stored.",
        ]

    def _dated(self, preposition: str, when: date | None) -> str:
        return f" {preposition} {day(when, self.today)}" if when else ""

    def _ended(self, how: str) -> str:
        return f"{how}{self._dated('on', self.alert.resolved)}." if self.alert.resolved else ""

    def _limits_run_out(self, name: str, when: date | None) -> str:
        if not when:
            return ""
        return f"{name} {plan_warnings.limits_run_out(when, *self.known.limits, self.today)}"

    def _limit(self) -> str:
        limit = self.alert.expected
        return "" if limit is None else f" (the limit is {plural(limit, self.period)})"

    @property
    def _moved(self) -> str:
        return "sold" if self.known.sells else "moved"

    def _on_hand(self) -> str:
        return f"{'about ' if self.known.estimated else ''}{quantity(self.known.on_hand or 0)}"

    def _cover(self) -> str:
        if not (self.known.days_of_cover and self.known.on_hand):
            return ""
        about = "An estimated " if self.known.estimated else ""
        return f"{about}{quantity(self.known.on_hand)} on hand lasts {self._lasts()}."

    def _lasts(self) -> str:
        return duration(self.known.days_of_cover or 0, Period.DAY)

    def _what_to_order(self) -> str:
        known = self.known
        if known.to_make:
            return f"Make {exact(known.to_make)}."
        short = (
            f"{known.supplied_from} has {'no more' if known.order_quantity else 'none'} to spare."
        )
        if not known.order_quantity:
            due = self._dated("on", known.next_delivery)
            tense = "was" if (known.next_delivery or self.today) < self.today else "is"
            return " ".join(
                [f"A delivery {tense} due{due}."] * bool(due) + [short] * bool(known.unmet)
            )
        supplier = f" from {known.supplier.rstrip('.')}" if known.supplier else ""
        early = self._dated("now: it cannot wait for its order day,", known.next_order_day)
        sentences = [f"Order {exact(known.order_quantity)}{supplier}{early}."]
        if known.unmet:
            sentences.append(short)
        if known.move:
            sentences.insert(0, plan_warnings.move_first(known.move[1], known.move[0]))
        if known.lot_lasts_days:
            sentences.append(plan_warnings.lot_is_large(known.order_quantity, known.lot_lasts_days))
        return " ".join(sentences)
