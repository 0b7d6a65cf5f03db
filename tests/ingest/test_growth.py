"""Long cells and many columns take work in step with their size. Calls are counted, not timed."""

import cProfile
import pstats
from contextlib import suppress

import pytest

from tracker.errors import InputError
from tracker.ingest.detect.vocabulary import unbracketed


def calls(read, text):
    with cProfile.Profile() as profile, suppress(InputError):
        read(text, name="2026-07-27.csv")
    return pstats.Stats(profile).total_calls


@pytest.mark.parametrize("known", ["", "item,date,"])
@pytest.mark.parametrize("header", ["c{}", "waste", "Stock [N{}]", "Sales"])
def test_four_times_the_columns_take_about_four_times_the_work(read, known, header):
    def sheet(width):
        rows = [known + ",".join(header.format(n) for n in range(width))]
        start = "A,2026-07-27," * bool(known)
        return "\n".join(
            rows + [start + ",".join(f"{n + row}" for n in range(width)) for row in (0, 1)]
        )

    narrow = calls(read, sheet(50))
    assert calls(read, sheet(200)) < 5 * narrow


def test_brackets_are_taken_out_in_one_pass():
    assert unbracketed("Used (kg) [x] today") == "Used  today"
    assert unbracketed("[" * 500_000) == "[" * 500_000


@pytest.mark.parametrize("piece", ["[", "w", "1 ", "adj ", "total -"])
def test_a_very_long_header_or_cell_is_read_like_any_other(read, piece):
    long = piece * (90_000 // len(piece))
    text = f"{long},date,sold,{long}x\nTea,2026-07-27,3,{long}\n"
    assert read.totals(text, columns={"item": "1"}) == {"sales Tea": 3}
