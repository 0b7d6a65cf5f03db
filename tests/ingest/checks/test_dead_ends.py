"""Whatever a file is refused for, the offers lead on to its facts."""

from datetime import date

import pytest

from tests.ingest.detect.test_shapes import workbook
from tracker.core.fact_kinds import Kind
from tracker.ingest import preview

TODAY, DAY = date(2026, 12, 18), date(2026, 7, 27)


def test_the_quantity_is_offered_before_parcel_numbers_and_weights(read):
    text = """Đơn,Kiện,Ngày,Trạng thái,Nặng,Tổng nặng,SKU hàng,Giá,Lượng
AB101,8100401,2026-07-20 09:10,Xong,0.250,0.750,T1,40000.00,3
AB102,8100407,2026-07-20 11:25,Hủy,0.250,1.000,T1,40000.00,4
AB103,8100412,2026-07-21 14:40,Xong,0.400,0.400,G2,25000.00,1
AB104,8100420,2026-07-22 08:05,Xong,0.400,0.800,G2,25000.00,2
"""
    first = "--column quantity=Lượng --kind sales"
    assert read.offers(text)[0] == first
    reading = read.answered(text, first, '--leave-out "Trạng thái"=Hủy')
    assert reading.facts["quantity"].to_list() == [3, 1, 2]
    assert reading.understanding.unused == ("Đơn", "Kiện", "Nặng", "Tổng nặng", "Giá")


def test_the_stock_is_offered_before_the_cost(read):
    text = """REF,Nombre,Coste,Precio [Sur],En inventario [Sur],Existencias bajas [Sur]
301,Peine,1.00,4.00,17,5
302,Espejo,2.00,6.00,8,
303,Envío,0.00,2.00,,
"""
    first = '--column quantity="En inventario [Sur]" --kind counts'
    assert read.offers(text, day=DAY)[0] == first
    assert read.answered(text, first, day=DAY).facts["quantity"].to_list() == [17, 8]


def test_any_column_of_figures_can_be_reached(read):
    text = "item,date,a,b,c,d,e,f\nTea,2026-07-27,1,2,3,4,5,6.25\n"
    further = "--ignore a --ignore b --ignore c --ignore d"
    reading = read.answered(text, further, "--column quantity=f --kind sales")
    assert reading.facts["quantity"].to_list() == [6.25]


def test_a_glossary_is_not_the_sheet_that_is_asked_about(read):
    book = workbook(
        Glossary="Term,Description\nName,What it is called\nPrice,What it sells for",
        Items="Clover ID,Name,Price,Quantity\nA1,Chutney,4,11\nB2,Lentils,2,6",
    )
    assert 'sheet "Items" has no dates' in read.refusal(book)
    assert read.answered(book, f"--date {TODAY}").facts["quantity"].to_list() == [11, 6]
    assert preview(book, read.context()).headers[0] == "Clover ID"


def test_every_sheet_is_on_offer_with_those_of_figures_first(read):
    sheets = {f"S{n}": "Vorgul,Dazek\nNut,4\nBelt,7" for n in range(8)}
    offers = read.offers(workbook(Help="Term,Meaning\nNut,A part", **sheets))
    assert offers == [f"--sheet {name}" for name in (*sheets, "Help")]


def test_orders_are_on_offer(read):
    text = "DATE,COMMANDE,ARTICLE,QTE,FOURNISSEUR\n2026-07-20,4501,88,120,NORD\n"
    assert read.offers(text)[:2] == ["--kind receipts", "--kind orders"]
    assert read.totals(text, kind=Kind.ORDERS) == {"orders 88": 120}


MONTHLY = (
    "{},{},SEMANA,ARTIGO,QUANTIDADE\n2026,1,,V1,30\n2026,1,,V1,5\n2026,2,,P2,8\n2026,3,12,V1,2\n"
)
MONTHS = ["sales P2 2026-02-28 8", "sales V1 2026-01-31 35", "sales V1 2026-03-31 2"]


def test_a_year_and_a_month_are_known_or_on_offer(read):
    assert read.facts(MONTHLY.format("ANO", "MÊS"), period="month") == MONTHS
    parts = "--column year=Rok --column month=Dazek"
    assert (
        read.listed(read.answered(MONTHLY.format("Rok", "Dazek"), parts, period="month")) == MONTHS
    )


