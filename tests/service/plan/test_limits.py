"""Minimums, maximums and lots act inside the plan. A sells 10 a day, and takes 7 days to come."""

import pytest

from tests.shop import covers, day
from tracker.service.reports import dashboard


def counted(shop, on_hand, **settings):
    shop.tell("counts", 55, on_hand)
    shop.set_item("A", **settings)
    shop.review_on(56)
    return shop.line()


@pytest.mark.parametrize("least", [2, 5, 29])
def test_a_minimum_alone_takes_nothing_from_the_forecast(steady, least):
    line = counted(steady, 30, min_stock=least)
    assert line.order_quantity >= 70
    assert "Safety margin" in steady.why()
    steady.set_item("A", min_stock=None)
    assert steady.line() == line


def test_a_minimum_alone_is_a_floor_under_the_forecast(steady):
    line = counted(steady, 300, min_stock=400)
    assert (line.reorder_point, line.order_quantity) == (400, 400 + 70 - 300)


def test_a_maximum_alone_limits_the_stock_on_arrival(shop):
    shop.sell([("A", number, 5) for number in range(56)], 0, 55)
    assert 35 <= counted(shop, 35, max_stock=40).order_quantity <= 40


@pytest.mark.parametrize(
    ("lot", "fits"), [({}, 50), ({"pack_size": 12}, 48), ({"minimum_order": 51}, 0)]
)
def test_a_maximum_holds_after_rounding_and_says_what_it_costs(steady, lot, fits):
    """30 of the 100 are left on arrival, so there is room for 50. That makes 80, for 14 days."""
    line = counted(steady, 100, max_stock=80, order_every_days=14, **lot)
    assert line.order_quantity == fits
    empty = day(56 + (100 + fits) // 10)
    assert f"around {empty.day} Mar: your maximum of 80" in line.warning
    assert line.warning.removeprefix("It ") in steady.said("running_out")


def test_a_rule_that_will_run_out_in_an_event_warns_and_still_decides(steady):
    line = counted(steady, 100, min_stock=80, max_stock=150)
    assert (line.warning, steady.open_alerts()) == ("", [])
    steady.set_item("A", min_stock=50)
    fair = steady.add_event("Fair", day(57), day(70), items=["A"], uplift=5)
    # 10 go today and 50 tomorrow. The 40 that are left do not last the day after.
    line = steady.line()
    assert (line.order_quantity, line.run_out) == (0, day(58))
    assert line.days_of_cover == pytest.approx(1 + 90 / 50, rel=0.01)
    for text in (steady.why(), steady.said("running_out")):
        assert "will run out around 4 Mar: your minimum of 50 and maximum of 150" in text
    steady.review()
    assert [mail["Subject"] for mail in steady.mails()] == ["Will run out: A"]
    steady.set_item("A", min_stock=80)
    steady.remove_event(fair.id)
    assert (steady.line().warning, steady.open_alerts()) == ("", [])


def test_a_sound_rule_is_not_blamed_for_an_order_that_was_placed_late(steady):
    line = counted(steady, 20, min_stock=80, max_stock=200)
    assert (line.order_quantity, line.warning) == (180, "")


def test_an_order_on_its_way_keeps_a_rule_from_running_out(steady):
    steady.tell("orders", 52, 130)
    assert counted(steady, 45, min_stock=80, max_stock=200).warning == ""


@pytest.mark.parametrize("lot", ["minimum_order", "pack_size"])
def test_a_lot_of_years_says_so(shop, lot):
    shop.use_weekly("A", [1] * 8)
    line = counted(shop, 0, **{lot: 520})
    assert line.order_quantity == 520
    for text in (line.warning, shop.why(), shop.said("reorder"), shop.said("stockout")):
        assert "520 is the least that can be ordered, and about 10 years' worth" in text
    shop.set_item("A", **{lot: 26})
    assert shop.line().warning == ""


def test_a_retired_item_shows_its_order_and_its_stock(steady):
    steady.tell("orders", 54, 140)
    counted(steady, 600, unit_cost=2)
    steady.set_item("A", retired=True)
    [line] = steady.overstock()
    assert (line.excess, line.value, line.cancel, line.retired) == (740, 1480, 140, True)
    assert steady.said("overstock") == (
        "A is retired, with 600 on hand and 140 on order."
        " Cancel 140 of what is on order, if you can."
    )
    assert steady.reorder() == []


def test_a_setting_of_the_site_shows_in_every_view_at_once(shop):
    """Sales swing between 40 and 160 a week, so the service level decides."""
    rows = [(item, 7 * w, 40 + 120 * (w % 2)) for item in "ABC" for w in range(10)]
    shop.sell(rows, 0, 69)
    for item, on_hand in zip("ABC", (50, 290, 9000), strict=True):
        shop.tell("counts", 69, on_hand, item)
    shop.review_on(70)
    for level, wanted in ((0.5, ["A"]), (0.999, ["A", "B"])):
        shop.configure(stock={"service_level": level})
        page = dashboard.order_page(shop.site, None, range(50))
        assert [line.item for line in page.lines] == wanted
        assert shop.reorder() == page.lines
        assert sorted(a.item for a in shop.alerts() if a.kind == "reorder") == wanted
        assert shop.pending_review() is None


def test_the_mail_and_the_reasons_have_one_rate(shop):
    """Demand doubled five weeks ago, and the level lags behind the forecast."""
    shop.sell([("A", n, 10 if n < 70 else 20) for n in range(105)], 0, 104)
    shop.tell("counts", 104, 0)
    shop.review_on(105)
    [reason] = shop.reorder_why("A")
    assert reason.cycle_demand > shop.level("A") + 10
    assert f"moves {reason.cycle_demand:.0f} a week" in shop.said("stockout")


def test_two_spellings_are_one_supplier(shop):
    shop.sell([(item, n, 10) for item in "AB" for n in range(56)], 0, 55)
    for item, spelling in zip("AB", ("Mill", "mill"), strict=True):
        shop.set_item(item, supplier=spelling, unit_cost=1)
        shop.tell("counts", 55, 0, item)
    shop.set_supplier("MILL", minimum_value=120)
    shop.review_on(56)
    for asked in (None, "Mill", "mill"):
        page = dashboard.order_page(shop.site, asked, range(50))
        assert (page.suppliers, page.listed, page.shortfalls) == ({"Mill": 2}, 2, [])
    assert [line.order_quantity for line in page.lines] == [covers(70)] * 2
    assert {(o.id, o.supplier) for o in shop.place_orders(page.lines).orders} == {(1, "Mill")}
