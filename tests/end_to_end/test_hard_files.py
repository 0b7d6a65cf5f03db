"""No file stops a real daemon."""

import os
import re
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx2
import pytest

from tests.end_to_end.installation import overdue
from tests.end_to_end.waiting import PATIENCE_SECONDS

WIDE = [",".join(f"{start}{n}" for n in range(5000)) for start in ("c", "")]
HARD = {
    "[" * 500_000: "over the limit of 100,000 characters in a cell",
    "w" * 1200: "cannot tell which column",
    "\n".join(WIDE): "These are the first 150 of 5,000 columns",
}


@pytest.fixture
def serving(site):
    site.configure(web={"port": 0})
    daemon = site.start().until_logged("Reviewed")
    [address] = re.findall(r"Dashboard: (\S+)", daemon.log)
    options = {"timeout": PATIENCE_SECONDS, "follow_redirects": True, "trust_env": False}
    with httpx2.Client(base_url=address, **options) as client:
        yield daemon, client


def upload(client, text):
    return client.post("/import", files={"file": ("f.csv", text.encode())})


def children_of(process):
    stats = []
    for file in Path("/proc").glob("[0-9]*/stat"):
        try:
            stats.append((int(file.parent.name), file.read_text().rpartition(")")[2].split()))
        except OSError:
            continue
    return [number for number, fields in stats if int(fields[1]) == process.pid]


def test_outsized_files_get_a_page_that_says_why(serving):
    daemon, client = serving
    for text, said in HARD.items():
        page = upload(client, text)
        assert (page.status_code, said in page.text, len(page.text) < 10**6) == (422, True, True)
    daemon.stop()


@pytest.mark.skipif(sys.platform != "linux", reason="It finds the reading process in /proc.")
def test_pages_the_inbox_and_sigterm_answer_while_a_reading_hangs(site, serving):
    daemon, client = serving
    assert upload(client, overdue("BOLT")).status_code == 200
    [reader] = children_of(daemon.process)
    os.kill(reader, signal.SIGSTOP)
    with ThreadPoolExecutor(1) as visitor:
        page = client.post("/import", files={"file": ("f.csv", b"a,b")}, follow_redirects=False)
        hanging = visitor.submit(client.get, page.headers["location"])
        assert [client.get(path).status_code for path in ("/healthz", "/", "/import")] == [200] * 3
        site.drop("usage.csv", overdue("NUT"))
        daemon.until_logged("Imported usage.csv")
        assert not hanging.done()
        daemon.stop()
    assert (hanging.result().status_code, "stopping" in hanging.result().text) == (503, True)
    assert not Path(f"/proc/{reader}").exists()
