"""Commands about stock: what to order and what to count."""

import shlex
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from tracker.cli import parameters as p
from tracker.cli.output import notice, say, show
from tracker.core.format import at, money, plural
from tracker.core.plan_warnings import move_first
from tracker.core.text import match_key
from tracker.errors import InputError
from tracker.records import CountLine, OrderLine, OrderReason, Overstock
from tracker.service.stock.why import shortfall_sentence, steps

if TYPE_CHECKING:
    from tracker.api import Tracker

app = typer.Typer()


@dataclass(frozen=True)
class _Step:
    item: str
    location: str
    step: str
    figure: str


@app.command()
def reorder(
    context: typer.Context,
    item: p.AnyItem = None,
    location: p.AnyLocation = None,
    supplier: Annotated[
        str | None, typer.Option(help="Only this supplier, or the location that sends it.")
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Every item, also those with no known stock.")
    ] = False,
    placed: Annotated[
        bool, typer.Option("--placed", help="Record the listed quantities as ordered today.")
    ] = False,
    now: Annotated[
        bool, typer.Option("--now", help="List as on an order day, though today is none.")
    ] = False,
    why: Annotated[bool, typer.Option("--why", help="Explain the item's quantity.")] = False,
    output: p.OutputFormat = p.Format.TABLE,
) -> None:
    """List what to order, by supplier.

    Example: tracker reorder --supplier Roastery --placed
    """
    if why and (item is None or placed):
        raise InputError("--why explains one item, and orders nothing: tracker reorder ITEM --why")
    tracker = p.open_tracker(context)
    if why and item is not None:
        _explain(tracker, tracker.reorder_why(item, location, now=now), output)
        return
    if placed:
        tracker.catch_up()
    lines = tracker.reorder(item, location, everything=everything, now=now)
    if supplier is not None:
        key = match_key(supplier)
        lines = [x for x in lines if key in (match_key(x.supplier), match_key(x.ordered_from))]
    columns = (
        "item location name order_quantity on_hand on_order days_of_cover reorder_point"
        " estimated? cost? next_order_day? run_out?"
    )
    empty = (
        "Nothing needs ordering today. --now looks ahead to each next order day, and --all lists"
        " every item, also those that were never counted."
    )
    if pending := tracker.pending_review():
        empty = "Nothing is listed, but the list is out of date."
    limit = None if placed else 1000
    if output is p.Format.TABLE:
        notice(*(_move_first(line) for line in lines[:limit] if line.move_from))
    show(lines, OrderLine, output, columns, empty=empty, limit=limit, group="ordered_from")
    if output is p.Format.TABLE:
        notice(
            *(
                f"{at(line.name or line.item, line.location)}: {line.warning}"
                for line in lines[:limit]
                if line.warning
            )
        )
    for short in tracker.shortfalls(lines) if item is None else ():
        notice(shortfall_sentence(short, tracker.settings.currency))
    if placed:
        _place(tracker, lines)
    if item is None and output is p.Format.TABLE and (made := tracker.make(None, location)):
        notice(f"`tracker make` lists {plural(len(made), 'item')} to make.")
    notice(pending)


@app.command()
def overstock(
    context: typer.Context,
    item: p.AnyItem = None,
    location: p.AnyLocation = None,
    output: p.OutputFormat = p.Format.TABLE,
) -> None:
    """List stock and open orders that will not sell in time, the most money first.

    Example: tracker overstock --location North
    """
    tracker = p.open_tracker(context)
    lines = tracker.overstock(item, location)
    columns = "item location name on_hand excess value last_moved dead? retired? cancel? needed_at?"
    show(lines, Overstock, output, columns, empty="Nothing is overstocked.")
    if output is p.Format.TABLE and (value := sum(line.value or 0 for line in lines)):
        notice(f"The excess is worth {money(value, tracker.settings.currency)} in all.")
    notice(tracker.pending_review())


@app.command()
def count_sheet(
    context: typer.Context,
    location: p.AnyLocation = None,
    limit: Annotated[int | None, typer.Option(min=1, help="Only the first so many.")] = None,
    output: p.OutputFormat = p.Format.TABLE,
) -> None:
    """Make a sheet to count on, with the items most in need of a count first.

    Example: tracker count-sheet --format csv > count-2026-07-27.csv
    """
    lines = p.open_tracker(context).count_sheet(location, limit)
    show(lines, CountLine, output, empty="There are no items yet.", limit=None)


def _explain(tracker: "Tracker", reasons: list[OrderReason], output: p.Format) -> None:
    if output is not p.Format.TABLE:
        rows = [
            _Step(r.line.item, r.line.location, *s)
            for r in reasons
            for s in steps(r, tracker.site.today(), tracker.settings.currency)
        ]
        show(rows, _Step, output, empty="")
    for reason in reasons if output is p.Format.TABLE else ():
        line, found = reason.line, steps(reason, tracker.site.today(), tracker.settings.currency)
        say(at(line.name or line.item, line.location))
        width = max(len(step.figure) for step in found)
        for step in found:
            say(f"  {step.figure:>{width}}  {step.text}")
    notice(tracker.pending_review())


def _move_first(line: OrderLine) -> str:
    amount, route = line.move_quantity or 0, ["--from", line.move_from, "--to", line.location]
    command = shlex.join(["tracker", "transfer", line.item, f"{amount:.15g}", *route])
    advice = move_first(amount, line.move_from)
    return f"{at(line.name or line.item, line.location)}: {advice} `{command}`"


def _place(tracker: "Tracker", lines: list[OrderLine]) -> None:
    placement = tracker.place_orders(lines)
    if result := placement.result:
        notice(f"Recorded {plural(result.items, 'item')} as ordered (import {result.record.id}).")
        for line in {line.id: line for line in placement.orders}.values():
            what = f"the order for {line.supplier or 'the supplier'}"
            what = f"the picking list for {line.location}" if line.supplied_from else what
            notice(f"`tracker orders show {line.id}` prints {what}.")
    if left_out := placement.left_out:
        notice(f"Ordered meanwhile, and not again: {', '.join(line.item for line in left_out)}.")
