"""Purchase orders, from placing to delivery."""

from concurrent.futures import ThreadPoolExecutor
from email import message_from_bytes, policy
from unittest.mock import Mock

import pytest

from tests.shop import Shop, day
from tracker import InputError, Kind, NotFoundError
from tracker.service.review import update_range
from tracker.service.stock.documents import as_draft


def states(shop, history=True):
    return [(line.quantity, line.open, line.status) for line in shop.orders(history=history)]


def report(shop, number, rows, **options):
    header = "item,open quantity,po number,due date"
    return shop.load(header, rows, kind=Kind.OPEN_ORDERS, day=day(number), **options)


def test_placing_the_list_makes_an_order_with_a_due_date(low):
    [line] = low.reorder()
    [order] = low.place_orders([line]).orders
    assert (order.supplier, order.ordered, order.due) == ("Mill", day(56), day(63))
    assert (order.quantity, order.open, order.cost) == (line.order_quantity,) * 2 + (line.cost,)
    low.review()
    assert (low.reorder(), low.line().on_order) == ([], line.order_quantity)


def test_an_order_that_came_stays_received_while_a_review_is_under_way(low, monkeypatch):
    [order] = low.place_orders(low.reorder()).orders
    low.review()
    low.receive_order(order.id)
    with monkeypatch.context() as patched:
        patched.setattr(update_range, "work_out", Mock(side_effect=KeyboardInterrupt))
        with pytest.raises(KeyboardInterrupt):
            low.review()
    with pytest.raises(InputError, match="it is received"):
        low.receive_order(order.id)


def test_a_list_is_placed_once_by_any_number_of_daemons(low, database_url, tmp_path):
    lines = low.reorder()

    def place(_):
        with Shop(database_url, tmp_path) as other:
            other.today = low.today
            return other.place_orders(lines)

    with ThreadPoolExecutor(4) as pool:
        placements = list(pool.map(place, range(4)))
    assert sorted(len(each.left_out) for each in placements) == [0, 1, 1, 1]
    low.review()
    assert low.record_order(lines) is None
    assert len(low.orders()) == 1


def test_undoing_its_import_takes_an_order_back(low):
    low.undo(low.record_order(low.reorder()).record.id)
    low.review()
    assert (states(low), len(low.reorder())) == ([], 1)


def test_an_order_is_received_in_part_and_then_whole(low):
    low.tell("orders", 56, 100)
    low.today = day(60)
    low.receive_order(1, {"a": 30})
    assert states(low) == [(100, 70, "partial")]
    low.receive_order(1)
    assert states(low) == [(100, 0, "received")]
    with pytest.raises(InputError, match="Nothing of order 1 is still open"):
        low.receive_order(1)
    low.review()
    assert (states(low), states(low, history=False)) == ([(100, 0, "received")], [])


def test_a_receipt_fills_the_oldest_line_unless_it_names_another(low):
    for number, quantity in ((50, 100), (52, 60), (53, 50)):
        low.tell("orders", number, quantity)
    low.tell("receipts", 55, 120)
    low.receive_order(3, {"A": 20})
    low.review()
    assert [line.open for line in low.orders(history=True)] == [0, 40, 30]


def test_what_never_came_is_overdue_and_then_stops_blocking(steady):
    steady.tell("counts", 20, 265)
    steady.tell("orders", 30, 200)
    steady.tell("receipts", 37, 120)
    seen = {}
    for number in (39, 40, 50, 51):
        steady.review(day(number))
        seen[number] = steady.line().on_order, "order_overdue" in steady.open_alerts()
    assert seen == {39: (80, False), 40: (80, True), 50: (80, True), 51: (0, True)}
    steady.review_on(56)
    [line], [alert] = steady.reorder(), [a for a in steady.alerts() if a.kind == "order_overdue"]
    assert line.order_quantity >= 70
    assert "80 of order 1, due on 11 Feb. That is so late" in alert.message

    steady.set_order(1, due=day(60))
    steady.review()
    assert (steady.line().on_order, "order_overdue" in steady.open_alerts()) == (80, False)
    steady.cancel_order(1)
    steady.review()
    assert (steady.line().on_order, states(steady)) == (0, [(200, 0, "cancelled")])
    steady.cancel_order(1, undo=True)
    steady.review()
    assert steady.line().on_order == 80


