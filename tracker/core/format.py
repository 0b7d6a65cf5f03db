"""Numbers, dates and lengths of time, as people say them."""

import math
from collections.abc import Mapping, Sequence
from datetime import date

from tracker.core.enums import Period

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DAYS_IN = {Period.DAY: 1, Period.WEEK: 7, Period.MONTH: 365.25 / 12}


def quantity(value: float) -> str:
    """Whole units from 10 up, and two significant digits below: 1,235 or 4.5 or 0.033."""
    if abs(value) >= 10:
        return f"{value:,.0f}"
    if abs(value) < 1e-4:
        return "0"
    return f"{value:.2g}"


def exact(value: float) -> str:
    """For a figure that someone counted or has to order, which rounding would falsify."""
    return f"{value:,.3f}".rstrip("0").rstrip(".")


def money(amount: float, currency: str) -> str:
    space = "\N{NO-BREAK SPACE}" if currency[-1:].isalpha() else ""
    return f"{currency}{space}{amount:,.2f}"


def day(when: date, today: date) -> str:
    """9 Nov, with the year only if it is not today's."""
    text = f"{when.day} {_MONTHS[when.month - 1]}"
    return text if when.year == today.year else f"{text} {when.year}"


def plural(n: float, word: str) -> str:
    """1 day, 4.5 weeks, 1,200 items."""
    number = quantity(n)
    return f"{number} {word}" if number == "1" else f"{number} {word}s"


def listed(names: Sequence[str], most: int = 4) -> str:
    """A, B, C, D and 12 more."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def at(item: str, location: str) -> str:
    """An item with its location, if it has one."""
    return f"{item} at {location}" if location else item


def settings_changed(before: Mapping[str, object], after: Mapping[str, object]) -> str:
    """Such as "supplier from Mill to Farm; pack size set to 12; minimum order no longer 50"."""

    def shown(value: object) -> str:
        return exact(value) if isinstance(value, float) else str(value)

    def changed(name: str, old: object, new: object) -> str:
        if isinstance(new, bool):
            return name if new else f"no longer {name}"
        if new is None:
            return f"{name} no longer {shown(old)}"
        return f"{name} {'set' if old is None else f'from {shown(old)}'} to {shown(new)}"

    news = ((name, before.get(name), new) for name, new in after.items())
    return "; ".join(changed(n.replace("_", " "), old, new) for n, old, new in news if old != new)


def against_usual(ratio: float) -> str:
    """A rate, given as a multiple of the usual one."""
    if ratio >= 1.95:
        return f"at about {quantity(ratio)} times its usual rate"
    # Rounding must not turn a trickle into "100% below".
    percent = min(max(round(abs(ratio - 1) * 100), 1), 99)
    return f"about {percent}% {'above' if ratio > 1 else 'below'} its usual rate"


def duration(periods: float, period: Period) -> str:
    """A length of time, in the unit that suits it."""
    days = periods * _DAYS_IN[period]
    if days < 1:
        return "less than a day"
    if days > 365:
        return "more than a year"
    unit = Period.DAY if days < 21 else Period.WEEK if days < 90 else Period.MONTH
    return plural(math.floor(days / _DAYS_IN[unit] + 0.5), unit)
