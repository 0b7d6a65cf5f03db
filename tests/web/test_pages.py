import csv
import io
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qs, urlsplit

import pytest

from tests.shop import day, sunday
from tests.web.visiting import AWKWARD, Page, facts_of, stock, visit
from tracker import Kind
from tracker.options import Upload
from tracker.service.alerts.actions import import_failed
from tracker.service.reports import today

PAGES = ["/", "/items", "/count", "/count/sheet", "/order", "/import"]


def test_an_empty_store_says_how_to_begin(client):
    assert "Import a file" in Page(client.get("/")).text
    assert [client.get(path).status_code for path in PAGES] == [200] * len(PAGES)


def test_odd_addresses_and_cookies_are_no_server_error(kiosk):
    stock(kiosk, {"TEA": 3})
    client = visit(kiosk, cookies={"tracker_note": "bm90IGpzb24"})
    for path in [*PAGES, "/item", "/order.csv", "/api/v1/facts"]:
        for query in ("path=x&limit=1&item=TEA", "page=99999&supplier=x&kind=gap", "cursor=%00"):
            assert client.get(f"{path}?{query}").status_code in (200, 422), (path, query)


def test_awkward_codes_work_in_every_link_and_stay_text(kiosk):
    shop, client = kiosk, visit(kiosk)
    stock(shop, dict.fromkeys(AWKWARD, 3))
    for code in AWKWARD[2:6]:
        shop.set_item(code, supplier=code)
    shop.record(AWKWARD[0], 1, kind="counts", location=AWKWARD[5])
    import_failed(shop.site, AWKWARD[5], AWKWARD[5])

    seen, waiting, reached = set(), {*PAGES, "/count?q=b"}, set()
    while waiting:
        seen.add(path := waiting.pop())
        response = client.get(path)
        assert response.status_code == 200, path
        assert "<b>bold" not in response.text or ".csv" in path
        if ".csv" not in path:
            page = Page(response)
            waiting |= {link.partition("#")[0] for link in page.links} - seen - {""}
            waiting = {link for link in waiting if "every_update" not in link}
            for code in parse_qs(urlsplit(path).query).get("item", []):
                assert code in page.text
                reached.add((urlsplit(path).path, code))
    assert reached >= {(path, code) for path in ("/item", "/count") for code in AWKWARD}


def test_alerts_are_set_aside_and_a_snoozed_one_returns(shop, client):
    stock(shop, {"TEA": 3, "JAM": 4})
    first, second = shop.alerts()
    assert "1 thing needs attention" in client.post("/alerts/ack", data={"id": first.id}).text
    snoozed = client.post("/alerts/snooze", data={"id": second.id, "days": 7})
    assert "Nothing needs attention" in snoozed.text
    assert "Snoozed until 23 Mar" in snoozed.text
    assert "2 alerts set aside" in client.get("/?aside=true").text

    shop.today = day(77)
    text = Page(client.get("/")).text
    assert (second.item in text, first.item in text) == (True, False)
    assert "A scheduled review has not run" in text


def test_today_shows_undelivered_mail_and_changes_not_yet_taken_in(kiosk):
    stock(kiosk, {"TEA": 3})
    kiosk.review()
    kiosk.load("item,date,count", [("TEA", kiosk.today, 200)])
    client = visit(kiosk)
    before = client.get("/").text
    assert "1 undelivered" in before
    assert "not in these figures yet" in before
    assert "Nothing needs attention" in client.post("/review").text


def test_a_bar_spans_the_weeks_that_its_observation_covers(kiosk):
    kiosk.use_weekly("TEA", [10, 20, None, None, 30])
    kiosk.review(sunday(4))
    page = Page(visit(kiosk).get("/item?item=tea"))
    bars = [box for tag, box in page.tags if tag == "rect" and box["class"] != "range"]
    widths, heights = ([float(bar[size][:-1]) for bar in bars] for size in ("width", "height"))
    assert [bar["class"] for bar in bars] == ["seen", "seen", "long"]
    assert [width / widths[0] for width in widths] == pytest.approx([1, 1, 3], abs=0.01)
    assert [height / heights[0] for height in heights] == pytest.approx([1, 2, 1], abs=0.01)
    assert f"{0.9**3 * 11 + (1 - 0.9**3) * 10:.2f}" in page.text


def test_an_item_has_a_page_however_little_is_known(shop, client):
    shop.record("ZERO", 0)
    shop.record("COUNTED", 5, kind="counts")
    shop.record("SOLD", 5, kind="sales")
    for _ in ("before a review", "and after"):
        for code in ("ZERO", "COUNTED", "SOLD"):
            assert client.get(f"/item?item={code}&location=").status_code == 200
        shop.review()
    assert client.get("/item?item=nothing%00").status_code == 404


def test_settings_take_effect_at_once_and_wrong_ones_keep_the_form(shop, client):
    shop.use_weekly("TEA", [10, 20])
    shop.set_item("TEA", supplier="Acme")
    saved = client.post("/item?item=TEA", data={"alpha": "0.5", "supplier": "", "retired": "False"})
    assert "Settings saved" in saved.text
    assert (shop.level("TEA"), shop.items()[0].supplier) == (15, None)

    refused = client.post("/item?item=TEA", data={"alpha": "7", "name": "Green tea"})
    assert refused.status_code == 422
    assert Page(refused).fields("/item?item=TEA&location=")["name"] == ["Green tea"]
    assert shop.items()[0].alpha == 0.5


