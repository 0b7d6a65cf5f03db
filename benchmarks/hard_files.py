"""Uploads the hardest files to a real daemon, and asks for /healthz all the while.

python -m benchmarks.hard_files [NAME]
"""

import gzip
import html
import io
import re
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx2
import polars as pl

from tests import odd_files, workbooks
from tests.end_to_end.installation import Installation

HEADER = b"item,date,sold\n"


def _long_text_in_every_row() -> bytes:
    """Parquet stores a repeated text once. It starts only below the rows that are looked at."""
    long = pl.repeat("x" * 90_000, 2_000_000, dtype=pl.Categorical, eager=True)
    item = pl.Series(["A"] * 1000, dtype=pl.Categorical).append(long)
    pl.DataFrame({"item": item, "date": "2026-07-14", "sold": 1}).write_parquet(out := io.BytesIO())
    return out.getvalue()


FILES = {
    "500,000 brackets": lambda: b"[" * 500_000,
    "a word of 1,200 letters": lambda: b"w" * 1200,
    "5,000 columns": lambda: odd_files.SHAPES["columns of numbers"][1](4999),
    "nested JSON": lambda: b'[{"a":' * 500_000,
    "2 GB in a zip": lambda: workbooks.zipped(dict.fromkeys("abcdefgh", bytes(250_000_000))),
    "a cell in the far corner": lambda: workbooks.xlsx_of_xml(
        '<row><c r="A1"><v>1</v></c><c r="XFD1048576"><v>1</v></c></row>'
    ),
    "a long text in every cell": lambda: workbooks.xlsx_of_xml(
        "<row><c t='s'><v>0</v></c></row>" * 100_000, shared=["x" * 1_000_000]
    ),
    "a long text in every row": _long_text_in_every_row,
    "12 million rows in 1 MB": lambda: gzip.compress(
        HEADER + b'"A\nB",2026-07-14,1\n' * 12_000_000
    ),
    "a million items": lambda: gzip.compress(
        HEADER + b"".join(b"I%d,2026-07-14,1\n" % n for n in range(1_000_000))
    ),
}


def _slowest_answer(client: httpx2.Client, until: Future[httpx2.Response]) -> float:
    slowest = 0.0
    while not until.done():
        began = time.perf_counter()
        client.get("/healthz").raise_for_status()
        slowest = max(slowest, time.perf_counter() - began)
        time.sleep(0.05)
    return slowest


def main(wanted: str = "") -> None:
    with (
        TemporaryDirectory() as folder,
        Installation(Path(folder, "site"), web={"port": 0}) as site,
        ThreadPoolExecutor(1) as visitor,
    ):
        daemon = site.start().until_logged("Reviewed")
        [address] = re.findall(r"Dashboard: (\S+)", daemon.log)
        client = httpx2.Client(
            base_url=address, timeout=600, follow_redirects=True, trust_env=False
        )
        took = []
        for name in (name for name in FILES if wanted in name):
            sent = {"file": ("f", FILES[name]())}
            began, page = time.perf_counter(), visitor.submit(client.post, "/import", files=sent)
            slowest = _slowest_answer(client, page)
            said = re.findall(r'role="alert">([^<]{0,80})', page.result().text)
            print(
                f"{name:<28}{page.result().status_code} in{time.perf_counter() - began:5.1f} s,"
                f" /healthz in {slowest:.2f} s at most. {html.unescape(''.join(said))}",
                flush=True,
            )
            took.append((time.perf_counter() - began, sent))
        seconds, sent = max(took)
        visitor.submit(client.post, "/import", files=sent)
        time.sleep(seconds / 2)
        began = time.perf_counter()
        daemon.stop()
        print(f"SIGTERM halfway through the slowest: {time.perf_counter() - began:.1f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
