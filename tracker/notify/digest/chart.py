"""The bars of a drifting item. Mail clients show no SVG, so the template draws them as cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from tracker.core.enums import Period
from tracker.core.format import day, quantity
from tracker.notify.digest.news import Demand
from tracker.records import Alert

HEIGHT = 36  # pixels
_MOST_BARS = 16
_FEWEST_BARS = 3


@dataclass(frozen=True)
class Bar:
    height: int
    drifting: bool


@dataclass(frozen=True)
class Chart:
    bars: Sequence[Bar]
    caption: str


def chart(alert: Alert, history: Sequence[Demand], period: Period, today: date) -> Chart | None:
    """A bar per recent update. It shows the rate, so that a late review makes no false peak."""
    updates = [update for update in history if update.c > 0][-_MOST_BARS:]
    rates = [max(update.quantity / update.c, 0) for update in updates]
    if len(rates) < _FEWEST_BARS or not (peak := max(rates)):
        return None
    onset = alert.since or alert.opened
    bars = [
        Bar(max(round(HEIGHT * rate / peak), 1), drifting=update.date >= onset)
        for update, rate in zip(updates, rates, strict=True)
    ]
    first, last = day(updates[0].date, today), day(updates[-1].date, today)
    return Chart(bars, f"{first} to {last}, peak {quantity(peak)} a {period}")
