"""CSV as it is written, read back by the standard library."""

import csv
import io
from datetime import date
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from tracker.core import export

awkward = st.text(st.sampled_from("a1 ,;\"\r\n\té'=-"), max_size=6)


def read_back(rows, columns):
    out = io.StringIO(newline="")
    export.write_csv(
        [SimpleNamespace(**dict(zip(columns, row, strict=True))) for row in rows], columns, out
    )
    return list(csv.reader(io.StringIO(out.getvalue(), newline=""), strict=True))


@given(st.lists(st.tuples(awkward, awkward)))
def test_any_text_stays_in_its_cell_and_is_no_formula(rows):
    def harmless(text):
        return f"'{text}" if text.lstrip("'").startswith(tuple("=-\t\r")) else text

    assert read_back(rows, ["a", "b"]) == [["a", "b"], *([*map(harmless, row)] for row in rows)]


def test_other_values_are_plain():
    row = -2.0, 0.1 + 0.2, None, True, date(2026, 3, 1), ("North", "South")
    cells = ["-2", "0.30000000000000004", "", "true", "2026-03-01", "North, South"]
    assert read_back([row] * 5001, list("abcdef"))[1:] == [cells] * 5001
