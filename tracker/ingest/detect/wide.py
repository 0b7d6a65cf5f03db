"""Sheets with a column per date or per item."""

import math
import re
from collections.abc import Sequence
from datetime import date

from tracker.core.fact_kinds import Kind
from tracker.ingest.detect import content, vocabulary
from tracker.ingest.detect.columns import Columns
from tracker.ingest.detect.quantity_columns import Measure, sign_of_outs
from tracker.ingest.parse.date_forms import looks_like_date, parse_date
from tracker.ingest.parse.numbers import rough_number

_KINDS = {
    "inward": Kind.RECEIPTS,
    "outward": Kind.SALES,
    "waste": Kind.ADJUSTMENTS,
    **{field: Kind(field) for field in vocabulary.MEASURES if field != "waste"},
}


def date_columns(columns: Columns) -> list[int]:
    """The columns headed by dates. One among them with a wrong date is kept, to be refused."""
    headers = columns.table.headers
    free = [column for column in columns.free() if not _sums_up(headers[column])]
    dated = [column for column in free if looks_like_date(headers[column])]
    bare = [
        column for column in free if headers[column].isdigit() and parse_date(headers[column], True)
    ]
    if not dated and len(bare) < 2:
        return []
    first = min(dated or bare)
    return [
        column
        for column in free
        if re.search(r"\d", headers[column])
        and (column >= first or not re.search(r"[^\W\d]", headers[column]))
    ]


def dated_figures(columns: Columns, month: date | None) -> list[Measure]:
    """The columns headed by a date and a word, such as "13 Oct 2026 In" and "13 Oct 2026 Out".

    Those whose word names no kind have the field "quantity", and are yet to be given one. In a
    sheet for one `month`, the dates may be just 1, 2, 3 and so on.
    """
    found, headers = [], columns.table.headers
    numbered = [re.fullmatch(r"0?(\d\d?)(?: - (.+))?", header) for header in headers]
    days = [*dict.fromkeys(int(each[1]) for each in numbered if each)]
    counts_days = month and len(days) >= 3 and days == [*range(1, len(days) + 1)]
    for column, (header, number) in enumerate(zip(headers, numbered, strict=True)):
        day, word = _split_off_date(header)
        if counts_days and number:
            day, word = f"{month:%Y-%m}-{int(number[1]):02}", number[2] or "quantity"
        meant = vocabulary.meanings(word)
        field = next((field for field in (*_KINDS, "quantity") if field in meant), None)
        if day and field:
            kind = _KINDS.get(field, Kind.SALES)
            sign = {"waste": -1, "outward": 1}.get(field, 0) * sign_of_outs(columns, column) or 1
            name = field if field in ("quantity", "waste") else kind.value
            found.append(Measure(name, column, kind, sign, "date", day))
    named = [measure for measure in found if measure.field != "quantity"]
    return named or found


def _split_off_date(header: str) -> tuple[str, str]:
    # Tried also on what looks like a date as a whole: "Out" is October in Portuguese.
    if re.search(r"\d", header):
        for gap in re.finditer(r" - |[ _(\[]+", header):
            left, right = header[: gap.start()], header[gap.end() :].rstrip(")]")
            for day, word in ((left, right), (right, left)):
                is_day = looks_like_date(day) or (gap[0] == " - " and parse_date(day, True))
                if is_day and not re.search(r"\d", word):
                    return day, word
    return "", ""


def item_columns(columns: Columns) -> list[int]:
    """The columns headed by items, in a sheet that has dates down its side and only numbers."""
    table = columns.table
    named = [column for column in columns.free() if table.headers[column]]
    asides = {column for column in named if vocabulary.is_aside(table.headers[column])}
    if set(columns.free_texts()) - asides:
        return []
    items = [column for column in named if column not in asides]
    days = table.cells(columns.of["date"]) if "date" in columns.of else []
    if len({*days}) < len(days) and any(content.is_serial(table, column) for column in items):
        return []  # several rows a day, which a column of codes tells apart
    return items if len(items) > 1 and any(map(columns.table.holds_numbers, items)) else []


def spread_measures(columns: Columns, header_is: str, spread: list[int]) -> list[Measure]:
    """They are sales until the kind is known."""
    headers = columns.table.headers
    return [Measure("quantity", c, Kind.SALES, 1, header_is, headers[c]) for c in spread]


def has_row_sums(columns: Columns, measures: Sequence[Measure]) -> bool:
    """Whether another column holds each row's sum over the dates."""
    table, spread = columns.table, {measure.column for measure in measures}
    if measures[0].header_is != "date" or len(spread) < 2:
        return False
    rows = [[rough_number(cell) or 0 for cell in row.cells] for row in table.sample[:10]]
    sums = [sum(n for column, n in enumerate(row) if column in spread) for row in rows]
    return any(sums) and any(
        all(math.isclose(row[column], total) for row, total in zip(rows, sums, strict=True))
        for column in columns.free()
        if column not in spread
    )


def _sums_up(header: str) -> bool:
    return bool(re.search(vocabulary.MENTIONS_TOTAL, header))
