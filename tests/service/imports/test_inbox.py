import errno
import os
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest
from polars.exceptions import PanicException

from tests.shop import sunday
from tests.workbooks import zipped
from tracker import InputError, TrackerError
from tracker.service.alerts import actions
from tracker.service.imports import files, set_aside
from tracker.service.imports.inbox import PATIENCE, SETTLING, Inbox

GOOD = f"item,date,used\nBOLT,{sunday(0)},5\n"
BAD = f"item,date,used\nBOLT,{sunday(0)},five\n"


class Watcher:
    """An inbox, as a daemon that has just started sees it."""

    def __init__(self, shop):
        self.now = shop.site.now()
        site = replace(shop.site, now=lambda: self.now)
        vars(site)["database"] = shop.site.database
        self.inbox = Inbox(site)

    def drop(self, name, text):
        path = self.inbox.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a") as file:
            file.write(text)
        return path

    def poll(self, after=SETTLING):
        self.now += after
        return self.inbox.take_in()

    def settle(self):
        return self.poll() + self.poll()

    def files(self):
        folder = self.inbox.folder
        return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


@pytest.fixture
def watcher(shop):
    shop.configure(feeds={"till": {"add": True}})
    return Watcher(shop)


def quantities(shop):
    return [fact.quantity for fact in shop.ledger()]


def fail(error):
    def failing(*_):
        raise error

    return failing


def test_a_growing_file_waits(shop, watcher):
    watcher.drop("usage.csv", GOOD.rstrip())
    assert watcher.poll() == 0
    watcher.drop("usage.csv", "0\n")
    assert watcher.poll() == 0
    assert watcher.poll(SETTLING / 2) == 0
    assert watcher.poll(SETTLING / 2) == 1
    assert (quantities(shop), watcher.files()) == ([50], ["done/usage.csv"])


def test_a_file_that_grows_while_it_is_read_counts_once(shop, watcher, monkeypatch):
    store = files.store

    def store_as_it_grows(*arguments):
        monkeypatch.setattr(files, "store", store)
        watcher.drop("till/usage.csv", "0\n")
        return store(*arguments)

    monkeypatch.setattr(files, "store", store_as_it_grows)
    watcher.drop("till/usage.csv", GOOD.rstrip())
    watcher.settle()
    assert (quantities(shop), watcher.files()) == ([], ["till/usage.csv"])
    watcher.settle()
    assert (quantities(shop), watcher.files()) == ([50], ["done/usage.csv"])


def test_a_refused_file_gets_its_reason_and_an_alert_until_it_imports(shop, watcher):
    watcher.drop("usage.csv", BAD)
    watcher.settle()
    assert watcher.files() == ["failed/usage.csv", "failed/usage.csv.reason.txt"]
    reason = (watcher.inbox.folder / "failed/usage.csv.reason.txt").read_text()
    assert "usage.csv line 2" in reason
    [alert] = shop.alerts()
    assert (alert.kind, alert.source, quantities(shop)) == ("import_failed", "usage.csv", [])

    watcher.drop("usage.csv", GOOD)
    watcher.settle()
    assert shop.episodes() == [("import_failed", shop.today, shop.today)]


def test_dying_between_the_import_and_the_move_counts_nothing_twice(shop, watcher, monkeypatch):
    actions.import_failed(shop.site, "till/usage.csv", "An earlier one was refused.")
    watcher.drop("till/usage.csv", GOOD)
    with monkeypatch.context() as patch:
        patch.setattr(actions, "import_succeeded", fail(SystemExit))
        with pytest.raises(SystemExit):
            watcher.settle()
    Watcher(shop).settle()
    assert (quantities(shop), shop.alerts(), watcher.files()) == ([5], [], ["done/usage.csv"])


def test_the_newest_export_wins_and_none_is_overwritten(shop, watcher):
    for name, quantity, written in (("a/usage.csv", 7, 200), ("b/usage.csv", 6, 100)):
        os.utime(watcher.drop(name, GOOD.replace(",5", f",{quantity}")), (written, written))
    watcher.settle()
    assert quantities(shop) == [7]
    assert watcher.files() == ["done/usage (2).csv", "done/usage.csv"]


def test_folders_set_the_kind_and_the_feed(shop, watcher):
    for name in ("Receipts/a.csv", "till/usage/2026/b.csv"):
        watcher.drop(name, GOOD.replace("used", "qty"))
    watcher.settle()
    taken = {(fact.kind, fact.feed) for fact in shop.ledger()}
    assert taken == {("receipts", "default"), ("usage", "till")}


def test_what_copying_tools_leave_is_left_alone(watcher):
    names = [".hidden.csv", ".sync/a.csv", "Thumbs.db", "a.csv.part", "~$open.xlsx"]
    for name in names:
        watcher.drop(name, GOOD)
    os.mkfifo(watcher.inbox.folder / "pipe.csv")
    assert (watcher.settle(), watcher.files()) == (0, names)


@pytest.mark.parametrize("name", ["é" * 125 + ".csv", os.fsdecode(b"caf\xe9\n.csv")], ids=len)
def test_awkward_names_are_moved_too(watcher, name):
    for _ in range(2):
        watcher.drop(name, BAD)
        watcher.settle()
    assert [file.partition("/")[0] for file in watcher.files()] == ["failed"] * 4


@pytest.mark.parametrize("fault", [ZeroDivisionError, PanicException])
def test_a_file_that_trips_the_reader_is_set_aside(shop, watcher, monkeypatch, fault):
    monkeypatch.setattr(files, "import_files", fail(fault))
    watcher.drop("usage.csv", GOOD)
    watcher.settle()
    assert fault.__name__ in shop.alerts()[0].message
    assert "failed/usage.csv" in watcher.files()


