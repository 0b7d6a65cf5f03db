"""Commands that list what was done, and take it back."""

from typing import Annotated

import typer

from tracker.cli import parameters as p
from tracker.cli.output import TABLE_ROWS, notice, say, show
from tracker.records import HistoryEntry, Import

app = typer.Typer()


@app.command()
def history(
    context: typer.Context,
    item: p.AnyItem = None,
    location: p.AnyLocation = None,
    output: p.OutputFormat = p.Format.TABLE,
) -> None:
    """List what was done, the newest first.

    Example: tracker history FLOUR
    """
    newest = TABLE_ROWS + 1 if output is p.Format.TABLE else None
    entries = p.open_tracker(context).history(item, location, newest=newest)
    show(entries, HistoryEntry, output, "id at undone what detail", empty="Nothing was done yet.")


@app.command()
def undo(
    context: typer.Context,
    import_id: Annotated[
        int, typer.Argument(metavar="ID", help="From `tracker history` or `tracker imports`.")
    ],
) -> None:
    """Take back an import, a count, an order, a delivery or a change, whole.

    Example: tracker undo 12
    """
    tracker = p.open_tracker(context)
    undone = tracker.undo(import_id)
    if isinstance(undone, Import):
        say(f"Took back import {undone.id} ({undone.file}).")
    else:
        say(f"Took back entry {undone.id}. {undone.what}.")
    notice(tracker.pending_review())
