from datetime import date

import pytest

from tracker import ImportOptions
from tracker.core.fact_kinds import Kind
from tracker.errors import ConflictError, NotFoundError, UnclearError
from tracker.options import Upload

HEADER, DAY = "Item,Qty,Price", date(2026, 11, 2)


def kinds(shop, header=HEADER, row=("A", 3, 2), **options):
    return shop.load(header, [row], day=DAY, **options).understanding.kinds


def test_an_answer_holds_for_the_same_headers_until_it_is_forgotten(shop):
    assert kinds(shop, kind=Kind.COUNTS, dry_run=True) == (Kind.COUNTS,)
    with pytest.raises(UnclearError):
        kinds(shop)
    kinds(shop, kind=Kind.COUNTS)
    assert kinds(shop, "price,QTY,Item", (2, 3, "A")) == (Kind.COUNTS,)
    [layout] = shop.layouts()
    assert (layout.file, layout.flags) == ("data.csv", "--kind counts")
    shop.forget_layout(layout.id)
    with pytest.raises(UnclearError):
        kinds(shop)
    with pytest.raises(NotFoundError):
        shop.forget_layout(layout.id)


def test_forgetting_is_undone_unless_the_import_has_been(shop):
    kinds(shop, kind=Kind.COUNTS)
    shop.forget_layout(1)
    assert shop.history()[0].what == "Forgot how to read files like data.csv"
    shop.undo(2)
    assert kinds(shop, dry_run=True) == (Kind.COUNTS,)
    shop.forget_layout(1)
    shop.undo(1)
    with pytest.raises(ConflictError, match="came with import 1, which has been undone"):
        shop.undo(3)
    assert shop.layouts() == []


def test_undoing_an_import_brings_the_earlier_answer_back(shop):
    kinds(shop, kind=Kind.COUNTS)
    assert kinds(shop, kind=Kind.SALES) == kinds(shop) == (Kind.SALES,)
    shop.undo(2)
    assert kinds(shop) == (Kind.COUNTS,)


def test_an_answer_yields_to_what_a_file_makes_clear(shop):
    kinds(shop, kind=Kind.COUNTS)
    sales = shop.import_file(Upload("sales-2026-11-02.csv", f"{HEADER}\nA,3,2".encode()))
    assert sales.understanding.kinds == (Kind.SALES,)
    shop.load("item,date,sold", [("A", "03/11/2026", 1)], day_first=True)
    assert shop.load("item,date,sold", [("A", "04/11/2026", 1)]).record.last_day == date(
        2026, 11, 4
    )
    assert shop.load("item,date,sold", [("A", "11/14/2026", 1)]).record.last_day.day == 14


def test_a_flag_for_plain_headers_is_for_that_file_only(shop):
    plain = ("item,date,quantity", ("A", DAY, 3))
    kinds(shop, *plain, kind=Kind.RECEIPTS)
    assert (kinds(shop, *plain), shop.layouts()) == ((Kind.SALES,), [])


def test_each_question_is_asked_once_for_a_batch_of_files(shop):
    asked = []

    def first_offer(unclear):
        asked.append(str(unclear.offers[0].flags[0]))
        return unclear.offers[0]

    log = "Item,Date,Movement,Qty\nA,0{}/11/2026,ZX,5\n"
    files = [Upload(f"{n}.csv", log.format(n).encode()) for n in (3, 4)]
    shop.import_files(files, ImportOptions(), ask=first_offer)
    assert asked == ["--day-first", "--move ZX=sales"]
    assert [(fact.date.day, fact.quantity) for fact in shop.ledger()] == [(3, 5), (4, 5)]


def test_an_answer_that_overrules_a_name_holds_for_such_names(shop):
    def load(name, **told):
        upload = Upload(f"{name}-2026-11-02.csv", f"{HEADER}\nA,3,2".encode())
        return shop.import_file(upload, ImportOptions(**told)).understanding.kinds

    assert load("stock", kind=Kind.SALES) == load("stock") == (Kind.SALES,)
    assert load("purchases") == (Kind.RECEIPTS,)


def test_answers_on_columns_and_rows_are_remembered_and_a_new_value_is_asked_about(shop):
    header = "Item,Vorgul,Dazek,Mynoq,Date,Qty"
    rows = [
        ("A", "S", "Ka", "x", DAY, 1),
        ("A", "M", "Ka", "y", DAY, 2),
        ("A", "M", "Zo", "x", DAY, 4),
    ]
    told = {
        "columns": {"item": "Item+Vorgul"},
        "ignore": ("Mynoq",),
        "leave_out": {"Dazek": ("Zo",)},
    }
    shop.load(header, rows, kind=Kind.RECEIPTS, **told)
    shop.load(header, [(*row[:4], date(2026, 11, 3), 8) for row in rows], kind=Kind.RECEIPTS)
    assert sorted((fact.item, fact.quantity) for fact in shop.ledger()) == [
        ("A - M", 2),
        ("A - M", 8),
        ("A - S", 1),
        ("A - S", 8),
    ]
    new = [("A", "S", "Mu", "x", DAY, 1)]
    with pytest.raises(UnclearError, match='"Mu" is new under "Dazek"'):
        shop.load(header, new)
    shop.load(header, new, keep={"Dazek": ("Mu",)})
    assert shop.load(header, new + rows).understanding.left_out[0].rows == 1


def test_bins_are_remembered_under_plain_headers_too(shop):
    rows = [(f"I{n // 2}", f"R{n}", DAY, 5) for n in range(30)]
    shop.load("item,location,date,qty", rows, kind=Kind.COUNTS, columns={"shelf": "location"})
    assert shop.load("item,location,date,qty", rows, kind=Kind.COUNTS).items == 15
