"""A lamp takes a base, which takes 4 screws. 10 lamps sell a day."""

from datetime import date

import pytest

from tests.service.chains import depots
from tests.shop import day, everything, snapshot
from tracker import Kind
from tracker.errors import UnclearError
from tracker.options import Upload


def workshop(shop, bases, screws, counted=55):
    shop.sell([("LAMP", n, 10) for n in range(56)], 0, 55)
    shop.set_recipe("LAMP", {"BASE": 1})
    shop.set_recipe("BASE", {"SCREW": 4})
    shop.tell("counts", counted, bases, "BASE")
    shop.tell("counts", counted, screws, "SCREW")
    shop.review_on(56)
    return shop


def sell(shop, item, first, last, quantity):
    shop.today = day(last + 1)
    shop.sell([(item, n, quantity) for n in range(first, last + 1)], first, last)


def on_hand(shop):
    return shop.line("BASE").on_hand, shop.line("SCREW").on_hand


@pytest.mark.parametrize("bases", [0, 20])
def test_bases_are_made_and_screws_bought(shop, bases):
    workshop(shop, bases, 50)
    [order], [job] = shop.reorder(), shop.make()
    assert (order.item, job.item) == ("SCREW", "BASE")
    assert 70 - bases <= job.quantity <= 78 - bases
    assert 280 <= order.order_quantity <= 330
    assert (job.can_make, job.missing) == (12, f"{4 * job.quantity - 50:g} × SCREW")
    assert f"Make {job.quantity:g}" in shop.why("BASE")
    assert any(f"Make {job.quantity:g}." in alert.message for alert in shop.alerts("BASE"))


def test_bases_on_the_shelf_take_no_screws(shop):
    workshop(shop, 2100, 50, counted=35)
    assert on_hand(shop) == (1900, 50)
    assert (shop.reorder(), shop.make()) == ([], [])
    assert "stockout" not in shop.open_alerts()
    [screws], [forecast] = shop.status("SCREW"), shop.forecast("SCREW", horizon=1)
    assert (screws.level, screws.forecast, forecast.forecast) == pytest.approx((280, 280, 280))


def test_making_draws_the_parts_and_is_undone_whole(shop):
    workshop(shop, 20, 1000)
    before = everything(shop)
    made = shop.record("BASE", 55, kind=Kind.MADE)
    assert on_hand(shop) == (75, 780)
    assert shop.make() == []
    shop.undo(made.record.id)
    assert everything(shop) == before


def test_making_after_the_days_count_is_not_in_it(shop):
    workshop(shop, 20, 1000)
    shop.tell("counts", 56, 18, "BASE")
    shop.tell("counts", 56, 990, "SCREW")
    shop.record("BASE", 55, kind=Kind.MADE)
    assert on_hand(shop) == (73, 770)


def test_a_rise_in_the_count_shows_what_was_made(shop):
    workshop(shop, 100, 1000)
    sell(shop, "LAMP", 56, 62, 10)
    shop.review_on(63)
    assert on_hand(shop) == (30, 1000)
    shop.tell("counts", 62, 80, "BASE")
    assert on_hand(shop) == (80, 800)
    shop.tell("made", 60, 50, "BASE")
    assert on_hand(shop) == (80, 800)


def test_what_sells_beyond_the_stock_was_made(shop):
    workshop(shop, 45, 1000)
    for first in range(56, 77, 3):
        sell(shop, "LAMP", first, first + 2, 10)
        shop.review_on(first + 3)
        assert shop.line("SCREW").on_hand == 1000 - 4 * max(10 * (first - 53) - 45, 0)
    nightly = snapshot(shop)
    shop.review(rebuild=True)
    assert snapshot(shop) == nightly


def test_with_a_supplier_it_is_bought_and_its_parts_are_left(shop):
    workshop(shop, 0, 50)
    shop.set_item("BASE", supplier="Foundry")
    assert ([line.item for line in shop.reorder()], shop.make()) == (["BASE"], [])
    assert shop.line("SCREW").on_hand == 50


def test_each_level_can_be_made_ahead(shop):
    workshop(shop, 200, 1000)
    shop.tell("counts", 55, 15, "LAMP")
    assert [job.item for job in shop.make()] == ["LAMP"]
    shop.record("LAMP", 60, kind=Kind.MADE)
    assert on_hand(shop) == (140, 1000)
    shop.record("LAMP", 150, kind=Kind.MADE, add=True)
    assert shop.line("SCREW").on_hand == 1000 - 4 * 10


def test_a_part_is_drawn_through_what_is_made_as_needed(shop):
    workshop(shop, 20, 1000)
    shop.set_recipe("BASE", {"FOOT": 3}, since=date.min)
    shop.set_recipe("FOOT", {"SCREW": 1})
    assert [
        (part.part, part.needed / shop.make()[0].quantity) for part in shop.parts_to_make()
    ] == [("SCREW", 7)]
    shop.record("BASE", 10, kind=Kind.MADE)
    assert shop.line("SCREW").on_hand == 930


