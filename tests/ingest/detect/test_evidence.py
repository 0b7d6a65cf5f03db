from datetime import date

import pytest

from tracker.core.fact_kinds import Kind

DAY = date(2026, 7, 27)
LIST = "Material,Quantidade,Preço,Valor Total\nBalde,4,2.5,10\nRodo,9,3,27\n"


@pytest.mark.parametrize("name", ["estoque", "stock", "Inventur", "store-15-stock"])
def test_a_stock_list_is_known_by_its_name(read, name):
    facts = read.facts(LIST, name=f"{name}-2026-07-27.csv")
    assert facts == ["counts Balde 2026-07-27 4", "counts Rodo 2026-07-27 9"]


def test_a_list_that_nothing_speaks_for_is_asked_about(read):
    assert read.offers(LIST, day=DAY)[:3] == ["--kind counts", "--kind sales", "--kind receipts"]
    assert {f"--kind {kind}" for kind in Kind} <= {*read.offers(LIST, day=DAY)}
    assert read(LIST, day=DAY, kind=Kind.SALES).understanding.kinds == (Kind.SALES,)


@pytest.mark.parametrize(
    ("title", "beside", "kind"),
    [
        ("Stock summary\n", "Price", "counts"),
        ("", "Reorder level", "counts"),
        ("", "Net sales", "sales"),
        ("Goods received\n", "Price", "receipts"),
        ("Ventas por producto\n", "Precio", "sales"),
    ],
)
def test_titles_and_neighbouring_headers_give_the_kind(read, title, beside, kind):
    assert read.totals(f"{title}Item,Qty,{beside}\nA,3,20\n", day=DAY) == {f"{kind} A": 3}


def test_clues_that_disagree_are_asked_about_with_the_likeliest_first(read):
    sheet = "Stock list\nItem,Qty,Discount\nA,3,0\n"
    assert read.offers(sheet, day=DAY)[:2] == ["--kind counts", "--kind sales"]
    log = "Date,Item,Qty,Price\n2026-07-14,A,3,2\n"
    assert read.offers(log, name="waste.csv")[0] == "--column waste=Qty"
    assert read.offers(log, name="purchases.csv")[:2] == ["--kind receipts", "--kind sales"]


def test_plain_headers_are_sales_whatever_the_file_is_called(read):
    content = "item,date,quantity\nA,2026-07-14,3\n"
    assert read.totals(content, name="stock.csv") == {"sales A": 3}
    assert "These headers mean sales" in read.notices(content, name="stock.csv")


def test_the_day_that_an_item_was_bought_does_not_make_a_stock_list_sales(read):
    sheet = "Item,Qty,Reorder level,Date added,Last order date\nA,3,1,2025-01-09,2026-02-01\n"
    assert read.facts(sheet, name="inventory 2026-07-27.csv") == ["counts A 2026-07-27 3"]


def test_a_tills_count_is_not_stock(read):
    report = "Item,Count,Net Sales\nTea,3,7.50\n"
    assert read.offers(report, day=DAY)[0] == "--kind sales"
    assert read.totals(report, name="sales 2026-07-27.csv") == {"sales Tea": 3}


@pytest.mark.parametrize(
    "content",
    [
        "Item,Date,Sales\nA,2026-07-14,12.50\n",
        "Item,Date,% Qty\nA,2026-07-14,0.4\n",
        "SKU,Date,Kit qty,Shelf life\nA,2026-07-14,,5\nB,2026-07-14,,7\nC,2026-07-14,2,3\n",
    ],
)
def test_money_shares_and_side_columns_are_not_the_quantity(read, content):
    assert "cannot tell which column holds the quantity" in read.refusal(content)


def test_plain_headers_are_seen_behind_a_tables_name_and_beside_money(read):
    prefixed = "Pos[datetime],Pos[total],Pos[Name],Pos[Quantity]\n2026-07-14 09:10,7.00,Bun,2\n"
    assert read.totals(prefixed) == {"sales Bun": 2}
    log = "date,cash_type,money,coffee_name\n2026-07-14,card,3.2,Mocha\n2026-07-15,cash,3,Mocha\n"
    assert read.totals(log) == {"sales Mocha": 2}


def test_a_list_of_products_with_the_days_they_were_entered_is_asked_about(read):
    rows = "1,Mouse,Tech,40,2026-01-03\n2,Desk,Wood,4,2026-03-15\n"
    assert read.offers("id,name,category,quantity,created_at\n" + rows)[0] == "--kind counts"
