"""Weighs what a plain "Quantity" is: what was sold, what is in stock, or what came in."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

from tracker.core.fact_kinds import Kind
from tracker.errors import UnclearError
from tracker.ingest.detect import vocabulary
from tracker.ingest.detect.columns import Columns
from tracker.ingest.detect.offers import kind_offers
from tracker.ingest.detect.table import Table
from tracker.ingest.report.remarks import quoted

# In titles and names. What one pattern has matched, the next do not see.
_IN_NAMES = {
    "orders": r"purchase orders?|supplier orders?|open orders?|on order|re ?orders?|order list"
    r"|shopping list|forecasts?|budget|bestellliste",
    "waste": r"waste|wastage|spoilage|write offs?|damaged?|scrap|mermas?|perdas?|schwund|pertes?",
    "returns": r"(sales |customer )?(returns|refunds)|devoluciones|devolucoes|retouren|retours",
    "adjustments": r"((stock|inventory) )?(adjustments?|transfers?|movements?|moves|ledger)"
    r"|(stock|inventory) (transactions?|log)|ajustes?|movimientos?|movimentos?|movimenti"
    r"|mouvements?|(lager)?bewegungen|kardex",
    "receipts": r"(stock|goods|inventory) (in|inwards?|received|receipts?)|inwards?|purchases?"
    r"|received|receiving|deliveries|restock(ing)?|grn|compras?|entradas?|wareneingange?|einkaufe?"
    r"|lieferungen|achats?|receptions?|acquisti|inkoop",
    "sales": r"(stock|goods|inventory) (out|outwards?|sold|sales)|outwards?|sales?|sold|takings"
    r"|product mix|best ?sellers|ventas?|vendas?|ventes?|vendite|venduto|verkaufe?|umsatz|absatz"
    r"|verkoop|verkopen|salg|salidas?|saidas?|sorties?|warenausgang",
    "usage": r"((stock|inventory) )?(usage|used|consumption|issues|issued)|demand|verbrauch"
    r"|consumos?|consommation|verbruik",
    "counts": r"stocks?|stock ?take|inventory|inventories|on hand|counts?|estoques?|inventarios?"
    r"|existencias?|(lager|waren)?bestande?|(lager|bestands)liste|inventur|inventaire|voorraad"
    r"|giacenz[ae]|scorte|beholdning",
}
# As the whole name of a sheet, these are clear enough too.
_IN_SHEET_NAMES = {
    **dict.fromkeys(("receipt", "receipts", "in", "eingang", "zugang", "carico"), "receipts"),
    **dict.fromkeys(("out", "ausgang", "abgang", "scarico"), "sales"),
    "issue": "usage",
}
# In the headers of the other columns.
_IN_HEADERS = {
    "sales": r"(net|gross|total) (sales|revenue)|^sales$|revenue|discounts?|payment|cashier|till"
    r"|customer|client|cliente|buyer|kunde|umsatz|rabatt|descuento|desconto|remise|sconto|korting"
    r"|ventas|vendas|ventes|vendite|tender|ticket|receipt (no|number)|profit|refunds?",
    "counts": r"re ?order|(min|minimum|max|maximum|safety|low) (stock|level|qty|quantity)|^min$"
    r"|(stock|inventory|asset) (value|status)|valuation|^par( level)?$|bin|shelf|rack|aisle"
    r"|expiry|expiration|best before|last (counted|updated|restocked)|mindestbestand|meldebestand"
    r"|lagerplatz|lagerwert|(stock|estoque) minimo|validade|caducidad|scorta minima",
    "receipts": r"supplier|vendor|lieferant|fournisseur|proveedor|fornecedor|fornitore|leverancier"
    r"|received (by|on|date)|date received",
}
_NEVER_ASSUMED = {"orders", "adjustments", "waste", "returns"}
_PLAIN = {"item", "sku", "product", "name", "location", "store", "date", "quantity", "qty", "unit"}
_COUNTED = r"\b(counts?|stock ?take|on hand|levels?|closing|inventur)\b"
_CLEAR_LEAD = 1.5


class Clue(NamedTuple):
    meaning: str
    weight: float  # below zero, it keeps the meaning from being assumed
    origin: str = ""  # as a notice names it; empty for what is merely usual


class Verdict(NamedTuple):
    kind: Kind
    reason: str  # empty if nothing spoke for or against it


def is_plain(table: Table) -> bool:
    """Whether it is `item,date,quantity` or much the same, which always means sales."""
    return "date" in table.spellings and {*table.spellings} <= {*_PLAIN, ""}


def meanings_in(text: str) -> list[str]:
    rest, found = vocabulary.words(text), []
    for meaning, pattern in _IN_NAMES.items():
        rest, matches = re.subn(rf"\b({pattern})\b", "|", rest)
        found += [meaning] * bool(matches)
    # "Sales and returns" are sales.
    return [each for each in found if each != "returns" or "sales" not in found]


def weigh(columns: Columns, figure: int, file_name: str, *known: Clue) -> Verdict:
    """The kind of a column, if the clues agree well enough. `known` are those of the caller."""
    table, clues = columns.table, _clues(columns, file_name, known)
    weights = _weights(clues)
    (best, most), (_, rival) = [*weights.most_common(2), ("", 0), ("", 0)][:2]
    is_clear = most - rival >= 10 * _CLEAR_LEAD or (
        known and known[0].meaning == best and not rival and not known[0].origin
    )
    if (
        is_clear
        and best not in _NEVER_ASSUMED
        and all(clue.weight >= 0 for clue in clues if clue.meaning == best)
    ):
        origins = [clue.origin for clue in clues if clue.meaning == best and clue.origin]
        return Verdict(Kind(best), " and ".join(dict.fromkeys(origins)))
    label = table.label(figure)
    raise UnclearError(
        f"{table.name}: cannot tell what the figures under {quoted(label)} are.",
        kind_offers(label, likeliest(columns, file_name, *known)),
    )


def likeliest(columns: Columns, file_name: str, *known: Clue) -> list[str]:
    """The meanings that anything speaks for, in order."""
    clues = _clues(columns, file_name, known)
    doubted = {clue.meaning for clue in clues if clue.weight < 0}
    ranked = [meaning for meaning, _ in _weights(clues).most_common() if meaning not in doubted]
    said = {field for header in columns.table.headers for field in vocabulary.meanings(header)}
    if "orders" in said or {"order_number", "supplier"} <= said:
        ranked.insert(1, "orders")
    return ranked


def _clues(columns: Columns, file_name: str, known: Sequence[Clue]) -> list[Clue]:
    clues = [*_from_names(columns.table, file_name), *_from_headers(columns), *known]
    if (
        "date" in columns.of
        and columns.lists_each_item_once()
        and any(clue.meaning == "counts" for clue in clues)
    ):
        clues.append(Clue("counts", 0.5))
    return clues


def _weights(clues: Sequence[Clue]) -> Counter[str]:
    weights = Counter[str]()
    for clue in clues:
        weights[clue.meaning] += round(10 * max(clue.weight, 0))
    return weights


def _from_names(table: Table, file_name: str) -> Iterator[Clue]:
    texts = [
        ("its title", " | ".join(table.captions), 3),
        ("its sheet's name", table.grid.sheet, 3),
    ]
    # A sheet called "Issue" says more than the workbook's name, which is that of all its sheets.
    sheet = _IN_SHEET_NAMES.get(vocabulary.words(table.grid.sheet))
    if sheet and not is_plain(table) and not _telling_headers(table, "sales"):
        yield Clue(sheet, 2, "its sheet's name")
    elif not is_plain(table):
        texts.append(("its name", PurePath(file_name).stem, 2))
    for origin, text, weight in texts:
        # "Stock report" may head sales too, which is what plain headers mean.
        is_vague = is_plain(table) and not re.search(_COUNTED, vocabulary.words(text))
        meant = [each for each in meanings_in(text) if not (is_vague and each == "counts")]
        yield from (Clue(meaning, weight, origin) for meaning in meant)


def _from_headers(columns: Columns) -> Iterator[Clue]:
    table = columns.table
    is_dated = "date" in columns.of and not columns.is_doubtful("date")
    # Sales exports name suppliers and shelves too, and so do stock lists.
    weights = {"sales": 2, "counts": 1 if is_dated else 2, "receipts": 1 if is_dated else 0}
    for meaning in _IN_HEADERS:
        if (telling := _telling_headers(table, meaning)) and weights[meaning]:
            yield Clue(meaning, weights[meaning], f"its column {quoted(telling[0])}")
    if not is_dated and {"value", "valortotal", "totalvalue"} & {*table.spellings}:
        yield Clue("counts", 0.5, "its column of values")
    for header in table.headers:
        meant = vocabulary.meanings(header)
        if "note" in meant or meant.get("order_number") == 0:
            yield Clue("receipts", 1, f"its column {quoted(header)}")


def _telling_headers(table: Table, meaning: str) -> list[str]:
    pattern = re.compile(rf"\b({_IN_HEADERS[meaning]})\b")
    return [header for header in table.headers if pattern.search(vocabulary.words(header))]
