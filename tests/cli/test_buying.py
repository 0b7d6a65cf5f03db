"""From the order list to the delivery, at the command line."""

from datetime import date, timedelta
from pathlib import Path

import pytest

TODAY = date.today()  # noqa: DTZ011


@pytest.fixture
def ordered(run):
    """TEA and JAM each use 10 a week, are nearly out, and have been ordered from the Mill."""
    rows = [f"{item},{TODAY - timedelta(7 * n)},10" for item in ("TEA", "JAM") for n in range(1, 9)]
    Path("usage.csv").write_text("\n".join(["item,date,used", *rows]))
    run("import usage.csv")
    for item in ("TEA", "JAM"):
        run(f"record {item} 3 --kind counts")
        run(f"items set {item} --supplier Mill --pack-size 24 --unit-cost 1")
    run("suppliers set Mill --lead-time 3 --minimum-value 50 --email orders@mill.example")
    run("review")
    return run("reorder --placed")


def still_open(run):
    return {row["item"]: row["open"] for row in run("orders --format csv").rows}


def test_placing_says_what_the_minimum_lacks_and_where_the_document_is(run, ordered):
    assert "2.00 short of its minimum of 50.00" in ordered.err
    assert "`tracker orders show 1`" in ordered.err
    [row, _] = run("orders --format csv").rows
    assert list(row)[:9] == [
        *("id", "supplier", "item", "location", "ordered", "due", "quantity", "open", "status")
    ]
    assert (row["supplier"], row["due"]) == ("Mill", str(TODAY + timedelta(3)))
    assert "24 × TEA" in run("orders show 1").out
    run("orders show 1 --draft order.eml")
    assert b"To: orders@mill.example" in Path("order.eml").read_bytes()


def test_an_order_is_received_by_line_moved_and_cancelled(run, ordered):
    assert "Still open: 14 × TEA" in run("orders receive 1 --item tea=10").out
    run("orders receive 1 --item TEA --quantity 4")
    assert still_open(run) == {"JAM": "24", "TEA": "10"}
    assert "due 2099" not in run("orders set 1 --due 2099-01-01").out
    assert f"due {TODAY}" in run(f"orders set 1 --due {TODAY} --item JAM").out
    run("orders cancel 1 --item JAM")
    run("orders receive 1")
    assert [row["status"] for row in run("orders --all --format csv").rows] == [
        "cancelled",
        "received",
    ]
    assert run("orders receive 1").status == 2


def test_why_gives_the_figures(run, ordered):
    out = run("reorder TEA --why").out
    assert all(words in out for words in ("On hand", "24  On order", "Safety margin"))
    assert run("reorder --why").status == 2


def test_a_term_is_unset_by_its_flag(run, ordered):
    run("suppliers set Mill --unset lead-time --order-days thu,mon")
    [row] = run("suppliers --format csv").rows
    assert (row["lead_time_days"], row["order_days"], row["items"]) == ("", "mon,thu", "2")


def test_overstock_is_listed_with_its_value(run):
    rows = [f"TEA,{TODAY - timedelta(7 * n)},10" for n in range(20)]
    Path("usage.csv").write_text("\n".join(["item,date,used", *rows]))
    run("import usage.csv")
    run("record TEA 1000 --kind counts")
    run("items set TEA --unit-cost 2")
    run("review")
    [row] = run("overstock --format csv").rows
    # Half a year takes 260.
    assert float(row["excess"]) == pytest.approx(1000 - 260, abs=20)
    assert float(row["value"]) == 2 * float(row["excess"])
    assert "TEA" in run("overstock").out


def test_a_slip_is_questioned_corrected_and_found_in_the_history(run, ordered):
    asked = run("orders receive 1 --item TEA=240")
    assert (asked.status, "If it is right, add --sure" in asked.err) == (2, True)
    run("orders receive 1 --item TEA=240 --sure")
    assert run("orders receive 1 --item TEA=240").status == 2
    assert "Still open: 4 × TEA" in run("orders correct 1 --item TEA=20").out
    assert [row["quantity"] for row in run("orders receipts 1 --format csv").rows] == ["20"]
    last = run("history TEA --format csv").rows[0]
    assert last["what"] == f"Corrected TEA on order 1 from Mill: 20 came on {TODAY}, not 240"
    run(f"undo {last['id']}")
    assert still_open(run) == {"JAM": "24"}


def test_closures_add_up_and_one_that_overlaps_replaces(run):
    for span in ("2030-12-24..2031-01-03", "2030-08-01..2030-08-15", "2030-08-02..2030-08-20"):
        run(f"suppliers set Mill --closed {span}")
    run("suppliers set Mill --lead-time 2")
    [row] = run("suppliers --format csv").rows
    assert row["closed"] == "2030-08-02..2030-08-20,2030-12-24..2031-01-03"
    run("suppliers set Mill --unset closed")
    assert run("suppliers --format csv").rows[0]["closed"] == ""


def test_it_says_what_a_new_supplier_or_retiring_leaves_behind(run, ordered):
    moved = run("items set TEA --supplier Farm")
    assert "These were Mill's terms, and are no longer set: pack size." in moved.err
    assert "Still to come: 24 × JAM on order 1." in run("items retire JAM").err
