"""Depots and making, at the command line."""

from datetime import date, timedelta
from pathlib import Path

import pytest

TODAY = date.today()  # noqa: DTZ011


def on_hand(run, item):
    return {row["location"]: row["on_hand"] for row in run(f"status {item} --format csv").rows}


@pytest.fixture
def stocked(run):
    """Two shops each use 10 of TEA a week and have 3. The depot has 500."""
    shops = "North", "South"
    rows = [f"TEA,{at},{TODAY - timedelta(7 * n)},10" for at in shops for n in range(1, 9)]
    Path("usage.csv").write_text("\n".join(["item,location,date,used", *rows]))
    run("import usage.csv")
    for at, count in (("North", 3), ("South", 3), ("Depot", 500)):
        run(f"record TEA {count} --kind counts --location {at}")
    run("review")


def test_shops_are_supplied_and_a_transfer_is_picked_and_received(run, stocked):
    run("locations set North South --supplied-from Depot --lead-time 1")
    listed = run("locations --format csv").rows
    assert [row["supplied_from"] for row in listed] == ["", "Depot", "Depot"]
    assert "Depot → North" in run("reorder").out
    [line] = run("reorder --location North --placed --format csv").rows
    sent = int(line["order_quantity"])
    assert f"[ ] {sent} × TEA" in run("orders show 1").out
    run("orders receive 1")
    assert on_hand(run, "TEA") == {"Depot": f"{500 - sent}", "North": f"{3 + sent}", "South": "3"}


def test_a_move_needs_the_stock(run, stocked):
    refused = run("transfer TEA 4 --from North --to South")
    assert (refused.status, "3" in refused.err) == (2, True)
    assert "`tracker orders receive 1`" in run("transfer TEA 2 --from North --to South").out
    assert on_hand(run, "TEA") == {"Depot": "500", "North": "1", "South": "3"}


def test_a_recipes_change_has_its_day(run):
    run("recipes set BASE SCREW 4")
    run(f"recipes set BASE SCREW 6 --from {TODAY - timedelta(3)}")
    assert [row["quantity"] for row in run("recipes --format csv").rows] == ["6"]
    assert [row["quantity"] for row in run("recipes --all --format csv").rows] == ["4", "6"]
    assert run("recipes set BASE SCREW 5 --from soon").status == 2
    run("recipes set BASE SCREW 5 --from start")
    assert [row["quantity"] for row in run("recipes --all --format csv").rows] == ["5"]


def test_the_demos_depot_buys_sends_and_makes(run, monkeypatch):
    assert run("demo depot --once").status == 0
    monkeypatch.chdir("tracker-demo-depot")
    lines = run("reorder --format csv").rows
    assert {row["location"] for row in lines if not row["supplied_from"]} == {"Depot"}
    assert "Station" in {row["move_from"] for row in lines}
    assert "is shared" in run("reorder TOWEL --why").out
    assert run("orders show 1").out.startswith("Picking list 1: Depot to Harbour")
    [job] = run("make --format csv").rows
    assert (job["item"], "Carton" in job["missing"]) == ("GIFT", True)

    before = float(on_hand(run, "SOAP")["Depot"])
    run("record GIFT 2 --kind made --location Depot")
    assert float(on_hand(run, "SOAP")["Depot"]) == before - 4
