"""Finds the encoding of a text file."""

import codecs
import io
import re
from itertools import islice
from typing import IO

from tracker.core.advice import Advice, Flag
from tracker.errors import InputError
from tracker.ingest.formats import code_pages

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_BLOCK = 1 << 20
_CONTROLS = re.compile(rb"[\x01-\x08\x0e-\x19]")


def decode(
    file: IO[bytes], name: str, told: str | None, declared: str | None = None
) -> tuple[IO[str], tuple[str, ...]]:
    """The file as text whose lines end in a line feed, and a notice if that took a guess.

    What the file has `declared` counts only if it is not UTF-8 after all.
    """
    encoding = _marked(file) or told or "utf-8"
    notices: tuple[str, ...] = ()
    code_pages.check_known(encoding, name)
    line = _first_unreadable_line(file, encoding)
    if line and not (told or _marked(file)):
        if declared and not _first_unreadable_line(file, declared):
            encoding, line = declared, None
        elif not _is_damaged_utf8(sample := _cells_beyond_ascii(file)):
            encoding, notice = code_pages.guess(sample, name)
            line, notices = _first_unreadable_line(file, encoding), (notice,)
    if line:
        fault = f"{name} line {line} is not {encoding.upper()} text. "
        another = Advice("Save it as UTF-8, or name another ", Flag("encoding"), ".")
        raise InputError(Advice(fault, another if told else code_pages.REMEDY))
    file.seek(0)
    is_utf8 = codecs.lookup(encoding).name == "utf-8"
    return io.TextIOWrapper(file, "utf-8-sig" if is_utf8 else encoding), notices


def is_binary(file: IO[bytes]) -> bool:
    """Whether it is some program's own format, which no encoding will turn into a table."""
    if _marked(file):
        return False
    file.seek(0)
    start = file.read(4096)
    return len(_CONTROLS.findall(start)) > max(len(start) // 100, 4)


def _marked(file: IO[bytes]) -> str | None:
    file.seek(0)
    start = file.read(64)
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) > 2:
            return encoding
    return None


def _first_unreadable_line(file: IO[bytes], encoding: str) -> int | None:
    file.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    try:
        while block := file.read(_BLOCK):
            line += decoder.decode(block).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(encoding, errors="replace")
        return line + (before.count("\n") or before.count("\r"))
    except UnicodeError:
        return line
    return None


def _is_damaged_utf8(sample: bytes) -> bool:
    text = sample.decode(errors="replace")
    return len(text) - len(text.encode("ascii", errors="ignore")) >= 2 * text.count("\ufffd")


def _cells_beyond_ascii(file: IO[bytes]) -> bytes:
    file.seek(0)
    blocks = (block for block in iter(lambda: file.read(_BLOCK), b"") if not block.isascii())
    cells = (cell for block in islice(blocks, 8) for cell in re.split(rb'[,;"<>\t\r\n]', block))
    return code_pages.sample_of(cells)
