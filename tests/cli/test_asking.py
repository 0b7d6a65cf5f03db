"""Saying at a terminal what a file's columns are."""

import io
from pathlib import Path

import pytest

from tracker.cli import asking

# In no known language: a year, a month, a style, a size, a state and a quantity.
SALES = """Vo,Ku,Mal,Sto,Til,Ant
2026,5,Anorak,S,ok,3
2026,5,Anorak,M,ok,4
2026,6,Anorak,S,nix,50
2026,6,Anorak,S,ok,2
"""
ROLES = ["a year", "B month", "c+d item", "f sold"]


@pytest.fixture
def typing(run, monkeypatch):
    monkeypatch.setattr(asking, "can_ask", lambda: True)
    Path("tracker.toml").write_text('period = "month"\n')
    Path("f.csv").write_text(SALES)

    def typing(*lines, command="import f.csv"):
        monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{line}\n" for line in lines)))
        return run(command)

    return typing


def ledger(run):
    rows = run("ledger --format csv").rows
    return sorted((row["item"], row["date"], float(row["quantity"])) for row in rows)


def test_any_column_takes_any_role_and_is_remembered(run, typing):
    done = typing("c", *ROLES, "e without nix", "ok")
    said = " ".join(done.err.split())
    assert (done.status, "E Til" in said, "ok | nix" in said) == (0, True, True)
    assert "It would store 3 totals" in said
    [medium, *small] = ledger(run)
    assert (medium[1:], [fact[1:] for fact in small]) == (
        ("2026-05-31", 4),
        [("2026-05-31", 3), ("2026-06-30", 2)],
    )
    assert typing().status == 0


def test_nothing_is_stored_without_an_ok(run, typing):
    assert typing("c", "ok", *ROLES, "e without nix", "").status == 2
    assert run("imports --format csv").rows == []


def test_a_change_can_be_taken_back(run, typing):
    assert typing("c", *ROLES, "e without ok", "undo", "e without nix", "ok").status == 0
    assert sum(quantity for *_, quantity in ledger(run)) == 9


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("?", "B without Void"),
        ("z item", 'there is no column "Z"'),
        ("a colour", 'there is no field "colour"'),
        ("a+b year", "only the item"),
        ("date soon", '"soon" is not a date like'),
        ("kind things", '"things" is not one of'),
        ("sheet", "undo"),
    ],
)
def test_a_slip_is_explained(typing, typed, said):
    assert said in typing("c", typed, "").err


def test_an_undated_stock_list_can_be_todays(run, typing):
    Path("f.csv").write_text("item,on hand\nTea,3\n")
    assert "  1  today (--date 2" in typing("1").err
    assert [(item, quantity) for item, _, quantity in ledger(run)] == [("Tea", 3)]


def test_what_is_no_table_is_not_asked_about(typing):
    Path("f.csv").write_bytes(b"%PDF")
    assert typing().err.splitlines() == [
        "f.csv is not a table. Export it as CSV, xlsx, ods, JSON or Parquet."
    ]


def test_a_file_that_needs_no_answer_can_be_checked_first(run, typing, monkeypatch):
    monkeypatch.setattr(asking, "ask", asking.Terminal(checks_every_file=True))
    Path("f.csv").write_text("item,on hand,spare\nTea,3,8\n")
    assert "Nothing was stored" in typing("").err
    assert typing("date 2026-07-31", "c stock", "ok").status == 0
    assert ledger(run) == [("Tea", "2026-07-31", 8)]
