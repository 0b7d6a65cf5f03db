"""A route: the way from a location to one that it supplies. It stands in for a supplier."""

from tracker.core.text import match_key

NOWHERE = "none"  # as `supplied_from`: it is bought
_TO = " → "


def route_name(source: str, destination: str) -> str:
    return f"{source}{_TO}{destination}"


def route_ends(supplier: str) -> tuple[str, str] | None:
    """The source and the destination, or their keys. None for a supplier that is no route."""
    source, to, destination = supplier.partition(_TO)
    return (source, destination) if to else None


def source_key(supplied_from: str | None) -> str:
    """The key of the location that a setting names. Empty if it names none."""
    key = match_key(supplied_from or "")
    return "" if key == NOWHERE else key
