"""Files that look like one thing and hold another. Each is stored right, or asked about."""

from datetime import date

import pytest

from tests.ingest.detect.test_shapes import workbook
from tracker.core.fact_kinds import Kind

TODAY, DAY = date(2026, 12, 18), date(2026, 7, 27)

PANTRY = """PRODUTO,QUANTIDADE ATUAL,{},QUANTIDADE MINIMA
ARROZ,8,2026-03-02,2
FEIJAO,5,2026-08-19,3
SAL,12,2026-05-30,2
OLEO,3,2026-11-04,1
"""
LOTS = """Code,Product Name,Current Stock,{},Batch,{}
T1,Lozenges,70,11-Jan-26,K4,01-Mar-28
T1,Lozenges,20,02-Jun-26,K9,01-Aug-28
T2,Balm,15,23-Mar-26,M1,01-Feb-29
"""


def test_expiry_dates_are_not_the_day_of_a_count(read):
    text = PANTRY.format("DATA DE VALIDADE")
    assert read.offers(text, name="estoque.csv") == [f"--date {TODAY}"]
    reading = read(text, name="estoque.csv", day=DAY)
    assert reading.facts["date"].to_list() == [DAY] * 4
    assert reading.expiries["quantity", "expiry"].rows()[:2] == [
        (8, date(2026, 3, 2)),
        (5, date(2026, 8, 19)),
    ]
    assert reading.understanding.columns["expiry"] == "DATA DE VALIDADE"
    assert "gives expiry dates, for 4 items." in " ".join(reading.understanding.notices)


@pytest.mark.parametrize("year", ["2026", "2027"])
def test_dates_that_are_scattered_or_lie_ahead_need_no_known_header(read, year):
    text = PANTRY.format("Vorgul").replace("2026", year)
    assert read.offers(text, name="estoque.csv")[0] == f"--date {TODAY}"
    assert '"Vorgul"' in read.refusal(text, name="estoque.csv")
    assert read(text, name="estoque 2026-07-27.csv").facts["date"].to_list() == [DAY] * 4


@pytest.mark.parametrize("headers", [("Rec.Date", "EXP"), ("Vorgul", "Dazek")])
def test_lots_add_up_on_the_day_of_the_count(read, headers):
    text = LOTS.format(*headers)
    assert read.offers(text)[0] == f"--date {TODAY}"
    assert read.facts(text, day=DAY) == ["counts T1 2026-07-27 90", "counts T2 2026-07-27 15"]


def test_many_lots_of_each_item_are_no_series_of_counts(read):
    rows = [f"I{n % 4},2026-{n // 2 + 1:02}-{n + 1:02},5" for n in range(16)]
    text = "\n".join(["item,Date received,on hand", *rows])
    assert read.offers(text)[0] == f"--date {TODAY}"


def test_one_date_ahead_is_a_slip_and_not_another_kind_of_date(read):
    text = "item,Vorgul,sold\nA,2026-07-20,1\nA,2027-07-21,2\nB,2026-07-20,3\n"
    assert 'line 3: date "2027-07-21" is in the future' in read.refusal(text, name=f"{DAY}.csv")


def test_an_expiry_month_lasts_to_its_end_and_a_bad_one_holds_nothing_up(read):
    text = "item,on hand,exp\nA,4,02/28\nA,1,02/28\nB,2,soon\nC,3,11/27\n"
    reading = read(text, day=DAY)
    assert reading.expiries["quantity", "expiry"].rows() == [
        (5, date(2028, 2, 29)),
        (3, date(2027, 11, 30)),
    ]
    assert 'line 4: "soon"' in read.notices(text, day=DAY)


def test_counts_that_recur_keep_their_days_under_any_header(read):
    rows = [f"{item},2026-0{month}-27,{month}" for item in "AB" for month in (3, 5, 7)]
    reading = read("\n".join(["item,Vorgul,on hand", *rows]), name="stock 2026-08-01.csv")
    assert (reading.first_day, reading.last_day) == (date(2026, 3, 27), DAY)


def test_a_summary_is_not_spread_over_the_days_that_its_items_were_entered(read):
    text = "Item,Created,Sold\nA,2025-02-11,4\nB,2026-01-30,7\nC,2025-09-02,1\n"
    found = read.answered(text, "--column date=none", name="2026-07-27.csv")
    assert found.facts["date"].to_list() == [DAY] * 3


CARD = """{},fecha,codigo_articulo,tipo_mov,{},cantidad,saldo
W1,2026-07-20 08:00,71,E,CP,300,300
W1,2026-07-21 09:00,71,S,ST,40,260
W2,2026-07-21 14:00,71,E,ET,40,40
W1,2026-07-20 08:30,72,E,CP,90,90
W1,2026-07-22 10:00,72,S,ST,25,65
W2,2026-07-22 16:00,72,E,ET,25,25
"""


