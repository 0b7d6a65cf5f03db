"""Commands that import files, list the imports and take them back."""

from datetime import date
from typing import Annotated

import typer

from tracker.cli import asking, layouts
from tracker.cli import parameters as p
from tracker.cli.output import notice, say, show
from tracker.core.fact_kinds import Kind
from tracker.core.format import plural
from tracker.core.moves import Move
from tracker.options import ImportOptions
from tracker.records import Import
from tracker.results import ImportResult

app = typer.Typer()
app.add_typer(layouts.app)


@app.command("import")
def import_(
    context: typer.Context,
    files: Annotated[list[str], typer.Argument(help="Exports or sheets; - is standard input.")],
    kind: Annotated[Kind | None, typer.Option(help="Default: what the headers suggest.")] = None,
    feed: Annotated[str | None, typer.Option(help="The source. Different feeds add up.")] = None,
    totals: Annotated[
        bool, typer.Option("--totals", help="Each date stands for its whole period.")
    ] = False,
    add: p.Add = False,
    first_day: Annotated[date | None, p.date_option("--from", "The first day covered.")] = None,
    last_day: Annotated[date | None, p.date_option("--to", "The last day covered.")] = None,
    columns: p.Columns = None,
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="How to read 03/04/2026.")
    ] = None,
    decimal: p.DecimalMark = None,
    encoding: p.Encoding = None,
    sheet: p.Sheet = None,
    day: Annotated[date | None, p.date_option("--date", "For a sheet that has none.")] = None,
    location: Annotated[str | None, typer.Option(help="For a file that has none.")] = None,
    skip_bad: Annotated[
        bool, typer.Option("--skip-bad", help="Import the good rows and list the others.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would be taken, and store nothing.")
    ] = False,
    moves: Annotated[
        list[str] | None,
        typer.Option(
            "--move", metavar="WORD=MEANING", help=f"In a log of movements: {', '.join(Move)}."
        ),
    ] = None,
    locations_after: Annotated[
        str | None, typer.Option(metavar="HEADER", help="Each later column is a location.")
    ] = None,
    locations_in: Annotated[
        str | None, typer.Option(metavar="PATTERN", help='Headers like "Stock *" name locations.')
    ] = None,
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="HEADER", help="A column that is not to be used.")
    ] = None,
    leave_out: Annotated[
        list[str] | None, typer.Option(metavar="HEADER=VALUE", help="Leave out such rows.")
    ] = None,
    keep: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADER=VALUE", help="Take such rows, and ask about other values."),
    ] = None,
) -> None:
    """Import sales, usage, counts or receipts.

    Example: tracker import till.csv --column item=Barcode
    """
    options = ImportOptions(
        kind=kind,
        feed=feed,
        totals=totals,
        add=add,
        first_day=first_day,
        last_day=last_day,
        columns=p.column_map(columns),
        day_first=day_first,
        decimal=decimal.value if decimal else None,
        encoding=encoding,
        sheet=sheet,
        day=day,
        location=location,
        skip_bad=skip_bad,
        dry_run=dry_run,
        moves=_moves(moves or []),
        locations_after=locations_after,
        locations_in=locations_in,
        ignore=tuple(ignore or ()),
        leave_out=_values(leave_out or [], "--leave-out"),
        keep=_values(keep or [], "--keep"),
    )
    uploads, ask = [p.upload(file) for file in files], asking.ask if asking.can_ask() else None
    for result in p.open_tracker(context).import_files(uploads, options, ask=ask):
        report(result, "Dry run, nothing stored")


def _moves(pairs: list[str]) -> dict[str, str]:
    if bad := [pair for pair in pairs if "=" not in pair]:
        raise typer.BadParameter(
            f'"{bad[0]}" lacks the = sign. Write it as GR=receipts.', param_hint="--move"
        )
    return {word: meaning for word, _, meaning in (pair.rpartition("=") for pair in pairs)}


def _values(pairs: list[str], flag: str) -> dict[str, tuple[str, ...]]:
    values: dict[str, tuple[str, ...]] = {}
    for pair in pairs:
        header, equals, value = pair.partition("=")
        if not (header and equals):
            raise typer.BadParameter(f'Write "{pair}" as in Status=Void.', param_hint=flag)
        values[header] = (*values.get(header, ()), value)
    return values


@app.command()
def imports(context: typer.Context, output: p.OutputFormat = p.Format.TABLE) -> None:
    """List the imports."""
    found = p.open_tracker(context).imports()
    newest_first = found[::-1] if output is p.Format.TABLE else found
    columns = "id file kind first_day last_day undone facts replaced? imported_at? feed? rows?"
    show(newest_first, Import, output, columns, empty="Nothing has been imported yet.")


def report(result: ImportResult, if_not_stored: str) -> None:
    say(f"{f'Import {result.record.id}' if result.stored else if_not_stored}: {result.record.file}")
    for label, text in result.summary():
        say(f"  {label:<13}{text}")
    notice(*result.understanding.notices, *result.notices)
    if result.stored and result.remembered:
        flags = " ".join(map(str, result.remembered))
        notice(f"Remembered for files with these headers: {flags}")


def import_items(
    context: typer.Context,
    file: Annotated[str, typer.Argument(help="A row per item. An empty cell changes nothing.")],
    columns: p.Columns = None,
    decimal: p.DecimalMark = None,
    encoding: p.Encoding = None,
    sheet: p.Sheet = None,
) -> None:
    """Import names and settings from a sheet.

    Example: tracker items import products.xlsx
    """
    options = ImportOptions(
        columns=p.column_map(columns),
        decimal=decimal.value if decimal else None,
        encoding=encoding,
        sheet=sheet,
    )
    result = p.open_tracker(context).import_catalogue(p.upload(file), options)
    if result.says_nothing:
        say(f"Nothing to take: it lists {plural(result.items, 'item')}, but no names or settings.")
    else:
        say(f"Took in {plural(result.items, 'item')}. `tracker items` shows them.")
    used = ", ".join(f'{field} = "{header}"' for field, header in result.columns.items())
    say(f"  {'used':<13}{used}")
    if result.unused:
        unused = ", ".join(f'"{header}"' for header in result.unused)
        say(f"  {'not used':<13}{unused}")
        notice("--column takes a column in, as in --column unit_cost=HEADER.")
