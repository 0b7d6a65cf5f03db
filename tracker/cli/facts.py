"""Commands that record a fact, and list the ledger."""

from contextlib import closing
from datetime import date
from typing import Annotated

import typer

from tracker.cli import parameters as p
from tracker.cli.output import notice, say, show
from tracker.core.fact_kinds import Kind
from tracker.options import DEFAULT_FEED
from tracker.records import Fact

app = typer.Typer()


# Unknown options are let through so that a negative quantity is not taken for one.
@app.command(context_settings={"ignore_unknown_options": True})
def record(
    context: typer.Context,
    item: p.OneItem,
    quantity: float,
    kind: Annotated[Kind, typer.Option(help="What the quantity is.")] = Kind.USAGE,
    day: Annotated[date | None, p.date_option("--date", "Default: today.")] = None,
    location: Annotated[str, typer.Option(help="Where the item is.")] = "",
    feed: Annotated[str, typer.Option(help="The source.")] = DEFAULT_FEED,
    add: p.Add = False,
    note: Annotated[str, typer.Option(help="Of a receipt: the delivery note's number.")] = "",
    expires: Annotated[
        date | None, p.date_option("--expires", "Of a count or receipt: the last day to sell it.")
    ] = None,
) -> None:
    """Record one fact.

    Example: tracker record FLOUR 12 --kind counts
    """
    result = p.open_tracker(context).record(
        item,
        quantity,
        kind=kind,
        date=day,
        location=location,
        feed=feed,
        add=add,
        note=note,
        expires=expires,
    )
    stored = result.record
    say(f"Recorded {kind} of {quantity:.15g} for {item} on {stored.last_day} (import {stored.id}).")
    if (stored.replaced or (result.unchanged and not add)) and not note:
        notice("This takes the place of that day's earlier total. To add to it, pass --add.")
    notice(*result.notices)


@app.command()
def ledger(
    context: typer.Context,
    item: p.AnyItem = None,
    location: p.AnyLocation = None,
    output: p.OutputFormat = p.Format.TABLE,
) -> None:
    """List the facts in force."""
    with closing(p.open_tracker(context).ledger(item, location)) as facts:
        show(facts, Fact, output, empty="The ledger is empty.", decimals=6)
