"""Headers that spare a question: what they head sorts rows without changing what the rows say.

A word that is missing here costs one question for a layout, and never a wrong figure.
"""

import re

from tracker.ingest.detect import vocabulary

# These count anywhere in a header, as in "Kundengruppe" and "CUSTOMERNAME".
_STEMS = """
    customer client kunde klant buyer member loyalty gender firstname lastname surname
    employee staff cashier salesperson salesman seller vendedor vendeur verkaufer venditore
    mitarbeiter bediener benutzer operat usuario utilisateur utente responsa cajero kassierer
    payment tender zahlung zahlart paiement reglement pagamento betaal currency moneda moeda
    wahrung devise valuta taxable taxtype steuer impuesto imposto discount rabatt descuento
    desconto remise sconto korting promo coupon campaign
    categor kategor gruppe groep famil department division segment collection productline brand
    manufacturer hersteller fabricante supplier vendor lieferant fournisseur proveedor fornecedor
    fornitore leverancier
    channel platform marketplace tracking shipping carrier courier versand priority dealsize
    country region province territory ciudad cidade terminal device machine
    season weather holiday weekday weekend wochentag quarter daypart
    comment kommentar bemerkung remark observa descri purpose
"""
_WORDS = """
    pay method mode terms gift tip fee tax vat mwst ust iva tva btw
    by to who rep user server waiter clerk agent driver doctor age sex party account company
    project job centre center ward pago
    class section dept tag tags abc line range maker marke marque marca merk grupo gruppo rubro
    reparto rayon source medium utm canal kanal ship sent checked printed
    county postcode land stadt ort pays ville pais citta paese pos kasse caisse caja caixa cassa
    event shift turno schicht period dow meal dining eat dine service menu course
    serial pallet position slot aisle uom rate weight rating margin profit temperature
    narration details reference document doc voucher inv url image obs motivo grund motif
"""
_OF_SOMETHING_ELSE = r"(order|product|item|sale|price|card|cash) type"
_KNOWN = re.compile(rf"\b({'|'.join(_WORDS.split())}|{_OF_SOMETHING_ELSE})\b")
_KNOWN_STEM = re.compile("|".join(_STEMS.split()))
_NUMBER_OF = re.compile(r"\b(id|no|nr|number|code|ref)\b")
_MARKS_A_ROW = re.compile(
    r"cancel|void|deleted|refund|return|status|storn|anulad|\b(test|stage|phase)\b"
)
_TYPE_OF_PAPER = re.compile(r"(transaction|document|doc|voucher|invoice|line|receipt) (type|kind)")


def is_harmless(header: str) -> bool:
    """Whether it heads something that is no place, variant, status or kind of move."""
    if may_matter(header):
        return False
    # "Depo No" is the number of something that we have no word for.
    subject = _NUMBER_OF.sub("", vocabulary.words(header))
    return bool(
        (vocabulary.words(header) and not subject.strip())
        or vocabulary.meanings(header)
        or "%" in header
        or vocabulary.is_known_aside(subject)
        or _KNOWN.search(subject)
        or _KNOWN_STEM.search(vocabulary.spelling(header))
    )


def may_matter(header: str) -> bool:
    """Whether its words suggest one of those four."""
    said = vocabulary.words(header)
    is_type = "kind" in vocabulary.meanings(header) or _TYPE_OF_PAPER.search(said)
    return bool(vocabulary.role_hinted(header) or _MARKS_A_ROW.search(said) or is_type)
