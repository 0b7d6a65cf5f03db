"""A review that is shared with a second process ends as one that is not."""

import os
import sys
from concurrent.futures import wait
from datetime import date

import pytest

from tests.shop import Shop, day, rounded, snapshot
from tracker.service.review import update_range
from tracker.service.state import model_config, second_core, second_process, view

ITEMS = 12


@pytest.fixture
def small_ranges(monkeypatch):
    monkeypatch.setattr(second_process, "_can_fork", lambda _: False)  # however pytest was started
    monkeypatch.setattr(update_range, "ITEMS_PER_RANGE", 2)
    monkeypatch.setattr(view, "ITEMS_AT_ONCE", 2)


@pytest.fixture
def alone(small_ranges, tmp_path):
    with Shop("sqlite:///alone.db", tmp_path / "alone") as shop:
        stock_up(shop)
        yield shop


@pytest.fixture
def others(shop, alone, monkeypatch):
    """The second process that `shop` starts, and then its results. The review waits for each, or
    it would be over before that process is ready.
    """
    stock_up(shop)
    alone.review_on(28)
    started = []

    class Watched(second_core._OtherProcess):
        def submit(self, work, task):
            if not started:
                started.append(self._process)
            result = super().submit(work, task)
            wait([result])
            started.append(result)
            return result

    monkeypatch.setattr(second_core, "is_worth_it", lambda tasks: tasks > 1)
    monkeypatch.setattr(second_core, "_OtherProcess", Watched)
    return started


def stock_up(shop):
    shop.sell([(f"P{n}", d, 1 + n + d % 3) for n in range(ITEMS) for d in range(28)], 0, 27)
    shop.load("item,date,on hand", [(f"P{n}", day(27), 40 * (n % 4)) for n in range(ITEMS)])


def outcome(shop):
    alerts = sorted((a.kind, a.item, a.opened, a.message) for a in shop.alerts())
    files = [file for mail in shop.mails() for file in mail.iter_attachments()]
    [attached] = [file.get_content() for file in files if file.get_filename().startswith("order")]
    return snapshot(shop), alerts, [rounded(line) for line in shop.reorder()], attached


def test_it_does_the_work_and_then_goes(shop, alone, others, monkeypatch, caplog):
    result = shop.review_on(28)
    process, *results = others
    assert [each.exception() for each in results] == [None] * ITEMS
    assert (result.updated, result.messages_queued) == (ITEMS, 1)
    assert "reorder" in shop.open_alerts()
    shared = outcome(shop)
    assert len(others) == 1 + ITEMS  # the order list and the mail only read the plans
    monkeypatch.setattr(second_core, "is_worth_it", lambda _: False)
    assert shared == outcome(alone)
    with pytest.raises(ProcessLookupError):
        os.kill(process.pid, 0)
    assert "one core" not in caplog.text


def test_the_results_keep_their_order_whoever_does_the_tasks(shop, monkeypatch):
    monkeypatch.setattr(second_core, "is_worth_it", lambda _: True)
    shop.upgrade()
    with second_core.Cores(shop.site, model_config.ModelConfig(shop.settings)) as cores:
        names = ["review", "as_of"] * 10
        today = (shop.today - date(1970, 1, 1)).days
        assert list(cores.map(getattr, names)) == [None, today] * 10


@pytest.mark.parametrize("trouble", ["cannot start", "is killed", "is another release"])
def test_the_review_goes_on_alone_and_says_so(trouble, shop, alone, others, monkeypatch, caplog):
    if trouble == "cannot start":
        monkeypatch.setattr(sys, "executable", os.devnull)
    elif trouble == "is another release":
        monkeypatch.setattr(second_process, "_release", lambda _: "an older one")
    else:
        vars(shop.site)["progress"] = lambda *_: others[0].kill()
    shop.review_on(28)
    monkeypatch.setattr(second_core, "is_worth_it", lambda _: False)
    assert outcome(shop) == outcome(alone)
    assert caplog.text.count("goes on with one core") == 1


def test_work_that_was_done_ahead_is_dropped_after_an_import(shop, alone, others):
    def correct(store):
        store.sell([(f"P{n}", 3, 500) for n in range(ITEMS)], 3, 3)

    def after_the_first_range(what, done, _):
        if (what, done) == ("Reviewing", 1):
            correct(shop)

    vars(shop.site)["progress"] = after_the_first_range
    shop.review_on(28)
    shop.review()
    correct(alone)
    alone.review()
    assert snapshot(shop) == snapshot(alone)
