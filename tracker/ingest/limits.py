"""How much one import may hold. Each limit is far above real use."""

from dataclasses import dataclass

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
JSON_BYTES = Limit(250_000_000, "bytes of JSON", "Split it, or export it as CSV.")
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
CELL_LENGTH = Limit(100_000, "characters in a cell", "Shorten the cell or remove its column.")
LINE_LENGTH = Limit(2_000_000, "characters in a line", "Check that it is a table.")

YEARS_BACK = 50
