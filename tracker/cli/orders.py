"""Commands for purchase orders."""

import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tracker.cli import parameters as p
from tracker.cli.output import notice, say, show
from tracker.core.format import exact, plural
from tracker.core.text import match_key
from tracker.errors import DoubtfulError, InputError
from tracker.records import Order, Receipt

if TYPE_CHECKING:
    from tracker.api import Tracker
    from tracker.options import LineKey

orders = typer.Typer()
app = typer.Typer()
app.add_typer(orders, name="orders")

_COLUMNS = "id supplier item location ordered due quantity open status received? reference? name?"

OrderId = Annotated[int, typer.Argument(metavar="ID", help="From `tracker orders`.")]
Items = Annotated[list[str] | None, typer.Option("--item", help="Only this item's line.")]


@orders.callback(invoke_without_command=True)
def listing(
    context: typer.Context,
    history: Annotated[
        bool, typer.Option("--all", help="Received and cancelled ones too.")
    ] = False,
    item: Annotated[str | None, typer.Option(help="Only this item.")] = None,
    location: p.AnyLocation = None,
    output: p.OutputFormat = p.Format.TABLE,
) -> None:
    """List what is on order, or receive, correct, move, cancel or print an order."""
    if context.invoked_subcommand is None:
        tracker = p.open_tracker(context)
        lines = tracker.orders(item, location, history=history)
        newest_first = sorted(lines, key=lambda line: -line.id)
        empty = "Nothing is on order. `tracker reorder --placed` orders what is listed."
        show(
            newest_first if history and output is p.Format.TABLE else lines,
            Order,
            output,
            _COLUMNS,
            empty=empty,
        )
        notice(tracker.pending_review())


@orders.command()
def receive(
    context: typer.Context,
    order_id: OrderId,
    items: Annotated[
        list[str] | None,
        typer.Option("--item", metavar="CODE[=QUANTITY]", help="Only this item, or so much of it."),
    ] = None,
    quantity: Annotated[float | None, typer.Option(help="How much came, of one item.")] = None,
    location: p.AnyLocation = None,
    day: Annotated[date | None, p.date_option("--date", "Default: today.")] = None,
    note: Annotated[str, typer.Option(help="The delivery note's number.")] = "",
    cancel_rest: Annotated[
        bool, typer.Option("--cancel-rest", help="What is missing will not come.")
    ] = False,
    sure: Annotated[
        bool, typer.Option("--sure", help="It is right, though it is far too much or a repeat.")
    ] = False,
    expires: Annotated[
        date | None, p.date_option("--expires", "The last day on which it can be sold.")
    ] = None,
) -> None:
    """Record a delivery: by default, all that is still open.

    Example: tracker orders receive 12 --item FLOUR=48
    """
    tracker = p.open_tracker(context)
    amounts = _amounts(tracker.order_document(order_id).lines, items or [], quantity, location)
    try:
        result = tracker.receive_order(
            order_id,
            amounts,
            date=day,
            note=note,
            cancel_rest=cancel_rest,
            sure=sure,
            expires=expires,
        )
    except DoubtfulError as doubt:
        raise InputError(f"{doubt} Nothing was saved. If it is right, add --sure.") from None
    say(f"Received {plural(result.items, 'item')} of order {order_id} (import {result.record.id}).")
    notice(*result.notices)
    _show_what_is_left(tracker, order_id)


@orders.command()
def receipts(
    context: typer.Context, order_id: OrderId, output: p.OutputFormat = p.Format.TABLE
) -> None:
    """List the deliveries that were received on an order.

    Example: tracker orders receipts 12
    """
    found = p.open_tracker(context).order_document(order_id).receipts
    show(found, Receipt, output, empty="Nothing has been received on it.", decimals=3)


@orders.command()
def correct(
    context: typer.Context,
    order_id: OrderId,
    item: Annotated[str, typer.Option(metavar="CODE=QUANTITY", help="What really came.")],
    receipt: Annotated[
        int | None, typer.Option(help="From `tracker orders receipts`. Default: the item's last.")
    ] = None,
    location: p.AnyLocation = None,
) -> None:
    """Correct the quantity of an item in a delivery.

    Example: tracker orders correct 12 --item FLOUR=48
    """
    tracker = p.open_tracker(context)
    code, amount = _code_and_amount(item, tracker.order_document(order_id).lines)
    if amount is None:
        raise InputError(f"Say how much came, as in --item {code}=12.")
    key = code if location is None else (code, location)
    result = tracker.correct_receipt(order_id, key, amount, receipt=receipt)
    say(f"That delivery of {code} is now {exact(amount)} (import {result.record.id}).")
    _show_what_is_left(tracker, order_id)


