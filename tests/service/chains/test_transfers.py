"""A transfer is an order that leaves one shelf and reaches another. Nothing is made or lost."""

from dataclasses import replace

import pytest

from tests.service.chains.depots import SHOPS, count, lines, on_hand, sell
from tests.shop import day, everything, snapshot
from tracker import ConflictError, InputError, Kind, UnclearError

SHEET = "item,date,from,to,quantity"


@pytest.fixture
def sent(chain):
    """The id of a transfer of 50 to North."""
    [line] = chain.transfer("A", 50, "Depot", "North").orders
    return line.id


def stock(shop):
    """At the depot, on the way and at North."""
    found = lines(shop)
    return found["Depot"].on_hand, found["North"].on_order, found["North"].on_hand


def test_the_list_makes_a_picking_list_for_each_shop(chain):
    chain.set_item("A", name="Apples")
    listed = chain.reorder()
    placed = chain.place_orders(listed).orders
    assert sorted((x.location, x.supplied_from, x.due) for x in placed) == [
        (at, "Depot", day(58)) for at in SHOPS
    ]
    assert len({line.id for line in placed}) == 3
    assert on_hand(chain)["Depot"] == 1000 - sum(line.order_quantity for line in listed)
    assert chain.reorder() == [] == chain.place_orders(listed).orders
    text = chain.order_document(placed[0].id).text
    assert f"Depot to {placed[0].location}" in text
    assert f"[ ] {placed[0].quantity:g} × A  Apples" in text


def test_it_is_on_the_way_until_received_and_is_no_demand(chain, sent):
    assert stock(chain) == (950, 50, 30)
    chain.receive_order(sent)
    assert stock(chain) == (950, 0, 80)
    sell(chain, 56, 62)
    count(chain, 62, Depot=950, North=10)
    chain.review_on(63)
    assert {s.location: s.level for s in chain.status()} == {"Depot": 0, **dict.fromkeys(SHOPS, 70)}
    nightly = snapshot(chain)
    chain.review(rebuild=True)
    assert snapshot(chain) == nightly


@pytest.mark.parametrize(
    ("came", "cancel_rest", "expected"),
    [(30, False, (950, 20, 60)), (30, True, (970, 0, 60)), (56, False, (944, 0, 86))],
)
def test_what_arrives_is_what_left(chain, sent, came, cancel_rest, expected):
    chain.review_on(56)
    before = everything(chain)
    entry = chain.receive_order(sent, {"A": came}, cancel_rest=cancel_rest)
    assert stock(chain) == expected
    chain.undo(entry.record.id)
    assert everything(chain) == before


def test_corrections_cancelling_and_undoing_keep_both_sides(chain, sent):
    first = chain.receive_order(sent, {"A": 30})
    chain.cancel_order(sent)
    chain.correct_receipt(sent, "A", 35)
    assert stock(chain) == (965, 0, 65)
    chain.undo(chain.history()[0].id)
    chain.undo(first.record.id)
    assert stock(chain) == (1000, 0, 30)
    chain.cancel_order(sent, undo=True)
    assert stock(chain) == (950, 50, 30)


def test_undoing_a_transfer_puts_it_back(chain):
    before = everything(chain)
    chain.undo(chain.transfer("A", 50, "Depot", "North").result.record.id)
    assert everything(chain) == before


def test_a_delivery_that_did_not_name_it_stays_sent(chain, sent):
    chain.today = day(58)
    chain.tell("receipts", 58, 20, location="North")
    chain.cancel_order(sent)
    assert on_hand(chain)["Depot"] == 980


def test_never_more_than_the_source_holds(chain):
    before = everything(chain)
    greedy = [replace(line, order_quantity=400) for line in chain.reorder()]
    with pytest.raises(ConflictError, match="Depot holds 1,000 of A, so 1,200 cannot be sent"):
        chain.place_orders(greedy)
    for source, to in (("Depot", "depot"), ("Dpot", "North")):
        with pytest.raises(InputError):
            chain.transfer("A", 5, source, to)
    assert everything(chain) == before


def test_a_count_shows_a_transfer_only_if_it_was_entered_after_it(chain):
    chain.tell("counts", 56, 900, location="Depot")
    chain.transfer("A", 50, "Depot", "North")
    assert on_hand(chain)["Depot"] == 850
    chain.tell("counts", 56, 849, location="Depot")
    assert on_hand(chain)["Depot"] == 849


def test_it_follows_a_merge(chain, sent):
    chain.merge_items("A", "NEW")
    chain.receive_order(sent)
    assert on_hand(chain, "NEW") == {"Depot": 950, "East": 30, "North": 80, "South": 30}
    assert lines(chain, "NEW")["East"].supplied_from == "Depot"


