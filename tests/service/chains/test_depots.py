"""A location that supplies others buys for them."""

import pytest

from tests.service.chains.depots import (
    SHOPS,
    count,
    declare,
    lines,
    on_hand,
    quantities,
    sell,
    send_weekly,
    why,
    with_adjustments,
)
from tests.shop import covers, day, everything
from tracker import InputError, Kind
from tracker.service.plan import renewing


@pytest.mark.parametrize("arrives_as", ["adjustment", "received"])
def test_a_depot_is_noticed_and_needs_only_the_answer(shop, arrives_as):
    with_adjustments(shop, 8, 100, arrives_as)
    command = "`tracker locations set East North South --supplied-from Depot`"
    assert command in shop.said("supplies_others")
    assert command in " ".join(shop.mails()[0].get_body("plain").get_content().split())
    declare(shop)
    depot = lines(shop)["Depot"]
    # The chain's 190 are gone before a delivery, which has to last the shops for a week.
    assert 210 <= depot.order_quantity <= 260
    assert (depot.supplier, depot.supplied_from) == ("Mill", "")
    assert {(a.kind, a.location) for a in shop.alerts()} == {
        ("reorder", at) for at in (*SHOPS, "Depot")
    }


def test_a_depot_that_sells_nothing_waits_for_nothing(chain):
    [depot] = chain.status("A", "Depot")
    assert (depot.level, depot.waiting_for) == (None, "")


def test_it_is_asked_about_once(shop):
    with_adjustments(shop, 8, 1000)
    shop.mails()
    for week in range(8, 12):
        sell(shop, 7 * week, 7 * week + 6)
        send_weekly(shop, week + 1)
        shop.review_on(7 * week + 7)
    assert not any(
        "seems to supply" in mail.get_body("plain").get_content() for mail in shop.mails()
    )
    shop.set_locations(SHOPS, supplied_from="none")
    assert "supplies_others" not in shop.open_alerts()
    assert not any(line.supplied_from for line in shop.reorder())


def test_waste_and_swaps_make_no_depot(shop):
    sell(shop, 0, 55)
    rows = [("A", at, day(7 * week), 140, -70) for at in SHOPS for week in range(8)]
    shop.load("item,location,date,received,adjustment", rows)
    swaps = [
        ("B", day(n), *(("East", "North") if n % 2 else ("North", "East")), 5) for n in range(9)
    ]
    shop.load("item,date,from,to,quantity", swaps, kind=Kind.TRANSFERS)
    shop.review_on(56)
    assert "supplies_others" not in shop.open_alerts()


@pytest.mark.parametrize("declared", [True, False])
def test_what_a_depot_sends_out_is_moving(shop, declared):
    with_adjustments(shop, 40, 400)
    if declared:
        declare(shop)
    assert shop.overstock() == []


def test_what_no_shop_sells_is_dead_at_the_depot(shop):
    sell(shop, 0, 6, North=10)
    shop.sell([("B", n, 1) for n in range(280)], 0, 279, location="North")
    count(shop, 0, North=500, Depot=400)
    count(shop, 279, North=430, Depot=400)
    declare(shop)
    shop.review_on(280)
    assert [(x.location, x.dead) for x in shop.overstock()] == [("North", True), ("Depot", True)]


def test_shops_order_on_their_own_terms_and_not_the_suppliers(chain):
    chain.set_item("A", pack_size=50, minimum_order=500)
    north = lines(chain)["North"]
    # 30 on hand, less 20 until it arrives, and 70 for the week after.
    assert north.order_quantity + 30 == covers(90)
    assert (north.supplied_from, north.supplier, north.due, north.cost) == (
        "Depot",
        "Depot",
        day(58),
        None,
    )
    chain.set_item("A", "North", pack_size=24)
    assert quantities(chain)["North"] == 72


def test_the_depot_buys_for_the_chain_and_its_own_sales(chain):
    # 30 a day for the 14 days' lead, a week's cycle and the 2 days to the shops are 690.
    assert quantities(chain)["Depot"] == 0
    count(chain, 55, Depot=500)
    chain.review()
    assert 690 - 590 <= quantities(chain)["Depot"] <= 690 - 590 + 35
    sell(chain, 0, 55, Depot=2)
    chain.review()
    assert 142 <= quantities(chain)["Depot"] <= 142 + 35
    assert "for the whole chain" in why(chain, "Depot")


