import pytest

from tests.service.sources.shop import woocommerce_mock
from tests.service.sources.shop.recordings import recorded_shop
from tests.service.sources.shop.site import Site
from tracker import InputError
from tracker.net import woocommerce as api


@pytest.mark.parametrize("is_recent_release", [True, False])
def test_a_shop_with_one_of_each_awkward_thing(woocommerce, is_recent_release):
    woocommerce.store, woocommerce.lists_all_variations = recorded_shop(), is_recent_release
    with Site(woocommerce) as site:
        site.pull("web")
        sold = {item: units for (item, _, _), units in site.totals().items()}
        counted = {item: units for (item, _, _), units in site.totals("counts").items()}
    # Mugs: three orders of 3 that stand, 4 less 1 returned, 4 refunded in money only, 4 less all.
    # The sizes M and L share their parent's stock.
    assert sold == {"0017": 9 + 3 + 4 + 0, "SHIRT-S": 1, "SHIRT": 2 + 1, "Gone": 1, "NEW": 1}
    assert counted == {"0017": 76, "SHIRT": 47, "SHIRT-S": 6}
    asked = {field for each in woocommerce.requests for field in each.query["_fields"].split(",")}
    assert not asked & {"billing", "shipping", "customer_id", "customer_note", "meta_data"}


def test_a_variation_with_stock_but_no_sku_is_not_taken_for_its_parent(woocommerce, store):
    shirt = store.product("SHIRT")
    sizes = [store.product("", parent=shirt, option=size, stock={"": 5}) for size in "SM"]
    store.sell((sizes[0], 1), (sizes[1], 2))
    with Site(woocommerce) as site:
        site.pull("web")
        assert site.totals() == {("Shirt - S", "", 0): 1, ("Shirt - M", "", 0): 2}


def test_an_old_order_in_the_trash_goes_at_once(woocommerce, store, mug):
    old = store.sell((mug, 5), days_ago=200)
    with Site(woocommerce) as site:
        site.pull("web")
        store.change(old, status="trash")
        site.pull("web")
        assert site.totals() == {}


def test_orders_deleted_between_two_pages_hide_no_other(woocommerce, store, mug, monkeypatch):
    monkeypatch.setattr(api, "PAGE", 4)
    orders = [store.sell((mug, 1), days_ago=200 - number) for number in range(10)]

    def delete_three():
        if woocommerce.requests[-1].query.get("offset", "0") != "0":
            for order in orders[:3]:
                store.orders.pop(order.id, None)

    woocommerce.trouble = delete_three
    with Site(woocommerce) as site:
        site.pull("web")
        assert site.totals() == {("MUG", "", days): 1 for days in range(191, 198)}


@pytest.mark.parametrize(("age", "wait"), [(3, 0), (200, 7)], ids=["next pull", "weekly check"])
def test_lines_that_are_edited_with_no_new_date_are_found(woocommerce, store, mug, age, wait):
    tea = store.product("TEA")
    raised, emptied, added_to, swapped = (store.sell((mug, 5), days_ago=age + n) for n in range(4))
    with Site(woocommerce) as site:
        site.pull("web")
        raised.lines[0].quantity = 8
        emptied.lines.clear()
        store.add_line(added_to, mug, 4)
        swapped.lines[0].product = tea
        store.wait(days=wait)
        site.pull("web")
        day = age + wait
        assert site.totals() == {
            ("MUG", "", day): 8,
            ("MUG", "", day + 2): 9,
            ("TEA", "", day + 3): 5,
        }


def test_an_edit_that_the_first_release_missed_is_found_at_once(woocommerce, store, mug):
    order = store.sell((mug, 5), days_ago=200)
    with Site(woocommerce) as site:
        site.pull("web")
        site.as_first_released()
        order.lines[0].quantity = 8
        site.pull("web")
        assert site.totals() == {("MUG", "", 200): 8}


@pytest.mark.parametrize("parent_sku", ["SHIRT", ""])
@pytest.mark.parametrize("is_made_simple", [False, True])
def test_a_deleted_variation_keeps_its_sales(woocommerce, store, parent_sku, is_made_simple):
    shirt = store.product(parent_sku, "Shirt")
    small = store.product("SHIRT-S", parent=shirt, option="S", stock={"": 6})
    order = store.sell((small, 5), days_ago=3)
    with Site(woocommerce) as site:
        site.pull("web")
        small.is_deleted, shirt.is_made_simple = True, is_made_simple
        store.refund(order, 2)
        site.pull("web")
        assert site.totals() == {("SHIRT-S", "", 3): 5, ("SHIRT-S", "", 0): -2}
        assert [item.item for item in site.items()] == ["SHIRT-S"]


def test_what_is_sold_and_deleted_between_two_pulls_goes_to_its_item(woocommerce, store, mug):
    shirt = store.product("SHIRT", stock={"": 9})
    own = store.product("SHIRT-S", parent=shirt, option="S", stock={"": 1})
    shared = store.product("SHIRT-M", parent=shirt, option="M")
    with Site(woocommerce) as site:
        site.pull("web")
        store.sell((own, 1), (shared, 2), (mug, 3))
        own.is_deleted = shared.is_deleted = mug.is_deleted = True
        site.pull("web")
        assert site.totals() == {("SHIRT-S", "", 0): 1, ("SHIRT", "", 0): 2, ("MUG", "", 0): 3}


def test_a_variation_deleted_before_the_first_pull_goes_by_its_name(woocommerce, store):
    shirt = store.product("SHIRT")
    small = store.product("SHIRT-S", parent=shirt, option="S", is_deleted=True)
    order = store.sell((small, 5), (shirt, 1), days_ago=3)  # the shirt had no sizes at first
    with Site(woocommerce) as site:
        for _ in range(2):
            site.pull("web")
            assert site.totals() == {("Shirt - S", "", 3): 5, ("SHIRT", "", 3): 1}
            shirt.is_made_simple = True
            store.change(order)


def test_money_alone_brings_units_back_only_when_it_is_all_of_it(woocommerce, store, mug):
    partly, wholly = store.sell((mug, 3), days_ago=5), store.sell((mug, 6), days_ago=4)
    store.refund(wholly, 1)
    store.wait(days=1)
    for order in (partly, wholly):
        store.refund(order, 0)
    store.change(wholly, status="refunded")
    with Site(woocommerce) as site:
        site.pull("web")
        assert {day: units for (_, _, day), units in site.totals().items()} == {
            6: 3,
            5: 6,
            1: -1,
            0: -5,
        }


@pytest.mark.parametrize("quantity", ["NaN", float("inf"), 1e13, "many", None])
def test_an_impossible_quantity_is_refused_by_its_order(woocommerce, store, mug, quantity):
    order = store.sell((mug, quantity))
    with Site(woocommerce) as site:
        with pytest.raises(InputError, match=f'Order {order.id} has the quantity "{quantity}"'):
            site.pull("web")
        assert site.imports() == []


def test_an_impossible_cost_or_name_holds_nothing_up(woocommerce, store, mug, monkeypatch):
    monkeypatch.setattr(woocommerce_mock, "escape", str)
    mug.cost, mug.name = "Infinity", "Mug &#" + "9" * 5000
    with Site(woocommerce) as site:
        site.pull("web")
        assert [(item.name[:3], item.unit_cost) for item in site.items()] == [("Mug", None)]
