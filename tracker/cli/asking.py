"""Asks a person at a terminal how a file is to be read."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import typer

from tracker.cli.output import notice
from tracker.core.advice import Offer
from tracker.errors import InputError, UnclearError
from tracker.options import ImportOptions

if TYPE_CHECKING:
    from tracker.service.imports.files import Draft


def can_ask() -> bool:
    return sys.stdin.isatty() and sys.stderr.isatty()


@dataclass
class Terminal:
    """No answer is the default, so that a stray Enter stores no guess."""

    checks_every_file: bool = False

    def settle(self, draft: "Draft", refusal: InputError | None) -> ImportOptions | None:
        if not refusal:
            return _choose_columns(draft)
        offers, has_columns = draft.offers(refusal), False
        with suppress(InputError):
            has_columns = bool(draft.preview().headers)
        if not (offers or has_columns):
            return None
        by_number = _show_refusal(refusal, offers)
        if has_columns:
            notice("  c  see the columns, and say what each is")
        wanted = " or ".join(["a number"] * bool(offers) + ["c"] * has_columns)
        while answer := _prompt(f"Type {wanted}, or Enter to stop").lower():
            if answer in by_number:
                return draft.options.with_flags(by_number[answer].flags)
            if answer == "c" and has_columns:
                return _choose_columns(draft)
        return None


ask = Terminal()


def _choose_columns(draft: "Draft") -> ImportOptions | None:
    """Shows the columns and what would be stored, again after each change, until that is right."""
    from tracker.cli import columns

    earlier: list[Draft] = []
    while True:
        top, by_number, is_readable = None, {}, False
        try:
            columns.show_columns(top := draft.preview(), draft.options)
            columns.show_reading(draft.prepare())
            is_readable = True
        except InputError as refusal:
            by_number = _show_refusal(refusal, draft.offers(refusal))
        hints = ['"ok" if that is right'] * is_readable + ["a number"] * bool(by_number)
        wanted = ", ".join([*hints, 'a change such as "B quantity"', "? for help"])
        while answer := _prompt(f"Type {wanted}, or Enter to stop"):
            if answer.lower() == "ok" and is_readable:
                return draft.options
            if answer.lower() == "undo" and earlier:
                draft = earlier.pop()
                break
            if answer in by_number:
                options: ImportOptions | None = draft.options.with_flags(by_number[answer].flags)
            else:
                options = columns.changed(draft, top, answer)
            if options:
                earlier.append(draft)
                draft = draft.under(options)
                break
        else:
            return None


def _show_refusal(refusal: InputError, offers: Sequence[Offer]) -> dict[str, Offer]:
    """Returns the offers by the numbers that it gave them."""
    notice(refusal.question if isinstance(refusal, UnclearError) else str(refusal))
    by_number = {str(number): offer for number, offer in enumerate(offers, start=1)}
    for number, offer in by_number.items():
        flags = " ".join(map(str, offer.flags))
        notice(f"{number:>3}  " + (f"{offer.meaning} ({flags})" if offer.meaning else flags))
    return by_number


def _prompt(text: str) -> str:
    answer: str = typer.prompt(text, default="", show_default=False, err=True)
    return answer.strip()