def test_sending_stock_on_changes_nothing_that_is_bought(chain):
    chain.tell("counts", 55, 500, location="Depot")
    before = quantities(chain)["Depot"]
    chain.place_orders([line for line in chain.reorder() if line.supplied_from])
    assert quantities(chain)["Depot"] == pytest.approx(before, abs=1)


def test_one_shops_surplus_is_no_use_to_another(chain):
    count(chain, 55, East=5000, North=5000, South=30, Depot=150)
    chain.review()
    # South sells 230 in those 23 days, and 180 are there for it.
    assert 50 <= quantities(chain)["Depot"] <= 70


def test_the_chains_margin_is_less_than_the_shops_would_hold_alone(shop):
    noise = [4, 16, 9, 12, 3, 18, 8, 11, 14, 5, 10, 13, 6]
    for shift, at in enumerate(SHOPS):
        rows = [("A", at, day(7 * w), 7 * noise[(w * (shift + 2)) % 13]) for w in range(39)]
        shop.load("item,location,date,sold", rows, first_day=day(0), last_day=day(272), totals=True)
    count(shop, 272, East=400, North=400, South=400, Depot=0)
    shop.set_item("A", lead_time_days=35)
    shop.review_on(273)
    alone = sum(quantities(shop)[at] for at in SHOPS)
    shop.set_item("A", lead_time_days=28)
    declare(shop, lead_time_days=7)
    assert 0.3 * alone < quantities(shop)["Depot"] < alone


def test_shipments_that_nobody_records_are_not_bought_twice(shop):
    sell(shop, 0, 55)
    for week in range(8):
        count(shop, 7 * week + 6, East=30, North=30, South=30, Depot=500 + 210 * (7 - week))
    shop.set_item("A", lead_time_days=14)
    declare(shop)
    shop.review_on(56)
    assert 100 <= quantities(shop)["Depot"] <= 135


def test_a_shop_that_is_never_counted_draws_what_it_sells(shop):
    sell(shop, 0, 55)
    count(shop, 55, Depot=500)
    shop.set_item("A", lead_time_days=14)
    declare(shop)
    shop.review_on(56)
    [line] = shop.reorder()
    assert 21 * 30 - 500 <= line.order_quantity <= 21 * 30 - 500 + 35


def test_a_shortage_is_shared_so_that_all_run_out_together(chain):
    count(chain, 55, East=20, North=40, South=60, Depot=60)
    chain.review()
    assert [quantities(chain)[at] for at in SHOPS] == pytest.approx([40, 20, 0], abs=1)
    assert "all run out at about the same time" in why(chain, "South")
    assert "more than Depot can send" in lines(chain)["South"].warning
    [alert] = [a for a in chain.alerts() if (a.kind, a.location) == ("reorder", "South")]
    assert "Depot has none to spare" in alert.message


def test_the_depots_own_customers_have_their_share(chain):
    sell(chain, 0, 55, Depot=10)
    count(chain, 55, East=20, North=20, South=20, Depot=100)
    chain.review()
    # 160 in all last each of the four for four days.
    assert [quantities(chain)[at] for at in SHOPS] == pytest.approx([20, 20, 20], abs=2)


def test_an_event_at_a_shop_reaches_the_depot(chain):
    chain.tell("counts", 55, 500, location="Depot")
    before = quantities(chain)["Depot"]
    chain.add_event("Fair", day(73), day(77), items=["A"], location="North", uplift=3)
    assert 100 <= quantities(chain)["Depot"] - before <= 150


def test_a_chain_of_three(chain):
    count(chain, 55, Depot=200, Hub=600)
    chain.set_location("Depot", supplied_from="Hub", lead_time_days=3)
    chain.review()
    found = lines(chain)
    # The depot provides for 3 + 7 days, in which the shops order twice, for 16 days in all.
    assert found["Depot"].supplied_from == "Hub"
    assert 480 - 290 <= found["Depot"].order_quantity <= 480 - 290 + 40
    # Its orders of the hub's 21 days provide until the shops' fourth: 30 days in all.
    assert 900 - 890 <= found["Hub"].order_quantity <= 900 - 890 + 50


def test_circles_are_refused(chain):
    before = everything(chain)
    with pytest.raises(
        InputError, match="circle: North is supplied from Depot is supplied from North"
    ):
        chain.set_location("Depot", supplied_from="North")
    with pytest.raises(InputError, match="circle for A"):
        chain.set_item("A", "Depot", supplied_from="South")
    with pytest.raises(InputError, match="circle"):
        chain.set_location("East", supplied_from="east")
    assert everything(chain) == before


