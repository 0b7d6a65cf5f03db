"""Every release opens the stores of all that came before it."""

import sqlite3
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest

from tests.shop import Shop
from tests.store.dumps import DUMPS, load, restore
from tracker import ConflictError
from tracker.service.state import model_config
from tracker.store import migrate

AGAIN = "Unless its format is released, run `python -m tests.store.newest_format`."
IN_EVERY_DUMP = ("0017", "Café", "MUG")


def reviewed(url):
    shop = Shop(url, Path.cwd())
    shop.today = date(2026, 3, 9)
    shop.review()
    return shop


@pytest.fixture(params=sorted(DUMPS))
def revision(request):
    return request.param


@pytest.fixture
def old(revision, database_url):
    restore(revision, database_url)
    with reviewed(database_url) as shop:
        yield shop


def test_todays_format_has_a_dump_with_every_table_filled():
    assert migrate.HEAD in DUMPS, AGAIN
    with load(migrate.HEAD) as store:
        tables = store.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        empty = [t for (t,) in tables if not store.execute(f"SELECT 1 FROM {t}").fetchone()]
    assert empty == []


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_it_ends_with_the_tables_of_a_new_store(old, sqlite_stores, tmp_path):
    """It does not if a migration was edited after its dump had been made."""

    def described(file):
        with closing(sqlite3.connect(file)) as store:
            return store.execute("""
                SELECT m.type, m.name, c.name, c.type, "notnull", dflt_value, pk
                FROM sqlite_master m LEFT JOIN pragma_table_info(m.name) c ORDER BY 1, 2, 3
            """).fetchall()

    sqlite_stores.copy_to(tmp_path / "new.db")
    assert described(old.site.database.file) == described(tmp_path / "new.db"), AGAIN


@pytest.mark.parametrize("arithmetic", ["as it is", "new"])
def test_what_it_held_is_there_and_work_goes_on(revision, arithmetic, database_url, monkeypatch):
    if arithmetic == "new":
        monkeypatch.setattr(model_config, "_ARITHMETIC", -1)
    restore(revision, database_url)
    with reviewed(database_url) as old:
        its_facts_and_items_are_there(old)
        what_people_said_holds_and_its_unsent_mail_goes_out_alone(old)
        if revision >= "0007":
            its_bakery_is_whole(old)
        if revision >= "0008":
            assert [fact.quantity for fact in old.ledger("NUT")] == [900, 900]
        its_levels_carry_on(old)
        its_imports_can_still_be_undone(old)


def its_facts_and_items_are_there(old):
    facts = (fact for fact in old.ledger() if fact.item in IN_EVERY_DUMP)
    assert [(f.kind, f.item, str(f.date), f.quantity) for f in facts] == [
        ("usage", "0017", "2026-01-11", 100),
        ("usage", "Café", "2026-01-11", 7),
        ("usage", "0017", "2026-01-18", 120),
        ("usage", "0017", "2026-02-01", 180),
        ("sales", "MUG", "2026-02-23", 14),
        ("sales", "MUG", "2026-03-03", 21),
        ("counts", "MUG", "2026-03-08", 500),
        ("sales", "MUG", "2026-03-09", 2),
    ]
    assert [(item.name, item.unit_cost) for item in old.items("MUG")] == [("Blue mug", 2.5)]


def its_levels_carry_on(old):
    level = 0.81 * (0.9 * 100 + 0.1 * 120) + 0.19 * 180 / 2
    assert (old.level("0017"), old.level("MUG")) == pytest.approx((level, 0.9 * 14 + 0.1 * 21))
    old.record("0017", 50, date=date(2026, 2, 8))
    old.review()
    assert old.level("0017") == pytest.approx(0.9 * level + 0.1 * 50)


def its_imports_can_still_be_undone(old):
    old.undo(2)
    assert [fact.quantity for fact in old.ledger("0017")] == [100, 110, 180, 50]


