import io
import re
import zipfile
from datetime import date

import pytest

from tests.notify.samples import NOW, TODAY, alert, digest, letters, many, news, order, updates
from tracker.notify.background import LateOrder
from tracker.notify.digest import attachments


def named(mail):
    return [line.split()[1] for line in mail.lines]


def test_no_news_is_no_mail():
    assert letters(news(), to="buyer@example.com") == []


def test_one_alert_is_named_in_the_subject_and_can_be_found_and_acknowledged():
    drift = alert(name="Oat milk", location="Leeds", actual=44, expected=21)
    mail = digest(news(drift))
    assert mail.subject == "Demand up: Oat milk at Leeds"
    assert drift.message in mail.prose
    assert not mail.files
    for part in (mail.text, mail.html):
        assert "OAT-1L" in part
        assert f"alert {drift.id}" in part
        assert f"tracker ack {drift.id}" in part
        assert "http" not in part


def test_headers_mark_the_mail_as_dated_unique_and_automatic():
    first, second = (letters(news(alert()), sender="Stock <t@example.com>")[0] for _ in range(2))
    assert first.message_id != second.message_id
    assert first.message_id.endswith("@example.com>")
    assert f"\r\nMessage-ID: {first.message_id}\r\n".encode() in first.body
    message = digest(news(alert())).message
    assert message["Date"].datetime == NOW
    assert message["Auto-Submitted"] == "auto-generated"


def test_stock_comes_first_then_data_then_money_then_units():
    mail = digest(
        news(
            alert("spike", "few-units", units_at_stake=5),
            alert("gap", "many-units", units_at_stake=5000),
            alert("drift_up", "cheap", money_at_stake=2),
            alert("drift_down", "dear", money_at_stake=900),
            alert("import_failed", "", source="a.csv", units_at_stake=0),
            alert("reorder", "low", money_at_stake=50),
            alert("stockout", "gone"),
        )
    )
    assert named(mail) == ["gone", "low", "a.csv", "dear", "cheap", "many-units", "few-units"]
    assert mail.subject == "1 item out of stock, 1 to reorder, 1 file not imported, and 4 more"
    assert "£900 a week at stake" in mail.text


@pytest.mark.parametrize("reorder_is_old", [False, True])
def test_an_item_both_out_and_to_reorder_is_one_line_with_its_order(reorder_is_old):
    line = {"order_quantity": 12.5, "supplier": "Dairy Co"}
    low, gone = (alert(kind, "EGG", context=line) for kind in ("reorder", "stockout"))
    opened, reminders = ([gone], [low]) if reorder_is_old else ([low, gone], [])
    mail = digest(news(*opened, reminders=reminders, orders=[order("EGG", quantity=12.5)]))
    assert len(mail.lines) == 1
    assert "out of stock since 29 Nov. Order 12.5 from Dairy Co." in mail.prose
    assert f"alert {gone.id}, alert {low.id}" in mail.text
    assert [(row["item"], row["order_quantity"]) for row in mail.rows("order")] == [("EGG", "12.5")]


def test_what_does_not_fit_is_attached():
    mail = digest(news(*many(6)), max_lines=2)
    assert named(mail)[:2] == ["drift_up-005", "drift_up-004"]
    assert "And 4 more" in mail.text
    assert [row["item"][-1] for row in mail.rows("alerts")] == ["3", "2", "1", "0"]


def test_a_long_order_list_leaves_room_for_a_silent_feed():
    mail = digest(news(*many(100, "reorder"), alert("feed_gap", "", source="tills")))
    assert len([line for line in mail.lines if "reorder point" in line]) == 14
    assert 'Feed "tills" has been silent' in mail.text


def test_reminders_and_recoveries_follow_the_news_and_stay_short():
    over = many(9, "stockout", resolved=TODAY)
    mail = digest(news(*many(15), reminders=many(7, "spike"), back_to_normal=over))
    _, reminders, recoveries = re.split("STILL OPEN|BACK TO NORMAL", mail.text)
    assert reminders.count("- spike-") == recoveries.count("is back in stock") == 5
    assert len(mail.rows("alerts")) == 2 + 4


def test_the_subject_tells_reminders_from_news():
    assert digest(news(reminders=many(2, "reorder"))).subject == "Reminder: 2 items to reorder"


def test_what_is_over_or_quiet_makes_no_mail_but_joins_one():
    over, spare = [alert("stockout", "EGG", resolved=TODAY)], many(40, "overstock")
    assert letters(news(*spare, back_to_normal=over), to="buyer@example.com") == []
    assert letters(news(reminders=spare), to="buyer@example.com") == []
    passed = alert("spike", spare[0].item, resolved=TODAY)
    assert digest(news(passed, spare[0])).subject == f"One-off: {passed.item}"
    mail = digest(news(alert("gap", "TEA"), *spare, back_to_normal=over))
    assert (mail.subject, named(mail)) == ("Missed review: TEA", ["TEA", "40", "EGG"])


def test_an_item_is_one_line_whatever_its_alerts():
    stock = {"on_hand": 30, "days_of_cover": 5}
    low = alert("reorder", "EGG", actual=30, context=stock)
    faster = alert("drift_up", "EGG", actual=44, expected=22, context=stock)
    doubted = alert("count_mismatch", "EGG", actual=30, expected=3)
    over = [alert("stockout", "EGG", resolved=TODAY)]
    mail = digest(news(faster, low, reminders=[doubted], back_to_normal=over))
    assert (len(mail.lines), mail.prose.count("lasts")) == (1, 1)
    for phrase in ("EGG needs ordering", "It has been moving at about 2 times", "It was counted"):
        assert phrase in mail.prose


