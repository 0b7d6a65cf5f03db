"""What the demo's scenes share: their folder, their sheets and their chance."""

import csv
import random
from collections.abc import Iterable
from pathlib import Path

from tracker.errors import InputError

Row = tuple[object, ...]

WEEKLY_RHYTHM = (0.8, 0.8, 0.9, 1.0, 1.2, 1.3, 1.0)
_SETTINGS = """\
# The demo's settings. With no mail host, each digest is saved in outbox/.
period = "week"
currency = "£"

[stock]
business_name = "{}"

[schedule]
poll_seconds = 2
"""


def is_free(folder: Path) -> bool:
    """False where an earlier demo is in the folder, which is then left as it is."""
    settings = folder / "tracker.toml"
    if settings.is_file() and settings.read_text("utf-8").startswith(_SETTINGS.partition("\n")[0]):
        return False
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} holds something else. Name an empty folder with --folder.")
    return True


def write_settings(folder: Path, business: str) -> None:
    (folder / "tracker.toml").write_text(_SETTINGS.format(business), encoding="utf-8")


def write_sheet(path: Path, header: Iterable[object], rows: Iterable[Row]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])


def draw(chance: random.Random, mean: float) -> int:
    """Sales that come one by one, at random."""
    tries = int(mean * 10) + 1
    return sum(chance.random() < mean / tries for _ in range(tries))
