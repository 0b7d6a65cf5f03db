import pytest

from tracker.core.fact_kinds import Kind


def log(*rows, header="Type,Qty"):
    return f"Item,Date,{header}\n" + "".join(
        f"A,2026-07-{14 + n},{r}\n" for n, r in enumerate(rows)
    )


@pytest.mark.parametrize(
    ("header", "inward", "outward"),
    [
        ("Type", "IN", "OUT"),
        ("Transaction Type", "Purchase", "Sale"),
        ("Tipo_Movimiento", "Entrada", "Salida"),
        ("Bewegungsart", "Zugang", "Abgang"),
        ("Sens", "E", "S"),
        ("What", "Stock in", "Stock out"),
    ],
)
@pytest.mark.parametrize("minus", ["", "-"])
def test_ins_are_receipts_and_outs_are_sales(read, header, inward, outward, minus):
    content = log(
        f"{inward},50", f"{outward},{minus}2", f"{outward},{minus}5", header=f"{header},Qty"
    )
    assert read.totals(content) == {"receipts A": 50, "sales A": 7}
    assert read.totals(content, kind=Kind.RECEIPTS) == {"receipts A": 50}


def test_a_memo_is_not_the_item(read):
    content = "ID_Mov,Fecha,ID_Articulo,Tipo,Cantidad,Descripcion\n1,2026-07-14,4,Salida,9,Taller\n"
    assert read.totals(content) == {"sales 4": 9}
    assert read.offers(content.replace("ID_Articulo", "Articulo Key"))[0] == (
        '--column item="Articulo Key"'
    )


@pytest.mark.parametrize("refund", ["2", "-2"])
def test_a_refund_is_taken_off_whatever_its_sign(read, refund):
    assert read.totals(log("Sale,5", f"Refund,{refund}")) == {"sales A": 3}


def test_waste_transfers_and_returns_to_the_supplier_are_no_demand(read):
    content = log("Sale,-5", "Damaged,-1", "Transfer,-10", "Adjustment,4", "Return to vendor,-6")
    assert read.totals(content) == {"sales A": 5, "adjustments A": -7, "receipts A": -6}


def test_a_word_that_is_not_known_is_asked_about_wherever_it_stands(read):
    content = log("Sale,1") + "A,2026-07-14,Sale,1\n" * 300 + "A,2026-07-15,ZX,40\n"
    assert read.offers(content)[:2] == ["--move ZX=sales", "--move ZX=receipts"]
    assert read.totals(content, moves={"zx": "receipts"}) == {"sales A": 301, "receipts A": 40}
    assert '"up" is none of sales' in read.refusal(content, moves={"ZX": "up"})


def test_words_that_can_go_either_way_are_asked_about(read):
    assert read.offers(log("Sale,5", "Adjustment,2"))[0] == "--move Adjustment=found"
    assert read.offers(log("Purchase,5", "Refund,1"))[1] == "--move Purchase=sales"


def test_other_types_are_not_movements(read):
    assert read.totals(log("Cash,1", "Transfer,2", "Card,4")) == {"sales A": 7}
    assert read.totals(log("In,1", "Out,2", header="Eat in,Qty")) == {"sales A": 3}


@pytest.mark.parametrize("order", [1, -1])
def test_a_running_balance_is_counted_once_a_day(read, order):
    rows = ["A,2026-07-14,50,,50", "A,2026-07-14,,2,48", "A,2026-07-15,,5,43", "A,2026-07-15,,1,42"]
    content = "\n".join(["Item,Date,In,Out,Balance", *rows[::order]])
    assert read.facts(content) == [
        "counts A 2026-07-14 48",
        "counts A 2026-07-15 42",
        "receipts A 2026-07-14 50",
        "sales A 2026-07-14 2",
        "sales A 2026-07-15 6",
    ]


def test_signs_give_the_direction_where_the_balance_bears_them_out(read):
    totals = read.totals(log("50,50", "-2,48", "-5,43", header="Qty,Stock"))
    assert (totals["receipts A"], totals["sales A"]) == (50, 7)
    unproven = log("50,x", "-2,y", "-5,z", header="Qty,Ref no")
    assert read.offers(unproven)[0] == "--column sales=-Qty --column receipts=Qty"
    told = {"sales": "-Qty", "receipts": "Qty"}
    assert read.totals(unproven, columns=told) == {"receipts A": 50, "sales A": 7}


def test_todays_stock_on_each_sale_is_no_count_of_that_day(read):
    assert read.totals(log("1,9", "2,9", "3,9", "4,9", header="Sold,Stock")) == {"sales A": 10}


@pytest.mark.parametrize(
    ("content", "offer"),
    [
        (log("GR,10", "GI,3", header="Op,Qty"), "--move GR=receipts --move GI=sales"),
        (log("Delivery,9", "Sale,3", "Delivery,9"), "--move Delivery=sales"),
        (log("Mill,Shop,9", "Shop,Jo,3", header="From,To,Qty"), "--column move=To"),
    ],
)
def test_a_log_in_its_owners_own_words_is_not_added_up(read, content, offer):
    assert read.offers(content)[0] == offer


@pytest.mark.parametrize(
    "content",
    [
        log("10,", ",3", header="Qty Added,Qty Removed"),
        log("10,", ",3", header="Purchase Qty,Sales Qty"),
        log("Received,10", "Sold,-3", header="Reason,Change"),
        log("Receive #1,10", "Sale #7,-3", header="Reason,Adjustment"),
    ],
)
def test_other_words_for_ins_and_outs(read, content):
    assert read.totals(content) == {"receipts A": 10, "sales A": 3}


def test_a_column_of_waste_beside_a_log_keeps_its_own_meaning(read):
    content = log("In,9,", "Out,3,1", "ZX,2,", header="Type,Qty,Waste")
    assert read.offers(content)[0] == "--move ZX=sales"
    totals = read.totals(content, moves={"ZX": "sales"})
    assert totals == {"receipts A": 9, "sales A": 5, "adjustments A": -1}


def test_a_balance_is_known_beside_quantities_with_exponents(read):
    content = log(
        "In,5.00E+01,50", "Out,2.00E+00,48", "Out,5.00E-01,47.5", header="Type,Qty,Balance"
    )
    assert "counts A 2026-07-16 47.5" in read.facts(content)
