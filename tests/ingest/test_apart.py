"""Reading in other processes."""

import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from tests import troublemakers
from tests.end_to_end.waiting import eventually
from tracker.core.advice import Flag
from tracker.errors import InputError, TrackerError, UnclearError
from tracker.ingest import Known, apart, limits, reading_apart
from tracker.ingest.apart import pool

AMPLE = limits.Allowance(seconds=100, memory=10**10)
SALES = "item,date,sold\nA,2026-07-14,3\n"


class Barcodes(Known):
    def codes(self, scanned):
        return dict.fromkeys(scanned, "TEA")


@pytest.fixture
def stopping():
    return threading.Event()


@pytest.fixture
def run(read, stopping):
    def raise_if_stopping():
        if stopping.is_set():
            raise TrackerError("Stopping.")

    def run(reader, **allowed):
        context = replace(read.context(), known=Barcodes())
        return apart.run(reader, context, replace(AMPLE, **allowed))

    with reading_apart(raise_if_stopping):
        yield run


def is_alive(process):
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return False
    return True


def test_facts_questions_and_faults_come_back_from_one_process(run, read):
    process = run(troublemakers.own_id)
    assert read.facts(SALES) == ["sales A 2026-07-14 3"]
    with pytest.raises(UnclearError, match=r"^Is it TEA\? Use --kind sales for sales\.$") as asked:
        run(troublemakers.asks)
    assert (asked.value.question, asked.value.fixes) == ("Is it TEA?", (Flag("kind", "sales"),))
    with pytest.raises(InputError, match=r"f\.csv could not be read \(ValueError") as tripped:
        run(troublemakers.trips)
    assert "secret" not in str(tripped.value)
    assert run(troublemakers.own_id) == process != os.getpid()


@pytest.mark.parametrize(
    ("reader", "allowed", "said"),
    [
        (troublemakers.runs_on, {"seconds": 0.6}, "takes more than 1 seconds"),
        (troublemakers.crashes, {}, "broke off the reading"),
        (troublemakers.fills_memory, {"memory": 300_000_000}, "takes more than 0.3 GB of memory"),
    ],
)
def test_a_reader_that_goes_wrong_is_a_refusal_and_leaves_nothing(run, reader, allowed, said):
    if "memory" in allowed and sys.platform != "linux":
        pytest.skip("Only Linux tells how much memory a process holds.")
    process = run(troublemakers.own_id)
    with pytest.raises(InputError, match=rf"^f\.csv {said}"):
        run(reader, **allowed)
    assert not is_alive(process)


def test_a_crowd_is_turned_away_and_a_stop_ends_those_that_read_or_wait(
    read, stopping, monkeypatch, request
):
    monkeypatch.setattr(pool, "AT_ONCE", 1)
    monkeypatch.setattr(pool, "MOST_WAITING", 1)
    run = request.getfixturevalue("run")
    with ThreadPoolExecutor(3) as threads:
        readings = [threads.submit(run, troublemakers.runs_on) for _ in range(3)]
        eventually(lambda: any(reading.done() for reading in readings))
        stopping.set()
    errors = [reading.exception() for reading in readings]
    assert sorted(str(error)[:8] for error in errors) == ["Stopping", "Stopping", "Too many"]
    assert not any(isinstance(error, InputError) for error in errors)  # the files are not at fault


def test_an_idle_process_is_ended(run, monkeypatch):
    monkeypatch.setattr(pool, "IDLE_SECONDS", 0)
    process = run(troublemakers.own_id)
    assert eventually(lambda: not is_alive(process))


def test_a_process_that_cannot_start_is_not_the_files_fault(run, monkeypatch):
    monkeypatch.setattr(sys, "path", [])
    with pytest.raises(TrackerError, match="Cannot start a process") as failure:
        run(troublemakers.own_id)
    assert not isinstance(failure.value, InputError)


def test_a_larger_file_is_allowed_more_time_up_to_ten_minutes():
    sizes = (0, 10_000_000, 1_000_000_000)
    assert [limits.Allowance.for_bytes(size).seconds for size in sizes] == [20, 70, 600]
