"""Goods that spoil: the books, the order, and the two alerts."""

import numpy as np
import pytest

from tests.shop import covers, day, everything
from tracker import InputError


@pytest.fixture
def yoghurt(steady):
    """It sells 10 a day, keeps for 10, and takes 2 to come."""
    steady.set_item("A", shelf_life_days=10, lead_time_days=2)
    steady.tell("counts", 55, 0)
    steady.review_on(56)
    return steady


def sell(shop, first, last, quantity=10):
    shop.today = day(last + 1)
    shop.sell([("A", n, quantity) for n in range(first, last + 1)], first, last)
    shop.review()


def unchanged_by_a_rebuild(shop):
    before = everything(shop)
    shop.review(rebuild=True)
    return everything(shop) == before


def test_what_will_expire_is_not_counted_on(yoghurt):
    yoghurt.tell("receipts", 56, 160)
    sell(yoghurt, 56, 61)  # 100 are left, with four days to go
    [reason] = yoghurt.reorder_why("A")
    assert (reason.line.on_hand, reason.line.days_of_cover) == (100, pytest.approx(4, abs=0.01))
    assert reason.expiring == pytest.approx(60, abs=1)
    assert reason.line.order_quantity == covers(50)  # the cycle's last five days
    assert f"Will expire unsold {reason.expiring:.0f}" in yoghurt.why()


def test_the_alert_comes_on_arrival_and_ends_when_it_is_dealt_with(yoghurt):
    yoghurt.tell("receipts", 56, 160)
    [alert] = [alert for alert in yoghurt.alerts() if alert.kind == "expiry"]
    assert (alert.actual, alert.expected) == pytest.approx((160, 100), abs=1.5)
    assert "left to expire, from 11 Mar" in alert.message
    yoghurt.tell("adjustments", 56, -60)
    assert "expiry" not in yoghurt.open_alerts()


@pytest.mark.parametrize("entered_on", [None, 65, 66, 68])
def test_what_has_expired_comes_off_the_books_once(yoghurt, entered_on):
    yoghurt.tell("receipts", 56, 160)
    sell(yoghurt, 56, 63)
    yoghurt.tell("receipts", 64, 90)
    sell(yoghurt, 64, 68)
    if entered_on:
        yoghurt.tell("adjustments", entered_on, -60)
    assert yoghurt.line().on_hand == 90 - 30
    assert yoghurt.level("A") == pytest.approx(70)
    assert unchanged_by_a_rebuild(yoghurt)


def test_a_count_that_finds_it_still_there_is_believed(yoghurt):
    yoghurt.tell("receipts", 56, 160)
    sell(yoghurt, 56, 65)
    assert yoghurt.line().on_hand == 0
    yoghurt.tell("counts", 66, 60)
    assert yoghurt.line().on_hand == 60
    assert "count_mismatch" not in yoghurt.open_alerts()


def test_an_order_is_for_no_longer_than_it_keeps(yoghurt):
    yoghurt.set_item("A", shelf_life_days=3, order_every_days=7)
    assert yoghurt.line().order_quantity == covers(30)
    assert "Demand in the 3 days until it expires" in yoghurt.why()


def test_dates_on_a_stock_list_need_no_shelf_life(steady):
    steady.today = day(56)
    lots = [("A", "L1", day(60), 200), ("A", "L2", day(400), 100)]
    made = steady.load("item,batch,expiry date,on hand", lots, day=day(55))
    steady.review_on(56)
    assert steady.line().days_of_cover == pytest.approx(5 + 10)
    assert "about 150 left to expire" in steady.said("expiry")
    sell(steady, 56, 62)
    assert steady.line().on_hand == 100 - 20
    assert unchanged_by_a_rebuild(steady)
    steady.undo(made.record.id)
    steady.tell("counts", 55, 300)
    assert (steady.line().on_hand, steady.open_alerts()) == (230, [])


def test_a_file_says_that_stock_is_past_its_date(steady):
    made = steady.load("item,expiry date,on hand", [("A", day(20), 200)], day=day(55))
    assert any("1 item is past its date already" in notice for notice in made.understanding.notices)


def test_a_file_that_comes_again_has_the_last_word_on_its_dates(steady):
    steady.tell("counts", 50, 0)
    for expiry in (58, 300):
        steady.load("item,date,received,expiry date", [("A", day(51), 250, day(expiry))])
        steady.review_on(56)
        assert ("expiry" in steady.open_alerts()) == (expiry == 58)


def test_stock_without_a_date_outlives_a_dated_lot(steady):
    steady.tell("counts", 49, 0)
    steady.tell("receipts", 50, 100, expires=day(57))
    steady.tell("receipts", 54, 200)
    sell(steady, 56, 59)
    assert steady.line().on_hand == 200 - 20
    assert unchanged_by_a_rebuild(steady)


