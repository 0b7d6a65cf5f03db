"""Imports a wholesaler's year, as 305 daily files and as one, beside another build.

python -m benchmarks.imports DATA_FOLDER --beside PATH_TO_TRACKER [--rounds N]

DATA_FOLDER holds online_retail_daily_files.tar.xz: Online Retail, by Chen, Sain and Guo (2012),
UCI Machine Learning Repository.
"""

import argparse
import sys
import tarfile
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory, mkdtemp

from benchmarks.warehouse import Cost, measure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--beside", type=Path, required=True, help="the other build's command")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    builds = {"this": Path(sys.executable).with_name("tracker"), "other": arguments.beside}
    with TemporaryDirectory() as scratch:
        with tarfile.open(arguments.data / "online_retail_daily_files.tar.xz") as archive:
            archive.extractall(scratch, filter="data")
        days = sorted(Path(scratch).glob("*/*.csv"))
        for label, files in {"one file": [_joined(days)], f"{len(days)} files": days}.items():
            costs: dict[str, list[Cost]] = {build: [] for build in builds}
            # The builds take turns, so that a slow spell of the machine falls on both.
            for _ in range(arguments.rounds):
                for build, command in builds.items():
                    site = Path(mkdtemp(dir=scratch))
                    costs[build].append(measure([command.absolute(), "import", *files], site))
            for what in ("seconds", "cpu_seconds", "gigabytes"):
                this, other = (median(getattr(c, what) for c in each) for each in costs.values())
                print(f"{label:<11}{what:<13}{this:7.2f} against {other:7.2f}: {this / other:.2f}")


def _joined(days: list[Path]) -> Path:
    header = days[0].read_bytes().partition(b"\n")[0]
    year = days[0].parent.with_name("year.csv")
    year.write_bytes(header + b"\n" + b"".join(d.read_bytes().partition(b"\n")[2] for d in days))
    return year


if __name__ == "__main__":
    main()
