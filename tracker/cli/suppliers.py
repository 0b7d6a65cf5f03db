"""Commands for suppliers' terms."""

from typing import Annotated

import typer

from tracker.cli import parameters as p
from tracker.cli.output import say, show
from tracker.cli.values import chosen_values, sheet_options
from tracker.core.format import plural
from tracker.core.text import match_key
from tracker.records import Supplier

suppliers = typer.Typer()
app = typer.Typer()
app.add_typer(suppliers, name="suppliers")

_COLUMNS = (
    "name items lead_time_days learned_lead_time_days lead_time_spread_days order_days"
    " order_every_days minimum_value closed email? deliveries?"
)


@suppliers.callback(invoke_without_command=True)
def listing(context: typer.Context, output: p.OutputFormat = p.Format.TABLE) -> None:
    """List suppliers, with their stated and learned lead times, or change their terms."""
    if context.invoked_subcommand is None:
        empty = "No item names a supplier yet. `tracker items set ITEM --supplier NAME` does that."
        show(p.open_tracker(context).suppliers(), Supplier, output, _COLUMNS, empty=empty)


@suppliers.command("set")
def set_(
    context: typer.Context,
    name: Annotated[str, typer.Argument(help="As its items name it.")],
    lead_time_days: Annotated[
        float | None,
        typer.Option("--lead-time", "--lead-time-days", help="Days from order to shelf."),
    ] = None,
    order_days: Annotated[str | None, typer.Option(help="Such as mon,thu.")] = None,
    order_every_days: Annotated[
        float | None,
        typer.Option("--order-every", "--order-every-days", help="Days between orders."),
    ] = None,
    minimum_value: Annotated[float | None, typer.Option(help="Of one order, in money.")] = None,
    email: Annotated[str | None, typer.Option(help="Where orders go.")] = None,
    address: Annotated[str | None, typer.Option(help="Postal, for the order's head.")] = None,
    closed: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FROM..TO", help="Days without deliveries, beside those given before."
        ),
    ] = None,
    unset: Annotated[list[str] | None, typer.Option(metavar="TERM", help="Take one away.")] = None,
) -> None:
    """Give a supplier the terms that its items inherit.

    Example: tracker suppliers set Roastery --lead-time 3 --order-days mon,thu
    """
    terms = {key: value for key, value in context.params.items() if key not in ("name", "unset")}
    tracker = p.open_tracker(context)
    earlier = [
        each.closed for each in tracker.suppliers() if match_key(each.name) == match_key(name)
    ]
    terms["closed"] = [*filter(None, earlier), *closed] if closed else None
    supplier = tracker.set_supplier(name, **chosen_values(terms, unset, "suppliers set"))
    show([supplier], Supplier, p.Format.TABLE, _COLUMNS, empty="")
    if not supplier.items:
        say(f"No item names it yet. `tracker items set ITEM --supplier {name}` does that.")


@suppliers.command("import")
def import_(
    context: typer.Context,
    file: Annotated[str, typer.Argument(help="A row per supplier. An empty cell changes nothing.")],
    columns: p.Columns = None,
    decimal: p.DecimalMark = None,
    encoding: p.Encoding = None,
    sheet: p.Sheet = None,
) -> None:
    """Import suppliers' terms from a sheet.

    Example: tracker suppliers import suppliers.xlsx
    """
    options = sheet_options(columns, decimal, encoding, sheet)
    count = p.open_tracker(context).import_suppliers(p.upload(file), options)
    say(f"Took in {plural(count, 'supplier')}. `tracker suppliers` shows them.")
