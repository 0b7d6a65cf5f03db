"""What a reader may ask of the store."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tracker.core.advice import Flag
from tracker.core.units import ItemUnits


@dataclass(frozen=True)
class Answers:
    """The options with which files that have certain headers are read."""

    signature: str
    flags: tuple[Flag, ...]


class Known:
    """This one knows nothing. The service layer has one that asks the store."""

    def answers(self, signature: str) -> Answers | None:
        return None

    def codes(self, scanned: Iterable[str]) -> dict[str, str]:
        """The code of the item that has each barcode, if only one has."""
        return {}

    def existing(self, codes: Sequence[str]) -> list[str]:
        """Those that are an item's code."""
        return []

    def locations(self, names: Sequence[str]) -> list[str]:
        """Those at which there is an item."""
        return []

    def units(self, code_keys: Sequence[str]) -> dict[str, ItemUnits]:
        return {}
