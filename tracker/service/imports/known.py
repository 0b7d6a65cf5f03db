"""Answers a reader's questions from the store, and from the files read just before."""

from collections.abc import Iterable, Sequence

from tracker import ingest
from tracker.core.text import match_key
from tracker.core.units import ItemUnits
from tracker.service.imports.units import units_of
from tracker.service.site import Site
from tracker.store import barcodes, items, layouts


class StoredKnowledge(ingest.Known):
    def __init__(self, site: Site) -> None:
        self._site = site
        self._answers: dict[str, ingest.Answers | None] = {}
        self._readings: list[ingest.Reading] = []

    def learn(self, reading: ingest.Reading) -> None:
        """Of a file that is read but not stored yet."""
        if reading.answers:
            self._answers[reading.answers.signature] = reading.answers
        if "unit" in reading.details:
            self._readings.append(reading)

    def answers(self, signature: str) -> ingest.Answers | None:
        if signature not in self._answers:
            with self._site.database.reading() as connection:
                flags = layouts.flags_for(connection, signature)
            self._answers[signature] = ingest.Answers(signature, flags) if flags else None
        return self._answers[signature]

    def codes(self, scanned: Iterable[str]) -> dict[str, str]:
        with self._site.database.reading() as connection:
            return barcodes.codes_of(connection, scanned)

    def existing(self, codes: Sequence[str]) -> list[str]:
        with self._site.database.reading() as connection:
            keys = {key for key, _ in items.ids_by_key(connection, [*map(match_key, codes)])}
        return [code for code in codes if match_key(code) in keys]

    def locations(self, names: Sequence[str]) -> list[str]:
        with self._site.database.reading() as connection:
            return [name for name in names if items.any_at(connection, match_key(name))]

    def units(self, code_keys: Sequence[str]) -> dict[str, ItemUnits]:
        read = {
            match_key(code): ItemUnits(unit)
            for reading in self._readings
            for code, unit in zip(reading.items["item"], reading.details["unit"], strict=True)
            if unit
        }
        with self._site.database.reading() as connection:
            return read | units_of(connection, code_keys)
