"""Depots and making, on the pages and over HTTP."""

from tests.service.chains.depots import on_hand, set_up
from tests.service.chains.test_making import workshop
from tests.shop import day
from tests.web.visiting import AWKWARD, Page, stock, visit

MOVE = {"item": "A", "quantity": 12, "source": "East", "destination": "North"}


def results(client, path):
    return client.get(f"/api/v1/{path}").raise_for_status().json()["results"]


def test_a_shop_with_one_location_sees_none_of_it(kiosk):
    stock(kiosk, {"TEA": 3})
    assert not {"/locations", "/make"} & set(Page(visit(kiosk).get("/order")).links)


def test_a_locations_source_is_changed_and_a_circle_refused(shop, client):
    set_up(shop)
    changed = client.patch("/api/v1/locations?name=east", json={"supplied_from": None})
    assert (changed.json()["supplied_from"], changed.json()["lead_time_days"]) == (None, 2)
    routes = {row["location"]: row["supplied_from"] for row in results(client, "reorder")}
    assert routes == {"East": "", "North": "Depot", "South": "Depot"}

    circle = client.post("/location?name=Depot", data={"supplied_from": "North"})
    assert (circle.status_code, "circle" in circle.text) == (422, True)
    assert [row["supplied_from"] for row in results(client, "locations")][:2] == [None, None]


def test_a_posted_transfer_counts_once_and_takes_no_more_than_there_is(shop, client):
    set_up(shop)
    for _ in range(2):
        placed = client.post("/api/v1/transfers", json=MOVE, headers={"Idempotency-Key": "van"})
        assert (placed.status_code, placed.json()["id"]) == (201, 1)
    assert client.post("/api/v1/transfers", json=MOVE | {"quantity": 19}).status_code == 409
    assert client.post("/api/v1/orders/1/receive").status_code == 201
    assert on_hand(shop) == {"Depot": 1000, "East": 18, "North": 42, "South": 30}


def test_a_move_sent_twice_from_the_page_is_one(shop, client):
    set_up(shop)
    form = Page(client.get("/locations")).fields("/transfer") | MOVE
    assert "12 × A are on the way to North" in client.post("/transfer", data=form).text
    assert "placed already" in client.post("/transfer", data=form).text
    assert on_hand(shop)["East"] == 18


def test_locations_names_stay_text(kiosk):
    shop, client = kiosk, visit(kiosk)
    shop.today = day(7)
    for name in AWKWARD:
        shop.record("A", 5, kind="counts", location=name)
    shop.set_locations(AWKWARD[:5], supplied_from=AWKWARD[5])
    shop.review(mail=False)
    shop.transfer("A", 2, AWKWARD[5], AWKWARD[0])
    links = [link for link in Page(client.get("/locations")).links if "name=" in link]
    assert len(links) == len(AWKWARD)
    for path in [*links, "/locations", "/orders", "/orders/show?id=1", "/orders/receive?id=1"]:
        assert "<b>bold" not in client.get(path).raise_for_status().text, path


def test_what_to_make_is_shown_and_recorded_once(shop, client):
    workshop(shop, 20, 50)
    [job], [part] = results(client, "make"), results(client, "make/parts?item=BASE")
    assert (job["item"], job["can_make"]) == ("BASE", 12)
    assert (part["part"], part["missing"]) == ("SCREW", 4 * job["quantity"] - 50)

    page = Page(client.get("/make"))
    assert f"Parts for 12 of {job['quantity']:g}" in page.text
    for _ in range(2):
        client.post("/make", data=page.fields("/make") | {"quantity": 12}).raise_for_status()
    assert (shop.line("BASE").on_hand, shop.line("SCREW").on_hand) == (32, 2)


def test_a_recipe_is_changed_from_a_day(shop, client):
    workshop(shop, 20, 50)
    client.patch(f"/api/v1/recipes?item=BASE&since={day(50)}", json={"SCREW": 6}).raise_for_status()
    lines = results(client, "recipes?item=SCREW&history=true")
    assert [(x["quantity"], x["since"]) for x in lines] == [(4, None), (6, str(day(50)))]