@pytest.mark.parametrize(
    ("headers", "answers"),
    [(("bodega", "tipo_documento"), []), (("Vorgul", "Dazek"), ["--column location=Vorgul"])],
)
def test_each_warehouse_has_its_balance_and_transfers_are_no_sales(read, headers, answers):
    reading = read.answered(CARD.format(*headers), *answers, '--move "(paired)"=transfers')
    assert read.listed(reading) == [
        "adjustments 71@W1 2026-07-21 -40",
        "adjustments 71@W2 2026-07-21 40",
        "adjustments 72@W1 2026-07-22 -25",
        "adjustments 72@W2 2026-07-22 25",
        "counts 71@W1 2026-07-20 300",
        "counts 71@W1 2026-07-21 260",
        "counts 71@W2 2026-07-21 40",
        "counts 72@W1 2026-07-20 90",
        "counts 72@W1 2026-07-22 65",
        "counts 72@W2 2026-07-22 25",
        "receipts 71@W1 2026-07-20 300",
        "receipts 72@W1 2026-07-20 90",
    ]


def test_a_sale_and_a_delivery_that_only_look_like_a_pair_can_stay(read):
    text = "item,store,date,type,qty\nA,N,2026-07-20,Out,5\nA,S,2026-07-20,In,5\n"
    assert read.totals(text, moves={"(paired)": "sales"}) == {"sales A@N": 5, "receipts A@S": 5}
    assert read.totals(text.replace("A,S", "A,N")) == {"sales A@N": 5, "receipts A@N": 5}


@pytest.mark.parametrize("headers", [("Size", "Colour"), ("Vorgul", "Dazek")])
def test_sizes_and_colours_tell_items_apart(read, headers):
    text = "Item,O/No,{},{},Qty\n".format(*headers) + (
        "Zip,51,18 cm,Black,400\nZip,51,18 cm,White,200\nZip,52,30 cm,Black,300\n"
        "Cord,53,4 mm,Black,900\n,,,Total:,1800\n"
    )
    joined = '--column item="Item+{}+{}"'.format(*headers)
    reading = read.answered(text, joined, kind=Kind.RECEIPTS, day=DAY)
    assert reading.items["item"].to_list()[:2] == ["Zip - 18 cm / Black", "Zip - 18 cm / White"]
    assert reading.facts["quantity"].to_list() == [400, 200, 300, 900]


def test_counts_that_collide_are_added_up_only_once_that_is_said(read):
    text = "item,Vorgul,on hand\nA,Quay,4\nA,Mill,3\nB,Quay,1\n"
    assert '"Vorgul" has "Quay" (1 row), "Mill" (1 row)' in read.refusal(text, day=DAY)
    assert read.answered(text, "--ignore Vorgul", day=DAY).facts["quantity"].to_list() == [7, 1]
    assert read.answered(text, "--column location=Vorgul", day=DAY).items.height == 3


def test_a_lot_does_not_hide_the_warehouse(read):
    text = "item,Vorgul,lot,on hand\nA,Quay,1,4\nA,Mill,2,3\nB,Quay,3,1\nB,Mill,4,1\n"
    assert "--column location=Vorgul" in read.offers(text, day=DAY)


def invoices(header, *statuses):
    rows = zip(("Lamp,3", "Lamp,9", "Plug,5", "Plug,30", "Fuse,1"), statuses, strict=True)
    return f"Invoice Date,Item Name,Quantity,{header}\n" + "".join(
        f"2026-07-2{n},{sold},{status}\n" for n, (sold, status) in enumerate(rows)
    )


def test_void_and_draft_invoices_are_no_sales(read):
    text = invoices("Invoice Status", "Closed", "Void", "Open", "Draft", "Overdue")
    assert read.totals(text) == {"sales Lamp": 3, "sales Plug": 5, "sales Fuse": 1}
    assert read.totals(text, keep={"Invoice Status": ("*",)})["sales Plug"] == 35


@pytest.mark.parametrize("header", ["Vorgul", "Status"])
def test_statuses_in_unknown_words_are_shown_and_asked_about(read, header):
    text = invoices(header, "Ka", "Zo", "Ka", "Mu", "Ka")
    assert '"Ka" (3 rows), "Zo" (1 row), "Mu" (1 row)' in read.refusal(text)
    reading = read.answered(text, f"--leave-out {header}=Mu --leave-out {header}=Zo")
    assert reading.facts["quantity"].sum() == 9
    assert reading.cancelled.height == 2


