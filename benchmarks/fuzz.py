"""Odd, damaged and outsized files, read as the daemon reads them.

python -m benchmarks.fuzz seeds [FIRST [LAST]]   each gives facts or a clear refusal
python -m benchmarks.fuzz runs                   so do long runs of one character, and quickly
python -m benchmarks.fuzz growth [SHAPE]         time and memory at ten times the usual size

It ends with status 1 if any does not. `growth` needs Linux.
"""

import gc
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from tests import odd_files
from tracker import InputError, Settings, Tracker
from tracker.options import ImportOptions, Upload
from tracker.service.imports import files
from tracker.service.site import Site

RUN_LENGTH, SLOW_SECONDS = 90_000, 2
# Smaller figures are mostly noise, and count as these.
LEAST_SECONDS, LEAST_MEGABYTES = 0.05, 10
MOST_GROWTH = 13


def _site(folder: str) -> Site:
    return Tracker(Settings.model_validate({"folder": folder, "timezone": "UTC"})).site


def seeds(site: Site, first: str = "0", last: str = "5000") -> int:
    faults = 0
    with files.reading_apart(lambda: None):
        for seed in range(int(first), int(last)):
            try:
                fault = odd_files.fault_in(site, *odd_files.odd_file(seed))
            except Exception as error:
                fault = repr(error)
            if fault:
                faults += 1
                print(f"seed {seed}: {fault[:200]}", flush=True)
    print(f"{faults} faults in {int(last) - int(first):,} files")
    return faults


def runs(site: Site) -> int:
    faults, slowest = 0, 0.0
    cases = [*product(odd_files.RUNS, odd_files.PLACES)]
    with files.reading_apart(lambda: None):
        odd_files.fault_in(site, *odd_files.odd_file(0))  # loads the libraries
        for run, place in cases:
            upload = Upload("f.csv", odd_files.with_run(run, place, RUN_LENGTH))
            began = time.perf_counter()
            fault = odd_files.fault_in(site, upload, ImportOptions())
            slowest = max(slowest, seconds := time.perf_counter() - began)
            if fault or seconds > SLOW_SECONDS:
                faults += 1
                print(f"{run!r} as the {place}: {seconds:.1f} s {(fault or '')[:100]}", flush=True)
    print(f"{faults} faults in {len(cases)} files; the slowest took {slowest:.1f} s")
    return faults


def growth(site: Site, wanted: str = "") -> int:
    faults = 0
    for shape, (size, write) in odd_files.SHAPES.items():
        if wanted not in shape:
            continue
        costs = []
        for content in (write(size), write(10 * size)):
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                costs.append(fresh.submit(_cost, str(site.settings.folder), content).result())
        (seconds, megabytes), (more_seconds, more_megabytes) = costs
        slower = more_seconds / max(seconds, LEAST_SECONDS)
        larger = more_megabytes / max(megabytes, LEAST_MEGABYTES)
        faults += max(slower, larger) > MOST_GROWTH
        print(
            f"{shape:<28}{seconds:6.2f} to{more_seconds:6.2f} s ×{slower:<5.1f}"
            f"{megabytes:5.0f} to{more_megabytes:5.0f} MB ×{larger:.1f}",
            flush=True,
        )
    return faults


def _cost(folder: str, content: bytes) -> tuple[float, float]:
    """The processor's time and the peak of memory that one reading adds."""
    site, options = _site(folder), ImportOptions()
    files.prepare(site, Upload("f.csv", b"item,date,sold\nA,2026-07-14,1\n"), options)
    gc.freeze()
    Path("/proc/self/clear_refs").write_text("5")
    before, began = _peak_megabytes(), time.process_time()
    try:
        files.prepare(site, Upload("f.csv", content), options)
    except InputError as refusal:
        if refusal.__cause__:  # a fault that nobody foresaw
            raise
    return time.process_time() - began, _peak_megabytes() - before


def _peak_megabytes() -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1000


def main() -> None:
    part = {"seeds": seeds, "runs": runs, "growth": growth}[sys.argv[1]]
    with TemporaryDirectory() as folder:
        sys.exit(bool(part(_site(folder), *sys.argv[2:])))


if __name__ == "__main__":
    main()
