"""Commands for items' names and own settings."""

import inspect
from collections.abc import Callable
from typing import Annotated

import typer

from tracker.cli import parameters as p
from tracker.cli.files import import_items
from tracker.cli.output import notice, say, show
from tracker.cli.values import chosen_values
from tracker.core.alert_kinds import AlertKind
from tracker.core.format import plural
from tracker.core.item_settings import OPTIONAL_SETTINGS
from tracker.errors import InputError
from tracker.records import Item, Merge

items = typer.Typer()
app = typer.Typer()
app.add_typer(items, name="items")
items.command("import")(import_items)


@items.callback(invoke_without_command=True)
def listing(
    context: typer.Context, location: p.AnyLocation = None, output: p.OutputFormat = p.Format.TABLE
) -> None:
    """List items with their own settings, or change them."""
    if context.invoked_subcommand is None:
        found = p.open_tracker(context).items(None, location)
        show(found, Item, output, empty="There are no items yet.", decimals=4)


def _with_a_flag_per_setting(command: Callable[..., None]) -> Callable[..., None]:
    """Typer reads a command's flags from its signature, so `**settings` is spelled out there."""
    *fixed, _ = inspect.signature(command).parameters.values()
    flags = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=typer.Option(
                None, f"--{name.replace('_', '-')}", *each.flags, help=f"{each.label}."
            ),
            annotation=each.type | None,
        )
        for name, each in OPTIONAL_SETTINGS.items()
    ]
    vars(command)["__signature__"] = inspect.Signature([*fixed, *flags])
    return command


@items.command("set")
@_with_a_flag_per_setting
def set_(
    context: typer.Context,
    item: p.OneItem,
    location: p.AnyLocation = None,
    unset: Annotated[
        list[str] | None, typer.Option(metavar="SETTING", help="Follow the site's again.")
    ] = None,
    **settings: object,
) -> None:
    """Give an item its own settings.

    Example: tracker items set FLOUR --supplier Mill --pack-size 16 --lead-time 3
    """
    from tracker.service.catalogue import terms_dropped

    values = chosen_values(settings, unset, "items set")
    tracker = p.open_tracker(context)
    before, changed = tracker.items(item, location), tracker.set_item(item, location, **values)
    show(changed, Item, p.Format.TABLE, empty="", decimals=4)
    notice(terms_dropped(before, changed))


@items.command()
def retire(
    context: typer.Context,
    item: Annotated[str | None, typer.Argument(help="Default: all at the --location.")] = None,
    location: p.AnyLocation = None,
    undo: Annotated[bool, typer.Option("--undo", help="Track it again.")] = False,
) -> None:
    """End the alerts and orders of an item, or of a whole location. The history stays.

    Example: tracker items retire FLOUR
    """
    tracker = p.open_tracker(context)
    if item is not None:
        tracker.set_item(item, location, retired=not undo)
        what = item
    elif location is not None:
        what = f"{location}, with {plural(tracker.retire_location(location, undo=undo), 'item')},"
    else:
        raise InputError("Say what to retire: an item, or a whole location with --location.")
    say(f"{what} is tracked again." if undo else f"{what} is retired, and is no longer ordered.")
    if not undo:
        from tracker.service.stock.outcomes import left_over

        notice(left_over(tracker.site, item, location))


@items.command()
def merge(
    context: typer.Context,
    old: Annotated[str | None, typer.Argument(help="The code that is no longer used.")] = None,
    new: Annotated[str | None, typer.Argument(help="The code that took its place.")] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Part them again.")] = False,
    output: p.OutputFormat = p.Format.TABLE,
) -> None:
    """Join a renamed or replaced item to its successor. With no codes, list merges and suggestions.

    Example: tracker items merge LATTE CAFFE-LATTE
    """
    tracker = p.open_tracker(context)
    if old is None:
        show(tracker.merges(), Merge, output, empty="No items are merged.")
        notice(*(alert.message for alert in tracker.alerts() if alert.kind is AlertKind.RENAMED))
    elif undo:
        parted = tracker.unmerge_items(old, new)
        say(f"{parted.old} and {parted.new} are two items again.")
    elif new is None:
        raise InputError(f"Say which code took the place of {old}: tracker items merge OLD NEW")
    else:
        from tracker.service.stock.outcomes import after_merging

        is_known = bool(tracker.items(new))
        tracker.merge_items(old, new)
        say(after_merging(tracker.site, old, new))
        notice("" if is_known else f"{new} is a new item.")
