"""Headers of several rows, such as "Closing balance" above "Quantity", "Rate" and "Value"."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from tracker.core.units import is_standard
from tracker.ingest.detect import vocabulary
from tracker.ingest.detect.when import dates_in
from tracker.ingest.formats.grid import Row
from tracker.ingest.parse.date_forms import looks_like_date
from tracker.ingest.parse.numbers import looks_like_number

_MOST_ROWS = 4
_SIDE_FIELDS = {"item", "name", "date", "location"}
_FIGURES = {*vocabulary.MEASURES, "takings", "inward", "outward"}


class Header(NamedTuple):
    first: int  # its rows, as places among the top rows
    last: int
    names: list[str]


def whole_header(top: Sequence[Row], place: int) -> Header:
    """The header that the row at `place` is part of."""
    width = max(len(row.cells) for row in top[: place + _MOST_ROWS])
    rows = [[*row.cells, *[""] * (width - len(row.cells))][:width] for row in top[: place + 30]]
    first = last = place
    while last - place < _MOST_ROWS and _continues(rows[place], rows[last + 1 :]):
        last += 1
    first = _gap_filler(rows, first, last)
    if first and _groups(rows[first - 1], _joined(rows[first : last + 1]), rows[last + 1 :]):
        first -= 1
    if first == last:
        return Header(place, place, _without_table_name(top[place].cells))
    return Header(first, last, _joined(rows[first : last + 1]))


def _is_value(cell: str) -> bool:
    return looks_like_number(cell) or looks_like_date(cell)


def _holds_values(rows: Sequence[list[str]], column: int) -> bool:
    cells = [row[column] for row in rows if row[column]]
    return 2 * sum(map(_is_value, cells)) >= len(cells) > 0


def _continues(header: list[str], below: Sequence[list[str]]) -> bool:
    """Whether the next row has words above the figures, where a row of facts would have figures."""
    if len(below) < 2 or any(map(looks_like_number, below[0])):
        return False
    row = below[0]
    if all(map(_is_unit, filter(None, row))):
        return False
    side = [c for c, name in enumerate(header) if vocabulary.meanings(name).keys() & _SIDE_FIELDS]
    names_no_item = all(row[column] in ("", header[column]) for column in side or [0])
    facts = [each for each in below[1:] if any(map(looks_like_number, each))]
    over_figures = [
        cell
        for column, cell in enumerate(row)
        if cell and cell.casefold() != header[column].casefold() and _holds_values(facts, column)
    ]
    if names_no_item and len([*filter(None, row)]) == 1 and header[-1]:
        # One word on its own is more often the heading of a group.
        return any(vocabulary.meanings(cell) or _is_caption(cell) for cell in over_figures)
    are_known = over_figures and all(vocabulary.meanings(cell) for cell in filter(None, row))
    return bool(over_figures) and (names_no_item or bool(are_known and "" in header))


def _is_unit(cell: str) -> bool:
    word = vocabulary.words(cell)
    return not word or is_standard(word) or word in ("eur", "usd", "gbp")


def _is_caption(cell: str) -> bool:
    return ":" in cell or len(dates_in(cell)) > 1


def _gap_filler(rows: Sequence[list[str]], first: int, last: int) -> int:
    """The row above that names a column which the header leaves blank, or else `first`."""
    blank = [c for c in range(len(rows[first])) if not any(r[c] for r in rows[first : last + 1])]
    filled = [c for c in blank if any(row[c] for row in rows[last + 1 :])]
    for above in range(first - 1, max(first - _MOST_ROWS, -1), -1):
        names_it = any(vocabulary.meanings(rows[above][c]).keys() & _SIDE_FIELDS for c in filled)
        if names_it and len([*filter(None, rows[above])]) > 1:
            return above
    return first


def _groups(above: list[str], names: list[str], below: Sequence[list[str]]) -> bool:
    """Whether the row above tells apart columns of one name, or says what their figures are."""
    if any(map(looks_like_number, above)) or not any(above[1:]):
        return False

    def repeats(headers: list[str]) -> int:
        filled = [*filter(None, headers)]
        return len(filled) - len(set(filled))

    if repeats(_joined([above, names])) < repeats(names):
        return True
    return any(
        _holds_values(below, column)
        and (
            vocabulary.meanings(cell).keys() & _FIGURES
            or (
                not above[0]
                and looks_like_date(cell)
                and "inward" in vocabulary.meanings(names[column])
            )
        )
        for column, cell in enumerate(above[1:], start=1)
    )


def _joined(rows: Sequence[list[str]]) -> list[str]:
    tiers: list[list[str]] = [[] for _ in rows[0]]
    for depth, row in enumerate(rows):
        spanning = ""
        for column, cell in enumerate(row):
            has_lower = any(lower[column] for lower in rows[depth + 1 :])
            spanning = cell or (spanning if has_lower else "")
            if spanning and spanning not in tiers[column] and len(dates_in(spanning)) < 2:
                tiers[column].append(spanning)
    leaves = Counter(each[-1] for each in tiers if each)
    return [_name(each[-2:], leaves) for each in tiers]


def _name(tiers: list[str], leaves: Counter[str]) -> str:
    """Both tiers, unless the upper one only hides what the lower one says."""
    if len(tiers) < 2:
        return "".join(tiers)
    (upper, leaf), joined = tiers, " - ".join(tiers)
    says_it_all = vocabulary.meanings(leaf).keys() - {"quantity", "takings", "amount"}
    adds_nothing = not (
        vocabulary.meanings(joined)
        or looks_like_date(upper)
        or vocabulary.names_another_figure(upper)
    )
    return leaf if says_it_all and adds_nothing and leaves[leaf] == 1 else joined


def _without_table_name(names: Sequence[str]) -> list[str]:
    """Reporting tools write Sales[Item] or sales.item for Item."""
    parts = [vocabulary.split_table_name(name) for name in names]
    if any(table and vocabulary.meanings(name).keys() & {"item", "name"} for table, name in parts):
        return [name for _, name in parts]
    return list(names)
