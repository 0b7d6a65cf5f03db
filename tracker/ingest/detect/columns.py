"""Gives columns to fields: those that the user names first, then by header, then by content."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise

from tracker.core.advice import Advice, Flag, Offer
from tracker.core.fact_kinds import Kind
from tracker.errors import InputError, UnclearError
from tracker.ingest.detect import vocabulary
from tracker.ingest.detect.table import Table
from tracker.ingest.parse.date_forms import days_of, looks_like_date
from tracker.ingest.parse.numbers import looks_like_number
from tracker.settings.feeds import field_named

CARRIED = "..."


def by_field(columns: Mapping[str, str], fields: tuple[str, ...]) -> dict[str, str]:
    """What --column says, under the fields' own names."""
    try:
        return {field_named(name, fields): header for name, header in columns.items()}
    except ValueError as error:
        raise InputError(Advice(Flag("columns"), f": {error}.")) from None


class Columns:
    """Which column of a table holds which field, as far as that is settled."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.of: dict[str, int] = {}
        self.named: set[str] = set()  # fields that are not to be guessed
        self.negated: set[str] = set()
        self.carried: set[str] = set()
        self.item_parts: list[int] = []  # the further columns that make up the item
        self.ignored: set[int] = set()
        # Columns as plausible as the one taken. That only matters if their cells differ.
        self.rivals: dict[str, list[int]] = {}

    def name(self, columns: Mapping[str, str], *, required: bool) -> None:
        """Takes headers or numbers by field. "none" is no column; "-Qty" is Qty negated.

        The item may be several columns, as in "Style+Size". In "Date...", an empty cell is like
        the one above it.
        """
        for field, header in columns.items():
            if field in self.named:
                continue
            self.named.add(field)
            if header.strip().lower() in ("", "none") and self.table.find(header) is None:
                continue
            if header.startswith("-") and header not in self.table.headers:
                self.negated.add(field)
                header = header[1:]
            if header.endswith(CARRIED) and header not in self.table.headers:
                self.carried.add(field)
                header = header.removesuffix(CARRIED)
            if field == "item" and required and header not in self.table.headers:
                self.of[field], *self.item_parts = self.table.require_all(header, "the field item")
            elif required:
                self.of[field] = self.table.require(header, f"the field {field}")
            elif (column := self.table.find(header)) is not None and column not in self.ignored:
                self.of[field] = column

        # Named as "quantity" and then as "sales", a column would count twice.
        if any(self.of.get("quantity", -1) == self.of.get(field) for field in (*Kind, "waste")):
            del self.of["quantity"]

    def ignore(self, headers: Iterable[str]) -> None:
        """A header that the table lacks is not used anyway. A field that names one wins."""
        found = {column for header in headers if (column := self.table.find(header)) is not None}
        self.ignored = found - {*self.of.values(), *self.item_parts}

    def is_open(self, field: str) -> bool:
        return field not in self.of and field not in self.named

    def free(self) -> list[int]:
        taken = {*self.of.values(), *(rival for same in self.rivals.values() for rival in same)}
        taken |= {*self.item_parts, *self.ignored}
        own = self.table.columns[: -1 if self.table.headings else None]
        return [column for column in own if column not in taken]

    def header(self, field: str) -> str:
        return self.table.headers[self.of[field]] if field in self.of else ""

    def item_keys(self) -> list[tuple[str, ...]]:
        """For each row of the sample, the cells that tell its item."""
        telling = [self.of[f] for f in ("item", "variant", "location") if f in self.of]
        telling += self.item_parts
        if "item" not in self.of and "name" in self.of:
            telling.append(self.of["name"])
        return [tuple(row.cells[column] for column in telling) for row in self.table.sample]

    def lists_each_item_once(self) -> bool:
        keys = self.item_keys()
        return len(set(keys)) == len(keys)

    def has_codes(self) -> bool:
        """Whether the item's column holds codes, and not names."""
        rank = self.rank("item", self.of["item"]) if "item" in self.of else vocabulary.LABEL_RANK
        return rank not in (vocabulary.LABEL_RANK, vocabulary.LABEL_RANK + 1)

    def dates_descend(self) -> bool:
        days = [*filter(None, days_of(self.table.cells(self.of["date"])))]
        return len({*days}) > 1 and all(a >= b for a, b in pairwise(days))

    def rank(self, field: str, column: int) -> int | None:
        return vocabulary.meanings(self.table.headers[column]).get(field)

    def guess(
        self, field: str, fits: Callable[[int], bool] = lambda _: True, like: str = ""
    ) -> None:
        """Takes the column whose header is the surest word for the field, or for one `like` it."""
        if not self.is_open(field):
            return
        ranks = {
            column: rank
            for column in self.free()
            if (rank := self.rank(like or field, column)) is not None and fits(column)
        }
        surest = min(ranks.values(), default=None)
        if best := [column for column, rank in ranks.items() if rank == surest]:
            self.of[field], *self.rivals[field] = best

    def drop(self, field: str) -> None:
        self.of.pop(field, None)
        self.rivals.pop(field, None)

    def guess_identity(self) -> None:
        """The item, its name and variant, and the location."""
        headers = self.table.headers
        self.guess("item")
        self.guess("variant")
        # Beside addresses or invoices, a column called just "Name" may well be the customer's.
        has_parties = "variant" not in self.of and any(
            vocabulary.is_about_people(header) or vocabulary.heads_papers(header)
            for header in headers
        )
        self.guess(
            "name",
            lambda c: not (has_parties and self.rank("name", c) == vocabulary.BARE_NAME_RANK),
        )
        self.guess("location")
        if "item" in self.of:
            self.rivals.pop("name", None)
            is_label = self.rank("item", self.of["item"]) == vocabulary.LABEL_RANK
            # A product's name does not tell its variants apart, as a code does.
            if is_label and "variant" in self.of and "item" not in self.named:
                self.of["name"] = self.of.pop("item")
        if {"item", "name"} <= self.of.keys() and "name" not in self.named and self._names_differ():
            self.drop("name")

    def _names_differ(self) -> bool:
        """Whether most items have several names, which they share. Those name something else."""
        cells = (self.table.column(self.of[field]) for field in ("item", "name"))
        pairs = {pair for pair in zip(*cells, strict=True) if all(pair)}
        return bool(pairs) and all(
            len(pairs) > 1.5 * len({*side}) for side in zip(*pairs, strict=True)
        )

    def is_doubtful(self, field: str) -> bool:
        """Whether the field's column was taken for its cells, or for one word of its header."""
        guessed = field in self.of and field not in self.named
        return guessed and self.rank(field, self.of[field]) in (None, vocabulary.LAST_RANK)

    @property
    def item(self) -> int | None:
        """The column of the items' codes or, failing that, of their names."""
        return self.of.get("item", self.of.get("name"))

    def has_item(self) -> bool:
        return self.item is not None

    def free_texts(self) -> list[int]:
        return [*filter(self.table.holds_text, self.free())]

    def free_figures(self) -> list[int]:
        """The free columns that could be quantities, for all their headers and cells say."""
        return [
            column
            for column in self.free()
            if self.table.holds(column, _is_figure)
            and not vocabulary.is_no_quantity(self.table.headers[column])
            and "%" not in self.table.headers[column]
        ]

    def missing(self, field: str, candidates: Sequence[int], *otherwise: Offer) -> InputError:
        """The refusal for a field that has no column, offering those that could be it."""
        table = self.table
        question = f"{table.name}: cannot tell which column holds the {field}. {table.listing()}"
        offers = [Offer((flag(field, table.label(column)),)) for column in candidates[:6]]
        if not offers:
            question = Advice(question, " Name it with ", flag(field), ".")
        return UnclearError(question, [*offers, *otherwise])


def _is_figure(cell: str) -> bool:
    numeric = looks_like_number(cell) or re.fullmatch(r"\d[\d.,]* ?[a-z]{1,6}", cell)
    return bool(numeric) and not looks_like_date(cell)


def flag(field: str, label: str | None = None) -> Flag:
    return Flag("columns", label, field)
