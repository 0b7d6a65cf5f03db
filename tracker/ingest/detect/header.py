"""Finds the header among the titles and notes that may stand above a table."""

from collections import Counter
from collections.abc import Collection, Sequence

from tracker.ingest.detect.vocabulary import meanings, spelling
from tracker.ingest.formats.grid import Row
from tracker.ingest.parse.date_forms import looks_like_date
from tracker.ingest.parse.numbers import looks_like_number

_SEARCHED_ROWS = 50


def find_start(top: Sequence[Row], expected: Collection[str]) -> tuple[int, bool]:
    """Which of the top rows starts the table, and whether it is a header.

    `expected` holds the spellings of headers that the user or a known export names.
    """
    scores: list[int] = []
    for place in range(min(len(top), _SEARCHED_ROWS)):
        scores.append(_score(top, place, expected))
        # Once facts have begun, a better header further down starts another table.
        proof = top[place + 1 : place + (2 if scores[-1] >= 3 else 4)]
        if max(scores) >= 2 and _facts_in_a_row(proof):
            break
    if max(scores) >= 2:
        return scores.index(max(scores)), True
    place = _first_full_row(top)
    if not _is_data(top[place : place + 2]):
        return place, True
    while place and _is_data(top[place - 1 : place + 1]):
        place -= 1
    return place, False


def _score(top: Sequence[Row], place: int, expected: Collection[str]) -> int:
    """How much a row looks like a header."""
    cells = [cell for cell in top[place].cells if 0 < len(cell) < 100]
    has_number = any(map(looks_like_number, cells))
    named = {cell for cell in cells if meanings(cell) or spelling(cell) in expected}
    return len(named) + 2 if _heads_dates(top, place) else len(named) - has_number


def _heads_dates(top: Sequence[Row], place: int) -> bool:
    """Facts with two dates may stand above a total, which has none. But others are near them."""
    row, below = top[place], top[place + 1 : place + 4]
    if not below or _dates(row) < 2 or _dates(below[0]) >= 2:
        return False
    has_figure = any(looks_like_number(cell) and not looks_like_date(cell) for cell in row.cells)
    near = [*top[max(place - 3, 0) : place], *below]
    return not (has_figure and any(_dates(other) >= 2 for other in near))


def _dates(row: Row) -> int:
    return sum(map(looks_like_date, row.cells))


def _facts_in_a_row(rows: Sequence[Row]) -> bool:
    return all(len([*filter(None, row.cells)]) >= 3 and _dates(row) for row in rows)


def _first_full_row(top: Sequence[Row]) -> int:
    """The first row that is as wide as the table."""
    extents = [
        max(filled) if len(filled := [n for n, cell in enumerate(row.cells) if cell]) > 1 else 0
        for row in top
    ]
    shared = [extent for extent, rows in Counter(extents).items() if rows > 1]
    width = max(shared, default=0) or max(extents)
    return next(place for place, extent in enumerate(extents) if extent >= width)


def _is_data(rows: Sequence[Row]) -> bool:
    """Whether the first row has a date, or failing any a number, where the next has one."""
    first, second = rows[0], rows[-1]
    has_words = any(meanings(cell) for cell in first.cells)
    if has_words and not _dates(first):
        return False
    looks_alike = looks_like_date if _dates(first) or _dates(second) else looks_like_number
    pairs = zip(first.cells, second.cells, strict=False)
    if any(looks_alike(above) and looks_alike(below) for above, below in pairs):
        return True
    # A first row whose date is wrong must be refused for that, not pass for a header.
    pairs = zip(first.cells, second.cells, strict=False)
    return not has_words and any(
        looks_like_date(below) and any(map(str.isdigit, above)) for above, below in pairs
    )