def test_the_most_urgent_item_gets_the_parts_first(shop):
    workshop(shop, 40, 100)
    shop.sell([("SHELF", n, 10) for n in range(56)], 0, 55)
    shop.set_recipe("SHELF", {"SCREW": 1})
    shop.tell("counts", 55, 5, "SHELF")
    shop.review()
    shelves, bases = shop.make()
    assert (shelves.item, shelves.can_make, shelves.missing) == ("SHELF", shelves.quantity, "")
    assert bases.can_make == (100 - shelves.quantity) // 4


def test_a_batch_takes_its_parts_at_once(shop):
    workshop(shop, 20, 300)
    shop.set_item("BASE", minimum_order=500)
    assert shop.make()[0].quantity == 500
    assert 1700 <= shop.line("SCREW").order_quantity <= 2100


def test_a_kitchen_makes_for_its_shops(shop):
    depots.sell(shop, 0, 55, "CAKE")
    depots.count(shop, 55, "CAKE", East=30, North=30, South=30, Depot=0)
    depots.count(shop, 55, "FLOUR", Depot=500)
    shop.set_recipe("CAKE", {"FLOUR": 0.5})
    depots.declare(shop)
    shop.review_on(56)
    [job] = shop.make()
    assert (job.item, job.location) == ("CAKE", "Depot")
    assert 9 * 30 - 90 <= job.quantity <= 9 * 30 - 90 + 25
    assert [line.location for line in shop.reorder("FLOUR")] == ["Depot"]
    shop.record("CAKE", job.quantity, kind=Kind.MADE, location="Depot")
    assert shop.line("FLOUR").on_hand == 500 - job.quantity / 2
    assert sum(line.order_quantity for line in shop.reorder()) <= job.quantity
    assert [line.location for line in shop.reorder()] == list(depots.SHOPS)


def test_a_till_that_lists_lattes_at_0_still_uses_milk(shop):
    shop.sell([("LATTE", n, 10) for n in range(56)], 0, 55)
    shop.load("item,date,on hand", [("LATTE", day(n), 0) for n in range(40, 56)])
    shop.set_recipe("LATTE", {"MILK": 0.2})
    shop.review_on(56)
    assert (shop.level("MILK"), shop.make(), shop.reorder()) == (pytest.approx(14), [], [])


@pytest.fixture
def cafe(shop):
    """40 lattes a day take 8 of milk, of which 200 were counted 20 days ago."""
    shop.sell([("LATTE", n, 40) for n in range(56)], 0, 55)
    shop.tell("counts", 35, 200, "MILK")
    shop.today = day(56)
    shop.set_recipe("LATTE", {"MILK": 0.2})
    shop.review()
    return shop


def test_a_change_leaves_the_past_and_the_shelf_alone(cafe):
    past, before = cafe.explain("MILK"), everything(cafe)
    assert cafe.set_recipe("LATTE", {"MILK": 0.1}).since == day(56)
    milk = cafe.line("MILK")
    assert (milk.on_hand, cafe.explain("MILK")) == (40, past)
    # Two weeks at the new 4 a day, less what is there.
    assert 56 - 40 <= milk.order_quantity <= 56 - 40 + 6
    cafe.undo(cafe.history()[0].id)
    assert everything(cafe) == before


def test_sales_take_what_the_recipe_said_on_their_day(cafe):
    cafe.set_recipe("LATTE", {"MILK": 0.1}, since=day(58))
    assert [(line.quantity, line.since) for line in cafe.recipes()] == [(0.2, None), (0.1, day(58))]
    sell(cafe, "LATTE", 56, 59, 40)
    cafe.review_on(60)
    assert cafe.line("MILK").on_hand == 40 - 2 * 8 - 2 * 4
    assert [line.quantity for line in cafe.recipes()] == [0.1]


def test_the_past_can_be_corrected(cafe):
    cafe.set_recipe("LATTE", {"MILK": 0.1}, since=date.min)
    assert (cafe.line("MILK").on_hand, len(cafe.recipes(history=True))) == (120, 1)


def test_a_new_ingredient_is_bought_at_once_and_the_old_one_no_more(cafe):
    cafe.tell("counts", 50, 30, "OAT")
    cafe.today = day(57)
    sheet = Upload("recipes.csv", b"item,component,quantity\nLATTE,OAT,0.2\n")
    cafe.import_recipes(sheet)
    entries = len(cafe.history())
    cafe.import_recipes(sheet)
    assert len(cafe.history()) == entries
    cafe.sell([("LATTE", 56, 40)], 56, 56)
    cafe.review()
    [oat] = cafe.reorder()
    assert (oat.item, oat.on_hand, cafe.line("MILK").on_hand) == ("OAT", 30, 32)
    assert 56 <= oat.order_quantity <= 66


def test_a_column_called_made_is_first_offered_as_that(shop):
    with pytest.raises(UnclearError, match=r"these:\s+--column quantity=made --kind made"):
        shop.load("date,item,made", [(day(0), "BASE", 5)])
