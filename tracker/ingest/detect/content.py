"""Ranks columns for a role by what they hold, which needs no word of their language."""

import math
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise, permutations
from statistics import median

from tracker.ingest.detect import vocabulary
from tracker.ingest.detect.table import Table
from tracker.ingest.parse.date_forms import AS_A_FIGURE, month_number
from tracker.ingest.parse.numbers import rough_number

MOST_CLASSES = 8
_MOST_COMPARED = 24  # columns that are set against each other
_MOST_PRICED = 12
_ROWS_MULTIPLIED = 12


def as_quantities(table: Table, among: Sequence[int], item: int | None) -> list[int]:
    """The likeliest first: small whole numbers that vary, and that a price is multiplied by."""
    numbers = {column: _numbers(table, column) for column in among}
    scores = {column: _quantity_score(table, column, numbers[column]) for column in among}
    best = sorted(among, key=lambda column: -scores[column])
    for column in _factors(table, best[:_MOST_COMPARED]) | _priced(
        table, best[:_MOST_PRICED], item
    ):
        scores[column] += 2
    for column in best[:_MOST_COMPARED]:
        if item is not None and is_attribute(table, column, item):
            scores[column] -= 2
    return sorted(best, key=lambda column: -scores[column])


def _numbers(table: Table, column: int) -> list[float]:
    return [n for cell in table.cells(column)[:40] if (n := rough_number(cell)) is not None]


def _quantity_score(table: Table, column: int, numbers: list[float]) -> float:
    if not numbers:
        return -math.inf
    header, sizes = table.headers[column], [*map(abs, numbers)]
    signs = [
        (2, all(number.is_integer() for number in numbers) and not table.holds_cents(column)),
        (2, vocabulary.hints_at_quantity(header)),
        (-3, vocabulary.is_no_quantity(header) or vocabulary.is_money(header) or "%" in header),
        (-2, vocabulary.names_another_figure(header)),
        (-4, is_serial(table, column) or holds_years(table, column)),
        (-2, len(numbers) > 2 and len({*numbers}) == 1),
        (-1, len(numbers) > 4 and all(a <= b for a, b in pairwise(numbers))),
        (-1, {*numbers} == {0, 1}),
        (-1, median(sizes) >= 1000),
    ]
    return sum(weight for weight, holds in signs if holds) + 2 * _filled(table, column)


def _factors(table: Table, columns: Sequence[int]) -> set[int]:
    """The columns that give a third when they are multiplied by another, as units by a price."""
    rows = [
        {column: abs(rough_number(row.cells[column]) or 0) for column in columns}
        for row in table.sample[:_ROWS_MULTIPLIED]
    ]

    def multiply(one: int, other: int, product: int) -> bool:
        telling = (row for row in rows if row[product] and row[one] != 1 and row[other] != 1)
        fits = (math.isclose(row[one] * row[other], row[product], rel_tol=0.01) for row in telling)
        return next(fits, False) and all(fits)

    return {
        one for one, other, product in permutations(columns, 3) if multiply(one, other, product)
    }


def _priced(table: Table, columns: Sequence[int], item: int | None) -> set[int]:
    """The columns by which another can be divided to give one price for each item."""
    if item is None:
        return set()
    numbers = {c: [abs(rough_number(cell) or 0) for cell in table.column(c)] for c in columns}

    def prices(units: int, money: int) -> list[tuple[Hashable, str]]:
        rows = zip(table.column(item), numbers[units], numbers[money], strict=True)
        return [(key, f"{paid / sold:.2f}") for key, sold, paid in rows if sold and paid]

    varying = [column for column in columns if not is_attribute(table, column, item)]
    return {units for units, money in permutations(varying, 2) if follows(prices(units, money))}


def as_items(table: Table, among: Sequence[int]) -> list[int]:
    """The likeliest first: many different values that other columns depend on, as a price does."""

    def score(column: int) -> float:
        cells, header = table.cells(column), table.headers[column]
        distinct = len({*cells})
        signs = [
            (3, vocabulary.hints_at_code(header)),
            (-4, vocabulary.is_no_item(header)),
            (-1.5, table.holds_numbers(column) and not is_serial(table, column)),
            (-3, is_log and distinct == len(cells) > MOST_CLASSES),
            (-3, len(cells) > 2 and distinct == 1),
        ]
        variety = min(math.log2(distinct or 1), 4)
        return sum(w for w, holds in signs if holds) + 3 * _filled(table, column) + variety

    is_log = any(map(table.holds_dates, table.columns)) and len(table.sample) > MOST_CLASSES
    scores = {column: score(column) for column in among}
    best = sorted(among, key=lambda column: -scores[column])
    others = [c for c in table.columns[:_MOST_COMPARED] if not table.holds_dates(c)]
    for column in best[:_MOST_COMPARED]:
        described_by = sum(is_attribute(table, c, column) for c in others if c != column)
        scores[column] += min(described_by, 2) + 0.25 * _holds_codes(table, column)
    return sorted(best, key=lambda column: -scores[column])


