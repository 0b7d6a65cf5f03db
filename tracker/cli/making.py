"""The command that says what to make."""

from typing import Annotated

import typer

from tracker.cli import parameters as p
from tracker.cli.output import notice, say, show
from tracker.records import MakeLine, PartLine

app = typer.Typer()


@app.command()
def make(
    context: typer.Context,
    item: p.AnyItem = None,
    location: p.AnyLocation = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Also those of which there is enough.")
    ] = False,
    parts: Annotated[bool, typer.Option("--parts", help="List the parts that it takes.")] = False,
    output: p.OutputFormat = p.Format.TABLE,
) -> None:
    """List what to make, and whether the parts are there.

    Example: tracker make BASE
    """
    tracker = p.open_tracker(context)
    empty = (
        f"{'Nothing needs making' if item is None else f'{item} is not made ahead'}. An item is"
        " made ahead if it has a recipe, is counted, and has no supplier."
    )
    if parts:
        show(tracker.parts_to_make(item, location), PartLine, output, empty=empty, decimals=3)
        notice(tracker.pending_review())
        return
    lines = tracker.make(item, location, everything=everything)
    columns = "item location name quantity can_make missing on_hand days_of_cover? run_out?"
    show(lines, MakeLine, output, columns, empty=empty)
    if output is p.Format.TABLE and any(line.quantity for line in lines):
        if item is not None:
            say("")
            taken = tracker.parts_to_make(item, location)
            columns = "location part name needed available missing"
            show(taken, PartLine, output, columns, empty="", decimals=3)
        notice("`tracker record ITEM QUANTITY --kind made` records it, and draws the parts.")
    notice(tracker.pending_review())