@orders.command()
def cancel(
    context: typer.Context,
    order_id: OrderId,
    items: Items = None,
    location: p.AnyLocation = None,
    undo: Annotated[bool, typer.Option("--undo", help="Open it again.")] = False,
) -> None:
    """Cancel what is still open. The supplier is not told.

    Example: tracker orders cancel 12 --item FLOUR
    """
    tracker = p.open_tracker(context)
    tracker.cancel_order(order_id, *_keys(tracker, order_id, items, location), undo=undo)
    source = tracker.order_document(order_id).lines[0].supplied_from
    told = f"It is back on the books of {source}." if source else "The supplier has not been told."
    say(f"Order {order_id} is open again." if undo else f"Cancelled. {told}")
    _show_what_is_left(tracker, order_id)


@orders.command("set")
def set_(
    context: typer.Context,
    order_id: OrderId,
    due: Annotated[date, p.date_option("--due", "When it is now expected.")],
    items: Items = None,
    location: p.AnyLocation = None,
) -> None:
    """Give what is still open a new due date.

    Example: tracker orders set 12 --due 2027-01-11
    """
    tracker = p.open_tracker(context)
    tracker.set_order(order_id, *_keys(tracker, order_id, items, location), due=due)
    _show_what_is_left(tracker, order_id)


@orders.command("show")
def show_(
    context: typer.Context,
    order_id: OrderId,
    draft: Annotated[
        Path | None, typer.Option(metavar="FILE.eml", help="Save it as a mail, ready to be sent.")
    ] = None,
    output: p.OutputFormat = p.Format.TABLE,
) -> None:
    """Print an order for its supplier, or a transfer's picking list.

    Example: tracker orders show 12 --draft order.eml
    """
    document = p.open_tracker(context).order_document(order_id)
    if draft:
        from tracker.service.stock.documents import as_draft

        draft.write_bytes(as_draft(document))
        say(f"Saved {draft}. Open it in your mail program to send it.")
    elif output is p.Format.TABLE:
        sys.stdout.write(document.text)
    else:
        show(document.lines, Order, output, empty="")


def _amounts(
    lines: list[Order], items: list[str], quantity: float | None, location: str | None
) -> "dict[LineKey, float] | None":
    lines = [
        line
        for line in lines
        if location is None or match_key(line.location) == match_key(location)
    ]
    if not items and quantity is None and location is None:
        return None
    items = items or list(dict.fromkeys(line.item for line in lines if line.open))
    if quantity is not None and len(items) != 1:
        raise InputError(
            "--quantity is for one item. Name it with --item, or use --item CODE=QUANTITY."
        )
    amounts: dict[LineKey, float] = {}
    for text in items:
        code, amount = _code_and_amount(text, lines)
        still_open = sum(line.open for line in lines if match_key(line.item) == match_key(code))
        given = next((each for each in (amount, quantity) if each is not None), still_open)
        amounts[code if location is None else (code, location)] = given
    return amounts


def _code_and_amount(text: str, lines: list[Order]) -> tuple[str, float | None]:
    code, _, amount = text.rpartition("=")
    if not code or any(match_key(line.item) == match_key(text) for line in lines):
        return text, None
    try:
        return code, float(amount)
    except ValueError:
        raise InputError(f'"{amount}" is not a quantity. Write it as --item {code}=12.') from None


def _keys(
    tracker: "Tracker", order_id: int, items: list[str] | None, location: str | None
) -> "list[LineKey]":
    if location is None:
        return [*(items or ())]
    lines = tracker.order_document(order_id).lines
    there = [line.item for line in lines if match_key(line.location) == match_key(location)]
    return [(code, location) for code in items or there or [lines[0].item]]


def _show_what_is_left(tracker: "Tracker", order_id: int) -> None:
    for line in tracker.order_document(order_id).lines:
        if line.open:
            say(f"Still open: {exact(line.open)} × {line.name or line.item}, due {line.due}.")
