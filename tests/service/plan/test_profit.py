"""Ordering for the least cost of lost margin, holding and waste."""

import numpy as np
import pytest
from scipy import stats

from tests.shop import day
from tracker.options import Upload


@pytest.fixture
def priced(shop):
    """Six items sell 50 a day at random, and can be had at once."""
    shop.configure(period="day", currency="£", stock={"aim": "profit", "lead_time_days": 0})
    sold = np.random.default_rng(0).poisson(50, (6, 140))
    shop.sell([("ABCDEF"[i], n, q) for (i, n), q in np.ndenumerate(sold)], 0, 139)
    shop.load("item,date,on hand", [(item, day(139), 0) for item in "ABCDEF"])
    shop.review_on(140)
    return shop


@pytest.mark.parametrize("price", [1.25, 2, 10])
def test_bread_gets_the_newsvendors_quantity(priced, price):
    priced.set_item("A", price=price, unit_cost=1, shelf_life_days=1)
    [reason] = priced.reorder_why("A")
    ratio = (price - 1) / price
    assert reason.service_level == pytest.approx(ratio, abs=0.005)
    assert reason.line.order_quantity == pytest.approx(stats.poisson.ppf(ratio, 50), rel=0.06)


def test_why_gives_it_in_money(priced):
    priced.set_item("A", price=4, unit_cost=1, shelf_life_days=1)
    assert "a missed sale loses £3.00, and a unit too many costs about £1.00" in priced.why()
    assert "balance at that 75%" in priced.why()


@pytest.mark.parametrize(
    ("given", "lacks"),
    [({"unit_cost": 1}, "a price and a cost"), ({"unit_cost": 2, "price": 2}, "a price above")],
)
def test_an_item_with_no_margin_keeps_its_service_level(priced, given, lacks):
    priced.set_item("A", **given)
    assert priced.reorder_why("A")[0].service_level == 0.95
    assert f"ordering for profit takes {lacks}" in priced.why()


def test_less_service_pays_with_a_thin_margin_a_long_wait_or_a_short_life(priced):
    rows = "A,2,1,,\nB,1.01,1,,\nC,1.01,1,30,\nD,2,1,,1\nE,2,1,,2\n"
    priced.import_items(
        Upload("items.csv", f"item,price,cost,lead time,shelf life\n{rows}".encode())
    )
    level = {item: priced.reorder_why(item)[0].service_level for item in "ABCDE"}
    assert level["A"] > level["B"] > level["C"]
    assert level["A"] >= level["E"] > level["D"]


def test_prices_change_nothing_under_the_service_aim(priced):
    priced.configure(stock={"lead_time_days": 0})
    before = priced.line().order_quantity
    priced.set_item("A", price=1.01, unit_cost=1)
    assert priced.line().order_quantity == before
    assert "profit" not in priced.why()


def test_simulate_shows_that_it_costs_least(priced):
    assert priced.simulate(service_levels=[0.95]).for_profit is None
    for item, price in zip("ABCDEF", (1.1, 1.2, 1.5, 3, 10, 30), strict=True):
        priced.set_item(item, price=price, unit_cost=1, shelf_life_days=1)
    found = priced.simulate(service_levels=[0.5, 0.8, 0.95])
    best = found.for_profit
    assert best.in_use
    assert not any(option.in_use for option in found.options)
    assert best.waste_cost == best.waste
    assert best.total_cost == pytest.approx(best.lost_margin + best.holding_cost + best.waste_cost)
    assert best.total_cost < 0.9 * min(option.total_cost for option in found.options)


def test_a_product_export_brings_the_price(shop):
    header = "Handle,Title,Option1 Value,Variant SKU,Variant Inventory Tracker,"
    header += "Variant Inventory Qty,Variant Price,Cost per item"
    shop.load(header, [("mug", "Mug", "Default Title", "MUG", "shopify", 4, 9.5, 3)], day=day(0))
    [mug] = shop.items("MUG")
    assert (mug.price, mug.unit_cost) == (9.5, 3)


@pytest.mark.parametrize(
    "change", [{"aim": "service"}, {"holding_cost": 3}, {"shelf_life_days": 1}]
)
def test_the_list_follows_a_change_in_the_settings(priced, change):
    priced.set_item("A", price=1.05, unit_cost=1)
    before = priced.line().order_quantity
    priced.configure(stock={"aim": "profit", "lead_time_days": 0} | change)
    assert 0 < priced.line().order_quantity < before