def test_a_date_on_a_delivery_wins_over_the_shelf_life(yoghurt):
    order = yoghurt.order(80)
    yoghurt.receive_order(order.id, expires=day(58))
    assert "about 50 left to expire" in yoghurt.said("expiry")


@pytest.mark.parametrize(
    ("kind", "expires", "said"),
    [("sales", 60, "only a count or a receipt"), ("receipts", 50, "before it came")],
)
def test_a_date_that_makes_no_sense_is_refused(yoghurt, kind, expires, said):
    with pytest.raises(InputError, match=said):
        yoghurt.tell(kind, 56, 5, expires=day(expires))


@pytest.mark.parametrize("habit", ["waste", "count", "both", "receipts alone", "sales alone"])
def test_a_shelf_that_was_cleared_did_not_sell_out(shop, habit):
    shop.configure(period="day", stock={"shelf_life_days": 1, "lead_time_days": 0})
    sold = np.random.default_rng(0).poisson(40, 60).clip(max=59).tolist()
    shop.today = day(60)
    shop.sell([("A", n, quantity) for n, quantity in enumerate(sold)], 0, 59)
    shop.review_on(60)
    [by_sales] = shop.forecast("A", horizon=1)
    if habit != "sales alone":
        shop.load("item,date,received", [("A", day(n), 60) for n in range(60)])
    if habit in ("waste", "both"):
        shop.load("item,date,waste", [("A", day(n), 60 - each) for n, each in enumerate(sold)])
    if habit in ("count", "both"):
        shop.load("item,date,on hand", [("A", day(n), 0) for n in range(60)])
    shop.review_on(60)
    [reason] = shop.reorder_why("A")
    assert reason.cycle_demand == pytest.approx(by_sales.forecast, rel=0.01)
    assert reason.line.order_quantity == pytest.approx(40 + 1.645 * 40**0.5, rel=0.2)
    assert shop.open_alerts() == ["reorder"]


def test_what_expires_between_counts_is_no_demand(shop):
    shop.configure(stock={"shelf_life_days": 14})
    shop.tell("counts", 6, 0)
    for week, came in enumerate([70] * 6 + [400, 0], 1):
        if came:
            shop.tell("receipts", 7 * week, came)
        shop.tell("counts", 7 * week + 6, 330 if came == 400 else 0)
    shop.review_on(63)
    assert shop.level("A") == pytest.approx(70)


def waste_weekly(shop, wasted):
    shop.sell([("A", n, 40 / 7) for n in range(56)], 0, 55)
    shop.tell("counts", 0, 0)
    shop.load("item,date,received", [("A", day(7 * week + 1), 140) for week in range(8)])
    shop.load("item,date,waste", [("A", day(7 * w + 6), q) for w, q in enumerate(wasted) if q])
    shop.review_on(56)


def test_much_waste_asks_for_the_shelf_life_or_the_days_between_orders(shop):
    waste_weekly(shop, [100] * 8)
    [alert] = [alert for alert in shop.alerts() if alert.kind == "waste"]
    assert (alert.actual, alert.expected) == pytest.approx((140, 40), rel=0.1)
    assert "--shelf-life DAYS" in alert.message
    assert "--order-every DAYS" in alert.message
    assert unchanged_by_a_rebuild(shop)


@pytest.mark.parametrize("wasted", [[5] * 8, [0, 0, 0, 0, 0, 0, 400, 0]])
def test_a_little_waste_or_one_accident_is_no_alert(shop, wasted):
    waste_weekly(shop, wasted)
    assert shop.episodes("waste") == []


def test_the_waste_alert_ends_when_the_waste_does(shop):
    waste_weekly(shop, [100] * 8)
    shop.tell("receipts", 56, 1000)
    sell(shop, 56, 175, 40 / 7)
    [(_, _, resolved)] = shop.episodes("waste")
    assert resolved


def test_simulate_throws_away_what_does_not_keep(shop):
    shop.configure(period="day", stock={"lead_time_days": 0})
    sold = np.random.default_rng(1).poisson(40, 120).tolist()
    shop.sell([("A", n, quantity) for n, quantity in enumerate(sold)], 0, 119)
    shop.review_on(120)
    assert shop.simulate(service_levels=[0.9]).options[0].waste == 0
    shop.set_item("A", shelf_life_days=1)
    [option] = shop.simulate(service_levels=[0.9]).options
    # The normal distribution leaves 1.33 deviations over at that level.
    assert (option.stock, option.waste / 60) == (0, pytest.approx(1.33 * 40**0.5, rel=0.25))
