from datetime import date

import pytest

from tracker.core.fact_kinds import Kind
from tracker.errors import InputError
from tracker.ingest import Field, read_records

HEADER = "PO Number,Supplier,Item,Order Date,Due Date,Qty Ordered,Qty Received\n"
ORDERS = f"""{HEADER}P1,Mill,Flour,2026-12-01,2027-01-05,50,20
P2,Mill,Flour,2026-12-09,,10,
P2,Mill,Rye,2026-12-09,2026-12-16,5,6
"""


def test_what_is_open_is_what_was_ordered_less_what_came(read):
    reading, today = read(ORDERS, kind=Kind.OPEN_ORDERS), date(2026, 12, 18)
    assert read.listed(reading) == [f"open_orders Flour {today} 40", f"open_orders Rye {today} 0"]
    assert reading.documents.rows() == [
        ("open_orders", 0, today, 30, None, "P1", "Mill", date(2026, 12, 1), date(2027, 1, 5)),
        ("open_orders", 0, today, 10, None, "P2", "Mill", date(2026, 12, 9), None),
    ]


def test_a_report_of_orders_never_passes_for_sales(read):
    assert read.offers(ORDERS)[0] == "--kind open_orders"
    report = "PO,Vendor,SKU,Date,Quantity,Open Qty\nP1,Mill,F,2026-12-01,50,30\n"
    assert read.facts(report, name="2026-12-10.csv") == ["open_orders F 2026-12-10 30"]
    assert read(report).documents["ordered"].to_list() == [date(2026, 12, 1)]


@pytest.mark.parametrize(("name", "day"), [("po.csv", 18), ("po-2026-12-10.csv", 10)])
def test_a_report_without_rows_is_a_snapshot_of_nothing(read, name, day):
    reading = read(HEADER, name=name, kind=Kind.OPEN_ORDERS)
    assert (reading.first_day, reading.last_day) == (date(2026, 12, day),) * 2
    assert reading.understanding.kinds == (Kind.OPEN_ORDERS,)


def test_receipts_keep_their_delivery_notes(read):
    rows = "A,2026-12-01,4,D1,P1\nA,2026-12-01,2,D1,P1\nA,2026-12-01,5,D2,\n"
    reading = read("item,date,received,Delivery note,PO\n" + rows)
    assert read.listed(reading) == ["receipts A 2026-12-01 11"]
    papers = reading.documents.select("quantity", "note", "order")
    assert papers.rows() == [(6, "D1", "P1"), (5, "D2", None)]
    assert read("item,date,received\nA,2026-12-01,4\n").documents.is_empty()


def test_a_sheet_of_records_is_read_like_any_other(read):
    fields = {
        "supplier": Field("name", required=True),
        "minimum": Field("minimum value", number=True, beside="€"),
        "email": Field(),
    }

    def records(text):
        return read_records(text.encode(), read.context(), fields).rows()

    sheet = "Our suppliers\nName;Minimum value (EUR)\nMill;€ 12,50\n"
    assert records(sheet) == [("Mill", 12.5, None, "f.csv line 3")]
    with pytest.raises(InputError, match='line 4: minimum "lots" is not a number'):
        records(sheet + "Dairy;lots\n")
    with pytest.raises(InputError, match="line 4: the supplier is empty"):
        records(sheet + ";3\n")
