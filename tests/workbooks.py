"""Writes rows as workbooks, also as programs do that are older or more careless than Excel."""

import io
import struct
import zipfile
from datetime import date
from xml.sax.saxutils import escape

import openpyxl
import xlwt
from odf import opendocument, table, text
from xlwt.CompoundDoc import XlsDoc


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def xlsx(rows):
    return saved(workbook(Data=rows))


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for line, row in enumerate(rows):
        for column, value in enumerate(row):
            shown = "DD/MM/YY" if isinstance(value, date) else "General"
            sheet.write(line, column, value, xlwt.easyxf(num_format_str=shown))
    return saved(book)


def ods(rows):
    book = opendocument.OpenDocumentSpreadsheet()
    sheet = table.Table(name="Data")
    for row in rows:
        sheet.addElement(cells := table.TableRow())
        for value in row:
            if isinstance(value, date):
                cell = table.TableCell(valuetype="date", datevalue=value.isoformat())
            elif isinstance(value, str):
                cell = table.TableCell(valuetype="string")
                cell.addElement(text.P(text=value))
            else:
                cell = table.TableCell(valuetype="float", value=value)
            cells.addElement(cell)
    book.spreadsheet.addElement(sheet)
    return saved(book)


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, compression)
    return buffer.getvalue()


def unzipped(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


def xlsx_of_xml(rows, shared=(), after=""):
    """An xlsx whose one sheet has this XML for its rows."""
    space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    texts = "".join(f"<si><t>{each}</t></si>" for each in shared)
    sheet = f"<worksheet {space}><sheetData>{rows}</sheetData>{after}</worksheet>"
    parts = {"xl/worksheets/sheet1.xml": sheet, "xl/sharedStrings.xml": f"<sst>{texts}</sst>"}
    return zipped(unzipped(xlsx([["x"]])) | parts)


def xml_rows(rows, blank=""):
    """A cell that starts with "<" is XML itself. There and in `blank`, {} stands for its place."""

    def cell(place, value):
        if value is None or str(value).startswith("<"):
            return (value or blank).format(place)
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        return f'<c r="{place}"><v>{value}</v></c>'

    return "".join(
        f'<row r="{line}">'
        + "".join(cell(f"{chr(65 + column)}{line}", value) for column, value in enumerate(row))
        + "</row>"
        for line, row in enumerate(rows, start=1)
    )


def ods_of_xml(rows):
    sheet = f'<table:table table:name="Data">{rows}</table:table>'
    body = f"<office:body><office:spreadsheet>{sheet}</office:spreadsheet></office:body>"
    content = f"<office:document-content>{body}</office:document-content>"
    return zipped(unzipped(ods([["x"]])) | {"content.xml": content})


def web_page(rows):
    lines = ("".join(f"<td>{escape(str(cell))}</td>" for cell in row) for row in rows)
    return f"<html><table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>".encode()


def old_xls(rows, version=5, encoding="cp1252", declared=None, font=0):
    """Excel 3, 4 or 5, whose text is bytes. `font` is the number of its font's character set."""

    def record(number, content=b""):
        return struct.pack("<HH", number, len(content)) + content

    def cell(line, column, value):
        place = struct.pack("<HHH", line, column, 0)
        if isinstance(value, str):
            written = value.encode(encoding)
            return record(0x204, place + struct.pack("<H", len(written)) + written)
        return record(0x203, place + struct.pack("<d", value))

    page = record(0x42, struct.pack("<H", declared)) if declared else b""
    cells = [cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row)]
    body = b"".join(cells) + record(0x0A)
    if version < 5:
        return record({3: 0x209, 4: 0x409}[version], struct.pack("<HHH", 0, 0x10, 0)) + page + body
    book, sheet = (record(0x809, struct.pack("<4H", 0x500, part, 0, 1995)) for part in (5, 0x10))
    book += page + record(0x31, struct.pack("<5H4B", 200, 0, 8, 400, 0, 0, 0, font, 0) + b"\1A")
    book += record(0xE0, struct.pack("<HHH", 0, 0, 0xFFF5) + bytes(10))
    listed = record(0x85, struct.pack("<IH", len(book) + 19, 0) + b"\4Data")
    container = XlsDoc()
    container.save(buffer := io.BytesIO(), book + listed + record(0x0A) + sheet + body)
    return buffer.getvalue()
