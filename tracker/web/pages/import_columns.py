"""The part of the import page where each column is given its role, beside its first values."""

import json
from dataclasses import replace
from typing import Annotated, NamedTuple, Self

from pydantic import BaseModel, Json, model_validator

from tracker.core.advice import Flag
from tracker.core.text import printable
from tracker.options import NOT_USED, ImportOptions
from tracker.service.imports import roles
from tracker.service.imports.files import Preview
from tracker.settings.feeds import FIELDS
from tracker.web.parameters import Blank, Text

MOST_COLUMNS = 150  # a form may have 1,000 fields
_FEW_VALUES = range(2, 12)

_GROUPS = {
    "What": {
        "item": "Item, or a part of it",
        "name": "Name",
        "variant": "Variant",
        "variant2": "Second variant",
        "variant3": "Third variant",
        "unit": "Unit",
    },
    "How much": {
        "quantity": "Quantity",
        "sales": "Sold",
        "usage": "Used",
        "counts": "In stock",
        "receipts": "Received",
        "waste": "Waste",
        "adjustments": "Adjustment",
        "transfers": "Transferred",
        "made": "Made",
        "orders": "Ordered",
        "open_orders": "Still to come",
        "stockout_days": "Days out of stock",
        "move": "Type of movement",
    },
    "When": {
        "date": "Date, or day of the month",
        "month": "Month",
        "year": "Year",
        "time": "Time of day",
        "since": "First day covered",
        "expiry": "Expiry date",
    },
    "Where": {
        "location": "Location",
        "from": "Moved from",
        "to": "Moved to",
        "shelf": "Bin or batch: they add up",
    },
    "Order": {
        "order_number": "Order number",
        "order_date": "Date ordered",
        "due": "Date due",
        "note": "Delivery note",
    },
}
_GROUPED = {field for group in _GROUPS.values() for field in group}
ROLES = _GROUPS | {
    "About the item": {f: f.replace("_", " ").capitalize() for f in FIELDS if f not in _GROUPED}
}


class Value(NamedTuple):
    """One by which rows can be left out."""

    text: str
    posted: str
    is_left_out: bool


class Column(NamedTuple):
    header: str
    name: str  # as the options call it
    role: str
    first_values: tuple[str, ...]
    classes: list[Value]


def columns(top: Preview, options: ImportOptions) -> list[Column]:
    every = zip(top.headers, roles.names(top), roles.current(top, options), top.values, strict=True)
    return [
        Column(header, name, role, values, _classes(name, role, values, options))
        for header, name, role, values in [*every][:MOST_COLUMNS]
    ]


def _classes(name: str, role: str, values: tuple[str, ...], options: ImportOptions) -> list[Value]:
    sorts_rows = len(values) in _FEW_VALUES and role in ("", NOT_USED, "location", "move", "shelf")
    is_words = any(letter.isalpha() for value in values for letter in value)
    offered = values if sorts_rows and (is_words or max(map(len, values)) < 2) else ()
    left_out = options.leave_out.get(name, ())
    return [
        Value(text, json.dumps([name, text]), text in left_out)
        for text in dict.fromkeys([*map(printable, offered), *left_out])
    ]


class ColumnChoices(BaseModel):
    """A list has an entry for each column on the page."""

    column: list[Text] = []
    role: list[Text] = []
    role_shown: list[Text] = []
    without: list[Json[tuple[Text, Text]]] = []
    without_column: Annotated[Text | None, Blank] = None
    without_value: Text = ""

    @model_validator(mode="after")
    def _whole_columns(self) -> Self:
        if not len(self.column) == len(self.role) == len(self.role_shown):
            raise ValueError("each column needs a role")
        if not {*self.role} <= {"", NOT_USED, *FIELDS}:
            raise ValueError("there is no such role")
        return self

    def laid_over(self, options: ImportOptions) -> ImportOptions:
        return self._with_rows(self._with_roles(options))

    def _with_roles(self, options: ImportOptions) -> ImportOptions:
        """A role that was left as it was shown is still worked out, for the next file too."""
        chosen = dict(zip(self.column, self.role, strict=True))
        shown = dict(zip(self.column, self.role_shown, strict=True))
        changed = [name for name in chosen if chosen[name] != shown[name]]
        item_changed = any("item" in (chosen[name], shown[name]) for name in changed)
        said = {
            name: role or NOT_USED
            for name, role in chosen.items()
            if name in changed or (item_changed and role == "item")
        }
        options = options.with_roles(said)
        unsaid = [name for name in changed if not chosen[name]]
        return replace(options, ignore=tuple(n for n in options.ignore if n not in unsaid))

    def _with_rows(self, options: ImportOptions) -> ImportOptions:
        typed = [(self.without_column, self.without_value.strip())] if self.without_column else []
        pairs = [*self.without, *typed]
        # In the order that they had, so that an untouched form changes nothing.
        stay = {
            name: tuple(v for v in values if name not in self.column or (name, v) in pairs)
            for name, values in options.leave_out.items()
        }
        kept = {
            name: tuple(value for value in values if (name, value) not in pairs)
            for name, values in options.keep.items()
        }
        options = replace(options, leave_out=stay, keep=kept)
        return options.with_flags(Flag("leave_out", value, name) for name, value in pairs if name)
