"""Everything that a person does is one entry, and is undone whole or not at all."""

import pytest

from tests.shop import day, everything
from tests.web.visiting import Page, visit
from tracker import ConflictError, InputError, NotFoundError
from tracker.options import Upload


@pytest.fixture
def busy(low):
    low.tell("counts", 55, 7, "B")
    low.order(100)
    low.review()
    return low


DEEDS = {
    "A: counted at 12": lambda shop: shop.tell("counts", 56, 12),
    "A: 3 used on 2026-03-01": lambda shop: shop.tell("usage", 55, 3),
    "Placed order 2 from Mill: 30 × A": lambda shop: shop.order(30),
    "Received order 1 from Mill: 60 × A, note N1; the rest will not come": (
        lambda shop: shop.receive_order(1, {"A": 60}, note="N1", cancel_rest=True)
    ),
    "Cancelled: A on order 1 from Mill": lambda shop: shop.cancel_order(1),
    "Moved to 2026-04-15: A on order 1 from Mill": lambda shop: shop.set_order(1, due=day(100)),
    "A: unit cost from 2 to 5; pack size set to 12": (
        lambda shop: shop.set_item("A", unit_cost=5, pack_size=12)
    ),
    "A: retired": lambda shop: shop.set_item("A", retired=True),
    "N: expected demand set to 9": lambda shop: shop.set_item("N", expected_demand=9),
    "Changed 2 items: name": (
        lambda shop: shop.import_items(Upload("items.csv", b"item,name\nA,Anise\nB,Basil\n"))
    ),
    "Supplier Mill: lead time days set to 20": (
        lambda shop: shop.set_supplier("Mill", lead_time_days=20)
    ),
    "Merged A into B": lambda shop: shop.merge_items("A", "B"),
    "A: its recipe takes 0.5 of B": lambda shop: shop.set_recipe("A", {"B": 0.5}),
    "A: one box holds 6 piece": lambda shop: shop.set_unit("A", "box", 6),
    'Added the event "Fair", 2026-02-24 to 2026-03-06, for A: 3 times the usual demand': (
        lambda shop: shop.add_event("Fair", day(50), day(60), items=["A"], uplift=3)
    ),
    "Imported data.csv: counts of 1 item, 2026-03-02": (
        lambda shop: shop.load("item,date,on hand", [("A", day(56), 1)])
    ),
}


def test_each_deed_is_one_entry_in_plain_words_and_is_undone_whole(busy):
    before = everything(busy)
    for what, do in DEEDS.items():
        newest = busy.history()[0].id
        do(busy)
        [entry] = [entry for entry in busy.history() if entry.id > newest]
        assert entry.what == what
        assert everything(busy) != before, what
        busy.undo(entry.id)
        busy.catch_up()
        assert everything(busy) == before, what
        assert busy.history()[0].undone
        with pytest.raises(InputError, match="already undone"):
            busy.undo(entry.id)


def test_what_changes_nothing_leaves_no_entry(busy):
    before = busy.history()
    busy.set_item("A", unit_cost=2)
    with pytest.raises(InputError):
        busy.set_item("A", min_stock=9, max_stock=3)
    assert busy.history() == before


def test_an_items_history_has_its_own_part_and_that_of_its_old_code(busy):
    busy.import_items(Upload("items.csv", b"item,name\nA,Anise\nB,Basil\n"))
    assert [(e.what, e.detail) for e in busy.history("B")] == [
        ("Changed 2 items: name", "name set to Basil"),
        ("B: counted at 7 on 2026-03-01", ""),
    ]
    busy.merge_items("A", "B")
    assert "Placed order 1 from Mill: 100 × A" in [entry.what for entry in busy.history("B")]
    with pytest.raises(NotFoundError):
        busy.history("NONE")


