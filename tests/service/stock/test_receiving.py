"""Each delivery is received once, a slip is questioned, and a receipt can be corrected."""

import pytest

from tests.shop import day
from tests.web.visiting import Page, visit
from tracker import ConflictError, DoubtfulError, ImportOptions, InputError, Kind, NotFoundError
from tracker.options import Upload


@pytest.fixture
def waiting(low):
    """300 of A were ordered on day 56, and nothing has sold since."""
    low.order(300)
    return low


def standing(shop):
    [line] = shop.orders(history=True)
    return shop.line().on_hand, line.received, line.open, line.status


@pytest.mark.parametrize("again", [None, {"A": 300}, {"A": 5}])
def test_an_order_is_received_once(waiting, again):
    waiting.receive_order(1, {"A": 300})
    with pytest.raises(InputError, match=r"300 received|it is received"):
        waiting.receive_order(1, again, sure=True)
    assert standing(waiting) == (335, 300, 0, "received")


def test_a_cancelled_order_is_not_received(waiting):
    waiting.cancel_order(1)
    with pytest.raises(
        ConflictError, match=r"cancelled\. If 300 did come now, open the order again"
    ):
        waiting.receive_order(1, {"A": 300})
    assert standing(waiting) == (35, 0, 0, "cancelled")


def test_the_same_part_again_is_questioned_unless_it_has_a_note_of_its_own(waiting):
    waiting.receive_order(1, {"A": 76})
    with pytest.raises(DoubtfulError, match="Did another 76 of A come"):
        waiting.receive_order(1, {"A": 76})
    waiting.receive_order(1, {"A": 76}, sure=True)
    for _ in range(2):
        waiting.receive_order(1, {"A": 76}, note="DN-9")
    assert standing(waiting) == (35 + 3 * 76, 3 * 76, 300 - 3 * 76, "partial")


@pytest.mark.parametrize("first", [300, 100])
def test_of_two_open_forms_the_second_is_told_what_has_changed(waiting, first):
    with visit(waiting) as client:
        target = "/orders/receive?id=1"
        forms = [Page(client.get(target)).fields(target) for _ in range(2)]
        client.post(target, data=forms[0] | {"quantity": [first]})
        second = client.post(target, data=forms[1] | {"quantity": [first]})
    assert second.status_code == 409
    assert f"nothing was saved. A on order 1: 300 ordered, {first} received" in Page(second).text
    assert waiting.line().on_hand == 35 + first


def test_far_too_much_is_questioned_shown_as_it_is_and_corrected(waiting):
    with pytest.raises(DoubtfulError, match=r"Did 2,000 of A come\?.*300 still open"):
        waiting.receive_order(1, {"A": 2000})
    assert standing(waiting) == (35, 0, 300, "open")
    typed = waiting.receive_order(1, {"A": 2000}, sure=True, note="DN-1").record.id
    assert standing(waiting) == (2035, 2000, 0, "received")
    corrected = waiting.correct_receipt(1, "A", 200).record.id
    assert standing(waiting) == (235, 200, 100, "partial")
    assert [(r.id, r.quantity, r.note) for r in waiting.order_document(1).receipts] == [
        (typed, 200, "DN-1")
    ]
    with pytest.raises(ConflictError, match=f"Entry {corrected} has corrected"):
        waiting.undo(typed)
    waiting.undo(corrected)
    assert standing(waiting) == (2035, 2000, 0, "received")


def test_the_page_asks_and_then_takes_it_and_lets_it_be_corrected(waiting):
    with visit(waiting) as client:
        target = "/orders/receive?id=1"
        form = Page(client.get(target)).fields(target) | {"quantity": [2000]}
        asked = Page(client.post(target, data=form))
        assert "Did 2,000 of A come?" in asked.text
        client.post(target, data=asked.fields(target) | {"sure": "true"})
        shown = Page(client.get("/orders/show?id=1"))
        assert "2,000 received" in shown.text
        target = "/orders/correct?id=1"
        client.post(target, data=shown.fields(target) | {"quantity": [300]})
    assert standing(waiting) == (335, 300, 0, "received")


def test_a_little_more_needs_no_question(waiting):
    waiting.receive_order(1, {"A": 312})
    assert standing(waiting) == (347, 312, 0, "received")