def test_on_its_order_day_a_supplier_is_one_line():
    def low(item, quantity, **more):
        line = {"supplier": "Dairy Co", "order_quantity": quantity, "days_of_cover": quantity / 2}
        return alert("reorder", item, units_at_stake=quantity, context=line | more)

    early = low("CREAM", 6, next_order_day=date(2026, 12, 3))
    mail = digest(news(low("EGG", 12), low("MILK", 48), early, low("OAT", 9, supplier="Mill")))
    assert named(mail) == ["Dairy", "OAT", "CREAM"]
    assert (
        "Dairy Co: 2 items to order today (48 × MILK; 12 × EGG). The first to run out lasts 6 days."
    ) in mail.prose


def test_a_late_order_is_one_line_and_names_no_item_that_has_its_own():
    order_7 = {"late_order": LateOrder(7, "Mill", lapsed=False)}
    late = many(20, "order_overdue", actual=5, context=order_7)
    mail = digest(news(*late, alert("stockout", late[-1].item)))
    assert named(mail) == [late[-1].item, "Order"]
    assert mail.prose.count(late[-1].item) == 1
    assert "Order 7 from Mill was due on 9 Nov, and 20 items have not come (5 × " in mail.prose


@pytest.mark.parametrize("kind", ["drift_up", "drift_down", "spike", "gap"])
def test_much_of_a_location_moving_together_is_one_line(kind):
    crowd, loner = many(20, kind, location="Leeds"), alert(kind, "loner", location="York")
    mail = digest(news(*crowd, loner, items_by_location={"Leeds": 100, "York": 100}))
    assert len(mail.lines) == 2
    assert mail.lines[0].startswith("- 20 of 100 items at Leeds")
    assert {row["id"] for row in mail.rows("alerts")} == {str(each.id) for each in crowd}


def test_the_whole_site_moving_together_is_one_line():
    shops = dict.fromkeys(["Leeds", "York", "Hull"], 5)
    crowd = [each for shop in shops for each in many(5, location=shop, actual=30, expected=20)]
    mail = digest(news(*crowd, items_by_location=shops))
    assert len(mail.lines) == 1
    assert "All 15 items across 3 locations are moving faster than usual, by 50%" in mail.prose
    assert mail.subject == "15 items moving faster across 3 locations"


@pytest.mark.parametrize(("alerts", "tracked"), [(7, 7), (12, 61)])
def test_a_handful_or_a_small_share_is_named_item_by_item(alerts, tracked):
    assert len(digest(news(*many(alerts), items_by_location={"": tracked})).lines) == alerts


def test_a_missed_count_of_one_aisle_is_one_line():
    mail = digest(news(*many(40, "gap"), alert("gap", "other", since=date(2026, 10, 1))))
    assert len(mail.lines) == 2
    assert "40 of 10,000 items went too long without an update after 9 Nov" in mail.prose


def test_bars_show_rates_and_colour_the_drift():
    history = updates(10, 20, 0, 40)[:3] + updates(120, c=3)
    drift = alert(since=date(2026, 11, 23))
    html = digest(news(drift, history=lambda _: history)).html
    heights, colours = zip(
        *re.findall(r"border-top:(\d+)px solid (#\w+);font-size:0", html), strict=True
    )
    assert heights == ("9", "18", "1", "36")  # 10, 20, 0 and 120/3 a week, on a scale of 36 pixels
    assert colours[0] == colours[2] != colours[3]
    assert "8 Nov to 29 Nov, peak 40 a week" in html


def test_only_what_is_shown_costs_a_query():
    asked = []

    def history(alerts):
        asked.extend(alert.item for alert in alerts)
        return []

    quiet_stock = news(*many(7), history=history, order_list=lambda: pytest.fail("no stock news"))
    letters(quiet_stock, max_lines=1, to="a@example.com", routes=[{"to": "b@example.com"}])
    assert asked == ["drift_up-006"]


def test_links_lead_to_the_item_the_order_list_and_the_alerts():
    low = alert("reorder", "A&B 1/2", location="Köln")
    mail = digest(news(low, orders=[order("A&B 1/2", "Köln")], public_url="https://example.com/t/"))
    assert re.findall(r'href="([^"]*)"', mail.html) == [
        "https://example.com/t/item?item=A%26B%201%2F2&amp;location=K%C3%B6ln",
        "https://example.com/t/order",
        "https://example.com/t/",
    ]
    assert "https://example.com/t/item?item=A%26B%201%2F2&location=K%C3%B6ln" in mail.text


def test_a_generous_cap_gives_way_before_gmail_would_clip():
    mail = digest(news(*many(500, name="Größe " * 12), public_url="https://e.com"), max_lines=500)
    assert len(mail.message.get_body(["html"]).as_bytes()) < 102_000
    shown = len(mail.lines) - 1
    assert shown > 15
    assert shown + len(mail.rows("alerts")) == 500


def test_a_list_too_long_for_a_mail_is_cut_and_says_so(monkeypatch):
    monkeypatch.setattr(attachments, "MOST_ROWS", 30)
    mail = digest(news(*many(115)))
    assert len(mail.files["alerts-2026-11-30.csv"].get_content().splitlines()) == 1 + 30
    assert "100 alerts not listed above. The file has only the first 30." in mail.text


def test_a_large_list_is_zipped_whole(monkeypatch):
    monkeypatch.setattr(attachments, "ZIP_ABOVE", 1000)
    packed = digest(news(*many(115))).files["alerts-2026-11-30.zip"].get_content()
    table = zipfile.ZipFile(io.BytesIO(packed)).read("alerts-2026-11-30.csv")
    assert len(table.splitlines()) == 1 + 100
