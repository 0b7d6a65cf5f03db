"""Any column can be given any role."""

from datetime import date

from tracker.core.advice import Flag
from tracker.ingest import preview
from tracker.options import NOT_USED, ImportOptions

RIBBONS = """Article,Width,Shade+Tone,Date,Qty,Stage
Ribbon,10 mm,Gold,2026-07-27,4,sent
Ribbon,10 mm,,2026-07-27,2,sent
Ribbon,25 mm,Gold,2026-07-27,7,held
Tape,,,2026-07-27,1,
"""
WHOLE = {"item": "Article+Width+Shade+Tone"}


def test_several_columns_make_up_the_item(read):
    reading = read(RIBBONS, columns=WHOLE, ignore=("Stage",))
    assert read.listed(reading) == [
        "sales Ribbon - 10 mm / Gold 2026-07-27 4",
        "sales Ribbon - 10 mm 2026-07-27 2",
        "sales Ribbon - 25 mm / Gold 2026-07-27 7",
        "sales Tape 2026-07-27 1",
    ]
    assert reading.understanding.columns["item"] == WHOLE["item"]
    assert reading.understanding.unused == ("Stage",)


def test_rows_are_left_out_by_a_value_in_the_options_or_the_feed(read):
    rows = {"Stage": ("HELD", "")}
    for told in ({"leave_out": rows}, {"layout": {"leave_out": rows}}):
        assert sum(read.totals(RIBBONS, columns=WHOLE, **told).values()) == 6
    assert read.left_out(RIBBONS, columns=WHOLE, leave_out=rows) == {'"Stage" is "HELD" or ""': 2}
    assert 'no column "Phase"' in read.refusal(RIBBONS, leave_out={"Phase": ("held",)})


def test_an_ignored_column_is_not_guessed(read):
    text = "item,store,date,quantity\nTea,A,2026-07-27,4\nTea,B,2026-07-27,1\n"
    assert read.totals(text, ignore=("store",)) == {"sales Tea": 5}


def test_a_year_and_a_month_are_the_date(read):
    text = "item,a,b,c,sold\nTea,2026,2,3,4\nTea,2026,Mar,9,1\n"
    parts = {"year": "a", "month": "b"}
    assert read.facts(text, columns=parts, period="month", ignore=("c",)) == [
        "sales Tea 2026-02-28 4",
        "sales Tea 2026-03-31 1",
    ]
    assert read.facts(text, columns=parts | {"date": "c"}) == [
        "sales Tea 2026-02-03 4",
        "sales Tea 2026-03-09 1",
    ]
    assert "line 2" in read.refusal(
        text.replace("2026,2,", "2026,,"), columns=parts | {"date": "c"}
    )


def test_bins_add_up_to_one_location(read):
    text = "item,location,warehouse,on hand\nTea,A-1,Leeds,4\nTea,A-2,Leeds,3\n"
    found = read.totals(text, columns={"bin": "location"}, day=date(2026, 7, 27))
    assert found == {"counts Tea@Leeds": 7}


def test_roles_become_options():
    before = ImportOptions(columns={"name": "Width", "sales": "-Qty"}, ignore=("Stage",))
    roles = {"Article": "item", "Width": "item", "Qty": NOT_USED, "Stage": "location"}
    assert before.with_roles(roles) == ImportOptions(
        columns={"item": "Article+Width", "location": "Stage"}, ignore=("Qty",)
    )


def test_flags_that_may_be_repeated_add_up():
    flags = [Flag("leave_out", "a", "S"), Flag("leave_out", "", "S"), Flag("day", "2026-07-27")]
    options = ImportOptions().with_flags(flags)
    assert (options.leave_out, options.day) == ({"S": ("a", "")}, date(2026, 7, 27))
    assert str(flags[1]) == '--leave-out S=""'


def test_a_preview_gives_each_column_its_role_and_values(read):
    top = preview(RIBBONS.encode(), read.context(columns={"item": "Article+Width"}))
    assert top.roles == ("item", "item", NOT_USED, "date", "quantity", NOT_USED)
    assert top.values[5] == ("sent", "held")
