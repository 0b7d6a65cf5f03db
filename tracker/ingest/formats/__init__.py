"""Tells a file's format by its content, and opens it as grids of text."""

import gzip
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from tracker.errors import InputError
from tracker.ingest import limits
from tracker.ingest.formats import archives, workbooks
from tracker.ingest.formats.decoding import decode, is_binary
from tracker.ingest.formats.delimited import read_delimited
from tracker.ingest.formats.grid import Grid
from tracker.ingest.formats.json_records import read_json
from tracker.ingest.formats.parquet import read_parquet
from tracker.ingest.formats.workbooks import markup
from tracker.ingest.reading import Context

_GZIP, _PARQUET = b"\x1f\x8b", b"PAR1\x15"
_OTHER_FORMATS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\xfd7zXZ", b"7z\xbc\xaf", b"SQLite f")
# A comment or a fence before it is a fault in JSON, and would be a puzzling one in CSV.
_JSON = re.compile(r'\s*+((//|#|```).*+\s*+)*+(\[\s*[{\]]|\{\s*["}])')


@contextmanager
def open_grids(source: Path | bytes, context: Context) -> Iterator[list[Grid]]:
    """A grid per sheet. Their batches can be read until the block ends."""
    name = context.name
    try:
        with ExitStack() as files:
            file: IO[bytes] = io.BytesIO(source) if isinstance(source, bytes) else source.open("rb")
            files.enter_context(file)
            with archives.refusing_damage(name):
                file = _unpacked(file, name, files)
            yield _grids(file, context)
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror or error}.") from None


def _unpacked(file: IO[bytes], name: str, files: ExitStack) -> IO[bytes]:
    """The content of a file, a pipe, a gzip or a zip of one file, in a form that can be reread."""

    def spooled(stream: IO[bytes] | gzip.GzipFile) -> IO[bytes]:
        copy = files.enter_context(TemporaryFile())  # noqa: SIM115
        while block := stream.read(1 << 20):
            limits.FILE_BYTES.check(copy.tell() + len(block), name)
            copy.write(block)
        return copy

    if not file.seekable():
        file = spooled(file)
    limits.FILE_BYTES.check(file.seek(0, io.SEEK_END), name)
    if _start(file).startswith(_GZIP):
        file = spooled(gzip.GzipFile(fileobj=file))
    if not _start(file).startswith(workbooks.ZIP):
        return file
    archive = zipfile.ZipFile(file)
    listed = archives.members(archive, name)
    if workbooks.is_workbook(archive):
        return file
    if len(listed) != 1:
        raise InputError(f"{name} is a zip of {len(listed)} files. Unpack it and import those.")
    return spooled(archive.open(listed[0]))


def _start(file: IO[bytes], length: int = 8) -> bytes:
    file.seek(0)
    start = file.read(length)
    file.seek(0)
    return start


def _grids(file: IO[bytes], context: Context) -> list[Grid]:
    name = context.name
    size = file.seek(0, io.SEEK_END)
    start = _start(file)
    if start.startswith(workbooks.SIGNATURES):
        return workbooks.read_workbook(file, context)
    if start.startswith(_PARQUET):
        return [read_parquet(file, name)]
    if start.startswith(_OTHER_FORMATS) or is_binary(file):
        raise InputError(f"{name} is not a table. Export it as CSV, xlsx, ods, JSON or Parquet.")
    declared = markup.declared_encoding(_start(file, 4096))
    text, notices = decode(file, name, context.told.encoding, declared)
    opening = text.read(4096)
    text.seek(0)
    if markup.STARTS.match(opening):
        limits.MARKUP_BYTES.check(size, name)
        return workbooks.read_markup(text.read(), context, notices)
    if _JSON.match(opening):
        limits.JSON_BYTES.check(size, name)
        return [read_json(text.read(), name, notices)]
    return [read_delimited(text, name, notices)]