def test_an_order_that_never_comes_does_not_live_off_later_deliveries(steady):
    steady.tell("counts", 0, 1000)
    for week, quantity in enumerate([70, 72, 68, 75, 71]):
        steady.tell("orders", 7 * week + 7, quantity)
        if week:
            steady.tell("receipts", 7 * week + 14, quantity)
    steady.review_on(56)
    assert (states(steady, history=False), steady.line().on_order) == ([(70, 70, "lapsed")], 0)


def test_the_mornings_delivery_does_not_fill_the_afternoons_order(low):
    low.tell("receipts", 56, 100)
    low.tell("orders", 56, 124)
    low.review()
    assert (low.line().on_order, low.reorder()) == (124, [])


def test_a_negative_order_still_cancels(low):
    low.tell("orders", 54, 100)
    low.tell("orders", 56, -30)
    low.review()
    assert low.line().on_order == 70


def test_a_delivery_that_is_far_off_hides_no_shortage(low):
    low.tell("orders", 55, 1000)
    low.set_order(1, due=day(120))
    low.review()
    [line] = low.reorder()
    assert (line.on_order, line.order_quantity >= 70) == (1000, True)


def test_an_open_order_report_replaces_the_one_before(low):
    for number in (54, 56, 55):
        last = report(low, number, [("A", 100 + (number < 56) * 50, "PO-77", day(62))])
        low.review()
    assert low.line().on_order == 100
    assert [(o.id, o.reference, o.due, o.open) for o in low.orders(history=True)] == [
        (1, "PO-77", day(62), 100)
    ]
    low.undo(last.record.id)
    low.today = day(57)
    empty = report(low, 57, [])
    low.review()
    assert (low.line().on_order, states(low)) == (0, [(100, 0, "closed")])
    low.undo(empty.record.id)
    low.review()
    assert low.line().on_order == 100


def test_an_order_marked_here_and_then_reported_is_one_order(low):
    low.tell("orders", 54, 100)
    low.tell("orders", 55, 30)
    report(low, 56, [("A", 100, "PO-77", day(62))])
    low.review()
    assert low.line().on_order == 130


def test_the_document_speaks_the_suppliers_codes(low):
    low.configure(stock={"business_name": "Café Ünï", "deliver_to": "1 High St"})
    low.set_supplier("mill", email="orders@mill.example")
    low.set_item("A", name="Rye\nflour", supplier_code="R-9")
    low.tell("orders", 56, 1200)
    document = low.order_document(1)
    assert "Please deliver by 2026-03-09:\n\n  1,200 × Rye flour (your code R-9)\n" in document.text
    mail = message_from_bytes(as_draft(document), policy=policy.default)
    assert (mail["To"], mail["Subject"]) == ("orders@mill.example", "Order PO-1 from Café Ünï")
    assert all("mill.example" not in str(sent["To"]) for sent in low.mails())


def test_wrong_orders_and_lines_are_refused(low):
    low.tell("orders", 56, 100)
    with pytest.raises(NotFoundError, match="no order 9"):
        low.cancel_order(9)
    for act, message in [
        (lambda: low.receive_order(1, {"B": 1}), 'no item "B". It has A'),
        (lambda: low.receive_order(1, {"A": -1}), "cannot have arrived"),
        (lambda: low.receive_order(1, date=day(50)), "was placed on"),
        (lambda: low.set_order(1, due=day(50)), "cannot be due"),
        (lambda: low.tell("open_orders", 56, 1), "whole report"),
    ]:
        with pytest.raises(InputError, match=message):
            act()
    assert states(low) == [(100, 100, "open")]
