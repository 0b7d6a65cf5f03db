"""Counts that are packed behave as those that are rows."""

import random

import pytest
from sqlalchemy import func, select

from tests.shop import Shop, day, rounded, snapshot
from tracker import Kind
from tracker.service.reports import paging
from tracker.store.ledger import repeats
from tracker.store.queries.paging import FactFilter
from tracker.store.tables.ledger import facts, repeated_counts

HEADER = "item,date,on hand"
CODES = [f"P{n}" for n in random.Random(0).sample(range(100), 12)]


@pytest.fixture
def packing(monkeypatch):
    """Takes a snapshot of three items as large."""
    monkeypatch.setattr(repeats, "FEWEST", 3)
    monkeypatch.setattr(repeats, "_IDS_PER_BLOCK", 5)
    return monkeypatch


def rows_in(shop, table):
    with shop.site.database.reading() as connection:
        return connection.scalar(select(func.count()).select_from(table))


def page_by_page(shop, **wanted):
    found, cursor = [], None
    while True:
        page = paging.of_facts(shop.site, FactFilter(**wanted), cursor, 7)
        found += page.rows
        if not (cursor := page.cursor):
            return found


def test_a_large_snapshot_adds_rows_only_for_what_changed(shop):
    stock = {f"P{n:04}": n / 8 for n in range(2500)}
    shop.load(HEADER, [(code, day(0), count) for code, count in stock.items()])
    stock["P0007"] = 99
    second = shop.load(HEADER, [(code, day(3), count) for code, count in stock.items()])
    assert second.record.facts == 2500
    assert (rows_in(shop, facts), rows_in(shop, repeated_counts)) == (2501, 2)
    assert {f.item: f.quantity for f in shop.ledger() if f.date == day(3)} == stock


def test_undoing_the_first_snapshot_leaves_the_next_whole(shop, packing):
    first = shop.load(HEADER, [(code, day(0), 5) for code in CODES])
    shop.load(HEADER, [(code, day(1), 5) for code in CODES])
    shop.undo(first.record.id)
    shop.review_on(1)
    assert rows_in(shop, facts) == 0
    assert [(f.item, f.date) for f in shop.ledger()] == [(code, day(1)) for code in sorted(CODES)]
    assert (shop.line(CODES[0]).on_hand, shop.line(CODES[0]).last_counted) == (5, day(1))


def story(seed):
    """Snapshots in which little changes, with corrections, deliveries and undos among them."""
    rng, stock, imports = random.Random(seed), dict.fromkeys(CODES, 20), []
    for n in range(12):
        sold = {code: rng.choice([1, 2.5]) for code in rng.sample(CODES, 3)}
        stock |= {code: max(stock[code] - quantity, 0) for code, quantity in sold.items()}
        sales = [(code, n, quantity) for code, quantity in sold.items()]
        counts = [(code, day(n), count) for code, count in stock.items() if rng.random() < 0.9]
        steps = [("sell", (sales, n, n), {}), ("load", (HEADER, counts), {})]
        earlier = [(code, day(rng.randint(0, n)), rng.choice([20, 7])) for code in CODES[:4]]
        steps.append(
            rng.choice(
                [
                    ("load", (HEADER, counts), {}),
                    ("load", (HEADER, earlier), {"add": rng.random() < 0.5}),
                    ("load", (HEADER, counts[:8]), {"feed": "back room"}),
                    ("tell", ("receipts", n, 10, rng.choice(CODES)), {}),
                ]
            )
        )
        imports += range(3 * n + 1, 3 * n + 4)
        if rng.random() < 0.4:
            steps.append(("undo", (imports.pop(rng.randrange(len(imports))),), {}))
        yield n, steps


def live(shop, seed):
    for n, steps in story(seed):
        shop.today = day(n)
        for method, args, options in steps:
            getattr(shop, method)(*args, **options)
        if n % 4 == 3:
            shop.review()
    return snapshot(shop) | {
        "order list": [rounded(line) for line in shop.reorder(everything=True)],
        "imports": [rounded(record) for record in shop.imports()],
        "one item": list(shop.ledger(CODES[1])),
        "pages": page_by_page(shop),
        "pages of one item": page_by_page(shop, item=CODES[6], kind=Kind.COUNTS),
        "pages of some days": page_by_page(shop, first_day=day(3), last_day=day(5)),
    }


@pytest.mark.parametrize("seed", range(2))
def test_nothing_shows_whether_counts_are_packed(shop, packing, tmp_path, seed):
    packed = live(shop, seed)
    assert rows_in(shop, repeated_counts) > 5
    packing.setattr(repeats, "FEWEST", 1000)
    with Shop("sqlite:///rows.db", tmp_path) as plain:
        assert packed == live(plain, seed)
        assert rows_in(plain, repeated_counts) == 0