def test_a_form_sent_twice_records_once_but_a_second_delivery_adds(shop, client):
    stock(shop, {"TEA": 3})

    def form(quantity):
        page = Page(client.get("/count?q=tea&kind=receipts"))
        return page.fields("/count") | {"quantity": quantity}

    twice = form("12")
    with ThreadPoolExecutor() as taps:
        answers = list(taps.map(lambda _: client.post("/count", data=twice), range(2)))
    assert [answer.status_code for answer in answers] == [200, 200]
    assert facts_of(shop, "receipts") == {"TEA": 12}

    assert client.post("/count", data=twice | {"quantity": "6"}).status_code == 422
    assert "looks like a barcode" in client.post("/count", data=form("036000291452")).text
    assert "TEA: 6 delivered" in client.post("/count", data=form("6")).text
    assert facts_of(shop, "receipts") == {"TEA": 18}

    shop.undo(shop.imports()[-2].id)
    assert "That was taken back" in client.post("/count", data=twice).text


def test_the_look_up_asks_unless_it_has_the_very_code(shop, client):
    shop.import_items(Upload("items.csv", b"item,name\n5012,Green tea\n77,Plum jam"))
    for place in ("Bar", "Shop"):
        shop.record("77", 1, location=place)

    def offered(query):
        links = Page(client.get(f"/count?{query}")).links
        wanted = [parse_qs(urlsplit(link).query) for link in links if "item=" in link]
        return [(each["item"][0], *each.get("location", [])) for each in wanted]

    assert offered("q=77") == [("77", "Bar"), ("77", "Shop")]
    assert offered("q=jam") == [("77", "Bar"), ("77", "Shop"), ("jam",)]
    assert offered("q=501") == [("5012",), ("501",)]
    assert Page(client.get("/count?q=77&at=Bar")).fields("/count")["location"] == ["Bar"]


def test_an_order_is_recorded_as_typed_and_only_once(shop, client):
    stock(shop, {"TEA": 3, "JAM": 4, "OIL": 5, "RICE": 500})
    form = Page(client.get("/order")).fields("/order")
    assert form["item"] == ["TEA", "JAM", "OIL"]
    form["quantity"] = ["100", "1", ""]  # one jar leaves jam on the list
    with ThreadPoolExecutor() as clicks:
        list(clicks.map(lambda _: client.post("/order", data=form).raise_for_status(), range(2)))
    assert facts_of(shop, "orders") == {"TEA": 100, "JAM": 1}
    assert set(Page(client.get("/order")).fields("/order")["item"]) == {"JAM", "OIL"}

    undone = client.post("/undo", data={"id": shop.imports()[-1].id, "back": "/order"})
    assert "3 items to order" in undone.text


def test_a_line_that_a_colleague_has_ordered_is_named_and_the_rest_recorded(shop, client):
    stock(shop, {"TEA": 3, "JAM": 4})
    form = Page(client.get("/order")).fields("/order") | {"quantity": ["20", "30"]}
    shop.record("JAM", 12, kind=Kind.ORDERS)
    answer = Page(client.post("/order", data=form)).text
    assert (
        "Marked 1 item as ordered. Not recorded, as ordered since this page was loaded: JAM."
        in answer
    )
    assert facts_of(shop, "orders") == {"TEA": 20, "JAM": 12}


def test_downloads_hold_the_lists_and_no_formula(kiosk):
    stock(kiosk, {"=1+1": 3, "Чай": 500})

    def items_in(path):
        text = visit(kiosk).get(path).content.decode("utf-8-sig")
        return sorted(row["item"] for row in csv.DictReader(io.StringIO(text)))

    assert items_in("/order.csv") == ["'=1+1"]
    assert items_in("/count/sheet.csv") == ["'=1+1", "Чай"]


def test_pages_answer_while_a_writer_holds_the_store(shop, client):
    stock(shop, {"TEA": 3})
    with shop.site.database.writing():
        paths = [*PAGES, "/item?item=TEA", "/api/v1/items", "/metrics"]
        assert {client.get(path).status_code for path in paths} == {200}


def test_a_command_in_an_alert_is_set_as_code_and_stays_text(kiosk):
    import_failed(kiosk.site, "a.csv", "Run `tracker undo <b>1</b>` on `a.csv`.")
    page = visit(kiosk).get("/").text
    assert "<code>tracker undo &lt;b&gt;1&lt;/b&gt;</code> on `a.csv`" in page


def test_today_says_when_it_has_more_than_it_counts(kiosk, monkeypatch):
    for name in "abc":
        import_failed(kiosk.site, f"{name}.csv", "It is empty.")
    assert "3 things need attention" in Page(visit(kiosk).get("/")).text
    monkeypatch.setattr(today, "_GROUPED", range(2))
    assert "Over 2 things need attention" in Page(visit(kiosk).get("/")).text
