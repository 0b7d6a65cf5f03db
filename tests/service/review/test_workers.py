"""Several workers on one PostgreSQL database."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import func, select, text

from tests.end_to_end.waiting import PATIENCE_SECONDS, eventually
from tests.shop import Shop, snapshot, sunday
from tracker import TrackerError
from tracker.service.review import update_range
from tracker.store.state import memories

ITEMS = 12


def stock_up(shop):
    rows = [(f"P{n}", sunday(week), n + week) for n in range(ITEMS) for week in range(3)]
    shop.load("item,date,used", rows)


@pytest.fixture
def workers(postgres_url, tmp_path, monkeypatch):
    monkeypatch.setattr(update_range, "ITEMS_PER_RANGE", 3)
    monkeypatch.setattr(memories, "ITEMS_PER_BLOCK", 3)
    with Shop(postgres_url, tmp_path) as first, Shop(postgres_url, tmp_path) as second:
        stock_up(first)
        yield first, second


@pytest.fixture
def alone(workers, tmp_path):
    with Shop("sqlite:///alone.db", tmp_path) as shop:
        stock_up(shop)
        shop.review()
        return snapshot(shop)


def after_each_range(monkeypatch, action):
    """It runs inside the range's transaction."""

    def work_out(connection, config, review, ids, original=update_range.work_out):
        update = original(connection, config, review, ids)
        action(connection, ids.start)
        return update

    monkeypatch.setattr(update_range, "work_out", work_out)


def test_they_share_a_review_and_send_one_digest(workers, alone, monkeypatch):
    side_by_side = threading.Barrier(2, timeout=PATIENCE_SECONDS)
    after_each_range(monkeypatch, lambda *_: side_by_side.wait())
    with ThreadPoolExecutor() as pool:
        first = pool.submit(workers[0].review)
        eventually(lambda: side_by_side.n_waiting)
        results = [workers[1].review(), first.result()]
        deliveries = list(pool.map(Shop.deliver, workers))
    assert [result.updated for result in results] == [ITEMS / 2, ITEMS / 2]
    assert sum(result.messages_queued for result in results) == 1
    assert sum(delivery.sent for delivery in deliveries) == 1
    assert snapshot(workers[0]) == alone


def test_one_takes_over_the_range_of_another_that_dies(workers, alone, monkeypatch):
    doomed, survivor = workers
    holds_a_range = threading.Event()

    def is_waited_for(connection):
        return connection.scalar(
            text(
                "SELECT count(*) FROM pg_locks WHERE pg_backend_pid() = ANY(pg_blocking_pids(pid))"
            )
        )

    def die_once_waited_for(connection, first_item):
        if not holds_a_range.is_set():
            holds_a_range.set()
            eventually(lambda: is_waited_for(connection))
            connection.execute(select(func.pg_terminate_backend(func.pg_backend_pid())))

    after_each_range(monkeypatch, die_once_waited_for)
    with ThreadPoolExecutor() as pool:
        dying = pool.submit(doomed.review)
        eventually(holds_a_range.is_set)
        result = survivor.review()
    assert isinstance(dying.exception(), TrackerError)
    assert (result.updated, result.messages_queued) == (ITEMS, 1)
    assert snapshot(survivor) == alone
