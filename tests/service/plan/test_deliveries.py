"""When goods can come, and what the plan says when they do not. A sells 10 a day."""

import pytest

from tests.shop import covers, day
from tracker import InputError


def closed(first, last):
    return f"{day(first)}..{day(last)}"


def test_an_order_is_due_on_the_next_open_day(low):
    low.configure(closed_days=["sunday", day(63)])
    low.set_item("A", lead_time_days=6)
    low.review()
    assert low.line().due == low.order(70).due == day(64)


def test_an_order_before_a_closure_lasts_through_it(low):
    """Next Monday's order would be due on day 65, and so comes on day 80."""
    low.set_supplier("Mill", lead_time_days=2, closed=closed(64, 79))
    [reason] = low.reorder_why("A")
    assert (reason.line.due, reason.lasts_until) == (day(58), day(79))
    assert reason.line.order_quantity + 35 == covers(10 * 24)
    assert "Allows for Mill being closed 10 Mar to 25 Mar." in low.why()


@pytest.mark.parametrize(("first", "due"), [(57, 70), (50, 72)])
def test_nothing_comes_during_a_closure_and_nothing_is_begun(low, first, due):
    low.set_supplier("Mill", lead_time_days=2, closed=closed(first, 69))
    assert low.line().due == low.order(70).due == day(due)


def test_a_closure_moves_the_orders_that_fall_in_it_and_no_longer_once_it_is_gone(low):
    low.order(70)
    low.set_supplier("Mill", closed=(day(60), day(66)))
    assert low.orders()[0].due == day(67)
    low.set_supplier("Mill", closed=None)
    assert low.orders()[0].due == day(63)


def test_a_closure_teaches_no_lead_time(low):
    low.set_supplier("Mill", closed=closed(32, 44))
    for ordered, took in ((0, 4), (10, 4), (20, 4), (30, 15)):
        low.tell("orders", ordered, 50)
        low.tell("receipts", ordered + took, 50)
    assert low.suppliers()[0].learned_lead_time_days == 4


@pytest.mark.parametrize("text", ["Christmas", "2026-12-24..2026-12-01", "2026-01-01..2028-01-01"])
def test_a_closure_that_is_none_is_refused(shop, text):
    with pytest.raises(InputError, match=r"Mill: closed = .*give the first"):
        shop.set_supplier("Mill", closed=text)


@pytest.fixture
def importer(shop):
    """A container of 900 was due on day 100, and today is day 120."""
    shop.sell([("A", number, 10) for number in range(120)], 0, 119)
    shop.set_item("A", supplier="Overseas", lead_time_days=90)
    shop.tell("orders", 10, 900)
    return shop


@pytest.mark.parametrize(("on_hand", "warns"), [(100, True), (0, True), (600, False)])
def test_a_late_order_is_raised_early_if_the_stock_is_about_to_go(importer, on_hand, warns):
    importer.tell("counts", 119, on_hand)
    importer.review_on(120)
    assert ("order_overdue" in importer.open_alerts()) == warns
    assert ("Unless the late order comes" in importer.why()) == warns


def test_the_early_alert_is_mailed_once_and_goes_with_the_delivery(importer):
    importer.tell("counts", 119, 100)
    importer.review_on(120)
    assert importer.said("order_overdue").startswith(
        "A is still waiting for 900 of order 1 from Overseas, due on 15 Apr. Unless the late order"
        " comes, it will run out around 15 May."
    )
    assert "order 1" in importer.mails()[0].get_body("plain").get_content()
    importer.review_on(121)
    importer.review(rebuild=True)
    assert importer.mails() == []
    importer.receive_order(1)
    assert "order_overdue" not in importer.open_alerts()


def test_the_early_alert_makes_way_once_the_order_is_overdue(importer):
    importer.tell("counts", 119, 100)
    importer.review_on(120)
    importer.review_on(124)
    assert importer.episodes("order_overdue") == [("order_overdue", day(100 + 23), None)]


def deliveries(shop, *took):
    shop.sell([("A", number, 10) for number in range(140)], 0, 139)
    for number, days in enumerate(took):
        shop.tell("orders", 20 * number, 200 + number)
        shop.tell("receipts", 20 * number + days, 200 + number)
    shop.tell("counts", 139, 400)
    shop.review_on(140)


@pytest.mark.parametrize("whose", ["suppliers set Mill", "items set A"])
def test_a_lead_time_that_is_never_kept_is_pointed_out_with_the_real_one(shop, whose):
    def state(days):
        if whose == "items set A":
            shop.set_item("A", lead_time_days=days)
        else:
            shop.set_supplier("Mill", lead_time_days=days)

    shop.tell("sales", 0, 10)
    shop.set_item("A", supplier="Mill")
    state(30)
    deliveries(shop, 48, 47, 48, 49, 48)
    for text in (shop.said("lead_time"), shop.why()):
        assert "take about 48 days, never the 30 that orders are planned with" in text
        assert f"`tracker {whose} --lead-time 48`" in text
    state(48)
    assert ("lead_time" in shop.open_alerts(), shop.line().warning) == (False, "")
    assert shop.line().order_quantity >= 70


@pytest.mark.parametrize("took", [(48, 48), (48, 48, 30, 48), (31, 32, 31, 32)])
def test_a_few_late_deliveries_or_a_day_or_two_are_no_cause(shop, took):
    shop.tell("sales", 0, 10)
    shop.set_item("A", supplier="Mill")
    shop.set_supplier("Mill", lead_time_days=30)
    deliveries(shop, *took)
    assert "lead_time" not in shop.open_alerts()
