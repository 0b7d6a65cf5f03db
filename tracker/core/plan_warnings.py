"""What a plan warns of, in the words that the order list, `--why` and the alerts share."""

import shlex
from datetime import date

from tracker.core.format import day, exact, plural, quantity
from tracker.core.routes import route_ends


def limits_run_out(when: date, least: float | None, most: float | None, today: date) -> str:
    """Follows the item's name, or "It"."""
    if least is None:
        cause = f"your maximum of {exact(most or 0)} leaves no room for enough"
        remedy = "Raise it, or order more often or in smaller packs."
    else:
        cause = f"your minimum of {exact(least)} and maximum of {exact(most or 0)} order too late"
        remedy = "Raise them, or take the maximum away to go by the forecast."
    return f"will run out {_by(when, today)}: {cause}. {remedy}"


def late_order_runs_out(when: date, today: date) -> str:
    return f"Unless the late order comes, it will run out {_by(when, today)}."


def lead_time_not_kept(usual: float, stated: float) -> str:
    """Follows "Deliveries", or "Deliveries from" and a name."""
    planned = f"the {exact(stated)} that orders are planned with"
    return f"take about {plural(usual, 'day')}, never {planned}."


def lead_time_offer(usual: float, supplier: str, item: str, location: str) -> str:
    """For the supplier's lead time if one is named, and else for the item's."""
    whose = ["suppliers", "set", supplier] if supplier else ["items", "set", item]
    if ends := route_ends(supplier):
        whose = ["locations", "set", ends[1]]
    place = ["--location", location] if location and not supplier else []
    words = shlex.join(["tracker", *whose, *place, "--lead-time", f"{usual:g}"])
    return f"To plan with {exact(usual)}, change the lead time: `{words}`."


def source_is_short(source: str, unmet: float) -> str:
    return f"It needs {quantity(unmet)} more than {source} can send, and may run out."


def move_first(amount: float, source: str) -> str:
    return f"Before you buy, move {exact(amount)} from {source}, which has too many."


def lot_is_large(quantity: float, lasts_days: float) -> str:
    years = round(lasts_days / 365)
    worth = f"about {years:,} years' worth" if years > 1 else "more than a year's worth"
    return f"{exact(quantity)} is the least that can be ordered, and {worth}. Ask for fewer."


def expires_unsold(unsold: float, last_day: date, today: date) -> str:
    """Follows the item's name, or "It"."""
    some = f"about {quantity(unsold)}"
    if last_day < today:
        return f"has stock that is past its date, and {some} will not sell. Take it off the shelf."
    when = f"from {day(last_day, today)}" if last_day > today else "today"
    return f"will have {some} left to expire, {when}. Mark it down, use it up or move it."


def held_back(amount: float, busiest: float, period: str) -> str:
    return (
        f"{quantity(amount)} more would cover all doubt, but are held back: it has never sold more"
        f" than {quantity(busiest)} in a {period}. If you expect more, add an event or a minimum."
    )


def _by(when: date, today: date) -> str:
    return f"around {day(when, today)}" if when > today else "today"