@pytest.mark.parametrize("pieces", ["2026.0,7.0", '"2,026",7', "2 026,Jul."])
def test_a_year_and_a_month_that_were_saved_as_figures(read, pieces):
    facts = read.facts(f"Year,Month,item,sold\n{pieces},Tea,4\n", period="month")
    assert facts == ["sales Tea 2026-07-31 4"]


def test_a_year_and_a_week(read):
    text = "item,Jahr,KW,sold\nTea,2026,30,4\nTea,2026,31,6\n"
    assert read.facts(text) == ["sales Tea 2026-07-26 4", "sales Tea 2026-08-02 6"]


def test_totals_in_an_unknown_language_give_themselves_away(read):
    text = """Период: 01.07.2026 - 27.07.2026
Артикул,Склад,Количество,Выручка
Южный склад,,21,2100
55-01,Южный склад,4,400
55-02,Южный склад,11,1100
55-03,Южный склад,6,600
Итого,,21,2100
"""
    reading = read.answered(text, "--column item=Артикул --column quantity=Количество --kind sales")
    assert read.listed(reading) == [
        "sales 55-01 2026-07-27 4",
        "sales 55-02 2026-07-27 11",
        "sales 55-03 2026-07-27 6",
    ]
    assert reading.first_day == date(2026, 7, 1)
    bare = "Item,Sold\nA,4\nB,11\nC,6\nD,2\nRazem,23\n"
    assert sum(read.totals(bare, day=DAY).values()) == 23


def test_an_item_that_happens_to_equal_its_neighbours_stays(read):
    text = "Item,Category,Sold\nA,x,2\nB,x,3\nC,,5\nD,y,9\n"
    assert read.totals(text, day=DAY)["sales C"] == 5


def test_a_row_with_two_dates_above_a_total_is_no_header(read):
    rows = "".join(f"Nut,2026-07-2{n},2025-01-02,{n}\n" for n in (1, 2, 3))
    text = f"Vorgul,Dazek,Mynoq,Kul\n{rows}Razem,,,6\n"
    assert read.totals(text, columns={"quantity": "Kul", "date": "Dazek"}) == {"sales Nut": 6}


def test_a_column_of_numeric_codes_is_no_item_of_a_wide_sheet(read):
    text = "Date,Vorgul,Dazek\n2026-07-20,50417,3\n2026-07-20,50981,8\n2026-07-21,50417,2\n"
    assert read.offers(text)[0] == "--column item=Vorgul --column quantity=Dazek --kind sales"


def test_a_column_named_twice_counts_once(read):
    text = "item,date,n\nA,2026-07-20,9\nA,2026-07-21,-4\n"
    told = {"quantity": "n", "sales": "-n", "receipts": "n"}
    assert read.totals(text, columns=told) == {"receipts A": 9, "sales A": 4}


@pytest.mark.parametrize(("bad", "is_offered"), [(1, True), (5, True), (6, False), (100, False)])
def test_skip_bad_is_offered_for_a_few_rows_only(read, bad, is_offered):
    rows = [f"I{n},2026-07-27,{'x' if n < bad else 1},{n % 7 + 1}" for n in range(100)]
    text = "\n".join(["item,date,qty,Dazek", *rows])
    assert ("--skip-bad" in read.refusal(text)) == is_offered
    if not is_offered:
        assert read.offers(text) == ["--column quantity=Dazek"]


def test_skip_bad_still_works_on_many_rows_and_says_so(read):
    text = "item,date,qty\n" + "A,2026-07-27,x\n" * 3 + "A,2026-07-27,1\n"
    assert "3 of its 4 rows were left out" in read.notices(text, skip_bad=True)


def test_a_date_or_an_item_that_is_written_once_can_hold_for_the_rows_below(read):
    days = "date,item,sold\n2026-07-20,A,1\n,B,2\n,C,4\n2026-07-21,A,8\n,B,16\n,Total,31\n"
    reading = read.answered(days, "--column date=date...")
    assert reading.facts["quantity"].to_list() == [1, 2, 4, 8, 16]
    assert reading.facts["date"].to_list()[2:4] == [date(2026, 7, 20), date(2026, 7, 21)]
    items = "item,date,sold\nA,2026-07-20,1\n,2026-07-21,2\n,2026-07-22,4\n,2026-07-23,8\n"
    assert read.answered(items, "--column item=item...").facts["quantity"].sum() == 15
