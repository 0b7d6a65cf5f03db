import io
import json
from datetime import UTC, date, datetime

import polars as pl
import pytest

from tests.workbooks import ods, saved, workbook, xls, xlsx

ROWS = [
    ["Stock report"],
    [],
    ["item", "date", "quantity"],
    [17, date(2026, 7, 14), 1.234],
    ["0017", date(2026, 7, 27), 3],
    [5012345678900, date(2026, 7, 27), "2,5"],
]
FACTS = [
    "sales 0017 2026-07-27 3",
    "sales 17 2026-07-14 1.234",
    "sales 5012345678900 2026-07-27 2.5",
]
RECORDS = [
    {"sku": 17, "date": "2026-07-14", "qty": 1.234, "tags": ["a"]},
    {"sku": "0017", "date": "2026-07-26T23:30:00Z", "qty": 3, "store": "Leeds"},
]
RECORD_FACTS = ["sales 0017@Leeds 2026-07-27 3", "sales 17 2026-07-14 1.234"]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_workbook_is_read_whatever_it_is_called(read, write):
    assert read.facts(write(ROWS), name="really.csv") == FACTS
    assert 'row 7: quantity "x"' in read.refusal(write([*ROWS, ["A", date(2026, 7, 1), "x"]]))


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_workbook_cut_short_is_refused(read, write):
    assert "damaged" in read.refusal(write(ROWS)[:900])


def test_the_only_sheet_with_facts_is_taken(read):
    content = saved(workbook(About=[["Our sales"]], Prices=[["item", "price"], [1, 2]], Data=ROWS))
    assert read.facts(content) == FACTS
    assert 'Only the sheet "Data"' in read.notices(content)


def test_two_sheets_with_facts_need_a_choice(read):
    content = saved(workbook(June=ROWS[:4], July=ROWS))
    assert read.offers(content) == ["--sheet June", "--sheet July"]
    assert read.facts(content, sheet="july") == read.facts(content, sheet="2") == FACTS
    assert "one of: June, July" in read.refusal(content, sheet="May")


def test_an_error_cell_is_not_an_empty_one(read):
    assert 'row 7: quantity "#ERROR"' in read.refusal(xlsx([*ROWS, ["A", "2026-07-01", "#N/A"]]))


def test_a_merged_date_holds_for_each_of_its_rows(read):
    book = workbook(Data=ROWS)
    book["Data"].merge_cells("B5:B6")
    assert read.facts(saved(book)) == FACTS


def test_a_stray_cell_in_the_far_corner_is_refused_unopened(read):
    book = workbook(Data=ROWS)
    book["Data"]["XFD1048576"] = "x"
    assert "Delete stray cells" in read.refusal(saved(book))


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps(RECORDS, indent=2),
        json.dumps({"page": 1, "rows": RECORDS}),
        json.dumps(RECORDS).encode("utf-16"),
    ],
)
def test_json(read, content):
    assert read.facts(content) == RECORD_FACTS


def test_json_refusals_name_the_line(read):
    lines = "\n\n".join(map(json.dumps, RECORDS))
    assert 'line 3: quantity "NaN"' in read.refusal(lines.replace('"qty": 3', '"qty": NaN'))
    assert "line 3 is not valid JSON" in read.refusal(lines[:-5])
    assert "line 1 is not valid JSON" in read.refusal(f"// by the till\n{lines}")
    assert "not valid JSON" in read.refusal(json.dumps(RECORDS)[:-1])


def test_parquet_that_repeats_a_long_text_is_refused_unread(read):
    item = pl.repeat("x" * 90_000, 200_000, dtype=pl.Categorical, eager=True)
    pl.DataFrame({"item": item}).write_parquet(buffer := io.BytesIO())
    assert "characters in all its cells" in read.refusal(buffer.getvalue())


def test_parquet(read):
    frame = pl.DataFrame(
        {
            "sku": ["17", "0017"],
            "date": [datetime(2026, 7, 14, tzinfo=UTC), datetime(2026, 7, 26, 23, 30, tzinfo=UTC)],
            "qty": [1.234, 3],
            "store": [None, "Leeds"],
            "tags": [["a"], []],
        }
    )
    frame.write_parquet(buffer := io.BytesIO())
    assert read.facts(buffer.getvalue()) == RECORD_FACTS
    assert "damaged" in read.refusal(buffer.getvalue()[:-20])
