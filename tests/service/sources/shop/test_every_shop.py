"""What holds for Shopify and WooCommerce alike."""

import time
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.service.sources.shop.site import Site
from tests.web_server import Reply, WebServer
from tracker import ImportOptions, InputError, TrackerError
from tracker.net import guards
from tracker.options import Upload
from tracker.service.sources import job
from tracker.store.tables.files import import_notes


@pytest.fixture
def site(mock):
    with Site(mock) as opened:
        yield opened


def test_sales_stock_and_what_is_known_of_items_arrive(mock, store, mug, database_url):
    store.product("NEVER-SOLD")
    store.refund(store.sell((mug, 5), days_ago=3), 2)
    store.sell((mug, 1), days_ago=3)
    store.sell((mug, 9), days_ago=2, status="cancelled")
    here = mock.location
    with Site(mock, database_url) as site:
        site.pull("web")
        assert site.totals() == {("MUG", here, 3): 6, ("MUG", here, 0): -2}
        assert site.totals("counts") == {("MUG", here, 0): 40}
        assert site.days_covered() == {0, 1, 2, 3}
        described = [(item.name, item.unit_cost, item.price, item.barcode) for item in site.items()]
        assert described == [("Mug & lid", 1.2, 4.5, "5012345678900")]

        assert not site.pull("web").stored
        assert len(site.imports()) == 2


def test_a_sale_falls_on_the_sites_day(site, store, mug):
    store.now = store.now.replace(hour=23, minute=30)  # half past midnight in Berlin
    store.sell((mug, 1))
    site.pull("web")
    assert {fact.date.day for fact in site.ledger()} == {store.now.day + 1}


def test_yesterdays_count_is_made_good_in_the_morning(site, mock, store, mug):
    site.pull("web")
    store.wait(hours=8)
    store.sell((mug, 10))
    store.wait(hours=16)
    store.sell((mug, 3))
    mug.stock["Main"] = 27
    site.pull("web")
    store.wait(hours=5)
    mug.stock["Main"] += 100  # today's delivery is no part of yesterday
    site.pull("web")
    assert site.totals("counts") == {("MUG", mock.location, 1): 30, ("MUG", mock.location, 0): 127}


def test_an_old_order_that_is_deleted_goes_within_a_week(site, mock, store, mug):
    old = store.sell((mug, 5), days_ago=200)
    store.sell((mug, 1))
    site.pull("web")
    del store.orders[old.id]
    store.wait(days=7)
    site.pull("web")
    assert site.totals() == {("MUG", mock.location, 7): 1}


def test_a_second_change_within_the_same_second_is_seen(site, mock, store, mug):
    order = store.sell((mug, 5))
    site.pull("web")
    order.lines[0].quantity = 6
    site.pull("web")
    assert site.totals() == {("MUG", mock.location, 0): 6}


def test_a_new_sku_takes_the_sales_along_and_a_deleted_product_keeps_them(site, mock, store, mug):
    order = store.sell((mug, 5), days_ago=100)
    site.pull("web")
    mug.sku = "CUP"
    assert "now calls MUG CUP" in " ".join(site.pull_in_full("web").notices)
    mug.is_deleted = True
    store.change(order)
    site.pull("web")
    assert site.totals() == {("CUP", mock.location, 100): 5}


def test_an_earlier_first_day_or_an_undo_brings_history_back(mock, store, mug):
    store.sell((mug, 5), days_ago=20)
    store.sell((mug, 1), days_ago=2)
    both = {("MUG", mock.location, 20): 5, ("MUG", mock.location, 2): 1}
    with Site(mock, first_day="2026-11-01") as site:
        site.pull("web")
        assert site.days_covered() == {2}
    with Site(mock, first_day="2026-01-01") as site:
        brought = site.pull("web")
        assert site.totals() == both
        site.undo(brought.record.id)
        site.pull("web")
        assert site.totals() == both


def test_a_shop_that_takes_no_more_orders_is_an_alert_and_no_run_of_zeros(site, store, mug):
    for _ in range(3):
        store.sell((mug, 1))
        site.pull("web")
        store.wait(days=1)
    store.wait(days=3)
    site.pull("web")
    [alert] = site.alerts()
    assert "nothing new since 12 Nov. Check that the shop still takes orders" in alert.message
    assert site.days_covered() == {4, 5, 6}


def test_a_shop_that_fails_half_way_changes_nothing(site, mock, store, mug):
    store.sell((mug, 1))
    mock.trouble = lambda: "busy" if len(mock.requests) > 4 else None
    with pytest.raises(TrackerError, match="status 429"):
        site.pull("web")
    assert (site.imports(), [alert.kind for alert in site.alerts()]) == ([], ["import_failed"])


