"""The choices on the import page, which are the flags of `tracker import` in other words."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import astuple
from datetime import date
from typing import Annotated, Literal, get_args

from pydantic import BaseModel, TypeAdapter, ValidationError

from tracker.core.advice import Flag
from tracker.core.fact_kinds import Kind
from tracker.errors import InputError
from tracker.options import ImportOptions
from tracker.web.parameters import Blank, Text

_LABELS = {
    "kind": "What it holds",
    "columns": "Columns",
    "decimal": "Decimal mark",
    "sheet": "Sheet",
    "day": "Date of the file",
    "first_day": "Covers from",
    "last_day": "Covers to",
    "location": "Location of the file",
    "locations_after": "Locations start after",
    "locations_in": "Headers that name locations",
    "moves": "Movements",
    "feed": "Feed",
    "encoding": "Encoding",
    "totals": "Each date stands for its whole period",
    "add": "Add to earlier totals",
    "ignore": "Not used",
    "leave_out": "Leave out rows",
    "keep": "Take rows",
    "skip_bad": "Leave out rows that cannot be read",
}
_FIELD_WORDS = {"shelf": "bin", "move": "movement", "counts": "stock"}
_COLUMNS = ("item", "date", "quantity", "name", "location")

# The options without a field of their own. They travel together, each as option, value and key.
_Answerable = Literal[
    "columns", "moves", "leave_out", "keep", "ignore", "locations_after", "locations_in"
]
_KEYED = ("columns", "moves", "leave_out", "keep")
_ANSWERS = TypeAdapter(list[tuple[_Answerable, Text, Text]])

Choice = Annotated[Text | None, Blank]
Day = Annotated[date | None, Blank]


class Choices(BaseModel):
    """What is left blank is worked out from the file."""

    kind: Annotated[Kind | None, Blank] = None
    item_column: Choice = None
    date_column: Choice = None
    quantity_column: Choice = None
    name_column: Choice = None
    location_column: Choice = None
    day_first: Annotated[bool | None, Blank] = None
    decimal: Annotated[Literal[".", ","] | None, Blank] = None
    sheet: Choice = None
    day: Day = None
    first_day: Day = None
    last_day: Day = None
    location: Choice = None
    feed: Choice = None
    encoding: Choice = None
    totals: bool = False
    add: bool = False
    skip_bad: bool = False
    answers: Annotated[str | None, Blank] = None

    def given(self) -> dict[str, object]:
        return self.model_dump(exclude_defaults=True, include=set(Choices.model_fields))

    def options(self, *, dry_run: bool = False) -> ImportOptions:
        given = self.model_dump(include=set(Choices.model_fields) - {"answers"})
        columns = {field: header for field in _COLUMNS if (header := given.pop(f"{field}_column"))}
        return ImportOptions(**given, columns=columns, dry_run=dry_run).with_flags(self.answered())

    def answered(self) -> list[Flag]:
        try:
            flags = [Flag(*parts) for parts in _ANSWERS.validate_json(self.answers or "[]")]
        except ValidationError:
            flags = None
        if flags is None or any(bool(f.key) != (f.option in _KEYED) for f in flags):
            raise InputError("That address is damaged. Upload the file again.")
        return flags

    @classmethod
    def of(cls, options: ImportOptions) -> "Choices":
        """Raises `InputError` for a header or a value that is too long for an address."""
        values = {name: value for name, value in vars(options).items() if name in cls.model_fields}
        answers = []
        for flag in _answers_in(options):
            if flag.option == "columns" and flag.key in _COLUMNS and flag.value != "none":
                values[f"{flag.key}_column"] = flag.value
            else:
                answers.append(astuple(flag))
        try:
            _ANSWERS.validate_python(answers)
            return Choices(**values, answers=json.dumps(answers) if answers else None)
        except ValidationError:
            raise InputError("That header or value is too long to choose here.") from None


def _answers_in(options: ImportOptions) -> Iterator[Flag]:
    for option in get_args(_Answerable):
        given = getattr(options, option)
        for key, values in given.items() if option in _KEYED else [("", given or ())]:
            for value in [values] if isinstance(values, str) else values:
                yield Flag(option, str(value), key)


def said(flags: Iterable[Flag]) -> str:
    return ", ".join(map(label, flags))


def label(flag: Flag) -> str:
    """What the page calls an option."""
    match flag:
        case Flag("day_first", first):
            return "“Day first”" if first else "“Month first”"
        case Flag("columns", "none", field):
            return f"no {field} column"
        case Flag("columns", str(header), field):
            return f"“{header}” as the {_FIELD_WORDS.get(field, field.replace('_', ' '))} column"
        case Flag("moves", str(meaning), word):
            return f"“{word}” as {meaning.replace('_', ' ')}"
        case Flag("leave_out" | "keep" as option, str(value), header):
            which = f"“{value}”" if value else "empty"
            return f"rows {'taken' if option == 'keep' else 'left out'} where “{header}” is {which}"
        case Flag("ignore", str(header)):
            return f"“{header}” not used"
        case Flag("sheet", str(sheet)):
            return f"the sheet “{sheet}”"
        case Flag("kind", str(kind)):
            return f"“{Kind(kind).traits.label}”"
        case Flag(option, str(value)):
            return f"“{value}” as “{_LABELS[option]}”"
    return f"“{_LABELS[flag.option]}”"
