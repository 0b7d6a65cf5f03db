"""What a header means, and what it rules out."""

import re
import unicodedata
from functools import cache, lru_cache

from tracker.ingest.detect.headers import HEADERS, LABELS

MEASURES = ("usage", "sales", "counts", "receipts", "adjustments", "waste", "stockout_days")
LABEL_RANK = HEADERS["item"].index(LABELS)
BARE_NAME_RANK = HEADERS["name"].index(LABELS) + 1
BALANCE_RANK = 2
LAST_RANK = 99

_LONGEST_TEXT = 2000  # that is searched for words, such as all the titles above a table
_CACHED = 32_768  # several times the most columns, or a wide sheet would push out its own headers
_NO_UNITS = "[$€£¥%]"
_LINKS = re.compile(r"\b(of|the|de|del|do|da|du|des|di|d|l|la|y|e)\b(?= \w)")
_QUANTITY = "|".join(re.findall(r"\w+", HEADERS["quantity"][0]))
# Words that can surround a measure without changing it, as in "total units sold".
_FILLER = re.compile(
    rf"\b({_QUANTITY}|units?|unidades|pcs|stock|inventory|total|net|number|no|amount|actual"
    r"|daily|weekly|monthly|kg|g|l|ml|litres|liters|cases|boxes"
    r"|atual|actuel|attuale|aktuell|aktueller|huidige)\b"
)
# A header that merely contains one of these is the last resort for its field.
_TELLING_WORDS = {
    "item": re.compile(r"^(?!.*\b(composite|included|parent|supplier|vendor)\b).*\bsku\b"),
    "date": re.compile(r"\b(date|fecha|data|dato|time)\b|datum\b"),
    "some quantity": re.compile(rf"\b({_QUANTITY})\b|(qty|menge)\b"),
}
_ANOTHER_FIGURE = re.compile(
    r"\b(open|opening|initiale?|inicial|iniziale|start|starting|beginning|previous|prior|last|next"
    r"|expected|forecast|planned|min|minimum|max|maximum|reorder|safety|pack|per|price|cost|value"
    r"|expir[ye]s?|expiration|exp|best before|use by|added"
    r"|due|birth|updated|modified|printed|exported|lead|returned|returns?"
    r"|refund|refunded|cancell?ed|reserved|committed|on order|backordered|eur|usd|gbp"
    r"|voids?|voided|composite|included|component|bundle|percent|percentage|pct|share|avg|average"
    r"|cumulative|old|minimo|minima|valor|valeur|wert)\b|anfang"
)
_NO_QUANTITY = re.compile(
    r"\b(id|no|nr|ref|code|index|unnamed|row|line|transaction|receipt|ticket|order|invoice|bill"
    r"|till|register|table|customer|phone|zip|price|cost|tax|vat|discount|revenue|gross|paid"
    r"|year|month|week|day|hour|time|preis|prix|precio|preco|prezzo|prijs|bon|money|cash)\b"
)
_ABOUT_PEOPLE = re.compile(
    r"\b(customer|client|buyer|patient|e ?mail|phone|address|billing|shipping|kunde|cliente"
    r"|contact|staff|employee|cashier|user|person|member|guest)\b"
)
_ASIDE = re.compile(
    r"notes?|comments?|remarks?|status|type|(week)?day|week|month|year|time|price|revenue"
    r"|unnamed \d+"
)
_MONEY = re.compile(
    r"\b(amount|price|cost|value|revenue|money|sales|total|debit|credit|betrag|preis|umsatz|montant"
    r"|prix|importe|precio|valor|preco|importo|prezzo|bedrag|prijs)\b"
)
_NO_ITEM = re.compile(
    r"\b(payment|tender|currency|category|group|department|memo|notes?|comments?|remarks?|reason"
    r"|supplier|vendor|invoice|num|receipt|categoria|kategorie|categorie|proveedor|fornecedor"
    r"|lieferant|fournisseur|observaciones|bemerkung|country|city|region|channel)\b"
)
_OF_A_RECORD = re.compile(
    r"\b(received|rec|recd|purchased?|order|ordered|delivery|sold|sale|created|entry|acquired|restock\w*"
    r"|invoice|compra|cadastro|alta)\b"
)
_OF_A_VARIANT = re.compile(
    r"\b(size|colou?r|shade|flavou?r|option\d?|variant|model|style|length|width|grosse|farbe|taille"
    r"|couleur|talla|tamanho|cor|taglia|colore|maat|kleur)\b"
)
_OF_A_PLACE = re.compile(
    r"\b(location|store|shop|site|branch|warehouse|whse?|outlet|depot|plant|facility|godown|lager"
    r"|filiale|magasin|entrepot|tienda|almacen|bodega|deposito|sucursal|loja|armazem|filial"
    r"|magazzino|negozio|magazijn|vestiging)\b"
)
_TOTAL_WORDS = (
    r"(grand |sub ?-?)?(totals?|totale|totaal|totales|totaux|sum|summe|somme|suma|soma|i alt)"
    r"|all (items|products|categories)"
    r"|gesamt(summe|ergebnis)?|zwischensumme|total g[eé]n[eé]ral|total geral|eindtotaal"
)
IS_TOTAL = rf"(?i)^\W*({_TOTAL_WORDS})\W*$"
LABELS_TOTAL = rf"(?i)^\W*({_TOTAL_WORDS})\b|\b({_TOTAL_WORDS})\W*$"
MENTIONS_TOTAL = rf"(?i)\b({_TOTAL_WORDS})\b"


def unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def words(header: str) -> str:
    """The header as plain words: "Qté_Vendue" and "qteVendue" are both "qte vendue"."""
    return _words(header[:_LONGEST_TEXT])


@lru_cache(maxsize=_CACHED)
def _words(header: str) -> str:
    plain = unaccented(header)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain)
    return " ".join(re.findall(r"[^\W_]+", spaced.replace("#", " no ").casefold()))


def spelling(header: str) -> str:
    """The form in which headers are compared."""
    return words(header).replace(" ", "")


def unbracketed(header: str) -> str:
    """Without all from its first opening bracket to its last closing one."""
    opening, end = re.search(r"[(\[]", header), max(map(header.rfind, ")]"))
    return (
        header[: opening.start()] + header[end + 1 :]
        if opening and end > opening.start()
        else header
    )


@lru_cache(maxsize=_CACHED)
def meanings(header: str) -> dict[str, int]:
    """The fields that a header could be, each with its rank: the lower, the surer."""
    if (exact := _known(words(header))) and not re.search(_NO_UNITS, header):
        return exact
    bare = words(unbracketed(header))
    found = _known(bare)
    if "%" in header:
        return {field: rank for field, rank in found.items() if field == "service_level"}
    if names_another_figure(header):
        figures = {*MEASURES, "quantity", "takings", "amount", "inward", "outward"}
        return {field: rank for field, rank in found.items() if field not in figures}
    if found:
        return found
    core = _known(re.sub(rf"\b({_QUANTITY}|units?)\b", "", bare))
    if core.keys() & {"inward", "outward"} and core.keys().isdisjoint(MEASURES):
        return core | {"some quantity": LAST_RANK}
    if core.keys().isdisjoint(MEASURES):
        core = _known(_FILLER.sub("", bare))
    if measures := {field: core[field] for field in MEASURES if field in core}:
        return measures
    if "takings" in core and re.search(rf"\b({_QUANTITY}|units?)\b", bare):
        return {"sales": 0}
    loose = {field for field, word in _TELLING_WORDS.items() if word.search(bare)}
    ordered = {"orders": 0} if "orders" in core else {}
    return dict.fromkeys(loose, LAST_RANK) | ordered


def is_open_quantity(header: str) -> bool:
    """Whether it heads what is still to come of an order."""
    core = _FILLER.sub("", re.sub(r"\b(order|po)\b(?! *$)", "", words(header)))
    return "open_orders" in _known(core) and "stock" not in words(header)


def names_another_figure(header: str) -> bool:
    """Whether it is an opening stock, an expiry date, a price: close to a field, but not it."""
    return bool(_ANOTHER_FIGURE.search(words(header)) or re.search(_NO_UNITS, header))


