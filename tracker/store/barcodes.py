"""Finds items by their barcodes."""

from collections.abc import Iterable

from sqlalchemy import Connection, select

from tracker.store import bulk
from tracker.store.tables.catalogue import items

_LENGTHS = (8, 12, 13, 14)


def codes_of(connection: Connection, scanned: Iterable[str]) -> dict[str, str]:
    """The item's code for each barcode that exactly one item has."""
    if not connection.scalar(select(items.c.id).where(items.c.barcode.is_not(None)).limit(1)):
        return {}
    forms = {text: _forms(text) for text in set(scanned)}
    wanted = bulk.among(
        connection, items.c.barcode, [*{f for all_ in forms.values() for f in all_}]
    )
    owners: dict[str, dict[str, str]] = {}
    for barcode, key, code in connection.execute(
        select(items.c.barcode, items.c.code_key, items.c.code).where(wanted)
    ):
        owners.setdefault(barcode, {})[key] = code
    found = {
        text: {key: code for form in each for key, code in owners.get(form, {}).items()}
        for text, each in forms.items()
    }
    return {text: codes.popitem()[1] for text, codes in found.items() if len(codes) == 1}


def _forms(barcode: str) -> set[str]:
    """Scanners add zeros in front, and spreadsheets drop them."""
    if not (barcode.isascii() and barcode.isdigit() and len(barcode) >= _LENGTHS[0]):
        return {barcode}
    digits = barcode.lstrip("0")
    return {barcode, *(digits.zfill(length) for length in (*_LENGTHS, len(digits)))}
