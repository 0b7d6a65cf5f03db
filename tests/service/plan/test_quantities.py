"""Quantities beside the easy case: short histories, empty shelves, growth, peaks and weekends."""

import numpy as np
import pytest

from tests.shop import Shop, day


@pytest.fixture
def shop(tmp_path):
    """The arithmetic is the same on every database."""
    with Shop("sqlite:///shop.db", tmp_path) as opened:
        yield opened


def sell_weekly(shop, sold, first_week=0):
    """Totals, so that they say nothing of the weekdays. Each item's end in the same week."""
    last = first_week + max(map(len, sold.values())) - 1
    rows = [
        (item, day(7 * week), quantity)
        for item, quantities in sold.items()
        for week, quantity in enumerate(quantities, last + 1 - len(quantities))
    ]
    days = {"first_day": day(7 * first_week), "last_day": day(7 * last + 6)}
    shop.today = day(7 * last + 7)
    shop.load("item,date,sold", rows, totals=True, **days)


def follow(shop, first_week, demands, lead_weeks, stock=0, *, listed=None):
    """Orders A as listed each Monday. With `listed`, sales go on and the stock list says that.

    Returns each week's order, and the stock at its end.
    """
    orders, left = [], []
    for week, demand in enumerate(demands, first_week):
        shop.tell("counts", 7 * week - 1, stock if listed is None else listed)
        shop.review_on(7 * week)
        orders.append(shop.line().order_quantity)
        if orders[-1]:
            shop.order(orders[-1])
        if len(orders) > lead_weeks and (came := orders[-1 - lead_weeks]):
            shop.tell("receipts", 7 * week, came)
            stock += came
        sold = demand if listed is not None else min(demand, stock)
        sell_weekly(shop, {"A": [sold]}, week)
        left.append(stock := max(stock - sold, 0))
    return orders, left


@pytest.fixture
def launch(shop):
    shop.configure(stock={"lead_time_days": 28})
    sold = {"A": [26, 111, 277], "B": [130, 88, 64, 58, 129], "C": [100] * 5}
    sell_weekly(shop, sold | {"D": [20, 40, 60, 80, 100]})
    return shop


def test_a_launch_gets_a_few_hundred(launch):
    for item in "ABCD":
        launch.tell("counts", 34, 0, item)
    launch.review_on(35)
    ordered = {line.item: line.order_quantity for line in launch.reorder()}
    assert 200 <= ordered["A"] <= 2 * 277
    assert 95 <= ordered["B"] <= 2 * 130
    assert 100 <= ordered["C"] <= 160
    assert 100 <= ordered["D"] <= 2 * 100 + 100


@pytest.mark.parametrize("stock", [0, 100])
def test_a_launch_that_settles_is_corrected(launch, stock):
    demands = np.random.default_rng(0).poisson(110, 22).tolist()
    orders, left = follow(launch, 5, demands, 4, stock)
    assert max(left) <= 277 * 5
    assert np.mean(left[-4:]) < 4 * 110
    assert np.mean(orders[-6:]) == pytest.approx(110, rel=0.45)


def test_what_is_held_back_is_said_to_be(shop):
    shop.configure(stock={"lead_time_days": 28, "service_level": 0.999})
    sell_weekly(shop, {"A": [90, 2, 100, 5]})
    shop.tell("counts", 27, 0)
    shop.review_on(28)
    assert 100 <= shop.line().order_quantity <= 200
    assert "held back: it has never sold more than 100 in a week" in shop.line().warning
    assert "held back" in shop.why()


@pytest.mark.parametrize(
    ("cause", "said"),
    [
        (lambda shop: shop.set_item("A", minimum_order=500), "less cannot be ordered"),
        (lambda shop: shop.set_item("A", min_stock=400), "of your own minimum"),
        (lambda shop: shop.add_event("Fair", day(63), day(69), uplift=6), "of what it allows for"),
    ],
)
def test_far_more_than_ever_sold_has_a_named_cause(low, cause, said):
    assert "far more" not in low.why()
    cause(low)
    assert low.line().order_quantity >= 400
    assert f"far more than the 70 of its busiest week, because {said}" in low.why()


def test_an_item_that_sells_on_with_a_stock_list_of_zero_is_no_stock_out(shop):
    sold = np.random.default_rng(1).poisson(110, 16).tolist()
    for week, quantity in enumerate(sold):
        sell_weekly(shop, {"A": [quantity]}, week)
        shop.tell("counts", 7 * week + 6, 0)
    shop.review_on(112)
    assert shop.forecast("A", horizon=1)[0].forecast == pytest.approx(110, rel=0.07)
    assert 110 < shop.line().order_quantity < 150


