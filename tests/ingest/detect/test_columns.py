from datetime import date

import pytest

from tracker.core.fact_kinds import Kind
from tracker.ingest import preview

REPORT = """item,date,stock_initial,stock_received,stock_distributed,stock_adjustment,stock_end,\
stock_stockout_days
A,2026-07-14,10,0,4,-1,5,2
"""
LEDGER = """kind,feed,item,location,date,quantity
sales,till,'=A,Leeds,2026-07-14,1.125
counts,till,B,,2026-07-15,-2.0
"""


@pytest.mark.parametrize(
    ("kind", "headers"),
    {
        "usage": ["used", "Usage", "demand", "consumed", "Qty Used", "Usage (kg)", "Verbrauch"],
        "sales": ["quantity", "qty", "sold", "Units Sold", "Sales", "Quantity Ordered", "Amount"],
        "counts": ["on hand", "count", "stock", "QtyOnHand", "Closing stock", "Bestand"],
        "receipts": ["received", "Qty received", "Delivered"],
    }.items(),
)
def test_headers_suggest_the_kind(read, kind, headers):
    for header in headers:
        content = f"item,date,{header}\nA,2026-07-14,3"
        assert read.facts(content) == [f"{kind} A 2026-07-14 3"], header
        for told in (Kind.USAGE, Kind.SALES, Kind.COUNTS, Kind.RECEIPTS, Kind.ORDERS):
            assert read(content, kind=told).facts["kind"].to_list() == [told], header


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        (None, {"usage": 4, "counts": 5, "receipts": 0, "adjustments": -1, "stockout_days": 2}),
        (Kind.COUNTS, {"counts": 5, "receipts": 0, "adjustments": -1, "stockout_days": 2}),
        (Kind.USAGE, {"usage": 4, "stockout_days": 2}),
        (Kind.SALES, {"sales": 4, "stockout_days": 2}),
        (Kind.RECEIPTS, {"receipts": 0}),
    ],
)
def test_one_sheet_gives_several_kinds(read, kind, expected):
    assert dict(read(REPORT, kind=kind).facts.select("kind", "quantity").rows()) == expected


def test_waste_is_subtracted_and_adjustments_are_signed(read):
    content = "item,date,count,waste,expired,adjustment\nA,2026-07-14,,2,1,10\nB,2026-07-14,0,,,\n"
    assert read.facts(content) == ["adjustments A 2026-07-14 7", "counts B 2026-07-14 0"]
    assert read.facts("item,date,waste\nA,2026-07-14,-2") == ["adjustments A 2026-07-14 -2"]
    assert read.facts("item,date,waste\nA,2026-07-14,0") == ["adjustments A 2026-07-14 0"]


def test_money_is_not_taken_for_a_quantity(read):
    content = (
        "Product,Order Date,Ship Date,Sales,Quantity,Stock value\nA,2026-07-14,2026-07-16,9.5,2,7"
    )
    assert read.facts(content) == ["sales A 2026-07-14 2"]


@pytest.mark.parametrize("header", ["Opening stock", "How many", "Amount", "Sales ($)"])
def test_an_unknown_figure_is_neither_guessed_nor_passed_over(read, header):
    content = f"item,date,{header}\nA,2026-07-14,2.5"
    assert "cannot tell which column holds the quantity" in read.refusal(content)
    assert read.facts(content, columns={"on-hand": header}) == ["counts A 2026-07-14 2.5"]
    assert read.facts(content, columns={"qty": "none"}) == ["sales A 2026-07-14 1"]


def test_a_count_sheet_reads_back(read):
    sheet = (
        "item,location,name,last_counted,expected,count\nA,Bar,Ale,2026-06-01,9,7\nB,Bar,Gin,,4,\n"
    )
    counted = ["counts A@Bar 2026-07-27 7"]
    assert read.facts(sheet, day=date(2026, 7, 27)) == counted
    for name in ("count-2026-07-27.csv", "stock_20260727.csv", "in/27.07.2026.csv", "27 July 2026"):
        assert read.facts(sheet, name=name) == counted
    assert read.left_out(sheet, day=date(2026, 7, 27)) == {"not counted": 1}
    assert "--date" in read.refusal(sheet, name="2026-07-27/sheet.csv")
    assert "--date" in read.refusal(sheet, name="2026-07-01 to 2026-07-27.csv")
    assert "--day-first" in read.refusal(sheet, name="count 03-04-2026.csv")


def test_another_date_on_a_stock_list_is_not_the_day_of_the_count(read):
    sheet = "item,date received,on hand\nA,2025-01-09,7\n"
    assert read.facts(sheet, name="2026-07-27.csv") == ["counts A 2026-07-27 7"]
    assert "--date" in read.refusal(sheet.replace("date received", "best before"))


def test_a_ledger_listing_reads_back(read):
    assert read.facts(LEDGER) == ["counts B 2026-07-15 -2", "sales =A@Leeds 2026-07-14 1.125"]
    assert read(LEDGER).feed == "till"
    assert read.facts(LEDGER, kind=Kind.COUNTS) == ["counts B 2026-07-15 -2"]
    assert 'line 4: kind "loans"' in read.refusal(LEDGER + "loans,till,B,,2026-07-15,1\n")


def test_the_feeds_of_a_ledger_listing_are_not_added_up(read):
    content = LEDGER + "sales,web,C,,2026-07-16,1\n"
    assert "--feed" in read.refusal(content)
    assert read.facts(content, feed="web") == ["sales C 2026-07-16 1"]


