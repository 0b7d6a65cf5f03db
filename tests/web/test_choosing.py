"""Roles, several files at once, and the inbox, on the import pages and in the API."""

import html
import re
from datetime import timedelta

import pytest

from tests.web.visiting import Page, visit
from tests.workbooks import zipped
from tracker.service.imports import inbox

# In no known language: a year, a month, a style, a size, a state and a quantity.
SALES = b"""Vo,Ku,Mal,Sto,Til,Ant
2026,5,Anorak,S,ok,3
2026,5,Anorak,M,ok,4
2026,6,Anorak,S,<nix>,50
2026,6,Anorak,S,ok,2
"""
ROLES = {"Vo": "year", "Ku": "month", "Mal": "item", "Sto": "item", "Ant": "sales"}


def unclear(item, quantity):
    return f"Item,Date,Movement,Qty\n{item},2026-11-02,ZX,{quantity}\n".encode()


def used(item, quantity):
    return f"item,date,used\n{item},2026-11-29,{quantity}\n".encode()


@pytest.fixture
def client(kiosk):
    with visit(kiosk) as opened:
        yield opened


def upload(client, **contents):
    return client.post("/import", files=[("file", (f"{n}.csv", c)) for n, c in contents.items()])


def send(client, page, step="check", roles=(), **more):
    """The check page's form as a browser sends it, with some roles changed."""
    action = next(action for action, _ in Page(page).forms if action.startswith("/import/"))
    fields = Page(page).forms[-1][1] | {"kind": page.url.params.get("kind", "")}
    shown = zip(fields.get("column", ()), fields.get("role_shown", ()), strict=True)
    fields["role"] = [dict(roles).get(column, role) for column, role in shown]
    return client.post(action, data=fields | {"step": step} | more)


def follow(client, page, pattern):
    return client.get(html.unescape(re.findall(rf'href="([^"]*{pattern}[^"]*)"', page.text)[0]))


def ledger(shop):
    return sorted((fact.item, fact.kind, fact.quantity) for fact in shop.ledger())


def test_any_column_takes_any_role_and_rows_are_left_out(kiosk, client):
    kiosk.configure(period="month")
    page = upload(client, f=SALES)
    assert "ok<nix>" in Page(page).text
    page = send(client, page, roles=ROLES, without=['["Til", "<nix>"]'])
    assert (page.status_code, kiosk.imports()) == (200, [])
    assert "rows left out where “Til” is “<nix>”" in Page(page).text
    assert "Imported f.csv" in send(client, page, "import").text
    assert [quantity for *_, quantity in ledger(kiosk)] == [4, 2, 3]
    assert len({item for item, *_ in ledger(kiosk)}) == 2
    assert upload(client, f=SALES).status_code == 200


def test_choices_can_be_taken_back(client):
    page = upload(client, f=b"item,date,used,spare\nTEA,2026-11-29,4,71\nJAM,2026-11-29,5,72\n")
    assert 'Not used "spare"' in Page(page).text
    changed = send(
        client, page, roles={"spare": "usage"}, without_column="item", without_value="JAM"
    )
    assert "Usage 29 Nov 71 Not quite" in Page(changed).text
    assert send(client, changed, roles={"spare": ""}, without=[]).url == page.url


def test_a_changed_role_is_shown_before_it_is_imported(kiosk, client):
    page = upload(client, f=used("TEA", 4))
    page = send(client, page, "import", roles={"used": "receipts"})
    assert ("nothing is imported yet" in page.text, kiosk.imports()) == (True, [])


def test_bins_add_up_to_one_location(kiosk, client):
    page = upload(client, f=b"item,date,location,on hand\nTEA,2026-11-29,A1,4\nTEA,2026-11-29,B7,5")
    send(client, send(client, page, roles={"location": "shelf"}), "import")
    assert [(fact.location, fact.quantity) for fact in kiosk.ledger()] == [("", 9)]


def test_an_undated_stock_list_has_a_button_for_today(kiosk, client):
    page = upload(client, f=b"item,on hand\nTEA,4\n")
    assert "It is for today" in page.text
    send(client, follow(client, page, "day=2026-12-01"), "import")
    assert [(fact.date, fact.quantity) for fact in kiosk.ledger()] == [(kiosk.today, 4)]
    assert "It is for today" not in upload(client, f=b"item,sold\nTEA,4\n").text


def test_a_header_too_long_for_an_address_goes_by_its_number(kiosk, client):
    page = upload(client, f=b"w" * 1200 + b",date,used\nTEA,2026-11-29,4\n")
    send(client, send(client, page, roles={"1": "item"}), "import")
    assert ledger(kiosk) == [("TEA", "usage", 4)]