def test_a_file_stays_when_the_database_is_at_fault(shop, watcher, monkeypatch):
    watcher.drop("usage.csv", GOOD)
    with monkeypatch.context() as patch:
        patch.setattr(files, "store", fail(TrackerError("The disk is full.")))
        with pytest.raises(TrackerError):
            watcher.settle()
    assert watcher.inbox.has_backlog
    watcher.poll()
    assert (quantities(shop), watcher.inbox.has_backlog) == ([5], False)


def test_a_file_that_cannot_be_moved_is_read_once_and_holds_up_no_other(shop, watcher):
    obstacle = watcher.drop("done/obstacle", "").parent.with_name("failed")
    obstacle.symlink_to("nowhere")
    watcher.drop("a.csv", BAD)
    watcher.drop("b.csv", GOOD)
    with pytest.raises(TrackerError, match=r"Cannot move a\.csv"):
        watcher.settle()
    assert (quantities(shop), watcher.inbox.has_backlog) == ([5], False)
    shop.ack(shop.alerts()[0].id)
    obstacle.unlink()
    assert (watcher.poll(), shop.alerts()) == (0, [])
    assert "failed/a.csv" in watcher.files()


def test_files_settle_when_the_clock_is_put_back(watcher):
    watcher.drop("usage.csv", GOOD)
    assert (watcher.poll(), watcher.poll(timedelta(hours=-1))) == (0, 1)


@pytest.mark.parametrize("folder", [".", "outbox"])
def test_the_inbox_may_not_hold_the_sites_own_files(shop, folder):
    shop.configure(schedule={"inbox": folder})
    with pytest.raises(InputError, match="its own folder"):
        Inbox(shop.site).look()


@pytest.fixture
def locked(monkeypatch):
    """The names that cannot be opened, as on Windows while another program has them."""
    names, open_file = set(), Path.open

    def opening(path, *arguments, **options):
        if path.name in names:
            raise PermissionError(errno.EACCES, "Permission denied")
        return open_file(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", opening)
    return names


def test_a_file_that_is_locked_for_a_moment_keeps_its_turn(shop, watcher, locked):
    for name, quantity, written in (("old.csv", 6, 100), ("new.csv", 7, 200)):
        os.utime(watcher.drop(name, GOOD.replace(",5", f",{quantity}")), (written, written))
    locked.add("old.csv")
    with pytest.raises(TrackerError, match=r"old\.csv: Permission denied\. It stays"):
        watcher.settle()
    assert (watcher.files(), watcher.inbox.has_backlog) == (["new.csv", "old.csv"], True)
    locked.clear()
    assert (watcher.poll(), quantities(shop), shop.episodes()) == (2, [7], [])


def test_a_file_that_is_locked_while_it_is_read_stays(shop, watcher, locked, monkeypatch):
    import_files = files.import_files
    watcher.drop("usage.csv", GOOD)
    with monkeypatch.context() as patch:
        patch.setattr(files, "import_files", lambda *a: locked.add("usage.csv") or import_files(*a))
        with pytest.raises(TrackerError, match="tried again"):
            watcher.settle()
    locked.clear()
    assert (watcher.poll(), watcher.files()) == (1, ["done/usage.csv"])


def test_a_file_that_stays_locked_is_an_alert_and_holds_up_nothing(shop, watcher, locked):
    os.utime(watcher.drop("old.csv", GOOD.replace("BOLT", "NUT")), (100, 100))
    watcher.drop("new.csv", GOOD)
    locked.add("old.csv")
    assert (watcher.poll(), watcher.poll(PATIENCE), watcher.inbox.has_backlog) == (0, 1, False)
    assert [(alert.kind, alert.source) for alert in shop.alerts()] == [("import_failed", "old.csv")]
    locked.clear()
    assert (watcher.poll(), quantities(shop), shop.alerts()) == (1, [5, 5], [])


def test_a_zip_goes_in_whole_and_once(shop, watcher, monkeypatch):
    members = {"a.csv": GOOD, "b.csv": GOOD.replace(",5", ",2")}
    watcher.drop("till/z.zip", "").write_bytes(zipped(members))
    with monkeypatch.context() as patch:
        patch.setattr(actions, "import_succeeded", fail(SystemExit))
        with pytest.raises(SystemExit):
            watcher.settle()
    Watcher(shop).settle()
    assert (quantities(shop), len(shop.imports()), watcher.files()) == ([7], 2, ["done/z.zip"])


def test_refused_files_wait_for_as_long_as_their_alert_is_open(shop, watcher):
    def waiting():
        return [(file.name, file.label) for file in set_aside.waiting(shop.site)]

    for _ in range(2):
        watcher.drop("usage/a.csv", BAD)
        watcher.settle()
    assert waiting() == [("usage/a.csv", "a.csv"), ("usage/a.csv", "a (2).csv")]
    shop.ack(shop.alerts()[0].id)
    assert waiting() == []
    watcher.now += timedelta(1)
    watcher.drop("usage/a.csv", BAD)
    watcher.settle()
    assert waiting() == [("usage/a.csv", "a (3).csv")]


def test_a_note_that_has_only_a_reason_waits_too(shop, watcher):
    watcher.drop("failed/a.csv", BAD)
    noon = shop.site.now().timestamp()
    os.utime(watcher.drop("failed/a.csv.reason.txt", "It is odd.\n"), (noon, noon))
    actions.import_failed(shop.site, "a.csv", "It is odd.")
    assert [file.reason for file in set_aside.waiting(shop.site)] == ["It is odd."]
