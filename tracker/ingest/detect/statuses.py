"""The words that say how far an order or an invoice has come, or how it was paid."""

import re
from collections.abc import Iterable

from tracker.ingest.detect.vocabulary import words

_HEADER = re.compile(
    r"\b(status|state|estado|estatus|statut|etat|stato|situacao|situacion)\b|status$"
)
# As patterns of a feed's rules.
CANCELLED = (
    *("cancelled", "canceled", "void", "voided", "storniert", "annul[ée]*", "cancelad[oa]"),
    *("annullat[oa]", "geannuleerd", "cancel"),
)
NEVER_MADE = (
    *("draft", "deleted", "failed", "declined", "rejected", "cancelled *", "canceled *"),
    *("anulad[oa]", "borrador", "rascunho", "brouillon", "entwurf", "bozza"),
)
_UNDONE = re.compile(
    r"\b(cancel\w*|void\w*|storn\w+|ann?ull?\w+|geannuleerd|draft|deleted|failed|declined|rejected"
    r"|borrador|rascunho|brouillon|entwurf|bozza|quote|estimate)\b"
)
_DONE = re.compile(
    r"\b(complete|completed|done|ok|closed|open|overdue|paid|unpaid|sent|approved|authori[sz]ed"
    r"|confirmed|delivered|shipped|dispatched|fulfilled|unfulfilled|processed|processing|posted"
    r"|invoiced|received|sold|success|successful|settled|active|in stock|available"
    r"|abgeschlossen|bezahlt|geliefert|versendet|offen|termine|terminee|paye|payee|livre|livree"
    r"|completad[oa]|pagad[oa]|entregad[oa]|enviad[oa]|cerrad[oa]|concluid[oa]|pago|entregue"
    r"|faturado|completato|pagato|consegnato|spedito|voltooid|betaald|verzonden)\b"
)
_WAYS_TO_SELL = re.compile(
    r"\b(cash|card|debit|credit$|online|web|retail|wholesale|dine|take ?(out|away)|pick ?up|regular"
    r"|member|efectivo|tarjeta|dinheiro|bar|karte)\b"
)


def is_header(header: str) -> bool:
    return bool(_HEADER.search(words(header)))


def undone(values: Iterable[str]) -> list[str]:
    """Those that read like "void" or "draft"."""
    return [value for value in values if _UNDONE.search(words(value))]


def is_plainly_undone(value: str) -> bool:
    return bool(_UNDONE.fullmatch(words(value)))


def is_hinted(header: str, values: Iterable[str]) -> bool:
    return is_header(header) or bool(undone(values))


def are_known(header: str, values: list[str]) -> bool:
    """One known word shows the language, whose words for "void" are then known too."""
    is_known = any(_DONE.search(words(value)) for value in values)
    return is_header(header) and is_known and not undone(values)


def are_regions(header: str, values: list[str]) -> bool:
    """A "State" is part of an address, unless its cells say otherwise."""
    are_short = all(re.fullmatch("([A-Z]{2})?", value) for value in values)
    return words(header) == "state" or (words(header) == "estado" and are_short)


def doubtful(values: Iterable[str]) -> list[str]:
    return [value for value in values if value and not _DONE.search(words(value))]


def are_ways_to_sell(values: Iterable[str]) -> bool:
    return any(_WAYS_TO_SELL.search(value.lower()) for value in values)
