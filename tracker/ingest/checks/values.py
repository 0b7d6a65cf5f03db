"""Once rows are left out by a column's value, a value that nobody has seen yet is asked about."""

from glob import escape

import polars as pl

from tracker.core.advice import Flag, Offer
from tracker.errors import UnclearError
from tracker.ingest.detect.content import MOST_CLASSES
from tracker.ingest.detect.plan import Plan
from tracker.ingest.detect.table import Table
from tracker.ingest.reading import Context
from tracker.ingest.report.remarks import Remarks, quoted
from tracker.ingest.rows.filters import cells_like


def check_values(
    rows: pl.DataFrame, table: Table, plan: Plan, context: Context, remarks: Remarks
) -> list[Flag]:
    """Gives the values that are taken, to be remembered. `rows` are those of `sort_rows`."""
    keep, seen = plan.settings.keep, list[Flag]()
    for header in dict.fromkeys([*keep, *plan.settings.leave_out]):
        column = table.require(header, "a rule on rows")
        taken = rows.filter("taken").select("line", cell=str(column))
        if header in keep:
            for line, cell in taken.filter(~cells_like(taken["cell"], keep[header])).head(1).rows():
                value = escape(cell or "")
                raise UnclearError(
                    f"{remarks.where(line)}: {quoted(cell)} is new under {quoted(header)}.",
                    [
                        Offer((Flag("keep", value, header),), "taking such rows"),
                        Offer((Flag("leave_out", value, header),), "leaving them out"),
                    ],
                )
        elif header in context.options.leave_out and column not in plan.used:
            values = taken["cell"].unique(maintain_order=True)
            if len(values) <= MOST_CLASSES:
                seen += [Flag("keep", escape(cell or ""), header) for cell in values]
    return seen
