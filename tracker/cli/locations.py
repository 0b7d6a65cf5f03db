"""Commands for locations, and for moving stock between them."""

from typing import Annotated

import typer

from tracker.cli import parameters as p
from tracker.cli.output import notice, say, show
from tracker.cli.values import chosen_values
from tracker.core.alert_kinds import AlertKind
from tracker.core.format import exact
from tracker.records import Location

locations = typer.Typer()
app = typer.Typer()
app.add_typer(locations, name="locations")


@locations.callback(invoke_without_command=True)
def listing(context: typer.Context, output: p.OutputFormat = p.Format.TABLE) -> None:
    """List locations, or say which is supplied from which."""
    if context.invoked_subcommand is None:
        tracker = p.open_tracker(context)
        show(tracker.locations(), Location, output, empty="No item has a location.")
        notice(*(a.message for a in tracker.alerts() if a.kind is AlertKind.SUPPLIES_OTHERS))


@locations.command("set")
def set_(
    context: typer.Context,
    names: Annotated[list[str], typer.Argument(metavar="NAME...", help="As your files have it.")],
    supplied_from: Annotated[
        str | None, typer.Option(metavar="LOCATION|none", help="Where it gets its stock.")
    ] = None,
    lead_time_days: Annotated[
        float | None,
        typer.Option("--lead-time", "--lead-time-days", help="Days from a transfer to its shelf."),
    ] = None,
    order_days: Annotated[str | None, typer.Option(help="Such as mon,thu.")] = None,
    order_every_days: Annotated[
        float | None,
        typer.Option("--order-every", "--order-every-days", help="Days between transfers."),
    ] = None,
    unset: Annotated[list[str] | None, typer.Option(metavar="TERM", help="Take one away.")] = None,
) -> None:
    """Have locations supplied from another, with all that the other stocks.

    Example: tracker locations set North South --supplied-from Depot --lead-time 1
    """
    from tracker.service.stock.locations import doubts

    terms = {key: value for key, value in context.params.items() if key not in ("names", "unset")}
    tracker = p.open_tracker(context)
    changed = tracker.set_locations(names, **chosen_values(terms, unset, "locations set"))
    show(changed, Location, p.Format.TABLE, empty="")
    notice(*doubts(tracker.site, changed))


@app.command()
def transfer(
    context: typer.Context,
    item: p.OneItem,
    quantity: float,
    source: Annotated[str, typer.Option("--from", metavar="LOCATION", help="Which sends it.")],
    destination: Annotated[str, typer.Option("--to", metavar="LOCATION", help="Which gets it.")],
) -> None:
    """Place a transfer that is not on the order list.

    Example: tracker transfer FLOUR 24 --from North --to South
    """
    tracker = p.open_tracker(context)
    tracker.catch_up()
    placement = tracker.transfer(item, quantity, source, destination)
    [line] = placement.orders
    say(
        f"{exact(line.quantity)} × {line.item} are on the way from {line.supplied_from} to"
        f" {line.location}. When they are there: `tracker orders receive {line.id}`."
    )
    notice(*placement.result.notices if placement.result else ())
