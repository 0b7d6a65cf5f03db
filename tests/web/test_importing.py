import html
import re
from datetime import date, timedelta

import pytest

from tests.web.visiting import Page, visit
from tracker.web import uploads

UNCLEAR = b"Thing,When,Used,Colour\nTEA,03/11/2026,4,x\n"
PLAIN = b"item,date,used\nTEA,2026-11-29,4\n"


def upload(client, content, name="week.csv"):
    return client.post("/import", files={"file": (name, content)})


def test_a_file_is_fixed_checked_imported_once_and_undone(shop, client, upload_folder):
    first = upload(client, UNCLEAR)
    assert (first.status_code, "which column holds the item" in first.text) == (422, True)
    choices = {"item_column": "Thing", "date_column": "When", "kind": "", "day": ""}
    second = client.post(first.url, data=choices)
    assert ("“Day first”" in second.text, "“Month first”" in second.text) == (True, True)

    choices |= {"day_first": "True", "step": "import"}
    unseen = client.post(second.url, data=choices)
    assert "2026-11-03 to 2026-11-03" in Page(unseen).text
    assert shop.imports() == []

    assert "Imported week.csv" in client.post(unseen.url, data=choices).text
    assert "not imported twice" in client.post(unseen.url, data=choices).text
    [record], [status] = shop.imports(), shop.status()
    assert (status.level, status.last_update) == (4, date(2026, 11, 3))
    assert list(upload_folder.iterdir()) == []

    assert "Undone" in client.post("/undo", data={"id": record.id}).text
    assert (list(shop.ledger()), shop.overview().review_outdated) == ([], False)


def test_a_list_of_products_gives_items_their_settings(shop, client):
    assert "list of your products" not in upload(client, UNCLEAR).text
    offer = upload(client, b"item,supplier,cost,pack size\nTEA,Importer,1.5,12\n")
    assert ("Update 1 item" in offer.text, shop.items()) == (True, [])

    assert "Updated 1 item" in client.post(offer.url, data={"step": "catalogue"}).text
    [tea] = shop.items()
    assert (tea.supplier, tea.unit_cost, tea.pack_size) == ("Importer", 1.5, 12)
    assert shop.imports() == []


@pytest.mark.parametrize("content", [b"", b"\x00\xff" * 99, b"PK\x03\x04 cut short"])
def test_what_is_no_table_is_refused_with_a_message(kiosk, content):
    answer = upload(visit(kiosk), content, "..\\..\\<b>.xlsx")
    assert answer.status_code == 422
    assert "Check <b>.xlsx" in Page(answer).text


def test_waiting_uploads_are_few_and_go_when_old_cancelled_or_at_exit(kiosk, upload_folder):
    def waiting():
        return len(list(upload_folder.iterdir()))

    with visit(kiosk) as client:
        oldest, *_, newest = (upload(client, PLAIN).url for _ in range(uploads.MOST + 1))
        assert (waiting(), client.get(oldest).status_code) == (uploads.MOST, 404)
        client.post(newest, data={"step": "cancel"})
        assert waiting() == uploads.MOST - 1
        kiosk.today += timedelta(1)
        upload(client, PLAIN)
        assert waiting() == 1
    assert waiting() == 0


def test_single_entries_are_listed_only_on_request(shop, client):
    client.post("/api/v1/facts", json={"item": "TEA", "quantity": 1})
    assert "None yet" in client.get("/import").text
    assert "Undo" in client.get("/import?everything=true").text


def test_messages_name_the_fields_of_the_page_and_leave_the_users_text_alone(kiosk):
    said = Page(
        upload(visit(kiosk), b"item,date,used\nTEA,2026-11-29,--feed\nJAM,2026-11-29,1\n")
    ).text
    assert '"--feed" is not a number' in said
    assert "use “Leave out rows that cannot be read”" in said


def test_an_unclear_file_shows_its_readings_and_the_answer_is_remembered(shop, client):
    log = b"Item,Date,Movement,Qty\nTEA,2026-11-02,ZX,41\n"
    asked = upload(client, log)
    assert "TEA Deliveries 2 Nov 41" in " ".join(Page(asked).text.split())
    [receipts] = re.findall(r'href="([^"]*%22receipts[^"]*)"', asked.text)
    chosen = client.get(html.unescape(receipts))
    client.post(chosen.url, data={**chosen.url.params, "step": "import"})
    assert [(fact.kind, fact.quantity) for fact in shop.ledger()] == [("receipts", 41)]
    assert upload(client, log).status_code == 200

    assert "“ZX” as receipts" in Page(client.get("/import")).text
    client.post("/layouts/forget", data={"id": shop.layouts()[0].id})
    assert upload(client, log).status_code == 422


def test_a_scanned_barcode_opens_its_item_on_the_count_page(shop, client):
    shop.load("item,date,stock,barcode,unit", [("TEA", "2026-11-02", 1, "5012345678900", "kg")])
    page = client.get("/count", params={"q": "05012345678900"})
    assert ('name="item" value="TEA"' in page.text, "Quantity, in kg" in page.text) == (True, True)
