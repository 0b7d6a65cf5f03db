"""A product that is renamed in the till."""

import pytest

from tests.shop import snapshot
from tracker import InputError, NotFoundError


@pytest.fixture
def renamed(shop):
    """OAT sells 10 a day until day 55, and OAT MILK from then until day 76."""
    rows = [("OAT" if n < 56 else "OAT MILK", n, 10) for n in range(77)]
    shop.sell(rows + [("TEA", n, 3) for n in range(77)], 0, 76)
    shop.tell("counts", 50, 300, "OAT")
    shop.tell("orders", 75, 24, "OAT")
    shop.set_item("OAT", supplier="Dairy", pack_size=12)
    shop.review_on(77)
    return shop


def test_the_pair_is_suggested(renamed):
    [alert] = [alert for alert in renamed.alerts() if alert.kind == "renamed"]
    assert alert.message.endswith("`tracker items merge OAT 'OAT MILK'`.")


@pytest.mark.parametrize(("sales", "is_suggested"), [(2, False), (6, True)])
def test_a_new_code_has_to_have_sold_a_few(shop, sales, is_suggested):
    old = [("SKU-17", n, 1) for n in range(0, 61, 2)]
    new = [("SKU-18", 62 + 2 * n, 1) for n in range(sales)]
    shop.sell([*old, *new], 0, 90)
    shop.review_on(91)
    assert ("renamed" in shop.open_alerts()) == is_suggested


def test_after_a_merge_there_is_one_history_and_one_stock(renamed):
    renamed.merge_items("oat", "OAT MILK")
    assert renamed.review().replayed == 2
    assert [(s.item, s.level) for s in renamed.status()] == [("OAT MILK", 70), ("TEA", 21)]
    [line] = renamed.reorder()
    assert (line.item, line.on_hand, line.on_order, line.supplier) == ("OAT MILK", 40, 24, "Dairy")
    assert len(renamed.explain("OAT MILK")) == 11
    assert renamed.open_alerts() == ["reorder"]
    assert [item.item for item in renamed.items()] == ["OAT MILK", "TEA"]


def test_the_suggestion_goes_with_the_merge(renamed):
    renamed.merge_items("OAT", "OAT MILK")
    assert (renamed.open_alerts(), renamed.pending_review()) == (["reorder"], None)


def test_it_holds_for_later_imports_and_for_new_locations(renamed):
    renamed.merge_items("OAT", "OAT MILK")
    renamed.tell("receipts", 77, 24, "OAT")
    renamed.tell("usage", 76, 5, "OAT", location="Van")
    renamed.tell("counts", 76, 9, "OAT", location="Van")
    renamed.review()
    found = [(line.location, line.on_order) for line in renamed.reorder("OAT MILK")]
    assert (sorted(found), renamed.status("OAT MILK", "")[0].on_hand) == ([("", 0), ("Van", 0)], 64)


@pytest.mark.parametrize(
    ("old", "new", "total"), [(30, 20, 50), (0, 20, 20), (30, 0, 30), (0, 0, 0)]
)
def test_counts_of_one_day_under_both_codes_add_up(renamed, old, new, total):
    renamed.tell("counts", 76, old, "OAT")
    renamed.tell("counts", 76, new, "OAT MILK")
    renamed.merge_items("OAT", "OAT MILK")
    renamed.review()
    assert renamed.line("OAT MILK").on_hand == total


def test_setting_the_old_code_to_nothing_does_not_empty_the_shelf(renamed):
    renamed.tell("counts", 70, 0, "OAT")
    renamed.merge_items("OAT", "OAT MILK")
    renamed.review()
    assert renamed.line("OAT MILK").on_hand == 40


def test_undoing_it_leaves_no_trace(renamed):
    before = snapshot(renamed), renamed.items()
    renamed.merge_items("OAT", "OAT MILK")
    renamed.review()
    renamed.unmerge_items("OAT")
    renamed.review()
    assert (snapshot(renamed), renamed.items()) == before


def test_a_chain_ends_at_a_code_that_has_no_facts_yet(renamed):
    renamed.merge_items("OAT", "OAT MILK")
    renamed.merge_items("OAT MILK", "OAT-1L")
    renamed.review()
    assert renamed.level("OAT-1L") == 70
    for old, new, message in [("OAT", "TEA", "already"), ("OAT-1L", "OAT", "is OAT-1L already")]:
        with pytest.raises(InputError, match=message):
            renamed.merge_items(old, new)
    with pytest.raises(NotFoundError):
        renamed.merge_items("NONE", "TEA")
