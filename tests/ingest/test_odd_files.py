"""A slice of `benchmarks.fuzz`."""

import json

import pytest

from tests import odd_files
from tests.shop import Shop
from tracker.ingest import limits, reading_apart
from tracker.ingest.formats import delimited
from tracker.options import ImportOptions, Upload


def test_odd_files_give_facts_or_a_clear_refusal(tmp_path):
    cases = {seed: odd_files.odd_file(seed) for seed in range(50)}
    for run, place in zip(odd_files.RUNS, odd_files.PLACES, strict=False):
        content = odd_files.with_run(run, place, 90_000)
        cases[place] = Upload("f.csv", content), ImportOptions()
    with Shop("sqlite:///odd.db", tmp_path) as shop, reading_apart(lambda: None):
        faults = {name: odd_files.fault_in(shop.site, *case) for name, case in cases.items()}
    assert {name: fault for name, fault in faults.items() if fault} == {}


def test_a_long_cell_is_refused_before_anything_looks_at_it(read):
    assert "line 1 is over the limit of 100,000 characters" in read.refusal("[" * 500_000)
    assert "100,000 characters" in read.refusal(json.dumps([{"[" * 100_001: 1}]))


def test_a_long_note_does_not_keep_a_file_out(read):
    content = f"item,date,sold,note\nA,2026-07-14,3,{'[' * 90_000}\n"
    assert read.facts(content) == ["sales A 2026-07-14 3"]


@pytest.mark.parametrize("shape", ["short rows under a long one", "keys that differ"])
def test_a_small_file_is_not_filled_up_to_a_large_one(read, shape, monkeypatch):
    monkeypatch.setattr(limits, "MISSING_CELLS", limits.Limit(999, "cells that its rows lack"))
    assert "cells that its rows lack" in read.refusal(odd_files.SHAPES[shape][1](100))


def test_stray_quotes_do_not_have_every_row_read_to_the_end(read, monkeypatch):
    monkeypatch.setattr(delimited, "_MOST_READ_AGAIN", 100)
    assert "a quotation mark" in read.refusal(odd_files.SHAPES["stray quotes"][1](100))
