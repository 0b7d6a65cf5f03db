"""A file's columns in a terminal: their roles and first values, and the changes that are typed."""

import shutil
import string
import textwrap
from collections.abc import Sequence
from itertools import islice, product

import typer
from rich.cells import cell_len, set_cell_size

from tracker.cli.output import notice
from tracker.core.advice import Flag
from tracker.core.fact_kinds import Kind
from tracker.core.format import exact, plural
from tracker.core.text import printable
from tracker.options import NOT_USED, ImportOptions
from tracker.service.imports import roles
from tracker.service.imports.files import Draft, PreparedImport, Preview
from tracker.settings.feeds import FIELDS, field_named

_MOST_COLUMNS = 100
_WIDEST = 28
# What can be said of the whole file, with the option that each word sets.
_ABOUT_THE_FILE = {"kind": "kind", "date": "day", "from": "first_day", "to": "last_day"}
_ABOUT_THE_FILE |= {"sheet": "sheet", "location": "location"}
_HELP = """\
  B quantity        gives column B a role. "A+C item" makes the item of two columns.
  B -               does not use column B
  B without Void    leaves out the rows that have "Void" in column B
  kind sales        says what the file holds: {kinds}
  date 2026-07-27   dates a file that has no dates. So does "date today", or "from" and "to".
  sheet July        reads another sheet
  location Leeds    places a file that names no location
  undo              takes the last change back
The roles are {roles}. With shelf, the rows of an item's bins add up."""


def show_columns(top: Preview, options: ImportOptions) -> None:
    shown = zip(_letters(top), top.headers, roles.current(top, options), top.values, strict=True)
    rows = [
        (letter, header, {"": "?", NOT_USED: "-"}.get(role, role), " | ".join(values))
        for letter, header, role, values in islice(shown, _MOST_COLUMNS)
    ]
    _show_table([("", "column", "role", "first values"), *rows])
    if len(top.headers) > len(rows):
        notice(f"  and {plural(len(top.headers) - len(rows), 'more column')}")
    if len(top.sheets) > 1:
        notice(f"  Its sheets are {', '.join(top.sheets)}.")
    typer.echo(err=True)


def show_reading(prepared: PreparedImport) -> None:
    reading = prepared.reading
    notice(f"It would store {plural(len(reading.facts), 'total')}, such as:")
    rows = [
        (fact.kind, fact.item, fact.location, str(fact.date), exact(fact.quantity))
        for fact in prepared.first_facts()
    ]
    _show_table([("kind", "item", "location", "date", "quantity"), *rows])
    for part in reading.understanding.left_out:
        notice(f"  left out: {plural(part.rows, 'row')}: {part.reason}")
    typer.echo(err=True)


def changed(draft: Draft, top: Preview | None, typed: str) -> ImportOptions | None:
    """The options after a typed change. If it is none, this says what can be typed."""
    subject, _, said = typed.partition(" ")
    try:
        if said and (option := _ABOUT_THE_FILE.get(subject.lower())):
            return _about_the_file(draft, option, said.strip())
        if said and top:
            return _about_columns(draft.options, top, subject, said.strip())
    except ValueError as slip:
        notice(f"That was not understood: {slip}.")
        return None
    width = shutil.get_terminal_size().columns
    for line in _HELP.format(kinds=", ".join(Kind), roles=", ".join(FIELDS)).split("\n"):
        indent = " " * 20 * line.startswith(" ")
        notice(*textwrap.wrap(line, max(width, 60) - 1, subsequent_indent=indent))
    return None


def _about_the_file(draft: Draft, option: str, said: str) -> ImportOptions:
    if option.endswith("day") and said.lower() == "today":
        said = str(draft.site.today())
    try:
        return draft.options.with_flags([Flag(option, said.lower() if option == "kind" else said)])
    except ValueError:
        wanted = f"one of {', '.join(Kind)}" if option == "kind" else "a date like 2026-07-27"
        raise ValueError(f'"{said}" is not {wanted}') from None


def _about_columns(options: ImportOptions, top: Preview, letters: str, said: str) -> ImportOptions:
    by_letter = dict(zip(_letters(top), roles.names(top), strict=True))
    if unknown := [each for each in letters.upper().split("+") if each not in by_letter]:
        raise ValueError(f'there is no column "{unknown[0]}". Use the letters on the left')
    headers = [by_letter[each] for each in letters.upper().split("+")]
    word, _, value = said.partition(" ")
    if word.lower() == "without":
        value = value.strip().strip('"')
        return options.with_flags(Flag("leave_out", value, header) for header in headers)
    role = NOT_USED if said.lower() in ("-", "none", NOT_USED) else field_named(said)
    if len(headers) > 1 and role not in ("item", NOT_USED):
        raise ValueError("only the item can be made of several columns")
    return options.with_roles(dict.fromkeys(headers, role))


def _letters(top: Preview) -> list[str]:
    """As a spreadsheet has them, which keeps them apart from the numbers of offers."""
    every = (
        "".join(letters)
        for length in (1, 2, 3)
        for letters in product(string.ascii_uppercase, repeat=length)
    )
    return [*islice(every, len(top.headers))]


def _show_table(rows: Sequence[Sequence[str]]) -> None:
    """A line for each row. A column with nothing below its heading is left out."""
    columns = [[*map(printable, cells)] for cells in zip(*rows, strict=True) if any(cells[1:])]
    widths = [min(max(map(cell_len, cells)), _WIDEST) for cells in columns[:-1]]
    widths.append(max(shutil.get_terminal_size().columns - sum(widths) - 2 * len(columns) - 1, 12))
    for cells in zip(*columns, strict=True):
        notice("  " + "  ".join(map(_fitted, cells, widths)).rstrip())


def _fitted(text: str, width: int) -> str:
    is_cut = cell_len(text) > width
    return set_cell_size(text, width - is_cut) + "…" * is_cut
