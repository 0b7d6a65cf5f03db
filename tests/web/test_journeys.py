"""The main journeys, in Chromium."""

import shutil
from contextlib import ExitStack
from urllib.parse import unquote

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.service.chains import depots
from tests.web.visiting import facts_of, stock
from tracker.web import serving

KEEP_TO_ITSELF = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
PHONE = {"viewport": {"width": 360, "height": 700}, "has_touch": True}
ODD = "A/B #5 50% <b>茶"

expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("There is no chromium on PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=KEEP_TO_ITSELF)


@pytest.fixture
def browse(browser, kiosk):
    """Opens a page. By the end, no script has failed and the policy has blocked nothing."""
    stock(kiosk, {"TEA": 3, ODD: 4, "RICE": 250})
    complaints = []
    with ExitStack() as stack:

        def open_page(path, **device):
            address = stack.enter_context(serving(kiosk))
            page = stack.enter_context(browser.new_context(base_url=address, **device)).new_page()
            page.on("pageerror", complaints.append)
            page.on("console", lambda said: "Policy" in said.text and complaints.append(said))
            page.goto(path)
            return page

        yield open_page
    assert complaints == []


def tab_to(page, target):
    for _ in range(40):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            return
    pytest.fail("The keyboard cannot reach it.")


def test_signing_in_and_seeing_to_the_alerts_by_keyboard(kiosk, browse):
    kiosk.configure(web={"port": 0, "token": "sesame"})
    page = browse("/")
    expect(page.get_by_label("Token")).to_be_focused()
    page.keyboard.type("sesame\n")
    expect(page.locator("h1")).to_have_text("2 things need attention")
    assert page.evaluate("document.cookie") == ""

    tab_to(page, page.get_by_role("button", name="Acknowledge").first)
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("1 thing needs attention")
    tab_to(page, page.get_by_text("Snooze", exact=True))
    page.keyboard.press("Enter")
    tab_to(page, page.get_by_role("button", name="For a week"))
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Nothing needs attention")

    page.get_by_role("button", name="Sign out").click()
    expect(page.locator("h1")).to_have_text("Sign in")


def test_counting_on_a_phone_with_a_scanner(kiosk, browse):
    page = browse("/count", **PHONE)
    for code, count in (("RICE", "240"), (ODD, "2.5")):
        expect(page.get_by_label("Scan a barcode")).to_be_focused()
        page.keyboard.type(f"{code}\n")
        expect(page.get_by_label("Quantity")).to_be_focused()
        page.keyboard.type(f"{count}\n")
        expect(page.get_by_role("status")).to_contain_text(f"{code}: {count} on hand")
    page.get_by_role("button", name="Undo").tap()
    expect(page.get_by_role("status")).to_contain_text("taken back")
    assert facts_of(kiosk, "counts") == {"TEA": 3, ODD: 4, "RICE": 240}

    page.get_by_label("Scan a barcode").fill("te")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="TEA").tap()
    page.get_by_label("Delivered").tap()
    page.get_by_label("Quantity").fill("12")
    page.get_by_role("button", name="Save").dblclick()
    expect(page.get_by_role("status")).to_contain_text("TEA: 12 delivered")
    assert facts_of(kiosk, "receipts") == {"TEA": 12}

    for path in ("/", "/items", "/item?item=TEA", "/order", "/import", "/count/sheet"):
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") == 360, path


def test_digits_typed_before_the_script_arrives_are_kept(browse):
    page, held = browse("/count"), []
    page.route("**/pages.js", lambda route: held.append(route))
    page.goto("/count?q=RICE", wait_until="commit")
    expect(page.get_by_label("Quantity")).to_be_focused()
    page.keyboard.type("24")
    held.pop().continue_()
    page.wait_for_load_state()
    page.keyboard.type("0")
    expect(page.get_by_label("Quantity")).to_have_value("240")


def test_importing_a_file_whose_dates_are_unclear_and_undoing_it(kiosk, browse):
    page = browse("/import")
    content = b"item,date,used\nJAM,02/03/2026,4\n"
    page.get_by_label("A CSV file").set_input_files(
        {"name": "jam.csv", "mimeType": "text/csv", "buffer": content}
    )
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_role("alert")).to_contain_text("could be 2 March or 3 February")
    day_first = page.locator("section", has=page.get_by_role("heading", name="Day first"))
    expect(day_first).to_contain_text("2 Mar")
    day_first.get_by_role("link", name="Read it this way").click()
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_role("status")).to_contain_text("Imported jam.csv")
    assert str(kiosk.status("JAM")[0].last_update) == "2026-03-02"

    page.once("dialog", lambda question: question.accept())
    page.get_by_role("row", name="jam.csv").get_by_role("button", name="Undo").click()
    expect(page.get_by_role("row", name="jam.csv")).to_contain_text("Undone")


