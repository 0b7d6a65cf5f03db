"""Parquet files."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import polars as pl

from tracker.errors import InputError
from tracker.ingest import limits
from tracker.ingest.formats.grid import BATCH_CELLS, EXACT, TOP_ROWS, Grid, Row

_USUAL_CELL_LENGTH = 50


def read_parquet(file: IO[bytes], name: str) -> Grid:
    with _refusing_damage(name):
        scan = pl.scan_parquet(file)
        schema = scan.collect_schema()
        height = scan.select(pl.len()).collect().item()
        limits.COLUMNS.check(len(schema), name)
        limits.ROWS.check(height, name)
        text = scan.select(
            _as_text(pl.nth(column), dtype).alias(str(column))
            for column, dtype in enumerate(schema.dtypes())
        )
        opening = text.head(TOP_ROWS).fill_null("").collect().rows()
    # A text that is repeated is stored once, so the file's size says little of its content's.
    row_length = sum(len(cell) for row in opening for cell in row) // max(len(opening), 1)
    limits.PARQUET_TEXT.check(row_length * height, name)

    def batches() -> Iterator[pl.DataFrame]:
        step = max(16 * BATCH_CELLS // max(len(schema), row_length // _USUAL_CELL_LENGTH, 1), 1)
        for start in range(0, height, step):
            with _refusing_damage(name):
                batch = text.slice(start, step).collect()
            yield batch.with_row_index("line", offset=start + 1)

    top = [Row(line, cells) for line, cells in enumerate(opening, start=1)]
    return Grid(name, top, batches(), headers=schema.names(), row_word="row")


def _as_text(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if dtype.is_nested() or isinstance(dtype, pl.Binary | pl.Duration):
        return pl.when(column.is_not_null()).then(pl.lit("(nested values)"))
    if dtype.is_float() or dtype.is_decimal():
        return column.cast(pl.String).str.replace(r"\.0+$", "").str.replace(r"\..*", f"$0{EXACT}")
    return column.cast(pl.String)


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        raise InputError(f"{name} is a damaged Parquet file. Export or copy it again.") from None