@pytest.mark.parametrize("named", [True, False])
def test_an_order_that_was_received_is_not_undone(busy, named):
    placed = busy.history()[0].id
    busy.review_on(63)
    came = busy.receive_order(1) if named else busy.tell("receipts", 63, 100)
    with pytest.raises(
        ConflictError, match=f"Order 1 has been received, in entry {came.record.id}"
    ):
        busy.undo(placed)
    assert [line.status for line in busy.orders(history=True)] == ["received"]
    busy.undo(came.record.id)
    busy.undo(placed)
    assert busy.orders(history=True) == []


def test_a_change_under_a_later_one_is_refused_whole_and_others_are_not_in_the_way(busy):
    busy.set_item("A", unit_cost=5, pack_size=12)
    busy.set_item("A", name="Anise")
    busy.set_item("A", unit_cost=6)
    last, _, first = (entry.id for entry in busy.history(newest=3))
    with pytest.raises(ConflictError, match=f"Entry {last} changed the same thing since: A: unit"):
        busy.undo(first)
    assert busy.items("A")[0].pack_size == 12
    busy.undo(last)
    busy.undo(first)
    [item] = busy.items("A")
    assert (item.name, item.unit_cost, item.pack_size) == ("Anise", 2, None)


@pytest.mark.parametrize("kind", ["merges", "recipes", "limits", "events"])
def test_an_undo_that_would_break_a_rule_is_refused(busy, kind):
    fair = "Fair", day(60), day(62)
    make, unmake, other = {
        "merges": [
            lambda: busy.merge_items("A", "B"),
            lambda: busy.unmerge_items("A"),
            lambda: busy.merge_items("B", "A"),
        ],
        "recipes": [
            lambda: busy.set_recipe("A", {"B": 1}),
            lambda: busy.set_recipe("A", {"B": 0}),
            lambda: busy.set_recipe("B", {"A": 1}),
        ],
        "limits": [
            lambda: busy.set_item("A", min_stock=50),
            lambda: busy.set_item("A", min_stock=5),
            lambda: busy.set_item("A", max_stock=20),
        ],
        "events": [
            lambda: busy.add_event(*fair, uplift=2),
            lambda: busy.remove_event(busy.events()[0].id),
            lambda: busy.add_event(*fair, uplift=3),
        ],
    }[kind]
    make()
    unmake()
    entry = busy.history()[0]
    other()
    before = everything(busy), busy.history()
    with pytest.raises(ConflictError, match=f"Entry {entry.id} cannot be undone"):
        busy.undo(entry.id)
    assert (everything(busy), busy.history()) == before


def test_an_acknowledgement_can_be_taken_back(low):
    low.ack(low.alerts()[0].id)
    assert low.history()[0].what == 'Acknowledged: "Reorder" for A'
    low.undo(low.history()[0].id)
    assert not low.alerts()[0].acknowledged


def test_the_page_and_the_api_list_it_as_text_and_undo_it(busy):
    busy.set_item("A", name="<b>Anise</b>")
    busy.set_item("A", unit_cost=9)
    with visit(busy) as client:
        page = Page(client.get("/history?item=A"))
        assert "A: name set to <b>Anise</b>" in page.text
        cost, name = client.get("/api/v1/history?item=A&limit=2").json()["results"]
        assert client.post(f"/api/v1/history/{cost['id']}/undo").status_code == 204
        done = client.post("/undo", data={"id": name["id"], "back": "/history"})
    assert "Undone. A: name set to" in Page(done).text
    assert (busy.items("A")[0].name, busy.items("A")[0].unit_cost) == (None, 2)


@pytest.mark.parametrize("item", ["A", "NEW"])
@pytest.mark.parametrize("typed", [True, False])
def test_a_mistyped_location_goes_with_its_undo(busy, item, typed):
    def count():
        if typed:
            return busy.tell("counts", 56, 5, item, location="Vna")
        return busy.load("item,location,date,on hand", [(item, "Vna", day(56), 5)])

    busy.set_item("NEW", expected_demand=7, supplier="Mill")
    busy.review()
    before = everything(busy)
    busy.undo(count().record.id)
    busy.review()
    assert everything(busy) == before
    count()
    assert [each.supplier for each in busy.items(item, "Vna")] == ["Mill"]