def name_beside(table: Table, item: int, among: Sequence[int]) -> int | None:
    """A column that has words of its own for each of the item's codes."""
    for column in among[:_MOST_COMPARED] if _holds_codes(table, item) else ():
        codes, names = table.column(item), table.column(column)
        is_paired = len({*codes}) == len({*names}) == len({*zip(codes, names, strict=True)}) > 1
        is_text = table.holds(column, lambda cell: " " in cell or cell.isalpha())
        if column != item and is_paired and is_text and is_attribute(table, column, item):
            return column
    return None


def as_moves(table: Table, among: Sequence[int]) -> list[int]:
    """The columns of a few classes, those with the fewest first."""
    classes = {column: len({*table.cells(column)}) for column in among}
    few = [c for c in among if 1 < classes[c] <= min(MOST_CLASSES, len(table.cells(c)) / 2 + 1)]
    few = [c for c in few if _filled(table, c) > 0.5 and _holds_labels(table, c)]
    return sorted(few, key=lambda column: (table.holds_numbers(column), classes[column]))


def is_attribute(table: Table, column: int, of: int) -> bool:
    """Whether the sample shows that one column's cell follows from the other's."""
    pairs = [pair for pair in zip(table.column(of), table.column(column), strict=True) if pair[0]]
    return follows(pairs)


def follows(pairs: Sequence[tuple[Hashable, str]]) -> bool:
    """Whether each key has one value, and the keys recur too often for that to be chance."""
    keys = len({key for key, _ in pairs})
    if keys != len({*pairs}):
        return False
    return by_chance([*Counter(value for _, value in pairs).values()], len(pairs) - keys) < 0.02


def by_chance(class_sizes: Sequence[int], agreements: int) -> float:
    """How likely so many pairs of rows are each of one class, if the classes fall at random."""
    rows = sum(class_sizes) or 1
    return float(sum((size / rows) ** 2 for size in class_sizes) ** agreements)


def is_serial(table: Table, column: int) -> bool:
    """Whether it numbers things: long whole numbers of one length, or 1, 2, 3 and so on."""
    cells = table.cells(column)[:40]
    if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 30 for cell in cells):
        return False
    counts_up = len(cells) > 2 and all(int(b) - int(a) == 1 for a, b in pairwise(cells))
    is_long = len({*map(len, cells)}) == 1 and len(cells[0]) >= 4
    return counts_up or (is_long and not all(cell.endswith("0") for cell in cells))


def holds_years(table: Table, column: int) -> bool:
    return _most_are(table, column, r"(199|20[0-9])[0-9]")


def holds_months(table: Table, column: int) -> bool:
    return _most(
        bool(month_number(re.sub(AS_A_FIGURE, "", cell))) for cell in table.cells(column)[:40]
    )


def holds_weeks(table: Table, column: int) -> bool:
    return _filled(table, column) > 0.8 and _most_are(table, column, r"[0-4]?[0-9]|5[0-3]")


def holds_days_of_month(table: Table, column: int) -> bool:
    return _most_are(table, column, r"[0-2]?[0-9]|3[01]")


def holds_serial_days(table: Table, column: int) -> bool:
    """Whether it may hold a spreadsheet's numbers for days, from 2009 to 2036."""
    cells = table.cells(column)[:40]
    return _most(bool(re.fullmatch(r"4[0-9]{4}([.,][0-9]+\W?)?", cell)) for cell in cells)


def _most_are(table: Table, column: int, pattern: str) -> bool:
    cells = (re.sub(AS_A_FIGURE, "", cell) for cell in table.cells(column)[:40])
    return _most(bool(re.fullmatch(pattern, cell)) for cell in cells)


def _most(fits: Iterable[bool]) -> bool:
    """This leaves room for a row of units or of totals."""
    counted = Counter(fits)
    return counted[True] >= max(1, 3 * counted[False])


def _holds_labels(table: Table, column: int) -> bool:
    """Whether it holds words or short codes, and not people's names."""
    is_short_code = table.holds(column, lambda cell: cell.isdecimal() and len(cell) <= 3)
    is_label = table.holds_text(column) or is_short_code
    return is_label and not vocabulary.is_about_people(table.headers[column])


def _holds_codes(table: Table, column: int) -> bool:
    return table.holds(column, lambda cell: " " not in cell and any(map(str.isdigit, cell)))


def _filled(table: Table, column: int) -> float:
    return len(table.cells(column)) / max(len(table.sample), 1)
