"""Suppliers' terms, order days, and what they make of the list. Demand is steady, so that an order
is the days it has to cover times the rate, plus a small margin.
"""

import pytest

from tests.shop import covers, day
from tracker import InputError
from tracker.options import Upload
from tracker.service.stock import why


@pytest.fixture
def mill(shop):
    """Three items that each sell 10 a day up to day 69, a Sunday."""
    shop.sell([(item, number, 10) for item in "ABC" for number in range(70)], 0, 69)
    for item in "ABC":
        shop.set_item(item, supplier="Mill", unit_cost=1)
    return shop


def count(shop, number, **counts):
    for item, quantity in counts.items():
        shop.tell("counts", number, quantity, item)
    shop.review_on(number + 1)


def listed(shop, **options):
    return {line.item: line.order_quantity for line in shop.reorder(**options)}


@pytest.mark.parametrize("whose", ["item", "supplier", "site"])
def test_an_order_lasts_until_the_one_after_it_can_arrive(mill, whose):
    if whose == "item":
        mill.set_item("A", order_every_days=28)
    elif whose == "supplier":
        mill.set_supplier("Mill", order_every_days=28)
    else:
        mill.configure(stock={"order_every_days": 28})
    count(mill, 69, A=150)
    assert listed(mill)["A"] + 150 == covers(350)


def test_on_its_order_day_a_suppliers_items_are_listed_together(mill):
    mill.set_supplier("Mill", order_days="Monday, thu", lead_time_days=2)
    count(mill, 69, A=45, B=30, C=200)
    assert list(listed(mill)) == ["B", "A"]
    assert listed(mill)["B"] + 30 == covers(50)
    assert mill.line("B").due == day(72)


def test_between_order_days_only_what_would_run_out_first_is_raised(mill):
    mill.set_supplier("Mill", order_days="thu", lead_time_days=2)
    count(mill, 69, A=70, B=30)
    [line] = mill.reorder()
    assert (line.item, line.next_order_day) == ("B", day(73))
    assert line.order_quantity + 30 == covers(50)
    assert list(listed(mill, now=True)) == ["B", "A"]


def test_an_urgent_order_does_not_move_the_regular_ones(mill):
    mill.set_supplier("Mill", order_every_days=28)
    mill.tell("orders", 45, 300, "C")
    mill.tell("orders", 60, 5, "B")
    count(mill, 69, A=150)
    assert (listed(mill), mill.line().next_order_day) == ({}, day(73))


def test_an_item_just_ordered_does_not_come_back_with_its_next_sale(mill):
    count(mill, 69, A=100)
    mill.record_order(mill.reorder())
    mill.sell([("A", 70, 12)], 70, 70)
    mill.review_on(71)
    assert listed(mill) == {}


def test_a_minimum_and_maximum_override_the_forecast(mill):
    mill.set_item("A", min_stock=20, max_stock=100)
    mill.set_item("B", min_stock=20, max_stock=100)
    mill.set_item("C", max_stock=60)
    count(mill, 69, A=20, B=21, C=40, NEW=1)
    mill.set_item("NEW", min_stock=5, max_stock=12)
    # C's 40 are gone before a delivery comes, so all of its 60 fit then.
    assert listed(mill) == {"A": 80, "C": 60, "NEW": 11}
    with pytest.raises(InputError, match="maximum of 10 is not above its minimum of 20"):
        mill.set_item("A", max_stock=10)


def test_it_says_what_a_minimum_value_lacks_and_what_is_needed_next(mill):
    mill.set_supplier("Mill", minimum_value=100)
    count(mill, 69, A=100, B=900, C=200)
    [line] = lines = mill.reorder()
    [short] = mill.shortfalls(lines)
    assert short.short_by == 100 - line.order_quantity
    assert [(n.item, n.order_quantity) for n in short.needed_next] == [
        ("C", pytest.approx(70, abs=1))
    ]
    mill.set_supplier("Mill", minimum_value=10)
    assert mill.shortfalls(lines) == []