def test_a_receipt_corrected_to_nothing_frees_its_note(waiting):
    first = waiting.receive_order(1, {"A": 100}, note="DN-1").record.id
    waiting.receive_order(1, {"A": 50})
    waiting.correct_receipt(1, "A", 0, receipt=first)
    waiting.receive_order(1, {"A": 120}, note="DN-1")
    assert standing(waiting) == (205, 170, 130, "partial")
    with pytest.raises(NotFoundError, match="no delivery 999 of A"):
        waiting.correct_receipt(1, "A", 1, receipt=999)


@pytest.mark.parametrize("how", ["on the order", "typed", "in a file"])
def test_looking_back_opens_no_order_again(waiting, how):
    waiting.review_on(63)
    if how == "on the order":
        waiting.receive_order(1)
    elif how == "typed":
        waiting.tell("receipts", 63, 300)
    else:
        waiting.load("item,date,received", [("A", day(63), 300)])
    for as_of in (None, day(62)):
        if as_of:
            waiting.review(as_of)
        assert [line.status for line in waiting.orders(history=True)] == ["received"]
        with pytest.raises(ConflictError):
            waiting.receive_order(1, {"A": 300})


def test_all_of_an_items_lines_on_one_order_are_received(low):
    rows = [("A", 100, "PO-7", day(60)), ("A", 50, "PO-7", day(70))]
    low.load("item,open quantity,po number,due date", rows, kind=Kind.OPEN_ORDERS, day=day(56))
    low.receive_order(1)
    assert [(line.received, line.open) for line in low.orders(history=True)] == [(100, 0), (50, 0)]


@pytest.mark.parametrize("second", [(53, False), (54, False), (53, True)])
def test_a_note_that_was_entered_twice_stands_when_the_first_is_undone(steady, second):
    steady.tell("counts", 50, 100)
    steady.review_on(56)
    first = steady.tell("receipts", 53, 40, note="DN1")
    again = steady.tell("receipts", second[0], 40, note="dn1", add=second[1])
    assert steady.line().on_hand == 100 - 50 + 40
    steady.undo(first.record.id)
    received = [(f.date, f.quantity) for f in steady.ledger("A") if f.kind == "receipts"]
    assert (received, steady.line().on_hand) == ([(day(second[0]), 40)], 90)
    steady.undo(again.record.id)
    assert steady.line().on_hand == 50


def test_an_order_keeps_what_was_agreed(low):
    low.set_item("A", unit="kg", pack_size=24, supplier_code="S-1")
    low.set_unit("A", "sack", 24)
    low.order(72)
    low.set_item("A", unit_cost=5, pack_size=25, supplier_code="S-2", lead_time_days=30)
    low.set_item("A", supplier="Farm")
    [line] = low.orders()
    assert (line.supplier, line.cost, line.due) == ("Mill", 144, day(63))
    assert "3 sacks of 24 kg × A (your code S-1)" in low.order_document(1).text


def adjust(shop, name, header, *rows):
    lines = [f"item,date,{header}", *(f"A,{day(number)},{amount}" for number, amount in rows)]
    upload = Upload(name, "\n".join(lines).encode())
    result = shop.import_file(upload, ImportOptions(kind=Kind.ADJUSTMENTS))
    shop.review_on(56)
    return result


@pytest.mark.parametrize(
    ("name", "header"), [("waste.csv", "quantity"), ("moves.csv", "adjustment")]
)
def test_two_sheets_adjust_one_day_and_each_replaces_only_itself(steady, name, header):
    steady.tell("counts", 50, 500)
    adjust(steady, "moves.csv", "quantity", (53, -100))
    adjust(steady, name, header, (52, -1))
    second = adjust(steady, name, header, (52, -1), (53, -3))
    assert steady.line().on_hand == 450 - 100 - 1 - 3
    assert "Both count" in " ".join(second.notices)
    adjust(steady, name.replace(".", " (2)."), header, (52, -1), (53, -4))
    last = adjust(steady, "moves 2 corrected.csv", "quantity", (53, -90))
    assert steady.line().on_hand == 450 - 90 - 1 - 4
    steady.undo(last.record.id)
    assert steady.line().on_hand == 450 - 100 - 1 - 4


def test_the_same_sheet_under_another_name_counts_once(steady):
    steady.tell("counts", 50, 500)
    adjust(steady, "waste.csv", "quantity", (52, -1), (53, -3))
    adjust(steady, "export.csv", "quantity", (52, -1), (53, -4), (54, -2))
    assert steady.line().on_hand == 450 - 1 - 4 - 2
