"""What a merge does to stock, terms and orders."""

import pytest

from tests.shop import covers, day
from tracker import InputError


@pytest.fixture
def both(shop):
    """OLD and NEW each sold 5 a day up to day 55. Nothing has sold since, and today is day 60."""
    shop.sell([(item, n, 5) for item in ("OLD", "NEW") for n in range(56)], 0, 59)
    shop.review_on(60)
    return shop


@pytest.mark.parametrize(
    "counts",
    [
        [("OLD", 56, 100), ("NEW", 58, 5)],
        [("NEW", 56, 5), ("OLD", 58, 100)],
        [("OLD", 56, 50), ("NEW", 58, 55)],
        [("NEW", 56, 10), ("OLD", 58, 95)],  # 105 after 10 looks like a digit too many
        [("OLD", 40, 175), ("NEW", 56, 9), ("NEW", 58, 5)],
    ],
)
def test_two_piles_counted_on_different_days_add_up(both, counts):
    both.tell("receipts", 10, 50, "NEW")
    for item, number, quantity in counts:
        both.tell("counts", number, quantity, item)
    assert both.line("OLD").on_hand + both.line("NEW").on_hand == 105
    both.merge_items("OLD", "NEW")
    assert both.line("NEW").on_hand == 105
    assert "count_mismatch" not in both.open_alerts()
    both.review(rebuild=True)
    assert both.line("NEW").on_hand == 105


@pytest.mark.parametrize(("before", "code"), [(58, "NEW"), (60, "NEW"), (58, "OLD")])
def test_a_count_after_the_merge_is_of_the_whole(both, before, code):
    both.tell("counts", before, 100, "OLD")
    both.tell("counts", before, 5, "NEW")
    both.merge_items("OLD", "NEW")
    recount = both.tell("counts", 60, 90, code)
    assert both.line("NEW").on_hand == 90
    both.undo(recount.record.id)
    assert both.line("NEW").on_hand == 105


def test_one_shelf_counted_under_its_old_name_and_then_its_new_is_not_doubled(shop):
    shop.sell([("OLD" if n < 56 else "NEW", n, 10) for n in range(77)], 0, 76)
    shop.tell("counts", 50, 300, "OLD")
    shop.tell("counts", 70, 95, "NEW")
    shop.review_on(77)
    shop.merge_items("OLD", "NEW")
    assert shop.line("NEW").on_hand == 95 - 60


FAR = {"supplier": "Far", "lead_time_days": 60, "minimum_order": 1000, "supplier_code": "F-1"}


@pytest.fixture
def replaced(shop):
    shop.sell([("OLD" if n < 42 else "NEW", n, 10) for n in range(56)], 0, 55)
    shop.tell("counts", 55, 20, "NEW")
    shop.set_item("OLD", **FAR, unit_cost=3)
    shop.set_item("NEW", supplier="Near")
    shop.set_supplier("Near", lead_time_days=2)
    shop.review_on(56)
    return shop


def test_another_suppliers_terms_do_not_come_through_a_merge(replaced):
    replaced.merge_items("OLD", "NEW")
    line = replaced.line("NEW")
    assert (line.supplier, line.supplier_code, line.due) == ("Near", "", day(58))
    assert (line.order_quantity, line.cost) == (covers(70), 3 * line.order_quantity)


def test_they_do_not_follow_an_item_to_another_supplier(replaced):
    [same] = replaced.set_item("OLD", supplier="FAR")
    [moved] = replaced.set_item("OLD", supplier="Near", minimum_order=10)
    assert (same.lead_time_days, same.supplier_code) == (60, "F-1")
    assert (moved.lead_time_days, moved.minimum_order, moved.supplier_code) == (None, 10, None)


@pytest.mark.parametrize(("stated", "due"), [(5, 25), (None, 20 + 3)])
def test_an_old_codes_order_has_one_due_date_and_blocks_nothing_once_it_lapses(both, stated, due):
    both.set_item("OLD", lead_time_days=stated)
    both.tell("orders", 20, 500, "OLD")
    both.tell("counts", 59, 0, "NEW")
    both.merge_items("OLD", "NEW")
    both.set_item("NEW", lead_time_days=3)
    [order], [alert] = both.orders(), [a for a in both.alerts() if a.kind == "order_overdue"]
    assert (order.due, alert.since, order.status) == (day(due), day(due), "lapsed")
    assert [line.item for line in both.place_orders(both.reorder()).orders] == ["NEW"]


def test_a_unit_cannot_change_under_its_quantities(low):
    low.set_item("A", unit="kg")
    low.set_item("A", unit="Kilos")
    with pytest.raises(InputError, match="A is kept in Kilos, and its stock"):
        low.set_item("A", unit="g")
    assert (low.items("A")[0].unit, low.line().on_hand) == ("Kilos", 35)
