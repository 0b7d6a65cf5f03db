"""Selling a latte uses milk."""

from datetime import date

import pytest

from tests.shop import day, snapshot
from tracker import InputError
from tracker.options import Upload


def sell(shop, first, last, place="", **rates):
    rows = [(i, place, day(n), q) for i, q in rates.items() for n in range(first, last + 1)]
    return shop.load("item,location,date,sold", rows)


def import_recipes(shop, text):
    return shop.import_recipes(Upload("recipes.csv", text.encode()))


@pytest.fixture
def cafe(shop):
    sell(shop, 0, 55, LATTE=30, MOCHA=10, MILK=1)
    import_recipes(
        shop,
        "item,component,quantity\nLATTE,MILK,0.2\nLATTE,SHOT,2\nMOCHA,LATTE,0.5\nSHOT,BEANS,0.009\n",
    )
    shop.tell("counts", 50, 60, "MILK")
    shop.tell("counts", 55, 0, "LATTE")
    shop.review_on(56)
    return shop


def test_components_get_demand_stock_and_orders(cafe):
    lattes = 30 + 0.5 * 10
    milk = 0.2 * lattes + 1
    assert cafe.level("MILK") == pytest.approx(7 * milk)
    assert cafe.level("BEANS") == pytest.approx(7 * lattes * 2 * 0.009)
    [line] = cafe.reorder()
    assert (line.item, line.on_hand) == ("MILK", pytest.approx(60 - 5 * milk))
    assert cafe.explain("MILK")[-1].note == "42 for 210 × LATTE, 7 for 70 × MOCHA"
    assert {fact.item for fact in cafe.ledger()} == {"LATTE", "MOCHA", "MILK"}


def test_later_and_corrected_sales_reach_the_components(cafe):
    cafe.today = day(100)
    for first, last, lattes in ((56, 59, 50), (60, 69, 20), (10, 12, 5)):
        mistake = sell(cafe, first, last, LATTE=99)
        cafe.review(day(70))
        cafe.undo(mistake.record.id)
        sell(cafe, first, last, LATTE=lattes)
        cafe.review(day(70))
    assert cafe.explain("BEANS")[-1].quantity == pytest.approx(7 * 20 * 2 * 0.009)
    nightly = snapshot(cafe)
    cafe.review(day(70), rebuild=True)
    assert snapshot(cafe) == nightly


def test_changing_a_recipe_replays_only_its_components(cafe):
    cafe.set_recipe("shot", {"BEANS": 0}, since=date.min)
    assert cafe.review().replayed == 1
    assert [status.item for status in cafe.status()] == ["LATTE", "MILK", "MOCHA", "SHOT"]


@pytest.mark.parametrize("kept_at", ["", "Cellar"])
def test_a_component_is_taken_from_the_one_place_where_it_is_counted(shop, kept_at):
    sell(shop, 0, 27, "Bar", LATTE=10)
    shop.tell("counts", 20, 50, "MILK", location=kept_at)
    shop.set_recipe("LATTE", {"MILK": 0.5})
    shop.review_on(28)
    [milk] = shop.status("MILK")
    assert (milk.level, milk.on_hand) == (35, 15)


def test_a_circle_is_refused_and_nothing_stored(cafe):
    before = cafe.recipes()
    with pytest.raises(InputError, match=r"circle of recipes: .*BEANS takes MOCHA"):
        import_recipes(cafe, "item,component,quantity\nTEA,MILK,1\nBEANS,MOCHA,1\n")
    with pytest.raises(InputError, match="circle of recipes"):
        cafe.merge_items("BEANS", "LATTE")
    assert cafe.recipes() == before


def test_a_sheets_units_are_converted_or_refused(cafe):
    sheet = "Recipe;Ingredient;Qty;Unit\nLATTE;MILK;250;ml\n"
    with pytest.raises(InputError, match=r'line 2: MILK is kept in pieces, .* "ml"'):
        import_recipes(cafe, sheet)
    cafe.set_item("MILK", unit="l")
    assert [line.quantity for line in import_recipes(cafe, sheet).lines] == [0.25]
    assert [line.component for line in cafe.recipes("LATTE")] == ["MILK", "LATTE"]
