import re

import graphql
import pytest

from tests.service.sources.shop import shopify_mock
from tests.service.sources.shop.shopify_mock import LOCATING_SCOPE, SCOPES, SERVICES_SCOPE, TOKEN
from tests.service.sources.shop.site import Site
from tests.web_server import Reply
from tracker import InputError, TrackerError
from tracker.net import shopify as api
from tracker.service.sources import shopify_queries

QUERIES = {
    name: text
    for name, text in vars(shopify_queries).items()
    if isinstance(text, str) and text.startswith("query")
}


def fields_in(query):
    """Each as the type that has it, its name, and its own type."""
    types, found = graphql.TypeInfo(shopify_mock.schema()), []

    class Collector(graphql.Visitor):
        def enter_field(self, node, *_):
            own = graphql.get_named_type(types.get_type())
            found.append((types.get_parent_type().name, node.name.value, own.name))

    graphql.visit(shopify_mock.checked(query), graphql.TypeInfoVisitor(types, Collector()))
    return found


@pytest.mark.parametrize("name", QUERIES)
def test_a_query_is_valid_within_our_scopes_and_asks_nothing_of_customers(name):
    types = {each["name"]: each for each in shopify_mock.introspection()["__schema"]["types"]}
    for owner, field, own in fields_in(QUERIES[name]):
        assert not re.search("(?i)customer|address|email|phone|note", field + own)
        [described] = [each for each in types[owner]["fields"] if each["name"] == field]
        for access in filter(
            None, (each.get("requiredAccess") for each in (described, types[own]))
        ):
            assert {*SCOPES, LOCATING_SCOPE} & set(re.findall(r"`(\w+)`", access)), (field, access)


def test_what_is_no_sale_of_goods_is_left_out(shopify, store, mug):
    card, tip = store.product("CARD", is_gift_card=True), store.product("", "Tip", is_deleted=True)
    shirt = store.product("", parent=store.product("", "Shirt"), option="S")
    store.sell((mug, 1), (card, 1), (tip, 1), (shirt, 2), days_ago=1)
    store.sell((mug, 10), is_test=True)
    store.sell((mug, 20), status="voided")
    store.refund(store.sell((mug, 5), days_ago=2), 2, was_shipped=False)
    with Site(shopify, token=TOKEN, client_secret="") as site:
        site.pull("web")
        sold = {("MUG", "Main", 1): 1, ("Shirt - S", "Main", 1): 2, ("MUG", "Main", 2): 3}
        assert site.totals() == sold


def test_sales_and_stock_go_by_location_unless_one_is_set(shopify, store, mug):
    store.locations, shopify.page_size = ["Main", "Stall", "Depot"], 2
    mug.stock = {"Main": 40, "Stall": 4, "Depot": -1}
    store.sell((mug, 1))
    store.sell((mug, 2), till="Stall")
    store.sell((mug, 70)).lines[0].ships_from = {"Main": 10, "Stall": 20, "Depot": 40}
    with Site(shopify) as site:
        site.pull("web")
        sold = {("MUG", "Main", 0): 11, ("MUG", "Stall", 0): 22, ("MUG", "Depot", 0): 40}
        assert site.totals() == sold
        assert site.totals("counts") == {("MUG", at, 0): n for at, n in mug.stock.items()}
        shopify.scopes.remove(LOCATING_SCOPE)
        with pytest.raises(InputError, match=LOCATING_SCOPE):
            site.pull("web")
    with Site(shopify, "sqlite:///one.db", location="") as site:
        site.pull("web")
        assert (site.totals(), site.totals("counts")) == (
            {("MUG", "", 0): 73},
            {("MUG", "", 0): 43},
        )


def test_long_lists_are_read_to_their_end_within_the_rate_limit(shopify, store, monkeypatch):
    shopify.page_size, shopify.deepest = 5, 12
    monkeypatch.setattr(api, "_DEEPEST_PAGING", 10)
    goods = [store.product(f"P{number}", stock={"Main": 1}) for number in range(12)]
    store.sell(*((product, 1) for product in goods))
    for days in range(1, 60):
        store.sell((goods[0], 1), days_ago=days)
    with Site(shopify) as site:
        site.pull("web")
        assert (sum(site.totals().values()), sum(site.totals("counts").values())) == (12 + 59, 12)
    # Only the first use of a query can find the bucket short, as its cost is not yet known.
    assert shopify.throttled <= 3 < len(shopify.requests) / 5


def test_days_that_shopify_hides_are_unknown_and_erase_nothing(shopify, store, mug):
    shopify.scopes.remove("read_all_orders")
    for days in range(100):
        store.sell((mug, 1), days_ago=days)
    with Site(shopify) as site:
        assert "hides its orders from before 2026-09-12" in site.pull_in_full("web").notices[0]
        assert site.days_covered() == set(range(60))
        store.wait(days=70)  # switched off for longer than Shopify looks back
        for days in range(70):
            store.sell((mug, 1), days_ago=days)
        site.pull("web")
        known = {*range(60), *range(70, 130)}
        assert site.days_covered() == known
        assert site.totals() == {("MUG", "Main", days): 1 for days in known}


def test_a_missing_scope_and_a_retired_version_are_named(shopify):
    shopify.version = "2027-10"
    with Site(shopify) as site:
        assert "Update demand-tracker" in site.pull_in_full("web").notices[-1]
        shopify.scopes.remove("read_inventory")
        with pytest.raises(InputError, match="needs the scopes read_inventory"):
            site.pull("web")


