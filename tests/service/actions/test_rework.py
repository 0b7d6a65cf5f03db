"""An action shows at once, in the items that it touches and in no others."""

import pytest

from tests.shop import day, snapshot
from tracker.service.plan import renewing
from tracker.service.review import rework
from tracker.store import items


@pytest.fixture
def cafe(shop):
    """A latte takes milk. Tea and sugar have nothing to do with either."""
    shop.sell([(item, n, 10) for item in ("LATTE", "TEA", "SUGAR") for n in range(56)], 0, 55)
    shop.set_recipe("LATTE", {"MILK": 0.5})
    for item in ("MILK", "TEA", "SUGAR"):
        shop.tell("counts", 55, 500, item)
    shop.review_on(56)
    return shop


@pytest.fixture
def planned(cafe, monkeypatch):
    """The codes of the items whose plans are drawn up from now on."""
    found, draw_up = [], renewing.drawn_up

    def noting(view, ids):
        found.extend(item.item for item in items.described(view.connection, ids.tolist()))
        return draw_up(view, ids)

    monkeypatch.setattr(renewing, "drawn_up", noting)
    return found


def test_a_count_shows_in_the_list_and_the_alerts_with_no_review_due(cafe, planned):
    cafe.tell("counts", 56, 0, "TEA")
    assert [line.item for line in cafe.reorder()] == ["TEA"]
    assert {a.kind for a in cafe.alerts("TEA")} >= {"reorder", "stockout"}
    assert (planned, cafe.pending_review()) == (["TEA"], None)


def test_an_event_reaches_the_ingredients(cafe, planned):
    cafe.add_event("Fair", day(57), day(69), items=["LATTE"], uplift=10)
    assert ([line.item for line in cafe.reorder()], planned) == (["MILK"], ["MILK"])


def test_an_action_on_very_many_items_is_reviewed_before_it_returns(cafe, monkeypatch):
    monkeypatch.setattr(rework, "MOST_AT_ONCE", 2)
    cafe.add_event("Fair", day(57), day(69), uplift=20)
    assert sorted(line.item for line in cafe.reorder()) == ["MILK", "SUGAR", "TEA"]
    assert cafe.pending_review() is None


def test_an_order_starts_the_interval_of_all_its_suppliers_items(cafe):
    for item in ("TEA", "SUGAR"):
        cafe.set_item(item, supplier="Mill")
    cafe.set_supplier("Mill", order_every_days=28)
    assert cafe.line("SUGAR").next_order_day is None
    order = cafe.tell("orders", 50, 10, "TEA")
    assert cafe.line("SUGAR").next_order_day == day(78)
    cafe.undo(order.record.id)
    assert cafe.line("SUGAR").next_order_day is None


def test_a_delivery_that_teaches_a_lead_time_reaches_the_suppliers_other_items(cafe):
    for item in ("TEA", "SUGAR"):
        cafe.set_item(item, supplier="Mill")
    for ordered in (0, 15, 30):
        cafe.tell("orders", ordered, 50, "TEA")
        cafe.tell("receipts", ordered + 12, 50, "TEA")
    assert cafe.line("SUGAR").due == day(56 + 12)


def test_a_count_on_a_later_day_shows_too_and_a_review_of_the_past_takes_it_out(cafe):
    before = snapshot(cafe)["status"]
    cafe.today = day(60)
    cafe.tell("counts", 60, 440, "TEA")
    assert (cafe.line("TEA").on_hand, cafe.line("TEA").due) == (440, day(67))
    assert "tracker review" in cafe.pending_review()
    cafe.today = day(56)
    cafe.review()
    assert snapshot(cafe)["status"] == before


def test_the_working_of_a_level_follows_its_item_and_no_other(shop):
    for item in "AB":
        shop.use_weekly(item, [10] * 4)
    shop.review_on(35)
    shop.use_weekly("B", [50], first_week=4)
    shop.tell("usage", 34, 20)
    assert [shop.explain(item)[-1].level for item in "AB"] == pytest.approx([11, 10])
    assert [shop.level(item) for item in "AB"] == pytest.approx([11, 10])


def test_the_next_review_learns_from_what_was_reworked(shop):
    for item in "AB":
        shop.use_weekly(item, [10, 12, 9, 11, 10, 12])
    shop.review_on(49)
    shop.tell("usage", 48, 60)
    shop.review()
    after = shop.forecast()
    shop.review(rebuild=True)
    assert shop.forecast() == after


@pytest.mark.parametrize("reviews_between", [False, True])
def test_a_new_items_first_delivery_is_on_hand_before_its_first_order(shop, reviews_between):
    shop.review_on(0)
    shop.set_item("NEW", expected_demand=14)
    shop.today = day(1)
    shop.tell("receipts", 1, 100, "NEW")
    assert shop.line("NEW").on_hand == pytest.approx(100, abs=2)
    for number in (7, 14):
        shop.today = day(number)
        shop.sell(
            [("NEW", n, 2) for n in range(max(number - 7, 1), number)], number - 7, number - 1
        )
        if reviews_between:
            shop.review_on(number)
    shop.review_on(14)
    shop.order(50, "NEW")
    assert (shop.line("NEW").on_hand, shop.reorder()) == (100 - 13 * 2, [])