@pytest.mark.parametrize(
    "sent", [{"role": ["colour"] * 3}, {"role": ["item"]}, {"without": ["["]}, {"answers": "7"}]
)
def test_a_damaged_form_is_refused(client, sent):
    assert send(client, upload(client, f=used("TEA", 4)), **sent).status_code == 422


def test_several_files_and_a_zip_go_in_together_after_one_answer(kiosk, client, upload_folder):
    both = zipped({"b.csv": unclear("JAM", 2), "c.csv": unclear("OAT", 3)})
    listing = upload(client, a=used("TEA", 1), z=both, junk=b"%PDF")
    assert "z.csv/b.csv needs an answer" in Page(listing).text
    page = follow(client, follow(client, listing, "/2"), "%22receipts")
    listing = send(client, page, "import")
    assert ("junk.csv needs an answer" in Page(listing).text, kiosk.imports()) == (True, [])
    assert client.post(listing.url, data={"step": "import"}).status_code == 422

    assert "Import 3 files" in client.post(listing.url, data={"left_out": 4}).text
    assert "Imported 3 files" in client.post(listing.url, data={"step": "import"}).text
    assert "not imported twice" in client.post(listing.url, data={"step": "import"}).text
    assert ledger(kiosk) == [("JAM", "receipts", 2), ("OAT", "receipts", 3), ("TEA", "usage", 1)]
    assert list(upload_folder.iterdir()) == []


@pytest.fixture
def drop(kiosk, monkeypatch):
    monkeypatch.setattr(inbox, "SETTLING", timedelta(0))

    def drop(name, content):
        box = inbox.Inbox(kiosk.site)
        (box.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (box.folder / name).write_bytes(content)
        box.take_in()
        return box.folder

    return drop


def test_a_file_in_the_inbox_is_answered_on_the_page(kiosk, client, drop):
    kiosk.configure(feeds={"till": {"add": True}})
    folder = drop("till/log.csv", unclear("TEA", 41))
    said = Page(client.get("/import")).text
    assert ("Waiting in the inbox till/log.csv" in said, "--" in said) == (True, False)

    first, second = (client.post("/inbox/answer", data={"file": "log.csv"}) for _ in range(2))
    first, second = (follow(client, page, "%22receipts") for page in (first, second))
    assert "Imported till/log.csv" in send(client, first, "import").text
    assert "not imported twice" in send(client, second, "import").text
    assert [(fact.feed, fact.quantity) for fact in kiosk.ledger()] == [("till", 41)]
    assert [path.parent.name for path in folder.rglob("log*")] == ["done"]
    assert "import_failed" not in kiosk.open_alerts()

    drop("till/log.csv", unclear("JAM", 2))
    assert (len(ledger(kiosk)), "Waiting in" in client.get("/import").text) == (2, False)


def test_all_that_wait_are_answered_at_once_and_one_left_out_still_waits(kiosk, client, drop):
    for content in (unclear("TEA", 1), unclear("TEA", 2), b"%PDF"):
        drop("log.csv", content)
    listing = client.post("/inbox/answer")
    send(client, follow(client, follow(client, listing, "/1"), "%22receipts"), "import")
    client.post(listing.url, data={"left_out": 3})
    after = Page(client.post(listing.url, data={"step": "import"})).text
    assert ledger(kiosk) == [("TEA", "receipts", 2)]
    assert ("It is not a table." in after, "import_failed" in kiosk.open_alerts()) == (True, True)


def test_only_a_file_that_waits_can_be_taken_up(client, drop):
    drop("log.csv", unclear("TEA", 1))
    for name in ("../../kiosk.db", "log.csv.reason.txt"):
        assert client.post("/inbox/answer", data={"file": name}).status_code == 404


def test_the_api_takes_files_with_the_flags_of_the_command(kiosk):
    kiosk.configure(period="month")

    def post(**data):
        return visit(kiosk).post("/api/v1/imports", files={"file": ("f.csv", SALES)}, data=data)

    assert "--column" in post().json()["detail"]
    assert [post(**slip).status_code for slip in ({"column": "Vo"}, {"colum": "a=b"})] == [422] * 2
    told = {"column": ["year=Vo", "month=Ku", "item=Mal", "sales=Ant"], "ignore": "Sto"}
    told |= {"leave_out": "Til=<nix>"}
    [tried] = post(**told, dry_run="true").json()
    assert (tried["stored"], tried["unused"], [*tried["left_out"].values()]) == (
        False,
        ["Sto"],
        [1],
    )
    assert (kiosk.imports(), post(**told).status_code) == ([], 201)
    assert ledger(kiosk) == [("Anorak", "sales", 2), ("Anorak", "sales", 7)]