def test_finding_an_item_changing_its_settings_and_ordering_it(kiosk, browse):
    page = browse("/items")
    page.get_by_label("Code or name").fill("50%")
    page.keyboard.press("Enter")
    expect(page.locator("tbody tr")).to_have_count(1)
    page.get_by_role("link", name=ODD).click()
    expect(page.locator("h1")).to_have_text(ODD)
    expect(page.get_by_role("img", name="Demand over time")).to_be_visible()
    page.get_by_label("Supplier").fill("R&D / Co")
    page.get_by_label("Pack size").fill("144")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Order 144 now").click()

    expect(page.locator("h2")).to_have_text("R&D / Co")
    page.emulate_media(media="print")
    expect(page.get_by_label("How many")).to_be_visible()
    expect(page.locator("nav:visible, button:visible")).to_have_count(0)
    page.emulate_media(media="screen")
    page.get_by_label("How many").press("Enter")
    page.get_by_label("How many").fill("288")
    page.get_by_role("button", name="Mark as ordered").dblclick()
    expect(page.get_by_role("status")).to_contain_text("as ordered")
    expect(page.locator("tbody th")).to_have_text(["TEA"])
    assert facts_of(kiosk, "orders") == {ODD: 288}


@pytest.mark.parametrize("device", [{}, PHONE], ids=["desktop", "phone"])
def test_from_the_order_to_the_delivery(kiosk, browse, device):
    for item in ("TEA", ODD):
        kiosk.set_item(item, supplier="R&D / Co", pack_size=24, unit_cost=1.5)
    page = browse("/suppliers", **device)
    page.get_by_role("link", name="R&D / Co").click()
    page.get_by_label("Lead time").fill("3")
    page.get_by_label("Minimum order value").fill("100")
    page.get_by_label("Mail address").fill("orders@rd.example")
    page.get_by_role("button", name="Save the terms").click()
    page.get_by_role("link", name="To order").click()
    expect(page.locator("form.order")).to_contain_text("28.00 short of its minimum of 100.00")
    page.get_by_role("button", name="Mark as ordered").click()
    page.get_by_label("Today's orders").get_by_role("link").click()
    draft = page.get_by_role("link", name="Open as a mail").get_attribute("href")
    assert draft.startswith("mailto:orders@rd.example?subject=Order%20PO-1&body=")
    assert "24 × TEA" in unquote(draft)

    page.get_by_label("Now due on").fill("2026-03-23")
    page.get_by_role("button", name="Move it").click()
    expect(page.get_by_role("status")).to_contain_text("Now due on 23 Mar.")
    page.get_by_role("link", name="On order").click()
    page.get_by_role("link", name="Receive").click()
    page.get_by_role("spinbutton", name="TEA").click()
    page.keyboard.type("18")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.get_by_role("button", name="Save the delivery").dblclick()
    expect(page.get_by_role("status")).to_contain_text("1 line still open")
    assert facts_of(kiosk, "receipts") == {"TEA": 18, ODD: 24}
    assert [(line.item, line.open) for line in kiosk.orders()] == [("TEA", 6)]
    assert (kiosk.line("TEA").on_hand, kiosk.line("TEA").on_order) == (3 + 18, 6)


def test_from_the_question_about_a_depot_to_a_transfer_received_on_a_phone(kiosk, browse):
    depots.with_adjustments(kiosk, 8, 1000)
    page = browse("/", **PHONE)
    kiosk.review()
    page.reload()
    page.get_by_role("link", name="Answer").click()
    expect(page.get_by_label("Supplied from")).to_have_value("Depot")
    page.get_by_label("Days from a transfer").fill("2")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status")).to_contain_text("East, North, South")
    before = depots.on_hand(kiosk)

    page.goto("/order")
    transfer = page.locator("form.order", has_text="Depot → North")
    transfer.get_by_label("How many").fill("80")
    transfer.get_by_role("button", name="Place the transfer").dblclick()
    page.get_by_label("Today's orders").get_by_role("link").click()
    expect(page.locator("h1")).to_contain_text("Depot to North")
    assert depots.on_hand(kiosk) == before | {"Depot": 920}

    page.get_by_role("link", name="Receive the delivery").click()
    page.get_by_role("spinbutton").fill("75")
    page.get_by_label("What is missing will not come").check()
    page.get_by_role("button", name="Save the delivery").dblclick()
    expect(page.get_by_role("status")).to_be_visible()
    assert depots.on_hand(kiosk) == before | {"Depot": 925, "North": before["North"] + 75}
    for path in ("/locations", "/location?name=North", "/make", "/orders/show?id=1"):
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") == 360, path


def test_giving_columns_their_roles_on_a_phone(kiosk, browse):
    page = browse("/import", **PHONE)
    content = b"Mal,Dag,Til,Ant\nJAM,2026-03-02,ok,4\nJAM,2026-03-02,nix,50\nOAT,2026-03-02,ok,1\n"
    page.get_by_label("A CSV file").set_input_files(
        {"name": "f.csv", "mimeType": "text/csv", "buffer": content}
    )
    page.get_by_role("button", name="Upload").click()
    page.get_by_label("Mal", exact=True).select_option(label="Item, or a part of it")
    page.get_by_label("Ant", exact=True).select_option(label="Received")
    column = page.get_by_role("listitem").filter(has=page.get_by_label("Til", exact=True))
    column.get_by_text("Leave out rows").click()
    column.get_by_label("nix").check()
    page.get_by_role("button", name="Check again").click()
    expect(page.get_by_role("row", name="JAM Deliveries")).to_contain_text("4")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_role("status")).to_contain_text("Imported f.csv")
    assert [fact.quantity for fact in kiosk.ledger("JAM")] == [4]