def test_a_code_is_the_item_and_a_label_its_name(read):
    content = """InvoiceNo,StockCode,Description,Quantity,InvoiceDate,CustomerID,Country
1,85123A,damaged,1,2026-07-14 08:26:00,17850.0,France
2,85123a,LANTERN,1,2026-07-14 08:26:00,17850.0,Spain
3,85123a,LANTERN,1,2026-07-14 08:26:00,17850.0,Spain
4,,Postage,1,2026-07-14 08:26:00,17850.0,Spain
"""
    assert read(content).items.rows() == [("85123A", "", "LANTERN"), ("Postage", "", None)]


def test_a_customers_name_is_not_taken_for_the_items(read):
    content = "Name,Email,Product,Date,Qty\nJo Smith,jo@example.com,Mug,2026-07-14,1\n"
    assert read(content).items.rows() == [("Mug", "", None)]


def test_variants_of_a_product_are_separate_items(read):
    content = "Product,Variant,Date,Qty\nTee,S,2026-07-14,1\nTee,M,2026-07-14,1\nCap,,2026-07-14,1"
    assert read(content).items["item"].to_list() == ["Tee - S", "Tee - M", "Cap"]


def test_equally_plausible_columns_matter_only_if_they_differ(read):
    content = "Product,TransDate,RQty,MQty,Prcd Date\nA,2026-07-14,2,2,2026-07-15\n"
    assert read.facts(content) == ["sales A 2026-07-14 2"]
    assert "--column quantity=RQty or --column quantity=MQty" in read.refusal(
        content + "A,2026-07-14,2,3,2026-07-15\n"
    )
    two_items = "item,product,date,qty\nA,B,2026-07-14,1\n"
    assert "--column item=item or --column item=product" in read.refusal(two_items)
    assert read.facts(two_items, columns={"sku": "PRODUCT"}) == ["sales B 2026-07-14 1"]


def test_each_row_of_a_till_log_is_one_unit(read):
    rows = "2026-07-14,09:58:11,1,Bun\n2026-07-14,10:05:34,2,Tea\n2026-07-14,10:05:34,2,Tea\n"
    for content in (rows, "Date,Time,Transaction,Item\n" + rows):
        assert read.facts(content) == ["sales Bun 2026-07-14 1", "sales Tea 2026-07-14 2"]
        assert "each row was taken as one unit" in read.notices(content)


def test_columns_without_a_header_go_by_number(read):
    content = "A,Leeds,2026-07-14,3,9.5\nB,York,2026-07-15,4,2.5\n"
    offers = read.offers(content)
    assert offers[0] == "--column item=1 --column quantity=4 --kind sales"
    assert "--column item=2" in offers
    assert "--column quantity=4" in read.refusal(content, columns={"item": "1"})
    columns = {"item": "1", "location": "2", "quantity": "4"}
    assert read.facts(content, columns=columns)[0] == "sales A@Leeds 2026-07-14 3"


def test_the_only_column_of_words_is_the_item_unless_it_names_people(read):
    assert read.facts("Drink,Date,Qty\nTea,2026-07-14,1") == ["sales Tea 2026-07-14 1"]
    assert "holds the item" in read.refusal("Customer,Date,Qty\nJo,2026-07-14,1")


def test_a_dated_total_is_pointed_out(read):
    assert "taken as an item" in read.notices("item,date,qty\nTotal,2026-07-14,5\n")


def test_figures_that_are_not_read_are_named(read):
    content = "item,date,on hand,qty allocated\nA,2026-07-14,5,2\n"
    assert read.facts(content) == ["counts A 2026-07-14 5"]
    assert 'Not read: "qty allocated"' in read.notices(content)


def test_counts_that_are_added_up_get_a_notice(read):
    content = "item,date,count\nA,2026-07-14,5\nB,2026-07-14,1\n"
    assert read.notices(content) == ""
    assert "line 3 is counted more than once" in read.notices(content + "B,2026-07-14,2")


def test_a_wrong_column_option_shows_the_choices(read):
    assert 'Its columns are "kind", "feed"' in read.refusal(LEDGER, columns={"item": "Artikel"})
    assert "The fields are item, name" in read.refusal(LEDGER, columns={"colour": "item"})


def test_a_location_is_given_to_rows_without_one(read):
    assert read(LEDGER, location="York").items["location"].to_list() == ["Leeds", "York"]


def test_a_wide_sheet_takes_its_kind_from_its_title(read):
    sheet = "item,2026-07-14,2026-07-27,2027-01-01\nA,5,,\n"
    assert read.facts("Stock counts\n" + sheet) == ["counts A 2026-07-14 5"]
    assert read.facts(sheet, name="usage.csv") == ["usage A 2026-07-14 5"]
    assert read(sheet).last_day == date(2026, 7, 14)
    assert 'date "2026-02-30"' in read.refusal("item,2026-02-27,2026-02-28,2026-02-30\nA,1,1,1\n")


def test_a_preview_shows_a_file_that_cannot_be_imported(read):
    content = b"Report\nThing,When,How many\nA,03/04/2026,2\nB,04/04/2026\n"
    shown = preview(content, read.context())
    assert shown.headers == ("Thing", "When", "How many")
    assert shown.rows == (("A", "03/04/2026", "2"), ("B", "04/04/2026", ""))
    told = read.context(columns={"item": "Thing", "usage": "3"})
    assert preview(content, told).columns == {"item": "Thing", "date": "When", "usage": "How many"}


def test_what_was_ordered_may_be_sales_or_orders(read):
    offers = read.offers("item,date,ordered\nA,2026-07-14,3")
    assert offers[:2] == [f"--column quantity=ordered --kind {k}" for k in ("sales", "orders")]
