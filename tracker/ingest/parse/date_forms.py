"""The ways in which one day, week or month is written."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from tracker.core.enums import Period
from tracker.ingest.detect.vocabulary import words
from tracker.ingest.formats.grid import EXACT

# Python's and Polars' regular expressions both read this.
TIME = (
    r"(?i)(?:^|[T\s,]+(?:at\s+)?)(?P<hour>[01]?[0-9]|2[0-3]):(?P<minute>[0-5][0-9])"
    r"(?::[0-6][0-9](?:[.,][0-9]+)?)?\s*(?:(?P<half>[ap])\.?\s*m\.?)?\s*(?P<zone>[a-z]{1,4})?"
    r"\s*(?:(?P<sign>[+-])(?P<hours>[0-9]{1,2}):?(?P<minutes>[0-9]{2})?)?$"
)
# What a spreadsheet adds to a year or a month that it takes for a figure: 2,026 or 7.0.
AS_A_FIGURE = r"[.,]0{1,2}$|[.,'\s]"
_TIME = re.compile(TIME)
_NO_DATE = re.compile(rf"[0-9]{{1,7}}|[0-9]+[.,][0-9]+{EXACT}?|[^0-9]*")
_LONGEST = 80  # of a date with its time
_MONTHS = (
    "january januar janvier enero janeiro gennaio januari janner",
    "february februar fevrier febrero fevereiro febbraio februari",
    "march marz maerz mrz mars marzo marco maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maio maggio mei maj",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto augustus",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
# A pattern for a month's name, or its first three letters or more.
MONTH_NAME = "|".join(
    sorted(
        {name[:end] for name in " ".join(_MONTHS).split() for end in (3, 4, len(name))},
        key=lambda name: (-len(name), name),
    )
)
_ASIDES = """monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch
    donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes
    martes miercoles jueves viernes sabado domingo segunda terca quarta quinta sexta feira lunedi
    martedi mercoledi giovedi venerdi sabato domenica maandag dinsdag woensdag donderdag vrijdag
    zaterdag zondag st nd rd th er of the del den le 年 月 日"""
_ASIDE_STARTS = {word[:end] for word in _ASIDES.split() for end in range(2, len(word) + 2)}
_WEEK_WORDS = {"w", "wk", "week", "kw", "woche", "semaine", "semana", "settimana"}
_SERIAL_ZERO = date(1899, 12, 30)


class Written(NamedTuple):
    first_day: date
    grain: Period = Period.DAY
    order: str = "year first"


def parse_date(text: str, day_first: bool) -> Written | None:
    """What a date without a time stands for. `day_first` only decides forms like 03/04/2026."""
    text = text.removesuffix(EXACT)
    return _parsed(text, day_first) if len(text) <= 60 else None


@lru_cache(maxsize=65_536)
def _parsed(text: str, day_first: bool) -> Written | None:
    if re.search(r"^[-+(]|[:%$€£]", text):
        return None
    if serial := re.fullmatch(r"([2-7][0-9]{4})([.,][0-9]+)?", text):
        return Written(_SERIAL_ZERO + timedelta(int(serial[1])), order="spreadsheet serials")
    tokens = re.findall(r"[0-9]+|[^\W\d]+", words(text))
    numbers = [token for token in tokens if token.isascii() and token.isdigit()]
    names = [token for token in tokens if token not in numbers]
    months = [month for name in names if (month := _month(name))]
    unknown = {name for name in names if not (_month(name) or _is_aside(name))}
    try:
        if unknown:
            return _week(numbers) if unknown <= _WEEK_WORDS else None
        # The last, since "mar" is also Tuesday in three languages.
        return _named(numbers, months[-1], text) if months else _numeric(numbers, day_first)
    except (ValueError, OverflowError):
        return None


def looks_like_date(cell: str) -> bool:
    """Whether a cell is a date by its form alone, which a bare serial number is not."""
    if len(cell) > _LONGEST or _NO_DATE.fullmatch(cell):
        return False
    day = without_time(cell)
    written = parse_date(day, True) or parse_date(day, False)
    return written is not None and 1950 < written.first_day.year < 2100


def looks_like_time(cell: str) -> bool:
    return len(cell) <= _LONGEST and bool(_TIME.fullmatch(cell))


def without_time(cell: str) -> str:
    return _TIME.sub("", cell) if ":" in cell and len(cell) <= _LONGEST else cell


def days_of(cells: Sequence[str]) -> list[date | None]:
    """Good enough to compare a sample's cells: read in the order that puts them closest."""

    def rank(days: list[date | None]) -> tuple[int, timedelta]:
        read = [*filter(None, days)]
        return -len(read), max(read) - min(read) if read else timedelta()

    texts = [*map(without_time, cells)]
    readings = (
        [written and written.first_day for written in (parse_date(t, day_first) for t in texts)]
        for day_first in (True, False)
    )
    return min(readings, key=rank)


def month_number(cell: str) -> int | None:
    """Of a month on its own, by its number or its name."""
    return int(cell) if re.fullmatch("0?[1-9]|1[0-2]", cell) else _month(words(cell))


def _month(name: str) -> int | None:
    if len(name) < 3:
        return None
    found = [number for number, names in enumerate(_MONTHS, start=1) if f" {name}" in f" {names}"]
    return found[0] if len(found) == 1 else None


def _is_aside(name: str) -> bool:
    return name in _ASIDE_STARTS


def _year(digits: str) -> int:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 70 else 1900)
    if len(digits) != 4:
        raise ValueError("not a year")
    return int(digits)


def _numeric(numbers: list[str], day_first: bool) -> Written | None:
    match numbers:
        case [digits] if len(digits) in (6, 8) and digits.startswith(("19", "20")):
            return _numeric([digits[:4], *re.findall("..", digits[4:])], day_first)
        case [year, month, day] if len(year) == 4:
            return Written(date(int(year), int(month), int(day)))
        case [day, month, year] if day_first:
            return Written(date(_year(year), int(month), int(day)), order="day first")
        case [month, day, year]:
            return Written(date(_year(year), int(month), int(day)), order="month first")
        case [year, month] if len(year) == 4:
            return Written(date(int(year), int(month), 1), Period.MONTH, "months")
        case [month, year] if len(year) == 4:
            return Written(date(int(year), int(month), 1), Period.MONTH, "months")
    return None


def _named(numbers: list[str], month: int, text: str) -> Written | None:
    match numbers:
        case [year, day] if len(year) == 4:
            return Written(date(int(year), month, int(day)), order="month names")
        case [day, year]:
            return Written(date(_year(year), month, int(day)), order="month names")
        # Spreadsheets write a month as Jul-26, while "Jul 26" and "26-Jul" are days with no year.
        case [year] if len(year) == 4 or text.endswith((f"-{year}", f"'{year}")):
            return Written(date(_year(year), month, 1), Period.MONTH, "months")
    return None


def _week(numbers: list[str]) -> Written | None:
    match numbers:
        case [year, week, day] if len(year) == 4:
            return Written(date.fromisocalendar(int(year), int(week), int(day)))
        case [_, _] if max(map(len, numbers)) == 4:
            week, year = sorted(numbers, key=len)
            return Written(date.fromisocalendar(int(year), int(week), 1), Period.WEEK, "weeks")
    return None
