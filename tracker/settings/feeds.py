"""How the files of one feed are read: a `[feeds.NAME]` table. Known exports use the same model.

Wherever a header is named, `"A|B"` means A or, failing that, B.
"""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from tracker.core.fact_kinds import Kind
from tracker.core.moves import Move
from tracker.settings.section import Section

DETAILS = ("supplier", "supplier_code", "unit_cost", "barcode", "group", "price")
"""The settings of items that a stock list may bring along."""

FIELDS = (
    *("item", "name", "variant", "variant2", "variant3", "location", "date", "since", "unit"),
    *("quantity", *(kind.value for kind in Kind), "waste"),
    *("note", "order_number", "order_date", "due", "move", "time", "shelf", *DETAILS),
    *("year", "month", "week", "expiry", "from", "to"),
)
_ALIASES = {
    "item": ("sku", "code", "product"),
    "name": ("description",),
    "location": ("store", "site", "warehouse"),
    "from": ("source",),
    "to": ("destination",),
    "date": ("day",),
    "quantity": ("qty",),
    "usage": ("used", "demand", "consumed"),
    "sales": ("sold", "sale"),
    "counts": ("count", "on_hand", "onhand", "stock"),
    "receipts": ("receipt", "received", "delivered"),
    "adjustments": ("adjustment", "adjusted"),
    "stockout_days": ("stockout", "stockouts", "stock_out_days", "days_out_of_stock"),
    "note": ("delivery_note",),
    "order_number": ("po", "purchase_order"),
    "move": ("direction", "type"),
    "unit_cost": ("cost",),
    "group": ("category",),
    "due": ("due_date",),
    "shelf": ("bin", "lot", "batch"),
    "expiry": ("expiry_date", "expires", "best_before"),
    "orders": ("order", "ordered", "on_order"),
}


def field_named(text: str, fields: tuple[str, ...] = FIELDS) -> str:
    """The one of `fields` that a user means by `text`, such as "counts" for "on hand"."""
    word = re.sub(r"[\s-]+", "_", text.strip().lower())
    for field in fields:
        if word == field or word in _ALIASES.get(field, ()):
            return field
    raise ValueError(f'there is no field "{text}". The fields are {", ".join(fields)}')


def _by_field(columns: dict[str, str]) -> dict[str, str]:
    return {field_named(name): header for name, header in columns.items()}


def _as_text(value: object) -> object:
    """Lets a column number or a numeric code go without quotes."""
    return str(value) if type(value) is int else value


def _listed(value: object) -> object:
    return [value] if isinstance(value, str | int) else value


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[tuple[Text, ...], BeforeValidator(_listed)]


class RowRule(Section):
    """What to do with the rows that match. The first rule that matches a row decides."""

    when: dict[str, Texts] = Field(default_factory=dict)  # header -> patterns, with * and ?
    action: Literal["take", "skip", "cancel"] = "take"
    kind: Kind | None = None
    negate: bool = False
    reason: str = ""  # what the summary calls rows that are not taken


class FillDown(Section):
    """Columns that are filled on only one of the rows that share a key, such as an order."""

    key: str
    columns: Texts


class FeedSettings(Section):
    files: Texts = ()  # patterns of file names that belong to this feed
    kind: Kind | None = None
    totals: bool = False
    add: bool = False
    columns: Annotated[dict[str, Text], AfterValidator(_by_field)] = Field(default_factory=dict)
    day_first: bool | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: Text | None = None
    location: Text | None = None  # of rows that name none
    blanks: Texts = ()  # words that stand for an empty quantity
    fill_down: FillDown | None = None
    rows: tuple[RowRule, ...] = Field((), max_length=200)
    item_lists: bool = False  # the item cell reads "4× Mug, 1× Tea"
    locations_after: str | None = None  # each column after this one is a location
    locations_in: str | None = None  # such as "Stock *", where * is a location
    moves: dict[str, Move] = Field(default_factory=dict)  # a log's word -> what such rows are
    ignore: Texts = ()  # headers of columns that are not used, and not asked about
    leave_out: dict[str, Texts] = Field(default_factory=dict)  # header -> values
    keep: dict[str, Texts] = Field(default_factory=dict)  # header -> the values that are taken