def test_lead_times_are_learned_and_used_where_none_is_stated(mill):
    for ordered, took in ((0, 10), (15, 12), (30, 14)):
        mill.tell("orders", ordered, 50)
        mill.tell("receipts", ordered + took, 50)
    count(mill, 69, A=100)
    [supplier] = mill.suppliers()
    assert (supplier.learned_lead_time_days, supplier.lead_time_spread_days) == (12, 2)
    assert (supplier.lead_time_days, supplier.deliveries, supplier.items) == (None, 3, 3)
    assert mill.place_orders(mill.reorder()).orders[0].due == day(70 + 12)
    assert mill.set_supplier("Mill", lead_time_days=5).learned_lead_time_days == 12
    assert mill.line().due == day(70 + 5)
    mill.set_item("A", lead_time_days=1)
    assert mill.line().due == day(70 + 1)


def test_terms_come_from_a_sheet(mill):
    sheet = "Name;Lead time;Order days;Minimum order value;E-mail\n"
    sheet += "Mill;3 days;Mon/Thu;€ 99,50;a@b.example\n"
    assert mill.import_suppliers(Upload("suppliers.csv", sheet.encode())) == 1
    [s] = mill.suppliers()
    assert (s.lead_time_days, s.order_days, s.minimum_value, s.email) == (
        3,
        "mon,thu",
        99.5,
        "a@b.example",
    )
    with pytest.raises(InputError, match=r'suppliers\.csv line 2: order_days = "often".*mon,thu'):
        mill.import_suppliers(Upload("suppliers.csv", sheet.replace("Mon/Thu", "often").encode()))


def test_what_is_sold_by_weight_is_ordered_by_weight(shop):
    shop.use_weekly("A", [0.02] * 10)
    count(shop, 69, A=0.01)
    assert 0.02 <= listed(shop)["A"] <= 0.07


def test_the_reasons_add_up_to_the_quantity(mill):
    mill.set_item("A", pack_size=12)
    count(mill, 69, A=100)
    [reason] = mill.reorder_why("A")
    figures = [float(step.figure) for step in why.steps(reason, day(70))]
    on_hand, until_then, left, in_cycle, margin, needed, order = figures
    assert (on_hand, until_then, left, in_cycle) == (100, 70, 30, 70)
    assert needed == pytest.approx(in_cycle + margin - left, abs=1)
    assert (order % 12, 0 <= order - needed < 12) == (0, True)


def test_a_retired_item_is_left_out_of_the_mail_that_waits(mill):
    count(mill, 69, A=0, B=0)
    mill.set_item("A", name="Anise", retired=True)
    [mail] = mill.mails()
    assert mail["Subject"] == "Out of stock: B"
    assert "A," not in next(mail.iter_attachments()).get_content()


def test_a_whole_location_can_be_retired(shop):
    rows = [(item, place, day(n), 1) for item in "AB" for place in "NS" for n in range(14)]
    shop.load("item,location,date,sold", rows)
    shop.load("item,location,date,sold", [("A", "N", day(n), 1) for n in range(14, 60)])
    shop.load("item,location,date,on hand", [(item, "S", day(13), 0) for item in "AB"])
    shop.review_on(60)
    assert {"stockout", "feed_gap"} <= set(shop.open_alerts())
    assert shop.retire_location("s") == 2
    shop.review()
    assert ([a for a in shop.alerts() if a.location == "S"], shop.reorder()) == ([], [])


def test_an_alert_that_lingers_above_the_reorder_point_does_not_ask_for_an_order(steady):
    steady.tell("counts", 55, 60)
    steady.review_on(56)
    assert "A needs ordering: 60 on hand" in steady.alerts()[0].message
    steady.set_item("A", lead_time_days=1, order_every_days=4)
    steady.review()
    assert steady.reorder() == []
    assert "A is running low: 60 on hand" in steady.alerts()[0].message
