"""How the second process starts and ends. Each case runs in a Python that has a single thread."""

import os
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux makes a copy")

OPENING = """
import os, sqlite3, sys, threading
from pathlib import Path
from tracker import Settings, Tracker
from tracker.service.state.model_config import ModelConfig
from tracker.service.state.second_process import SecondProcess
from tracker.store import items

site = Tracker(Settings(database=sys.argv[1])).site
site.database.upgrade()

def started():
    other = SecondProcess.start(site)
    other.introduce(site, ModelConfig(site.settings), None)
    return other

def is_a_copy(other):
    return Path(f"/proc/{other.pid}/cmdline").read_text() == Path("/proc/self/cmdline").read_text()
"""


def run(script, url="sqlite:///tracker.db"):
    command = [sys.executable, "-c", OPENING + textwrap.dedent(script), url]
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        command, env=env, capture_output=True, text=True, timeout=120, check=False
    )
    assert done.stderr == ""
    return done.stdout.split()


def test_a_copy_reads_what_its_parent_commits_and_leaves_it_its_connections(database_url):
    script = """
        def highest_id(view, _):
            return items.highest_id(view.connection)

        print("once")
        other = started()
        print(is_a_copy(other))
        for code in "AB":
            with site.database.writing() as connection:
                items.ensure(connection, [code], [""], [None])
                print(other.ask((highest_id, None)))
        other.close()
        with site.database.reading() as connection:
            print(items.highest_id(connection), Path(f"/proc/{other.pid}").exists())
    """
    assert run(script, database_url) == ["once", "True", "0", "1", "2", "False"]


@pytest.mark.parametrize(
    "hindrance",
    [
        "threading.Thread(target=threading.Event().wait, daemon=True).start()",
        "own = sqlite3.connect('tracker.db'); own.execute('SELECT * FROM items')",
        "held = site.database.reading(); held.__enter__()",
    ],
    ids=["a thread", "someone else's connection", "a transaction"],
)
def test_it_is_no_copy_where_that_would_be_unsafe(hindrance):
    script = f"{hindrance}; other = started(); print(is_a_copy(other)); other.close()"
    assert run(script) == ["False"]


def test_a_copy_ends_when_its_parent_is_killed():
    [pid] = run("print(started().pid, flush=True); os.kill(os.getpid(), 9)")
    deadline = time.monotonic() + 30
    while is_running(pid):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_running(pid):
    try:
        return "\nState:\tZ" not in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return False
