"""Settles which column holds the item, where its header alone does not."""

import re
from collections.abc import Sequence

from tracker.ingest.detect import content, vocabulary, wide
from tracker.ingest.detect.columns import Columns
from tracker.ingest.detect.harmless import is_harmless
from tracker.ingest.parse.date_forms import looks_like_date

_BY_PARTY = re.compile(r"\bby (customer|client|vendor|supplier|rep|employee|class)\b")


def place_headings(columns: Columns) -> None:
    """Gives the headings of a grouped report to the field that they name, if any."""
    table = columns.table
    if not table.headings or (column := table.columns[-1]) in columns.of.values():
        return
    labels = {cell.partition(":")[0] for cell in table.cells(column) if ":" in cell}
    labelled = vocabulary.meanings(labels.pop()) if len(labels) == 1 else {}
    if table.holds(column, lambda cell: looks_like_date(re.sub(r"^[^\d:]+: ", "", cell))):
        if "date" not in columns.named and (columns.is_open("date") or columns.is_doubtful("date")):
            columns.of["date"] = column
    elif "location" in labelled and columns.is_open("location"):
        columns.of["location"] = column
    elif columns.is_open("item") and "name" not in columns.named:
        _weigh_as_items(columns, column, is_labelled="item" in labelled)


def _weigh_as_items(columns: Columns, headings: int, *, is_labelled: bool) -> None:
    """Beside a column of names or memos, the headings may be items, groups or customers."""
    table, name = columns.table, columns.of.get("name")
    assert table.headings
    if name is not None and not is_labelled:
        is_sure = (columns.rank("name", name) or 0) < vocabulary.BARE_NAME_RANK
        if is_sure or name in table.headings.columns or "date" not in columns.of:
            return
    beside = [
        c
        for c in columns.free_texts()
        if any(r.cells[c] and r.cells[headings] for r in table.sample)
    ]
    rivals = [name] if name is not None else _candidates(columns, beside)
    lists_papers = any(map(vocabulary.heads_papers, table.headers))
    by_party = _BY_PARTY.search(vocabulary.words(" ".join(table.captions)))
    if is_labelled or (not by_party and (not rivals or (lists_papers and name is None))):
        columns.drop("name")
        columns.of["item"] = headings
    elif "date" in columns.of:
        raise columns.missing("item", [headings, *rivals])


def settle_item(columns: Columns, candidates: Sequence[int]) -> None:
    """Takes the only candidate for the item, unless its header says that it is something else."""
    if columns.has_item():
        return _doubt_memos(columns)
    likely = _likely(columns, candidates)
    if len(likely) != 1 or _codes(columns):
        ranked = content.as_items(
            columns.table, sorted({*candidates, *_codes(columns)}) or columns.free()
        )
        raise columns.missing("item", ranked)
    columns.of["item"] = likely[0]
    return None


def is_sure_item(columns: Columns) -> bool:
    """Whether `settle_item` would find the item of a long table."""
    return len(_likely(columns, columns.free_texts())) == 1 and not _codes(columns)


def _likely(columns: Columns, candidates: Sequence[int]) -> list[int]:
    table, likely = columns.table, _candidates(columns, candidates)
    named = {c for c in likely if vocabulary.words(table.headers[c]).endswith(" name")}
    if named and all(c in named or "type" in table.spellings[c] for c in likely):
        return [*named]
    # Beside dates, the corner cell may name the figures or the dates instead of the items.
    if not likely and len(candidates) == 1 and wide.date_columns(columns):
        return [c for c in candidates if not vocabulary.is_about_people(table.headers[c])]
    return likely


def _candidates(columns: Columns, among: Sequence[int]) -> list[int]:
    headers = columns.table.headers
    return [column for column in among if not vocabulary.is_no_item(headers[column])]


def _codes(columns: Columns) -> list[int]:
    """The free columns whose headers speak of items, in a way that we do not know."""
    table = columns.table
    return [
        column
        for column in columns.free()
        if vocabulary.hints_at_code(table.headers[column]) and columns.table.holds_numbers(column)
    ]


def _doubt_memos(columns: Columns) -> None:
    """A "Name" or a "Description" is the item only if nothing else could be."""
    name = columns.of.get("name")
    if name is None or "item" in columns.of or columns.named & {"item", "name"}:
        return
    by_party = _BY_PARTY.search(vocabulary.words(" ".join(columns.table.captions)))
    if by_party and columns.rank("name", name) == vocabulary.BARE_NAME_RANK:
        raise columns.missing("item", [*_candidates(columns, columns.free_texts()), name])
    if (columns.rank("name", name) or 0) > vocabulary.BARE_NAME_RANK and "date" in columns.of:
        is_log = "move" in columns.of or "receipts" in columns.of
        others = _candidates(columns, columns.free_texts()) if is_log else []
        others = [column for column in others if not is_harmless(columns.table.headers[column])]
        if rivals := [*_codes(columns), *others]:
            raise columns.missing("item", [*rivals[:2], name])
