"""Web pages and XML that are handed out as xls."""

import pytest

PAGE = """<!-- made by a till -->
<html><head><title>Report 3</title><style>td > b { color: red }</style></head><body>
<h1>Stock on 14 July 2026</h1>
<TABLE border=1>
<tr><th>item<th>location<th colspan=2>note<th>on<br>hand
<tr><td rowspan="2"><b>Nut</b> &amp; bolt</td><td>Leeds</td><td>a < b</td><td></td><td>&nbsp;3</td>
<tr><td>York</td><td/><td/><td>4</td></tr>
<!-- <tr><td>Gone<td>York<td><td><td>9 -->
</TABLE><script>document.write("<tr><td>1")</script></body></html>
"""
XML = """<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">
<DocumentProperties><Author>Office</Author></DocumentProperties>
<Worksheet ss:Name="About"><Table><Row><Cell><Data ss:Type="String">Ours</Data></Cell></Row></Table>
</Worksheet>
<Worksheet ss:Name="Data"><Table>
<Row><Cell><Data>item</Data></Cell><Cell><Data>date</Data></Cell>
 <Cell ss:Index="4"><Data>sold</Data></Cell></Row>
<Row ss:Index="5"><Cell><Data ss:Type="String"><![CDATA[<0017>]]></Data>
  <Comment><ss:Data>Ask about it</ss:Data></Comment></Cell>
 <Cell ss:MergeDown="1"><Data ss:Type="DateTime">2026-07-14T00:00:00.000</Data></Cell>
 <Cell/><Cell><Data ss:Type="Number">1.234</Data></Cell></Row>
<Row><Cell><Data ss:Type="Number">17</Data></Cell>
 <Cell ss:Index="4"><Data ss:Type="Number">2</Data></Cell></Row>
</Table><WorksheetOptions><ProtectObjects>False</ProtectObjects></WorksheetOptions></Worksheet>
</Workbook>
"""


def test_a_web_page_is_read_as_it_shows(read):
    assert read.facts(PAGE) == [
        "counts Nut & bolt@Leeds 2026-07-14 3",
        "counts Nut & bolt@York 2026-07-14 4",
    ]


def test_a_figure_that_spans_rows_counts_once(read):
    rows = "<tr><td>A<td>2026-07-14<td rowspan=2>1 250<tr><td>A<td>2026-07-15"
    content = f"<table><tr><td>item<td>date<td>sold{rows}</table>"
    assert read.totals(content) == {"sales A": 1250}


def test_the_xml_of_excel_2003(read):
    assert read.facts(XML) == ["sales 17 2026-07-14 2", "sales <0017> 2026-07-14 1.234"]
    assert 'row 6: quantity "#ERROR"' in read.refusal(XML.replace('Number">2', 'Error">#N/A'))


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8"])
def test_a_page_is_read_in_the_code_page_that_it_names_unless_it_is_utf8(read, encoding):
    page = PAGE.replace("<head>", '<head><meta charset="windows-1251">').replace("York", "Уфа")
    assert "counts Nut & bolt@Уфа" in read.totals(page.encode(encoding))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PAGE.partition("York")[0], "cut short"),
        (PAGE.partition("Gone")[0], "cut short"),
        ("<html><p>Please sign in", "with no table"),
        ("<?xml version='1.0'?><stock><item code='A'/></stock>", "with no table"),
        ("<table><tr><td colspan=999999999>", "over the limit"),
        (XML.replace('Index="5"', 'Index="999999999"'), "over the limit"),
    ],
    ids=range(6),
)
def test_what_is_no_whole_table_is_refused(read, content, cause):
    assert cause in read.refusal(content)
