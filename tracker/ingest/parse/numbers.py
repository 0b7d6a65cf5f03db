"""Turns cells into numbers, with one decimal mark for the whole file."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from tracker.core.advice import Flag, Offer
from tracker.errors import UnclearError
from tracker.ingest.formats.grid import EXACT
from tracker.ingest.parse.distinct import Distinct
from tracker.ingest.report.remarks import Remarks, quoted

_GROUPING = {".": ",", ",": "."}
_NUMBER = re.compile(rf"[-+−–(']*(\d[\d.,'\u2019\s]*|[.,]\d+)([eE][-+]?\d+)?[-−)]?{EXACT}?")
_PRICE = re.compile(r"[-$€£\s]*\d+(?:[.,]\d{3})*([.,])\d\d?[$€£\s]*")


@dataclass(frozen=True)
class Clues:
    """What can decide the decimal mark when the numbers themselves do not."""

    told: str | None
    usual: str | None  # for this export or format
    separator: str
    other_cells: Iterable[str]


def looks_like_number(cell: str) -> bool:
    return len(cell) < 40 and bool(_NUMBER.fullmatch(cell))


def rough_number(cell: str) -> float | None:
    """Good enough to compare a sample's cells. The last mark is taken for the decimal one."""
    if len(cell) < 40 and cell.isdecimal():
        return float(cell)
    if not looks_like_number(cell):
        return None
    if power := re.fullmatch(r"(-?[0-9]+)[.,]?([0-9]*[eE][-+]?[0-9]{1,2})", cell):
        return float(".".join(power.groups()))
    digits = re.sub(r"[^\d.,]", "", cell)
    if not cell.endswith(EXACT) and re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", digits):
        digits = re.sub("[.,]", "", digits)
    size = float(re.sub(r"[.,](?=.*[.,])", "", digits).replace(",", "."))
    return -size if re.search("[-−–(]", cell) else size


def read_numbers(
    cells: pl.Series, lines: pl.Series, clues: Clues, remarks: Remarks
) -> tuple[pl.Series, str]:
    """A number or null for each cell, and the decimal mark, if any cell depends on one."""
    distinct = Distinct(cells)
    if distinct.texts.str.contains(r"^-?[0-9]+$").all():
        return distinct.spread(distinct.texts.cast(pl.Float64)), ""
    text = _signed(pl.first())
    readings = distinct.texts.to_frame().select(
        text.alias("text"), *(_number(text, mark).alias(mark) for mark in _GROUPING)
    )
    disputed = readings["."].ne_missing(readings[","])
    if not disputed.any():
        return distinct.spread(readings["."]), ""
    mark = clues.told or _evident_mark(readings)
    if not mark:
        example = readings.filter(disputed).row(0, named=True)
        mark = _likely_mark(readings.filter(disputed)["text"], readings["text"], clues)
        if not mark:
            place = distinct.spread(disputed).arg_true()[0]
            example = readings.filter(distinct.texts == cells[place]).row(0, named=True)
            raise UnclearError(
                f"{remarks.where(lines[place])}: {quoted(cells[place])} could be "
                f"{example['.']:g} or {example[',']:g}, and nothing in the file shows the decimal "
                "mark.",
                [Offer((Flag("decimal", each),), f"{example[each]:g}") for each in _GROUPING],
            )
        remarks.notice(
            f"Numbers like {quoted(example['text'])} were read as {example[mark]:g}, going by the "
            "rest of the file. If that is wrong, use ",
            Flag("decimal", _GROUPING[mark]),
        )
    return distinct.spread(readings[mark]), mark


def _signed(cell: pl.Expr) -> pl.Expr:
    """With plain digits and spaces, and any minus in front."""
    return (
        cell.str.normalize("NFKC")
        .str.replace_all("[−–]", "-")
        .str.replace(r"^\((.+)\)$|^([^-]+)-$|^- +(.+)$", "-${1}${2}${3}")
    )


def _number(text: pl.Expr, mark: str) -> pl.Expr:
    group = f"[{_GROUPING[mark]} '\u2019]"
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}({group}[0-9]{{3}})+|[1-9][0-9]?(,[0-9]{{2}})+,[0-9]{{3}}"
    well_formed = text.str.contains(rf"^[-+]?({whole})([{mark}][0-9]*)?([eE][-+]?[0-9]+)?$")
    plain = (
        pl.when(text.str.ends_with(EXACT))
        .then(text.str.strip_suffix(EXACT))
        .when(well_formed)
        .then(text.str.replace_all(group, "").str.replace(",", ".", literal=True))
    )
    return plain.cast(pl.Float64, strict=False)


def _evident_mark(readings: pl.DataFrame) -> str | None:
    """The mark that reads most of the numbers that can be read in one way only."""
    votes = {
        mark: (readings[mark].is_not_null() & readings[other].is_null()).sum()
        for mark, other in _GROUPING.items()
    }
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _likely_mark(disputed: pl.Series, texts: pl.Series, clues: Clues) -> str | None:
    """The decimal mark of a file whose numbers are all like 1,250 or 1.250, or whole."""
    prices = {found[1] for cell in clues.other_cells if (found := _PRICE.fullmatch(cell))}
    if len(prices) == 1:
        return prices.pop()
    if clues.usual:
        return clues.usual
    written = {mark for mark in _GROUPING if disputed.str.contains(mark, literal=True).any()}
    if len(written) > 1:
        return None
    mark = written.pop()
    thousands_go_unmarked = texts.str.contains(r"^-?[0-9]{4,}$").any()
    if thousands_go_unmarked or (clues.separator, mark) in ((",", "."), (";", ",")):
        return mark
    among_whole_numbers = texts.str.contains(r"^-?[0-9]+$").any()
    return "." if clues.separator == "," and among_whole_numbers else None
