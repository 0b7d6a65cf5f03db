"""How the pages write figures, dates and kinds."""

import re
import shlex
from collections.abc import Callable
from datetime import date, datetime
from typing import Any

from jinja2 import pass_context
from jinja2.runtime import Context
from markupsafe import Markup, escape

from tracker.core import format
from tracker.core.alert_kinds import AlertKind
from tracker.core.closures import closures_in
from tracker.core.enums import Period
from tracker.core.fact_kinds import Kind
from tracker.core.routes import route_ends
from tracker.service.stock.why import shortfall_sentence

_UNKNOWN = "–"


def _or_unknown(write: Callable[..., str]) -> Callable[..., str]:
    return lambda value, *more: _UNKNOWN if value is None else write(value, *more)


@pass_context
def _day(context: Context, when: date | None) -> str:
    return _UNKNOWN if when is None else format.day(when, context["now"].date())


@pass_context
def _moment(context: Context, when: datetime | None) -> str:
    if when is None:
        return "Not yet"
    now = context["now"]
    local = when.astimezone(now.tzinfo)
    near = {-1: "Yesterday", 0: "Today", 1: "Tomorrow"}.get((local.date() - now.date()).days)
    return f"{near or format.day(local.date(), now.date())} at {local:%H:%M}"


@pass_context
def _money(context: Context, amount: float | None) -> str:
    return _UNKNOWN if amount is None else format.money(amount, context["settings"].currency)


def for_input(value: object) -> str:
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def _with_commands(text: str) -> Markup:
    """A message quotes a command for the terminal in backticks."""
    return Markup(re.sub(r"`(tracker [^`]*)`", r"<code>\1</code>", str(escape(text))))


GLOBALS: dict[str, Any] = {
    "shortfall_sentence": shortfall_sentence,
    "closures_in": closures_in,
    "route_ends": route_ends,
    "shell_words": shlex.split,
    "AlertKind": AlertKind,
    "KINDS": {kind: kind.traits.label for kind in Kind},
}
FILTERS: dict[str, Callable[..., str]] = {
    "quantity": _or_unknown(format.quantity),
    "exact": _or_unknown(format.exact),
    "fixed": _or_unknown(lambda value, places=2: f"{value:z,.{places}f}".replace("-", "−")),
    "days": _or_unknown(lambda days: format.duration(days, Period.DAY)),
    "plural": format.plural,
    "day": _day,
    "moment": _moment,
    "money": _money,
    "for_input": for_input,
    "with_commands": _with_commands,
}
