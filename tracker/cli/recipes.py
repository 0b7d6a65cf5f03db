"""Commands for recipes and bundles."""

from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from tracker.cli import parameters as p
from tracker.cli.output import notice, say, show
from tracker.cli.values import sheet_options
from tracker.core.format import plural
from tracker.core.text import match_key
from tracker.errors import InputError, NotFoundError
from tracker.records import RecipeLine

if TYPE_CHECKING:
    from tracker.results import SavedRecipes

recipes = typer.Typer()
app = typer.Typer()
app.add_typer(recipes, name="recipes")

Since = Annotated[
    str | None,
    typer.Option(
        "--from", metavar="DATE|start", help="Default: a first recipe always held; else today."
    ),
]


@recipes.callback(invoke_without_command=True)
def listing(
    context: typer.Context,
    item: Annotated[str | None, typer.Option(help="Its recipe, and those that take it.")] = None,
    history: Annotated[bool, typer.Option("--all", help="Lines that no longer hold too.")] = False,
    output: p.OutputFormat = p.Format.TABLE,
) -> None:
    """List what selling an item takes of others, or change that."""
    if context.invoked_subcommand is None:
        empty = "There is no recipe yet. Try `tracker recipes set LATTE MILK 0.2`."
        lines = p.open_tracker(context).recipes(item, history=history)
        show(lines, RecipeLine, output, empty=empty, decimals=6)


@recipes.command("set")
def set_(
    context: typer.Context,
    item: p.OneItem,
    component: Annotated[str, typer.Argument(help="The code of what it takes.")],
    quantity: Annotated[float, typer.Argument(help="In the component's unit. 0 takes it out.")],
    since: Since = None,
) -> None:
    """Say how much of a component one of an item takes.

    Example: tracker recipes set LATTE MILK 0.2
    """
    tracker = p.open_tracker(context)
    saved = tracker.set_recipe(item, {component: quantity}, since=_day(since))
    show(tracker.recipes(item), RecipeLine, p.Format.TABLE, empty="It has no recipe.", decimals=6)
    _point_out(saved)


@recipes.command()
def remove(context: typer.Context, item: p.OneItem, since: Since = None) -> None:
    """Take an item's whole recipe away."""
    tracker = p.open_tracker(context)
    own = [
        line
        for line in tracker.recipes(item, history=bool(since))
        if match_key(line.item) == match_key(item)
    ]
    if not own:
        raise NotFoundError(f"{item} has no recipe. `tracker recipes` lists them.")
    parts = {line.component: 0 for line in own}
    saved = tracker.set_recipe(item, parts, since=_day(since))
    say(f"{item} no longer takes {', '.join(parts)}.")
    _point_out(saved)


@recipes.command("import")
def import_(
    context: typer.Context,
    file: Annotated[str, typer.Argument(help="With the columns item, component and quantity.")],
    columns: p.Columns = None,
    decimal: p.DecimalMark = None,
    encoding: p.Encoding = None,
    sheet: p.Sheet = None,
    since: Since = None,
) -> None:
    """Import recipes. Each item in the sheet gets the recipe that it has there.

    Example: tracker recipes import recipes.csv
    """
    options = sheet_options(columns, decimal, encoding, sheet)
    saved = p.open_tracker(context).import_recipes(p.upload(file), options, since=_day(since))
    count = plural(len({match_key(line.item) for line in saved.lines}), "recipe")
    say(f"Took in {count}.")
    _point_out(saved)


def _day(typed: str | None) -> date | None:
    try:
        return date.min if typed == "start" else date.fromisoformat(typed) if typed else None
    except ValueError:
        raise InputError(
            f'--from "{typed}" is no date. Give one like 2026-07-27, or start.'
        ) from None


def _point_out(saved: "SavedRecipes") -> None:
    if saved.since:
        notice(f"That holds from {saved.since}. To correct the past as well, add --from start.")
    if saved.unknown:
        notice(f"No item has these codes yet. Check them: {', '.join(saved.unknown[:20])}.")