def test_a_few_sales_a_week_from_an_empty_shelf_are_not_taken_for_more(shop):
    shop.sell([("A", n, 3) for n in range(84) if n % 7 in (1, 4)], 0, 83)
    shop.load("item,date,on hand", [("A", day(n), 0) for n in range(84)])
    shop.review_on(84)
    assert shop.forecast("A", horizon=1)[0].forecast == pytest.approx(6, rel=0.2)


def test_a_stock_list_that_is_stuck_at_zero_does_not_feed_the_orders(launch):
    demands = np.random.default_rng(2).poisson(110, 20).tolist()
    orders, _ = follow(launch, 5, demands, 4, listed=0)
    assert max(orders) <= 2 * 277
    assert np.mean(orders[-5:]) < 2 * 110


def test_lasting_growth_gets_the_service_asked_for(shop):
    shop.configure(stock={"lead_time_days": 28})
    demand = np.random.default_rng(3).poisson(70 * 1.03 ** np.arange(54)).tolist()
    sell_weekly(shop, {"A": demand[:30]})
    orders, left = follow(shop, 30, demand[30:], 4)
    assert 194 < orders[0] < 1.6 * 194  # what week 34 is to sell
    assert left[4:].count(0) <= 2
    assert np.mean(left[4:]) < 0.75 * np.mean(demand[34:])


def test_lasting_fading_is_carried_forward_and_never_below_zero(shop):
    sell_weekly(shop, {"A": np.random.default_rng(4).poisson(400 * 0.96 ** np.arange(31)).tolist()})
    shop.review_on(217)
    coming = [row.forecast for row in shop.forecast("A", horizon=30)]
    assert coming[3] == pytest.approx(400 * 0.96**34, rel=0.1)
    assert 0 < coming[-1] < coming[3]


def test_a_fresh_peak_is_not_bought_for_the_months_after(shop):
    shop.configure(stock={"lead_time_days": 91})
    sold = np.random.default_rng(5).poisson([40] * 36 + [120, 240, 300, 260]).tolist()
    sell_weekly(shop, {"A": sold})
    shop.tell("counts", 279, 0)
    shop.review_on(280)
    coming = [row.forecast for row in shop.forecast("A", horizon=26)]
    assert coming == sorted(coming, reverse=True)
    assert coming[0] > 150
    assert coming[13] < 260 / 2
    assert shop.line().order_quantity < 5 * 40


@pytest.mark.parametrize("period", ["day", "week", "month"])
def test_weekdays_count_whatever_the_period(shop, period):
    week = [15, 15, 15, 25, 40, 60, 40]
    shop.configure(period=period, stock={"lead_time_days": 0, "order_every_days": 4})
    shop.today = day(424)
    shop.sell([("A", n, week[n % 7]) for n in range(424)], 0, 423)
    shop.tell("counts", 423, 0)
    shop.review_on(424)  # a Friday
    [reason] = shop.reorder_why("A")
    assert reason.cycle_demand == pytest.approx(40 + 60 + 40 + 15, rel=0.04)
    # Months differ in length, which counts as error.
    assert 155 <= reason.line.order_quantity <= 155 * (1.35 if period == "month" else 1.15)


def test_a_slow_item_takes_the_weekdays_of_the_site(shop):
    shop.configure(stock={"lead_time_days": 0, "order_every_days": 2})
    rates = np.array([1, 1, 1, 1, 2, 5, 3]) * np.array([[10]] * 6 + [[0.1]])
    sold = np.random.default_rng(6).poisson(np.tile(rates, 12))
    shop.sell([("BCDEFGA"[i], n, q) for (i, n), q in np.ndenumerate(sold[:, :82]) if q], 0, 81)
    shop.review_on(82)  # a Saturday
    [reason], [week] = shop.reorder_why("A"), shop.forecast("A", horizon=1)
    assert reason.cycle_demand / week.forecast == pytest.approx(8 / 14, rel=0.2)


def test_totals_that_are_typed_on_one_weekday_make_no_pattern(shop):
    shop.configure(stock={"lead_time_days": 0, "order_every_days": 2})
    shop.sell([("A", 7 * week + 4, 70) for week in range(10)], 0, 69)
    shop.review_on(70)
    assert shop.reorder_why("A")[0].cycle_demand == pytest.approx(20)


def test_simulate_serves_slow_parts_as_following_the_list_does(shop):
    sold = np.random.default_rng(7).random((40, 728)) < 1 / 60
    shop.today = day(728)
    shop.sell([(f"P{i}", n, 1) for i, n in np.argwhere(sold).tolist()], 0, 727)
    shop.review_on(728)
    [option] = shop.simulate(service_levels=[0.95]).options
    # One on the shelf serves all but the sales that come while it is being replaced.
    assert option.fill_rate > 0.75
