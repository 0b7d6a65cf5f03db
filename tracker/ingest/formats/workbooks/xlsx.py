"""Cells of an xlsx sheet that calamine would give as empty, though they are not."""

import re

from tracker.ingest.formats.workbooks.book import ERROR

# No pattern looks past the tags that it names, so each takes time in step with the sheet.
_PREFIX = rb"(?:\w{1,20}:)?"
_FORMULA = rb"<%bf\b[^<>]*+>(?:[^<]*+</%bf>)?\s*+" % (_PREFIX, _PREFIX)
_ERROR_CELL = re.compile(
    rb"""(?P<start><%bc(?=\s)[^<>]*?\st=["'])e(?P<rest>["'][^<>]*+>\s*+)""" % _PREFIX
    + rb"(?:(?:%b)?(?P<value><%bv>)[^<]++)?" % (_FORMULA, _PREFIX)
)
_NO_RESULT = re.compile(
    rb"""<%bc\b(?![^<>]*\st=["']str)[^<>]*+>\s*+%b""" % (_PREFIX, _FORMULA)
    + rb"(?:<%bv ?/>|<%bv></%bv>)?\s*+</%bc>" % (_PREFIX, _PREFIX, _PREFIX, _PREFIX)
)


def with_errors_as_text(sheet: bytes) -> bytes:
    """A cell that is marked as an error but names none is blank: 1C writes its blanks so."""

    def as_text(cell: re.Match[bytes]) -> bytes:
        value = cell["value"] + ERROR.encode() if cell["value"] else b""
        return cell["start"] + b"str" + cell["rest"] + value

    has_errors = b't="e"' in sheet or b"t='e'" in sheet
    return _ERROR_CELL.sub(as_text, sheet) if has_errors else sheet


def formulas_without_result(sheet: bytes) -> int:
    """Programs that write formulas often leave it to the spreadsheet to work them out."""
    return len(_NO_RESULT.findall(sheet)) if b"f>" in sheet else 0