def test_an_item_can_have_another_source_or_none(chain):
    chain.set_item("A", "North", supplied_from="none")
    chain.set_item("A", "South", supplied_from="East")
    assert {at: x.supplier for at, x in lines(chain).items()} == {
        "Depot": "Mill",
        "East": "Depot",
        "North": "Mill",
        "South": "East",
    }


def test_what_the_depot_does_not_stock_is_bought(chain):
    sell(chain, 0, 55, "B", North=5)
    count(chain, 55, "B", North=3)
    chain.review()
    assert lines(chain, "B")["North"].supplied_from == ""
    assert "does not come from Depot" in why(chain, "North", "B")
    chain.tell("counts", 56, 0, "B", location="Depot")
    assert lines(chain, "B")["North"].supplied_from == "Depot"
    assert quantities(chain, "B")["Depot"] >= 35


def test_order_days_of_a_location(chain):
    count(chain, 55, North=60)
    chain.set_location("North", order_days="thu")
    chain.review()
    north = lines(chain)["North"]
    assert (north.order_quantity, north.next_order_day) == (0, day(59))
    assert [s.name for s in chain.suppliers()] == ["Mill"]


def test_declaring_is_undone_whole(shop):
    with_adjustments(shop, 8, 100)
    before = everything(shop)
    declare(shop)
    shop.undo(shop.history()[0].id)
    assert everything(shop) == before


def test_a_count_reworks_its_own_chain_only(chain, monkeypatch):
    sell(chain, 0, 55, "B")
    count(chain, 55, "B", East=1, North=1, South=1, Depot=1)
    chain.review()
    renewed, renew = [], renewing.renew_some
    monkeypatch.setattr(
        renewing, "renew_some", lambda v, ids, k: (renewed.extend(ids), renew(v, ids, k))
    )
    chain.tell("counts", 56, 5, location="North")
    assert len(renewed) == 4


def test_the_depot_hears_of_what_it_has_to_send(chain):
    routes = [{"to": [f"{at}@example.com"], "locations": [at]} for at in ("Depot", "North")]
    chain.mails()
    chain.configure(mail={"routes": routes})
    chain.place_orders(chain.reorder())
    for order in chain.orders():
        chain.receive_order(order.id)
    sell(chain, 56, 63)
    chain.review_on(64)
    mails = {mail["To"]: mail for mail in chain.mails()}
    for to, places in (("Depot@example.com", SHOPS), ("North@example.com", ["North"])):
        [orders] = [a for a in mails[to].iter_attachments() if a.get_filename().startswith("order")]
        assert [at for at in SHOPS if f"A,{at}," in orders.get_content()] == list(places)


def test_spare_stock_is_offered_before_buying(shop):
    sell(shop, 0, 55, North=10, South=10, East=1)
    count(shop, 55, North=75, South=90, East=282)
    shop.set_item("A", supplier="Mill")
    shop.set_item("A", "North", minimum_order=200)
    shop.review_on(56)
    [spare], found = shop.overstock(), lines(shop)
    north, south = found["North"], found["South"]
    assert (north.order_quantity, north.supplied_from, north.move_from) == (200, "", "East")
    assert 65 <= north.move_quantity <= 80
    assert north.move_quantity + south.move_quantity == spare.excess
    shop.transfer("A", north.move_quantity, "East", "North")
    assert quantities(shop)["North"] == 0
    assert on_hand(shop)["East"] == 282 - north.move_quantity


def test_the_stock_list_of_many_known_shops_is_not_taken_for_bins(shop):
    shop.today, places = day(2), [(f"I{n // 2}", f"Shop {n}") for n in range(30)]
    shop.load("item,location,date,sold", [(*place, day(0), 1) for place in places])
    shop.load("item,location,date,on hand", [(*place, day(1), 5) for place in places])
    assert sum(fact.kind == "counts" for fact in shop.ledger()) == 30


def test_a_review_follows_what_files_have_made_the_depot_stock(chain):
    sell(chain, 0, 55, "B", East=10)
    count(chain, 55, "B", East=30)
    stocked = count(chain, 55, "B", Depot=500)
    chain.review_on(56)
    assert lines(chain, "B")["East"].supplied_from == "Depot"
    chain.undo(stocked.record.id)
    chain.review_on(56)
    assert lines(chain, "B")["East"].supplied_from == ""