def test_a_wrong_secret_is_explained_and_not_shown(mock, caplog):
    caplog.set_level("DEBUG")
    [key] = [key for key in mock.source if key.endswith("_secret")]
    with Site(mock, **{key: "old-s3cret"}) as site, pytest.raises(InputError, match=key) as refusal:
        site.pull("web")
    assert "s3cret" not in f"{refusal.value} {caplog.text}"
    assert b"s3cret" not in Path("tracker.db").read_bytes()


def test_the_login_follows_no_redirect_to_another_host(mock):
    def moved(request):
        return Reply(status=307, headers={"Location": mock.url + request.path})

    with WebServer(moved) as old, Site(mock, url=old.url) as site:
        with pytest.raises(InputError, match=f"redirects to {mock.url}"):
            site.pull("web")
        assert mock.requests == []


def test_a_page_in_place_of_the_api_is_not_an_empty_shop(mock):
    with WebServer(lambda _: Reply(b"<html>Back soon")) as other, Site(mock, url=other.url) as site:
        with pytest.raises(InputError, match=r"Check (that )?url"):
            site.pull("web")
        assert site.imports() == []


def export_of(mock):
    """The file that the shop gives its owner. It names items and places in its own way."""
    orders = [(order, order.lines[0]) for order in mock.store.orders.values()]
    if mock.source["type"] == "shopify":
        header = "Name,Created at,Lineitem quantity,Lineitem name,Lineitem sku,Location"
        rows = [f"#{o.id},{o.placed:%F %T %z},{x.quantity},Mug,MUG," for o, x in orders]
    else:
        header = "Date,Order #,Product(s),Items sold"
        rows = [f"{o.placed:%F %T},{o.id},{x.quantity}× Mug,{x.quantity}" for o, x in orders]
    return "\n".join([header, *rows]).encode()


def units_by_day(site):
    days = Counter()
    for (_, _, days_ago), units in site.totals().items():
        days[days_ago] += units
    return days


@pytest.mark.parametrize("feed", [None, "default"], ids=["own feed", "as released"])
def test_switching_from_exports_counts_nothing_twice(mock, store, mug, feed):
    for days in (30, 4, 3, 2):
        store.sell((mug, days), days_ago=days)
    with Site(mock, first_day="2026-11-01") as site:
        site.import_file(Upload("orders.csv", export_of(mock)), ImportOptions(feed=feed))
        if feed:
            with site.site.database.writing() as connection:
                connection.execute(import_notes.delete())  # nothing said which shop it was from
        store.sell((mug, 5), days_ago=2)  # the export was made during that day
        store.sell((mug, 1), days_ago=1)
        assert site.pull_in_full("web").notices == []
        assert units_by_day(site) == {30: 30, 4: 4, 3: 3, 2: 7, 1: 1}


def test_an_export_that_comes_later_is_settled_by_the_next_pull(mock, store, mug):
    for days in (30, 4, 3, 2):
        store.sell((mug, days), days_ago=days)
    with Site(mock, first_day="2026-11-01") as site:
        site.pull("web")
        site.import_file(Upload("orders.csv", export_of(mock)))
        site.pull("web")
        assert units_by_day(site) == {30: 30, 4: 4, 3: 3, 2: 2}


def test_other_sales_of_the_same_days_stay_and_are_pointed_out(site, store, mug):
    store.sell((mug, 1), days_ago=2)
    site.import_file(Upload("till.csv", f"item,date,sold\nTEA,{site.ago(2)},9".encode()))
    assert 'set feed = "default"' in site.pull_in_full("web").notices[0]
    assert units_by_day(site) == {2: 10}


def test_a_store_of_the_first_release_is_read_anew_once_and_stays_as_it_is(site, mock, store, mug):
    store.refund(store.sell((mug, 5), days_ago=200), 2)
    store.wait(days=1)
    site.pull("web")
    before, fetches = site.totals(), []
    site.as_first_released()
    for _ in range(2):
        mock.requests.clear()
        assert not site.pull("web").stored
        fetches.append(any("include" in r.query or b'"ids"' in r.body for r in mock.requests))
    assert (site.totals(), fetches) == (before, [True, False])


def test_a_list_without_end_is_refused(site, store, mug, monkeypatch):
    monkeypatch.setattr(guards, "_LONGEST_LIST", 3)
    for _ in range(4):
        store.sell((mug, 1))
    with pytest.raises(InputError, match="more than 3 orders"):
        site.pull("web")


def test_a_pull_that_goes_on_for_hours_makes_way(site, mock, store, mug, monkeypatch):
    store.sell((mug, 1))
    began = time.monotonic()
    half_an_hour_each = SimpleNamespace(monotonic=lambda: began + 1900 * len(mock.requests))
    with monkeypatch.context() as patch:
        patch.setattr(job, "time", half_an_hour_each)
        with pytest.raises(TrackerError, match="not done after 2 hours"):
            site.pull("web")
    assert len(mock.requests) == 4
    site.pull("web")
    assert (site.totals(), site.alerts()) == ({("MUG", mock.location, 0): 1}, [])
