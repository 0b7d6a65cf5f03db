"""Workbooks as programs other than today's Excel write them."""

import struct
from datetime import date, datetime

import pytest
import xlwt

from tests.workbooks import (
    ods_of_xml,
    old_xls,
    saved,
    unzipped,
    xls,
    xlsx,
    xlsx_of_xml,
    xml_rows,
    zipped,
)

HEADER = ["item", "date", "sold"]
ROWS = [HEADER, ["Nail", "2026-07-14", 3], ["Bolt", "2026-07-14", 4]]
FACTS = ["sales Bolt 2026-07-14 4", "sales Nail 2026-07-14 3"]
RUSSIAN = ["Гвозди финишные", "Клей для плитки"]


def selling(items):
    return [HEADER, *([item, "2026-07-14", 1] for item in items)]


def names(reading):
    return reading.items["item"].to_list()


@pytest.mark.parametrize(
    "blank", ['<c r="{}" t="e"/>', "<c t='e' r='{}' />", '<c r="{}" s="0" t="e"><v></v></c>']
)
def test_an_error_cell_without_an_error_is_blank(read, blank):
    rows = [[first, None, *rest, None, None] for first, *rest in ROWS] + [[None] * 7]
    assert read.facts(xlsx_of_xml(xml_rows(rows, blank))) == FACTS


@pytest.mark.parametrize(
    "cell",
    [
        '<c r="{}" t="e"><v>#DIV/0!</v></c>',
        '<c t="e" r="{}"><f>A1/0</f><v>#SPILL!</v></c>',
        '<c t="e">\n <f t="shared" si="0"/>\n <v>#ДЕЛ/0!</v></c>',
    ],
)
def test_an_error_is_one_however_it_is_written(read, cell):
    content = xlsx_of_xml(xml_rows([*ROWS, ["Nut", "2026-07-14", cell]]))
    assert 'row 4: quantity "#ERROR"' in read.refusal(content)


def test_an_error_beyond_all_other_cells_is_no_damage(read):
    rows = [[*HEADER, "note"], *ROWS[1:], [None, None, None, '<c r="{}" t="e"><v>#N/A</v></c>']]
    assert read.facts(xlsx_of_xml(xml_rows(rows))) == FACTS


def test_an_error_in_an_xls_is_not_an_empty_cell(read):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for line, row in enumerate([*ROWS, ["Nut", "2026-07-14"]]):
        for column, value in enumerate(row):
            sheet.write(line, column, value)
    sheet.row(3).set_cell_error(2, "#N/A!")
    assert 'row 4: quantity "#ERROR"' in read.refusal(saved(book))


def test_formulas_that_were_never_worked_out_are_pointed_out(read):
    assert "no result for 1 formula" in read.notices(xlsx([*ROWS, ["Nut", "2026-07-14", "=1+1"]]))
    results = ['<c r="{}"><f>1+1</f><v>2</v></c>', '<c r="{}" t="str"><f>""</f><v></v></c>']
    rows = [*ROWS, *(["Nut", "2026-07-14", cell] for cell in results)]
    assert "formula" not in read.notices(xlsx_of_xml(xml_rows(rows)))


def test_a_blank_cell_that_is_only_formatted_may_lie_anywhere(read):
    far = '<row r="1048576"><c r="XFD1048576" s="0"/></row>'
    assert read.facts(xlsx_of_xml(xml_rows(ROWS) + far)) == FACTS


def test_a_workbook_need_not_list_its_content_types(read):
    parts = unzipped(xlsx(ROWS))
    del parts["[Content_Types].xml"]
    assert read.facts(zipped(parts)) == FACTS


def test_merged_cells_and_times_in_an_xls(read):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for line, row in enumerate(ROWS):
        for column in (0, 2) if line else range(3):
            sheet.write(line, column, row[column])
    late = datetime.fromisoformat("2026-07-14T23:59")
    sheet.write_merge(1, 2, 1, 1, late, xlwt.easyxf(num_format_str="D/M/YY h:mm"))
    assert read.facts(saved(book)) == FACTS


@pytest.mark.parametrize("version", [3, 4, 5])
def test_old_versions_of_excel(read, version):
    rows = [["item", "in stock"], ["Caño de 2", 90], ["Lámina", 50]]
    content = old_xls(rows, version)
    assert read.totals(content, day=date(2026, 7, 1)) == {
        "counts Caño de 2": 90,
        "counts Lámina": 50,
    }


