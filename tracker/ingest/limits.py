"""How much one import may hold. Each limit is far above real use."""

import os
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from tracker.errors import InputError


@dataclass(frozen=True)
class Limit:
    most: int
    of: str
    remedy: str = "Split it into smaller files."

    def check(self, amount: int, where: str) -> None:
        if amount > self.most:
            raise self.refusal(where)

    def refusal(self, where: str) -> InputError:
        return InputError(f"{where} is over the limit of {self.most:,} {self.of}. {self.remedy}")


FILE_BYTES = Limit(1_000_000_000, "bytes, packed or unpacked")
FILES = Limit(5_000, "files", "Import fewer at a time.")
JSON_BYTES = Limit(250_000_000, "bytes of JSON", "Split it, or export it as CSV.")
MARKUP_BYTES = Limit(250_000_000, "bytes of HTML or XML", JSON_BYTES.remedy)
PARQUET_TEXT = Limit(10_000_000_000, "characters in all its cells")
ROWS = Limit(30_000_000, "rows")
CELLS = Limit(300_000_000, "cells")
QUANTITIES = Limit(30_000_000, "cells in its quantity columns")
SHEET_CELLS = Limit(
    20_000_000, "cells in a sheet", "Delete stray cells far from the table, or save it as CSV."
)
WORKBOOK_CELLS = Limit(60_000_000, "cells in all its sheets", "Save the sheet you need as CSV.")
WORKBOOK_TEXT = Limit(1_000_000_000, "characters in all its cells", WORKBOOK_CELLS.remedy)
SHEETS = Limit(1_000, "sheets", WORKBOOK_CELLS.remedy)
COLUMNS = Limit(5_000, "columns", "Write it with a row per item and date.")
MISSING_CELLS = Limit(
    5_000_000, "cells that its rows lack, beyond 20 for each they have", "Check that it is a table."
)
CELL_LENGTH = Limit(100_000, "characters in a cell", "Shorten the cell or remove its column.")
LINE_LENGTH = Limit(2_000_000, "characters in a line", "Check that it is a table.")

YEARS_BACK = 50


def check_filling(cells: int, present: int, where: str) -> None:
    """Short rows are filled up, so a small file under one long row could grow beyond measure."""
    MISSING_CELLS.check(cells - 21 * present, where)


SECONDS, SECONDS_A_MEGABYTE, MOST_SECONDS = 20.0, 5.0, 600.0
MEMORY, MEMORY_A_BYTE = 2_000_000_000, 200


@dataclass(frozen=True)
class Allowance:
    """The time and the bytes of memory that the daemon gives to the reading of one file."""

    seconds: float
    memory: int

    @classmethod
    def for_bytes(cls, size: int) -> Self:
        seconds = min(SECONDS + SECONDS_A_MEGABYTE * size / 1e6, MOST_SECONDS)
        memory = MEMORY + MEMORY_A_BYTE * size
        with suppress(AttributeError, ValueError):  # not every system tells
            memory = min(memory, os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") * 3 // 4)
        return cls(seconds, memory)

    def check(self, name: str, *, seconds_left: float, memory: int) -> None:
        if seconds_left < 0:
            needs = f"{self.seconds:.0f} seconds"
        elif memory > self.memory:
            needs = f"{self.memory / 1e9:.1f} GB of memory"
        else:
            return
        raise InputError(
            f"{name} takes more than {needs} to read, which is the limit for a file of its size."
            " Check that it is a table. If it is, split it, or use `tracker import`, which has no"
            " such limit."
        )
