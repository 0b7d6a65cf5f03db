"""An event's uplift and days, as people write them."""

import math
from datetime import date

from tracker.core.format import day, exact
from tracker.core.text import match_key
from tracker.errors import InputError

LARGEST = 1000
LARGEST_BARE = 20  # more, with no sign to say which, is likelier a percentage


def parse_uplift(given: float | str) -> float:
    """A multiple of the usual demand.

    >>> [parse_uplift(each) for each in (2, "2x", "+50%", "50%", "-30%")]
    [2.0, 2.0, 1.5, 1.5, 0.7]
    """
    text = str(given).strip().lower().replace("−", "-")
    figure = text[:-1] if text.endswith(("%", "x", "×")) else text
    try:
        number = float(figure)
    except ValueError:
        number = math.nan
    uplift = (100 + number) / 100 if text.endswith("%") else number
    if not 0 <= uplift <= LARGEST:
        raise InputError(
            f'An uplift of "{given}" is not possible. Give a multiple of the usual demand from 0 to'
            f" {LARGEST}, such as 2 or 0.5, or a change, such as +50% or -30%."
        )
    if figure == text and isinstance(given, str) and uplift >= LARGEST_BARE:
        raise InputError(
            f"An uplift of {text} means {text} times the usual demand. Write {text}x if that is"
            f" meant, or {text}% for so much more."
        )
    return uplift


def times_usual(uplift: float) -> str:
    return f"{exact(round(uplift, 2))} times the usual demand"


def days_of(first: date, last: date, today: date) -> str:
    return " to ".join(day(each, today) for each in sorted({first, last}))


def same_place(one: str | None, other: str | None) -> bool:
    """Whether two events' locations can be one. None stands for all."""
    return one is None or other is None or match_key(one) == match_key(other)
