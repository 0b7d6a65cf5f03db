"""Messages that carry the options they advise as data, for each way in to word its own way."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

_SPELLINGS = {
    "columns": "column",
    "moves": "move",
    "day": "date",
    "first_day": "from",
    "last_day": "to",
}


@dataclass(frozen=True)
class Flag:
    """A field of `ImportOptions`, and the value to give it if the message knows one."""

    option: str
    value: str | bool | None = None
    key: str = (
        ""  # the field in `columns`, the word in `moves`, the header in `leave_out` and `keep`
    )

    def __str__(self) -> str:
        """As it is typed."""
        if self.option == "day_first":
            return "--month-first" if self.value is False else "--day-first"
        name = "--" + _SPELLINGS.get(self.option, self.option).replace("_", "-")
        if self.key:
            value = "HEADER" if self.value is None else str(self.value)
            return f"{name} {_typed(self.key)}={_typed(value)}"
        return f"{name} {_typed(self.value)}" if isinstance(self.value, str) else name


def _typed(text: str) -> str:
    if re.fullmatch(r"[-\w.,]+", text):
        return text
    return '"' + re.sub(r'(["\\`]|\$(?=[\w({]))', r"\\\1", text) + '"'


class Advice(str):
    """As text it spells its options as flags. `parts` keeps them apart from the words."""

    parts: tuple[str | Flag, ...]

    def __new__(cls, *parts: str | Flag) -> Self:
        advice = super().__new__(cls, "".join(map(str, parts)))
        advice.parts = tuple(each for part in parts for each in getattr(part, "parts", (part,)))
        return advice


def worded(message: str, name: Callable[[Flag], str]) -> str:
    """The message with each option called by `name`."""
    return "".join(name(part) if isinstance(part, Flag) else part for part in Advice(message).parts)


@dataclass(frozen=True)
class Offer:
    """One way to read a file, and the options that choose it."""

    flags: tuple[Flag, ...]
    meaning: str = ""  # such as "stock on hand"

    @property
    def advice(self) -> Advice:
        return Advice(*_between(" ", self.flags), f" for {self.meaning}" if self.meaning else "")


def either(offers: Sequence[Offer]) -> Advice:
    """A sentence for a few offers, and a line each for more."""
    advised = [offer.advice for offer in offers]
    if len(offers) <= 3 and sum(map(len, advised)) <= 160:
        return Advice("Use ", *_between(" or ", advised), ".")
    return Advice("Use one of these:\n  ", *_between("\n  ", advised))


def _between(word: str, parts: Sequence[str | Flag]) -> Iterator[str | Flag]:
    for place, part in enumerate(parts):
        yield from (word, part) if place else (part,)
