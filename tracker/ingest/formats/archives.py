"""Zips: which of their members are tables, and taking those out."""

import errno
import io
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from lzma import LZMAError
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from tracker.core.text import printable
from tracker.errors import InputError
from tracker.ingest import limits
from tracker.ingest.formats.workbooks import ZIP, is_workbook
from tracker.ingest.reading import Context
from tracker.options import Upload

_DAMAGE = (zipfile.BadZipFile, zlib.error, LZMAError, EOFError)
_CLUTTER = ("__macosx", ".", "~$", "thumbs.db", "desktop.ini")
_NO_TABLES = ".pdf .doc .docx .rtf .md .png .jpg .jpeg .gif .svg .css .js .xsd .sig .url"
_NAME_LENGTH = 200


class Unpacked(NamedTuple):
    tables: list[Upload]
    passed_over: list[str]


def is_zip(source: Path | bytes) -> bool:
    """A pipe is not looked into, as it can be read only once."""
    if isinstance(source, bytes):
        return source.startswith(ZIP)
    with suppress(OSError):
        if source.is_file():
            with source.open("rb") as file:
                return file.read(len(ZIP)) == ZIP
    return False


def unpack(source: Path | bytes, context: Context, folder: Path) -> Unpacked | None:
    """Writes the tables of a zip of several files into a folder, the oldest first.

    It is None for anything else, which is to be read, or refused, as one file.
    """
    name = context.name
    try:
        archive = zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)
    except (*_DAMAGE, OSError, RuntimeError, ValueError):
        return None
    with archive, refusing_damage(name):
        if is_workbook(archive) or len(listed := members(archive, name)) < 2:
            return None
        tables = sorted(filter(_may_be_table, listed), key=lambda m: (m.date_time, m.filename))
        if not tables:
            raise InputError(f"{name} is a zip with no table in it. Export it as CSV or xlsx.")
        return Unpacked(
            [Upload(f"{name}/{_shown(m)}", _extracted(archive, m, folder)) for m in tables],
            [_shown(member) for member in listed if not _may_be_table(member)],
        )


def members(archive: zipfile.ZipFile, name: str) -> list[zipfile.ZipInfo]:
    """Without folders, and what file managers leave in them. No member outgrows its stated size."""
    limits.FILE_BYTES.check(sum(member.file_size for member in archive.infolist()), name)
    found = [
        member
        for member in archive.infolist()
        if not member.filename.endswith("/") and not _is_clutter(member)
    ]
    limits.FILES.check(len(found), name)
    return found


@contextmanager
def refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError):  # a password, or a rare way of packing
        raise InputError(f"{name} is a zip that cannot be opened here. Unpack it first.") from None
    except (*_DAMAGE, OSError) as error:
        if getattr(error, "errno", None) not in (None, errno.EINVAL):
            raise  # the disk's fault. gzip and bzip2 give no number, and a wrong offset this one.
        raise InputError(f"{name} is damaged or cut short. Export or copy it again.") from None


def _path(member: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(member.filename.replace("\\", "/").lower())


def _is_clutter(member: zipfile.ZipInfo) -> bool:
    return any(part.startswith(_CLUTTER) and part != ".." for part in _path(member).parts)


def _may_be_table(member: zipfile.ZipInfo) -> bool:
    path = _path(member)
    return path.suffix not in _NO_TABLES.split() and path.stem not in ("readme", "license")


def _shown(member: zipfile.ZipInfo) -> str:
    return printable(member.filename.replace("\\", "/"))[-_NAME_LENGTH:]


def _extracted(archive: zipfile.ZipFile, member: zipfile.ZipInfo, folder: Path) -> Path:
    """Under a name of our own, as the member's could lead out of the folder."""
    with (
        archive.open(member) as packed,
        tempfile.NamedTemporaryFile(dir=folder, delete=False) as copy,
    ):
        shutil.copyfileobj(packed, copy)
    return Path(copy.name)