def is_no_quantity(header: str) -> bool:
    counts_things = re.search(r"\b(units|size|volume|items)\b", words(header))
    return bool(_NO_QUANTITY.search(words(header))) and not counts_things


def is_aside(header: str) -> bool:
    """Whether it heads a sum, a remark or a part of the date, and so has nothing on items."""
    return bool(re.search(IS_TOTAL, header) or _ASIDE.fullmatch(words(header)))


def is_known_aside(header: str) -> bool:
    """Whether it heads a figure, a paper, a person or a remark."""
    known = (_NO_ITEM, _NO_QUANTITY, _ABOUT_PEOPLE, _MONEY, _ANOTHER_FIGURE)
    return is_aside(header) or any(each.search(words(header)) for each in known)


def role_hinted(header: str) -> str:
    """The field that a column would add to: the item for a size, the location for a place."""
    said = words(header)
    if is_about_people(header) or names_another_figure(header) or _NO_ITEM.search(said):
        return ""
    if _OF_A_VARIANT.search(said) or "variant" in meanings(header):
        return "item"
    return "location" if "location" in meanings(header) or _OF_A_PLACE.search(said) else ""


def is_money(header: str) -> bool:
    return bool(_MONEY.search(words(header)) or re.search("[$€£¥]", header))


def is_no_item(header: str) -> bool:
    is_paper = meanings(header).keys() & {"note", "order_number"}
    is_party = is_about_people(header) or meanings(header).get("name") == BARE_NAME_RANK
    is_figure = "%" in header or is_money(header)
    return bool(
        is_aside(header) or is_party or is_paper or is_figure or _NO_ITEM.search(words(header))
    )


def hints_at_quantity(header: str) -> bool:
    """Whether any one of its words would head a quantity."""
    figures = {*MEASURES, "quantity", "orders", "open_orders"}
    return any(_known(word).keys() & figures for word in words(header).split())


def hints_at_code(header: str) -> bool:
    said = words(header).split()
    of_items = any(_known(word).get("item") in (LABEL_RANK, LABEL_RANK + 1) for word in said)
    return of_items and not {"id", "no", "nr", "code", "cod", "codigo", "key"}.isdisjoint(said)


def heads_papers(header: str) -> bool:
    """Whether it heads the number or type of an invoice, as in an accounting package's report."""
    return spelling(header) in ("num", "transactiontype", "vchtype", "vchno", "vouchertype")


def dates_a_record(header: str) -> bool:
    """Whether on a stock list it would say when an item was bought or entered."""
    return bool(_OF_A_RECORD.search(words(header)))


def dates_an_entry(header: str) -> bool:
    """Whether in any report it may say when an item was entered, and not when it was sold."""
    return bool(re.search(r"\b(created|creation|entry|cadastro|alta)\b", words(header)))


def without_total(label: str) -> str:
    """The group that "Total for Bread" or "Bread total" sums up, in plain words."""
    return words(re.sub(rf"(?i)\b({_TOTAL_WORDS})\b( (for|de|of)\b)?", "", label))


def split_table_name(header: str) -> tuple[str, str]:
    found = re.fullmatch(r"'?([\w ]+)'?\[(.+)\]|([A-Za-z_]\w+)\.([A-Za-z_]\w+)", header)
    return (found[1] or found[3], found[2] or found[4]) if found else ("", header)


def names_a_customer(header: str) -> bool:
    return bool(
        re.search(r"\b(customer|client|cliente|kunde|klant|ship to|sold to)\b", words(header))
    )


def is_about_people(header: str) -> bool:
    return bool(_ABOUT_PEOPLE.search(words(header)))


def _known(phrase: str) -> dict[str, int]:
    return _index().get(_LINKS.sub("", phrase).replace(" ", ""), {})


@cache
def _index() -> dict[str, dict[str, int]]:
    index: dict[str, dict[str, int]] = {}
    for field, groups in HEADERS.items():
        for rank, group in enumerate(groups):
            for header in group.split(","):
                index.setdefault("".join(header.split()), {})[field] = rank
    return index
