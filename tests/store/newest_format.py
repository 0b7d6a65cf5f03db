"""Dumps a store with something in every table, for later releases to open.

    python -m tests.store.newest_format

Once a format is released its dump must never change. A new format gets a dump of its own.
"""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime, time
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from tests.service.sources.shop.store import Store
from tests.service.sources.shop.woocommerce_mock import WooCommerceMock
from tests.shop import Shop, day, sunday
from tracker import ImportOptions, Kind
from tracker.options import Upload
from tracker.service.alerts import actions
from tracker.store import migrate
from tracker.store.ledger import repeats
from tracker.store.state import reviews

DUMP = Path(__file__).with_name(f"format_{migrate.HEAD}.sql")
TODAY = day(63)


def fill(shop):
    shop.today = TODAY
    _use_and_sell(shop)
    _run_a_bakery(shop)
    _pull_from_a_web_shop(shop)
    _order_and_receive(shop)
    _send_snapshots(shop)
    shop.set_location("Stall", supplied_from="Bakery", lead_time_days=1)
    actions.import_failed(shop.site, "notes.txt", "notes.txt holds no table.")
    shop.review()
    shop.ack(*(alert.id for alert in shop.alerts("0017")))
    shop.snooze(*(alert.id for alert in shop.alerts("Café")), until=day(100))
    shop.set_supplier("Mill", closed=(day(200), day(210)))
    _begin_a_review(shop)


def _use_and_sell(shop):
    """What every dump holds, so that the same tests can read them all."""
    shop.use_weekly("0017", [100, 110, None, 180])
    shop.use_weekly("0017", [120], first_week=1)
    shop.use_weekly("Café", [7])
    shop.undo(shop.use_weekly("Café", [9]).record.id)
    shop.sell([("MUG", 49, 14), ("MUG", 57, 21), ("MUG", 63, 2)], 49, 63, feed="till")
    shop.record("MUG", 500, kind=Kind.COUNTS, date=sunday(8))
    shop.set_item("MUG", name="Blue mug", unit_cost=2.5)


def _run_a_bakery(shop):
    """10 a day, as ROLL and then as BUN, and 30 during a fair. Each takes half a unit of FLOUR."""
    rows = [("ROLL" if n < 28 else "BUN", n, 30 if n in (40, 41) else 10) for n in range(63)]
    shop.sell(rows, 0, 62, feed="bakery", location="Bakery")
    shop.merge_items("ROLL", "BUN")
    shop.add_event("Fair", day(40), day(41), items=["BUN"])
    stock = ("Item,Qty,Price", [("FLOUR", 20, 2)])  # unclear, so the answer is remembered
    shop.load(*stock, kind=Kind.COUNTS, day=day(60), location="Bakery")
    shop.load("sku,name,on hand", [("BUN", "Bun", 900)], day=day(60), location="Bakery")
    shop.set_recipe("BUN", {"FLOUR": 0.5})
    shop.set_supplier("Mill", lead_time_days=4, order_days="mon,thu", email="mill@example.com")
    catalogue = b"item,location,name,supplier,unit\nFLOUR,Bakery,Wheat flour,Mill,kg\n"
    shop.import_items(Upload("items.csv", catalogue), ImportOptions())
    shop.set_unit("FLOUR", "sack", 25)


def _pull_from_a_web_shop(shop):
    store = Store(datetime.combine(TODAY, time(12), UTC))
    store.sell((store.product("JAM"), 3), days_ago=2)
    with WooCommerceMock(store) as mock:
        shop.configure(sources={"web": mock.source})
        shop.pull("web")
    shop.configure(sources={})


def _order_and_receive(shop):
    shop.tell("orders", 61, 8, "FLOUR", location="Bakery")
    [order] = shop.orders("FLOUR")
    shop.receive_order(order.id, {"FLOUR": 5}, date=day(62), note="DN-1", expires=day(400))


def _send_snapshots(shop):
    """Two nights of the same stock, taken as large enough to be packed."""
    rows = [(item, day(n), 900) for n in (61, 62) for item in ("NUT", "WASHER")]
    with patch.object(repeats, "FEWEST", 2):
        shop.load("item,date,on hand", rows, feed="depot", location="Bakery")


def _begin_a_review(shop):
    """As a daemon that was stopped part-way leaves it."""
    with shop.site.database.writing() as connection:
        last = reviews.latest(connection)
        names = ("as_of", "sales_until", "basis", "last_import_id")
        unchanged = {name: getattr(last, name) for name in names}
        reviews.begin(connection, [1], started_at=shop.site.now(), **unchanged)


if __name__ == "__main__":
    with TemporaryDirectory() as folder, Shop("sqlite:///tracker.db", Path(folder)) as filled:
        fill(filled)
        with closing(sqlite3.connect(filled.site.database.file)) as store:
            DUMP.write_text("\n".join(store.iterdump()) + "\n", encoding="utf-8")
