"""An order quantity in a few lines that a shop owner can follow."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from tracker.core import plan_warnings
from tracker.core.format import day, exact, money, plural, quantity
from tracker.records import OrderReason, Shortfall


class Step(NamedTuple):
    text: str
    figure: str = ""


def steps(reason: OrderReason, today: date, currency: str = "") -> list[Step]:
    line = reason.line
    if line.on_hand is None:
        return [Step("Its stock is not known. Count it, and it can be ordered.")]
    found = [Step("On hand" + ", estimated" * line.estimated, _figure(reason.on_hand))]
    if line.on_order:
        found.append(Step("On order", exact(line.on_order)))
    has_minimum = reason.min_stock is not None
    if reason.needed is None and not has_minimum:
        advice = "Its demand is not known yet. Give it a minimum or an expected demand."
        return [*found, Step(advice)]
    if reason.needed is not None and not (has_minimum and reason.max_stock is not None):
        found += _by_the_forecast(reason, today)
    if reason.min_stock is not None:
        found.append(Step("Your minimum", exact(reason.min_stock)))
    if reason.max_stock is not None:
        when = "" if has_minimum else ", for the stock when it arrives"
        found.append(Step(f"Your maximum{when}", exact(reason.max_stock)))
    if reason.unmet:
        whole = (line.order_quantity or 0) + reason.unmet
        found.append(Step(f"Asked of {line.supplied_from}, which has too little", exact(whole)))
    move = line.move_from and plan_warnings.move_first(line.move_quantity or 0, line.move_from)
    notes = move, line.warning, *_in_its_chain(reason), _in_money(reason, currency)
    return [*found, _outcome(reason, today), *map(Step, filter(None, (*notes, *reason.allowances)))]


def shortfall_sentence(short: Shortfall, currency: str) -> str:
    next_ones = ", ".join(
        f"{exact(line.order_quantity or 0)} × {line.name or line.item}"
        + f" at {line.location}" * bool(line.location)
        for line in short.needed_next
    )
    return (
        f"The order for {short.supplier} is {money(short.short_by, currency)} short of its minimum"
        f" of {money(short.minimum_value, currency)}."
        + f" Needed next: {next_ones}."
        * bool(next_ones)
    )


def _by_the_forecast(reason: OrderReason, today: date) -> Iterator[Step]:
    due, margin = reason.line.due or today, reason.safety_margin or 0
    lead = f"{plural(reason.lead_time_days, 'day')}, from {reason.lead_time_from}"
    cycle = plural((reason.lasts_until - due + timedelta(1)).days, "day")
    demand = "Demand" if reason.held_downstream is None else "Demand and draws"
    arrives = "it arrives" if reason.to_make is None else "it is ready"
    if reason.to_make is None or reason.lead_time_days or reason.lead_demand:
        text = f"{demand} until {arrives} on {day(due, today)} ({lead})"
        yield Step(text, _figure(reason.lead_demand))
    if reason.expiring:
        yield Step("Will expire unsold", _figure(reason.expiring))
    with_orders = ", with what is due" * bool(reason.line.on_order)
    yield Step(f"So left by then{with_orders}", _figure(reason.stock_on_arrival))
    more = "the next order can arrive" if reason.to_make is None else "more is made"
    end = "it expires" if reason.spoils_first else more
    yield Step(f"{demand} in the {cycle} until {end}", _figure(reason.cycle_demand))
    chance = _percent(reason)
    packs = " (whole packs add to it)" * ((reason.pack_size or 0) > 1)
    name = "Safety margin"
    if margin < 0 and reason.held_downstream:
        name += " (below 0, as the others hold more than all need)"
    yield Step(f"{name}, for a {chance} chance of not running out{packs}", _figure(margin))
    yield Step("Needed: that demand and the margin, less what is left", _figure(reason.needed))


def _in_its_chain(reason: OrderReason) -> Iterator[str]:
    source = reason.line.supplied_from
    if reason.unmet:
        yield f"What {source} holds is shared, so that all run out at about the same time."
    if source and reason.needed is not None:
        yield f"It is kept fuller than if it were bought, so that {source} need hold less."
    if reason.held_downstream is not None:
        held = f", beyond the {quantity(reason.held_downstream)} that they have for that time"
        held *= reason.held_downstream > 0
        yield (
            f"Draws are what other locations and recipes will take{held}."
            " The margin is for the whole chain, less the margins that they hold."
        )


def _in_money(reason: OrderReason, currency: str) -> str:
    """At the best level, a unit more would earn as much as it would cost."""
    if not (margin := reason.unit_margin) or reason.needed is None:
        return ""
    level = reason.service_level
    return (
        f"Ordered for profit: a missed sale loses {money(margin, currency)}, and a unit too many"
        f" costs about {money(margin * (1 - level) / level, currency)} to hold or throw away."
        f" They balance at that {_percent(reason)}."
    )


def _outcome(reason: OrderReason, today: date) -> Step:
    line = reason.line
    amount, verb = (
        (line.order_quantity, "order") if reason.to_make is None else (reason.to_make, "make")
    )
    if reason.unmet:
        return Step(f"Its share, to transfer from {line.supplied_from}", exact(amount or 0))
    if not amount:
        if line.next_order_day and reason.needed:
            return Step(
                f"It should last until its next order day, {day(line.next_order_day, today)}", "0"
            )
        return Step(f"Nothing to {verb}", "0")
    is_packed = reason.pack_size not in (None, 0, 1)
    rounding = [f"in packs of {exact(reason.pack_size or 0)}"] if is_packed else []
    if reason.minimum_order and reason.minimum_order > (reason.needed or 0):
        rounding.append(f"at least the minimum order of {exact(reason.minimum_order)}")
    action = f"Transfer from {line.supplied_from}" if line.supplied_from else verb.capitalize()
    return Step(", ".join([action, *rounding]), exact(amount))


def _percent(reason: OrderReason) -> str:
    """A level that was worked out is no closer than a whole percent, unless it is nearly 100."""
    percent = reason.service_level * 100
    is_worked_out = reason.unit_margin or reason.line.supplied_from or reason.held_downstream
    return f"{round(percent) if is_worked_out and percent < 99 else percent:.3g}%"


def _figure(value: float | None) -> str:
    return quantity(value or 0).replace("-", "−")