@pytest.mark.parametrize(
    "said", [{"declared": 1251}, {"font": 204}, {"declared": 1252, "font": 204}]
)
def test_an_old_xls_is_read_in_the_code_page_that_it_names(read, said):
    assert names(read(old_xls(selling(RUSSIAN), encoding="cp1251", **said))) == RUSSIAN


@pytest.mark.parametrize("said", [{}, {"declared": 1252}])
def test_an_old_xls_that_names_no_code_page_or_a_wrong_one_is_never_garbled(read, said):
    content = old_xls(selling(["Клей"]), encoding="cp1251", **said)
    assert '--encoding cp1251 for names like "Клей"' in read.refusal(content)
    assert names(read(content, encoding="cp1251")) == ["Клей"]


def test_unicode_in_an_xls_is_not_read_by_its_code_page(read):
    unicode, cyrillic = (struct.pack("<3H", 0x42, 2, page) for page in (1200, 1251))
    content = xls(selling([*RUSSIAN, "Café"]))
    assert unicode in content
    assert names(read(content.replace(unicode, cyrillic))) == [*RUSSIAN, "Café"]


def test_bytes_where_an_xls_should_have_unicode_are_asked_about(read):
    content = xls(selling(name.encode("cp1251").decode("latin-1") for name in RUSSIAN))
    assert read.offers(content)[0] == "--encoding cp1251"
    assert names(read(content, encoding="cp1251")) == RUSSIAN


def test_western_unicode_is_left_as_it_is(read):
    items = ["Tube 10×Ø5", "CAFé", "Sable m³x", "Brauð", "Crème"]
    assert names(read(xls(selling(items)))) == items


FILLED = '<table:table-cell office:value-type="float" office:value="1" {}/>'
TOO_LARGE = {
    "cells without a place": xlsx_of_xml(
        "<row>" + "<c/>" * 4000 + "<c><v>1</v></c></row>" + "<row/>" * 9000 + "<row><c><v>1</v>"
    ),
    "a cell outside its row": xlsx_of_xml(
        "<row r='1'><c r='A1'><v>1</v></c><c r='xfd1048576'><v>1</v></c></row>"
    ),
    "one long text in every cell": xlsx_of_xml(
        "<row><c t='s'><v>0</v></c></row>" * 2000, shared=["x" * 1_000_000]
    ),
    "repeated rows": ods_of_xml(
        '<table:table-row table:number-rows-repeated="1000000">'
        + FILLED.format('table:number-columns-repeated="90"')
        + "</table:table-row>"
    ),
    "repeated spaces": ods_of_xml(
        '<table:table-row><table:table-cell office:value-type="string">'
        '<text:p><text:s text:c="2000000000"/></text:p></table:table-cell></table:table-row>'
    ),
}


@pytest.mark.parametrize("shape", TOO_LARGE)
def test_a_small_file_that_would_fill_the_memory_is_refused_unopened(read, shape):
    assert len(TOO_LARGE[shape]) < 20_000
    assert "is over the limit of" in read.refusal(TOO_LARGE[shape])


def test_merged_ranges_that_overlap_are_damage(read):
    merged = "<mergeCells>" + '<mergeCell ref="A2:A3"/>' * 50 + "</mergeCells>"
    assert "damaged" in read.refusal(xlsx_of_xml(xml_rows(ROWS), after=merged))


def test_a_1c_report_with_its_group_and_total_rows(read):
    rows = [
        ["Продажи по складам"],
        ["Период: 01.06.2026 - 30.06.2026"],
        ["Код", None, "Место", "Кол-во", None],
        ["Витрина", None, None, 21, None],
        *([f"ГВ-{n}", None, "Витрина", sold, None] for n, sold in ((10, 4), (20, 11), (30, 6))),
        ["Итого", None, None, 21, None],
    ]
    content = xlsx_of_xml(xml_rows(rows, blank='<c r="{}" t="e"/>'))
    assert read.facts(content, columns={"item": "Код", "sales": "Кол-во"}) == [
        "sales ГВ-10 2026-06-30 4",
        "sales ГВ-20 2026-06-30 11",
        "sales ГВ-30 2026-06-30 6",
    ]
