import io
from pathlib import Path

from tracker.cli import asking


def test_a_terminal_is_asked_once(run, monkeypatch):
    Path("list-2026-07-27.csv").write_text("Item,Qty\nTea,3\n")
    refused = run("import list-2026-07-27.csv")
    assert (refused.status, "  --kind counts for stock on hand" in refused.err) == (2, True)

    monkeypatch.setattr(asking, "can_ask", lambda: True)
    monkeypatch.setattr("sys.stdin", io.StringIO("\n99\n1\n"))
    assert run("import list-2026-07-27.csv").status == 2
    assert "Remembered for files with these headers" in run("import list-2026-07-27.csv").err
    assert run("import list-2026-07-27.csv").status == 0
    assert [row["kind"] for row in run("ledger --format csv").rows] == ["counts"]
    assert "--kind counts" in run("layouts").out
    assert run("layouts forget 1").status == 0


def test_a_catalogue_says_which_columns_it_used(run):
    Path("prices.csv").write_text("Product name,Unit Price,Trade\nMat,5,4\nPad,2,1\n")
    said = run("items import prices.csv").out
    assert ("Nothing to take" in said, '"Unit Price", "Trade"' in said) == (True, True)
    assert 'unit_cost = "Trade"' in run("items import prices.csv --column unit_cost=Trade").out
    assert [row["unit_cost"] for row in run("items --format csv").rows] == ["4", "1"]


def test_factors_are_set_listed_and_forgotten(run):
    assert run("units set COLA crate 24").status == 0
    assert run("units --format csv").rows == [
        {"item": "COLA", "unit": "crate", "factor": "24", "of": "piece"}
    ]
    assert [run("units forget COLA crates").status for _ in range(2)] == [0, 2]