def test_a_sheet_moves_stock_and_is_neither_demand_nor_waste(shop):
    sell(shop, 0, 55, North=1, South=10)
    count(shop, 0, North=1000, South=100)
    rows = [("A", day(7 * week + 1), "North", "South", 70) for week in range(8)]
    for _ in range(2):
        shop.load(SHEET, rows)
    shop.review_on(56)
    assert on_hand(shop) == {"North": 1000 - 560 - 55, "South": 100 + 560 - 550}
    assert [status.level for status in shop.status()] == [7, 70]
    assert "waste" not in shop.open_alerts()
    assert {f.quantity for f in shop.ledger("A", "North") if f.kind is Kind.TRANSFERS} == {-70}


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Artikel;Datum;Von Lager;Nach Lager;Menge", "A;{};1;2;7"),
        ("SKU,Date,Source location,Destination location,Qty", "A,{},1,2,-7"),
        ("SKU,Date,Location,Transfer to,Qty", "A,{},1,2,7"),
    ],
)
def test_its_ends_go_by_many_names(shop, header, row):
    shop.load(header, [[row.format(day(3))]], kind=Kind.TRANSFERS)
    assert [(f.location, f.quantity) for f in shop.ledger()] == [("1", -7), ("2", 7)]


def test_strangers_under_to_are_asked_about(chain):
    with pytest.raises(UnclearError, match="--kind transfers"):
        chain.load(SHEET, [("A", day(55), "Depot", "Smith Ltd", 5)])


@pytest.mark.parametrize(
    ("header", "rows", "refusal"),
    [
        (SHEET, [("A", day(3), "X", "Y", 5), ("A", day(3), "X", "", 5)], "line 3: .* to is empty"),
        (SHEET, [("A", day(3), "X", "Y", -5), ("A", day(3), "X", "Y", 5)], "line 2: quantity"),
        ("item,date,location,quantity", [("A", day(3), "X", 5)], "--column to=none"),
    ],
)
def test_a_transfer_without_a_clear_way_is_refused(shop, header, rows, refusal):
    with pytest.raises(InputError, match=refusal):
        shop.load(header, rows, kind=Kind.TRANSFERS)
    assert list(shop.ledger()) == []


def test_a_log_with_from_and_to(shop):
    rows = [
        (day(1), "A", "Purchase", "Mill", "Depot", 100),
        (day(2), "A", "Transfer", "Depot", "North", 40),
        (day(3), "A", "Sale", "North", "", 6),
        (day(4), "A", "Damaged", "North", "", 1),
    ]
    shop.load("date,item,type,from,to,quantity", rows)
    assert [(f.kind, f.location, f.quantity) for f in shop.ledger()] == [
        ("receipts", "Depot", 100),
        ("transfers", "Depot", -40),
        ("transfers", "North", 40),
        ("sales", "North", 6),
        ("adjustments", "North", -1),
    ]


@pytest.mark.parametrize("received", [False, True])
@pytest.mark.parametrize("as_log", [False, True])
def test_a_file_that_reports_a_placed_transfer_does_not_count_it_again(
    chain, sent, received, as_log
):
    if received:
        chain.receive_order(sent)
    chain.today = day(57)
    sell(chain, 56, 56)
    for _ in range(2):
        if as_log:
            rows = [("A", at, day(57), n) for at, n in (("Depot", -57), ("North", 50), ("East", 7))]
            result = chain.load("item,location,date,adjustment", rows)
        else:
            result = chain.load(
                SHEET, [("A", day(57), "Depot", to, n) for to, n in (("North", 50), ("East", 7))]
            )
    chain.review()
    assert any("counts once" in notice for notice in result.notices)
    assert (*stock(chain), on_hand(chain)["East"]) == (943, 0, 70, 27)


def test_another_quantity_counts_too_and_is_pointed_out(chain, sent):
    result = chain.load(SHEET, [("A", day(56), "Depot", "North", 45)])
    chain.review()
    assert stock(chain) == (905, 50, 75)
    assert any("cancel that transfer" in notice for notice in result.notices)


def test_goods_keep_their_date_on_the_way_and_expire_at_the_depot(chain):
    """The depot's 1,000 were counted on day 55, and keep for ten days: until day 64."""
    chain.set_item("A", shelf_life_days=10)
    [line] = chain.transfer("A", 500, "Depot", "North").orders
    chain.today = day(58)
    chain.receive_order(line.id)
    for last, north, depot in ((62, 30 + 500 - 70, 500), (65, 0, 0)):
        sell(chain, 56, last, North=10)
        chain.review_on(last + 1)
        assert (on_hand(chain)["North"], on_hand(chain)["Depot"]) == (north, depot)


def test_a_shop_is_sent_no_more_than_sells_before_the_sources_date(chain):
    chain.record("A", 1000, kind=Kind.COUNTS, location="Depot", expires=day(61))
    # It arrives on day 58, when 10 are left, and can be sold for four days.
    assert 30 <= lines(chain)["North"].order_quantity < 40


def test_what_expired_on_the_way_can_be_received(chain):
    chain.record("A", 1000, kind=Kind.COUNTS, location="Depot", expires=day(56))
    [line] = chain.transfer("A", 500, "Depot", "North").orders
    chain.today = day(58)
    chain.receive_order(line.id)
    assert chain.orders() == []
