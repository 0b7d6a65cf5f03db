"""What an import has to say about its rows: notices, rows left out, and refusals."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

import polars as pl

from tracker.core.advice import Advice, Flag
from tracker.errors import InputError
from tracker.ingest.formats.grid import EXACT
from tracker.results import LeftOut

_EXAMPLES = 10
_ODD_SHARE = 0.05  # of the rows. In a small file, two rows of many are odd too.


def quoted(cell: object) -> str:
    """A cell as messages show it: short, on one line and harmless to a terminal."""
    text = str(cell or "").replace(EXACT, "")
    shown = "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in text[:60])
    return f'"{shown}..."' if len(text) > 60 else f'"{shown}"'


def listed(cells: Iterable[object], most: int = 10) -> str:
    """The first few, quoted."""
    first = [*islice(cells, most + 1)]
    return ", ".join(map(quoted, first[:most])) + " and more" * (len(first) > most)


def examples(cells: Iterable[object]) -> str:
    """A column's first different values."""
    return ", ".join(map(quoted, islice(dict.fromkeys(cells), 3)))


class WrongColumnError(InputError):
    """So many rows have one fault that their column is hardly the one for its field."""

    def __init__(self, message: str, field: str, fault: str) -> None:
        super().__init__(message)
        self.field, self.fault = field, fault


@dataclass
class Remarks:
    """Every row that is dropped passes through here, so that none goes unmentioned."""

    name: str
    row_word: str
    skip_bad: bool | None  # None where --skip-bad is not on offer
    notices: list[str] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    first_skipped: str = ""  # the refusal that --skip-bad held back
    rows_read: int = 0

    def where(self, line: int) -> str:
        return f"{self.name} {self.row_word} {line}"

    def notice(self, *parts: str | Flag) -> None:
        self.notices.append(Advice(*parts))

    def leave_out(self, rows: pl.DataFrame, which: pl.Expr | pl.Series, why: str) -> pl.DataFrame:
        """The rows without those that hold no fact."""
        unwanted, others = _split(rows, which)
        self.mention(unwanted["line"], why)
        return others

    def mention(self, lines: pl.Series, why: str) -> None:
        if not lines.is_empty():
            lines = lines.unique().sort()
            first = tuple(f"{self.row_word} {line}" for line in lines.head(3))
            self.left_out.append(LeftOut(why, len(lines), first))

    def refuse(
        self, rows: pl.DataFrame, which: pl.Expr | pl.Series, cell: str, fault: str, remedy: str
    ) -> pl.DataFrame:
        """Stops at the first bad row or, with --skip-bad, gives the rows without the bad ones.

        The message reads: `cell`, its value, `fault`. A `cell` that is no column has no value.
        """
        bad, good = _split(rows, which)
        if bad.is_empty():
            return rows
        first = bad.select({"line", cell} & {*bad.columns}).bottom_k(_EXAMPLES, by="line")
        faulty = [
            (row["line"], f"{cell} {quoted(row[cell])}" if cell in row else cell)
            for row in first.sort("line").iter_rows(named=True)
        ]
        count = bad["line"].n_unique()
        refusal = Advice(f"{self.where(faulty[0][0])}: {faulty[0][1]} ", fault, ". ", remedy)
        if self.skip_bad is None:
            raise InputError(Advice(refusal, "."))
        is_few = count <= max(_ODD_SHARE * self.rows_read, min(2, self.rows_read // 2))
        if not (self.skip_bad or is_few):
            many = f" {count:,} of its {self.rows_read:,} rows are like it." * (count > 1)
            raise WrongColumnError(Advice(refusal, ".", many), cell.removeprefix("the "), fault)
        if not self.skip_bad:
            these = "this row" if count == 1 else f"the {count:,} rows like it"
            raise InputError(
                Advice(refusal, ", or use ", Flag("skip_bad", True), f" to leave out {these}.")
            )
        if not is_few:
            self.notice(
                f"{count:,} of its {self.rows_read:,} rows were left out for one fault. "
                "Check that the right column was taken."
            )
        self.first_skipped = self.first_skipped or Advice(refusal, ".")
        shown = tuple(f"{self.row_word} {line}: {what}" for line, what in faulty)
        self.left_out.append(LeftOut(f"{cell} {fault}", count, shown))
        return good


def _split(rows: pl.DataFrame, which: pl.Expr | pl.Series) -> tuple[pl.DataFrame, pl.DataFrame]:
    mask = rows.select(which).to_series() if isinstance(which, pl.Expr) else which
    if not mask.any():
        return rows.head(0), rows
    return rows.filter(mask), rows.filter(~mask.fill_null(False))
