"""Workbooks that are zips of XML: xlsx and ods. calamine reads them, once that is safe."""

import io
import zipfile
from typing import TYPE_CHECKING

from tracker.core.format import plural
from tracker.ingest import limits
from tracker.ingest.formats.workbooks import sizes, xlsx
from tracker.ingest.formats.workbooks.book import Book, Cells, Merged, check_extent

if TYPE_CHECKING:
    from python_calamine import CalamineSheet


def open_book(content: bytes, name: str) -> Book:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    content, uncalculated = _prepared(content, name)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    notice = (
        f"The workbook holds no result for {plural(uncalculated, 'formula')}, so those cells were"
        " read as empty. If they matter, open it and save it again."
    )
    return Book(
        book.sheet_names,
        visible,
        lambda title, where: _cells(book.get_sheet_by_name(title), where),
        (notice,) if uncalculated else (),
    )


def _prepared(content: bytes, name: str) -> tuple[bytes, int]:
    """The workbook as calamine is to get it, and how many of its formulas have no result."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    limits.FILE_BYTES.check(sum(member.file_size for member in archive.infolist()), name)
    parts = {path: archive.read(path) for path in archive.namelist() if path.endswith(".xml")}
    if "content.xml" in parts:
        sizes.check_ods(parts["content.xml"], name)
        return content, 0
    sheets = {path: xml for path, xml in parts.items() if b"sheetData" in xml}
    shared = next((xml for path, xml in parts.items() if "sharedstrings" in path.lower()), b"")
    sizes.check_xlsx([*sheets.values()], shared, name)
    uncalculated = sum(map(xlsx.formulas_without_result, sheets.values()))
    mended = {path: xlsx.with_errors_as_text(xml) for path, xml in sheets.items()}
    if mended == sheets:
        return content, uncalculated
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as rewritten:
        for path in dict.fromkeys(archive.namelist()):
            rewritten.writestr(path, mended.get(path) or archive.read(path))
    return copy.getvalue(), uncalculated


def _cells(sheet: "CalamineSheet", where: str) -> Cells:
    last_row, last_column = sheet.end or (0, 0)
    check_extent(last_row + 1, last_column + 1, where)
    ranges = sheet.merged_cell_ranges or ()
    merged = [Merged(first, last, column) for (first, column), (last, _) in ranges]
    return Cells(sheet.to_python(skip_empty_area=False), merged)