def sell_from(store, product, days_ago, **units_by_place):
    order = store.sell((product, sum(units_by_place.values())), days_ago=days_ago)
    order.lines[0].ships_from = units_by_place
    return order


def test_sales_from_before_a_renaming_are_where_the_stock_is(shopify, store, mug):
    store.locations, store.renamed = ["Main", "Stall"], {"Main": "High Street"}
    sell_from(store, mug, 3, Main=5, Stall=1, Deleted=2)
    with Site(shopify) as site:
        assert site.pull_in_full("web").notices == []
        sold = {("MUG", "High Street", 3): 5, ("MUG", "Stall", 3): 1, ("MUG", "Deleted", 3): 2}
        assert (site.totals(), site.totals("counts")) == (sold, {("MUG", "High Street", 0): 40})


@pytest.mark.parametrize("locations", [["Main"], ["Main", "Stall"]])
def test_a_renamed_location_keeps_its_name_here_and_says_so_once(shopify, store, mug, locations):
    store.locations = locations
    store.sell((mug, 5), days_ago=3)
    with Site(shopify) as site:
        site.pull("web")
        store.renamed["Main"], mug.stock["Main"] = "High Street", 37
        store.sell((mug, 1))
        store.sell((mug, 2), till="Main")
        [notice] = site.pull_in_full("web").notices
        assert "now calls High Street goes by Main here" in notice
        assert site.totals() == {("MUG", "Main", 3): 5, ("MUG", "Main", 0): 3}
        assert site.totals("counts") == {("MUG", "Main", 0): 37}
        assert site.pull_in_full("web").notices == []


def test_a_new_location_with_the_former_name_of_another_is_kept_apart(shopify, store, mug):
    with Site(shopify) as site:
        site.pull("web")
        store.locations, store.renamed = ["New", "Main"], {"Main": "Old shop", "New": "MAIN"}
        mug.stock["New"] = 7
        site.pull("web")
        assert site.totals("counts") == {("MUG", "Main", 0): 40, ("MUG", "MAIN (2)", 0): 7}


def test_the_sales_of_a_location_that_has_closed_stay_there(shopify, store, mug):
    store.locations, store.closed = ["Main", "Stall"], {"Stall"}
    sell_from(store, mug, 3, Main=5, Stall=1)
    with Site(shopify) as site:
        site.pull("web")
        assert site.totals() == {("MUG", "Main", 3): 5, ("MUG", "Stall", 3): 1}


def test_sales_that_the_first_release_left_under_an_old_name_move_once(shopify, store, mug):
    store.locations = ["Main", "Stall"]
    sell_from(store, mug, 200, Main=5, Stall=1)
    with Site(shopify) as site:
        site.pull("web")
        site.as_first_released()
        store.renamed["Main"] = "High Street"
        site.pull("web")
        assert site.totals() == {("MUG", "High Street", 200): 5, ("MUG", "Stall", 200): 1}


def test_orders_out_of_sight_survive_the_fetching_of_all(shopify, store, mug):
    shopify.scopes.remove("read_all_orders")
    store.sell((mug, 5), days_ago=50)
    with Site(shopify) as site:
        site.pull("web")
        site.as_first_released()
        store.wait(days=20)
        site.pull("web")
        assert site.totals() == {("MUG", "Main", 70): 5}


@pytest.mark.parametrize("shipped", [{"Depot": 3}, {"Main": 1, "Depot": 2}], ids=["all", "part"])
def test_what_a_fulfilment_service_ships_needs_its_scope(shopify, store, mug, shipped):
    store.locations, store.services = ["Main", "Depot"], {"Depot"}
    store.sell((mug, 5), (store.product("CARD", is_gift_card=True), 1), days_ago=3)
    with Site(shopify) as site:
        site.pull("web")  # so far the service has shipped nothing
        sell_from(store, mug, 0, **shipped)
        store.wait(days=1)
        with pytest.raises(InputError, match=SERVICES_SCOPE):
            site.pull("web")
        assert SERVICES_SCOPE in site.alerts()[0].message
        assert site.totals() == {("MUG", "Main", 4): 5}
        shopify.scopes.add(SERVICES_SCOPE)
        site.pull("web")
        sold = {("MUG", place, 1): units for place, units in shipped.items()}
        assert (site.totals(), site.alerts()) == (sold | {("MUG", "Main", 4): 5}, [])


def test_an_order_from_nowhere_is_pointed_out_unless_it_is_still_being_routed(shopify, store, mug):
    store.locations = ["Main", "Stall"]
    for days_ago in (0, 3):
        store.sell((mug, 1), days_ago=days_ago).lines[0].ships_from = {}
    with Site(shopify) as site:
        [notice] = site.pull_in_full("web").notices
        assert "no location for 1 order," in notice


def test_pages_that_go_in_a_wide_circle_are_refused(shopify):
    serve, cursors = shopify.serve, iter("abc" * 10)

    def circling(request):
        if b"locations(" not in request.body:
            return serve(request)
        page = {"nodes": [], "pageInfo": {"hasNextPage": True, "endCursor": next(cursors)}}
        return Reply({"data": {"locations": page}})

    shopify.serve = circling
    with Site(shopify) as site, pytest.raises(TrackerError, match="in a circle"):
        site.pull("web")