def test_taking_all_the_statuses_shown_does_not_bring_back_the_void_rows(read):
    text = invoices("Status", "Ka", "Zo", "Ka", "Void", "Ka")
    reading = read.answered(text, "--keep Status=Ka --keep Status=Zo")
    assert reading.facts["quantity"].sum() == 18


def test_one_odd_status_is_found_far_below_the_top(read):
    rows = "".join(f"I{n % 9},2026-07-27,1,Ka\n" for n in range(400))
    assert "--leave-out Vorgul=Zo" in read.offers(
        f"item,date,qty,Vorgul\n{rows}I1,2026-07-27,5,Zo\n"
    )


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Vorgul", lambda n: f"group {n % 6 % 3}"),  # follows from the item
        ("Vorgul", lambda n: f"shift {n % 5 % 2}"),  # and from the day
        ("Vorgul", lambda n: f"INV-{1000 + n}"),
        ("Vorgul", lambda n: f"{n % 7}.50"),
        ("Kundengruppe", lambda n: "ABC"[n % 7 % 3]),
        ("Type", lambda n: ["Cash", "Card"][n % 7 % 2]),
        ("Status", lambda n: ["Paid", "Unlinked"][n == 7]),
    ],
)
def test_a_column_that_is_accounted_for_is_not_asked_about(read, header, cell):
    rows = "".join(f"I{n % 6},2026-07-2{n % 5},1,{cell(n)}\n" for n in range(60))
    assert read(f"item,date,qty,{header}\n{rows}").facts["quantity"].sum() == 60


def test_codes_for_moves_are_asked_about_with_their_signs(read):
    text = """Entry No_;Item No_;Posting Date;Entry Type;Quantity;Remaining Quantity;Correction
1;70;2026-07-20;0;60;49;0
2;70;2026-07-21;1;-8;0;0
3;71;2026-07-22;0;20;18;0
4;71;2026-07-23;1;-2;0;0
5;70;2026-07-24;1;-3;0;0
"""
    assert '"0", "1"' in read.refusal(text)
    assert read.offers(text)[0] == "--move 0=receipts --move 1=sales"
    assert read.totals(text, moves={"0": "receipts", "1": "sales"}) == {
        "receipts 70": 60,
        "receipts 71": 20,
        "sales 70": 11,
        "sales 71": 2,
    }


SIGNED = "item,date,type,qty\nA,2026-07-20,Purchase,90\nA,2026-07-21,Sale,-4\nA,2026-07-22,{}\n"


def test_the_sign_says_which_way_a_return_went(read):
    assert read.totals(SIGNED.format("Return,-30")) == {"receipts A": 60, "sales A": 4}
    assert read.totals(SIGNED.format("Return,3")) == {"receipts A": 90, "sales A": 1}
    told = read.totals(SIGNED.format("Return,-3"), moves={"return": "returns"})
    assert told == {"receipts A": 90, "sales A": 1}


def test_a_word_that_goes_against_its_sign_is_asked_about(read):
    assert "By its sign, stock fell" in read.refusal(SIGNED.format("Goods receipt,-7"))


REGISTER = "S.NO.,DESCRIPTION,2026-07-01,2026-07-09,TOTAL\n1,Nut,40,5,45\n2,Belt,,3,3"


def test_a_sheets_name_says_more_than_the_workbooks(read):
    book = workbook(RECEIPT=REGISTER, ISSUE=REGISTER, VORGUL=REGISTER)
    for sheet, kind in (("RECEIPT", "receipts"), ("ISSUE", "usage")):
        found = read.totals(book, name="STOCK.xlsx", sheet=sheet)
        assert found == {f"{kind} Nut": 45, f"{kind} Belt": 3}
    assert read.offers(book, name="STOCK.xlsx", sheet="VORGUL")[0] != "--kind counts"


@pytest.mark.parametrize("dates", ["46346,46384", "2026-11-20,2026-12-28"])
def test_an_order_keeps_both_its_dates(read, dates):
    text = f"Order,Supplier,Item,Ordered,Due,Open quantity\nP7,Mill,RYE,{dates},12\n"
    documents = read(text, kind=Kind.OPEN_ORDERS).documents
    assert documents["ordered", "due"].rows() == [(date(2026, 11, 20), date(2026, 12, 28))]


def test_bins_are_not_taken_for_locations_unasked(read):
    bins = "item,location,on hand\n" + "".join(f"I{n // 2},R{n},5\n" for n in range(30))
    reading = read.answered(bins, "--column shelf=location", day=DAY)
    assert reading.facts["quantity"].to_list() == [10] * 15
    assert read.answered(bins, "--column location=location", day=DAY).items.height == 30
    shops = "item,location,on hand\n" + "".join(f"I{n % 3},S{n // 3},5\n" for n in range(60))
    assert read(shops, day=DAY).items.height == 60