def what_people_said_holds_and_its_unsent_mail_goes_out_alone(old):
    alerts = (alert for alert in old.alerts() if alert.location != "Bakery")
    said = [(a.kind, a.item or a.source, a.acknowledged, a.snoozed_until) for a in alerts]
    assert said == [
        ("import_failed", "notes.txt", False, None),
        ("gap", "0017", True, None),
        ("gap", "Café", False, date(2026, 4, 15)),
    ]
    [mail] = old.mails()
    assert "notes.txt" in mail.get_body("plain").get_content()


def its_bakery_is_whole(old):
    assert [(merge.old, merge.new) for merge in old.merges()] == [("ROLL", "BUN")]
    assert [event.name for event in old.events()] == ["Fair"]
    assert (old.level("BUN"), old.level("FLOUR")) == pytest.approx((7 * 10, 7 * 10 * 0.5))
    assert old.line("FLOUR").on_hand == 20 + 5  # the buns came off a shelf of 900
    assert [(o.supplier, o.received, o.open) for o in old.orders()] == [("Mill", 5, 8 - 5)]
    assert [(s.name, s.order_days) for s in old.suppliers()] == [("Mill", "mon,thu")]
    assert [(unit.unit, unit.factor) for unit in old.units()] == [("sack", 25)]
    assert [layout.flags for layout in old.layouts()] == ["--kind counts"]
    assert [fact.quantity for fact in old.ledger("JAM")] == [3]


def test_a_store_of_the_last_release_has_its_plans_orders_and_history_at_once(database_url):
    restore("0009", database_url, "UPDATE items SET unit_cost = 2 WHERE code = 'FLOUR';")
    with Shop(database_url, Path.cwd()) as shop:
        shop.today = date(2026, 3, 9)
        flour = shop.line("FLOUR")
        assert (flour.on_hand, flour.on_order, flour.order_quantity) == (20 + 5, 3, 0)
        assert [(x.item, x.component, x.quantity, x.since) for x in shop.recipes()] == [
            ("BUN", "FLOUR", 0.5, None)
        ]
        assert {entry.id: entry.undone for entry in shop.history()} == {
            record.id: record.undone for record in shop.imports()
        }
        shop.set_item("FLOUR", unit_cost=9)
        [line] = shop.orders()
        assert (line.cost, line.unit, line.received) == (8 * 2, "kg", 5)
        _, received, placed = shop.history("FLOUR")
        assert received.what == "Recorded receipts for 2026-03-08 (order 1)"
        with pytest.raises(ConflictError, match="has been received"):
            shop.undo(placed.id)
        shop.correct_receipt(line.id, "FLOUR", 8)
        assert shop.orders() == []


def test_the_states_of_order_lines_learn_whose_they_are(database_url):
    restore("0008", database_url)
    with Shop(database_url, Path.cwd()) as shop, shop.site.database.reading() as connection:
        [line] = connection.exec_driver_sql("SELECT id, order_id, item_id FROM order_lines")
        states = "SELECT line_id, order_id, item_id FROM order_line_states"
        assert connection.exec_driver_sql(states).all() == [line]


def test_orders_that_were_facts_become_orders(database_url):
    orders = """
        INSERT INTO feeds VALUES (9, 'default', 'default', 'orders');
        UPDATE items SET supplier = 'Pottery' WHERE code = 'MUG';
        CREATE TEMP VIEW mug AS SELECT id FROM items WHERE code = 'MUG';
        INSERT INTO item_feeds SELECT id, 9, '2026-03-05' FROM mug;
        INSERT INTO facts SELECT '2026-03-05', id, 9, 60, NULL, 1 FROM mug;
        INSERT INTO facts SELECT '2026-03-06', id, 9, -12, NULL, 1 FROM mug;
    """
    restore("0001", database_url, orders)
    with reviewed(database_url) as shop:
        [line] = shop.orders()
        assert (line.supplier, line.due, line.open) == ("Pottery", date(2026, 3, 12), 48)
        assert shop.line("MUG").on_order == 48
