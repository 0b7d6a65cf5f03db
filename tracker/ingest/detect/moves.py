"""Logs of stock movements, in which a column says which way each row went."""

import re
from functools import lru_cache

from tracker.core.moves import Move
from tracker.ingest.detect import statuses, vocabulary
from tracker.ingest.detect.columns import Columns
from tracker.ingest.parse.numbers import rough_number

_IN = "in|inwards?|inbound|incoming|entradas?|entrees?|eingang|zugang|carico|entrata|masuk"
_OUT = (
    "out|outwards?|outbound|outgoing|salidas?|saidas?|sorties?|ausgang|abgang|scarico|uscita|uit"
    "|keluar"
)
_UP = rf"{_IN}|plus|positive|increase|gain|positivo"
_DOWN = rf"{_OUT}|minus|negative|decrease|loss|negativo"
_CHANGE = r"adjust\w*|adj|correction|korrektur|ajustes?|ajustement|rettifica|correctie"
TRANSFER = r"transfers?|transferencia|transfert|traspaso|traslado|umlagerung|trasferimento"
_RETURN = r"returns?|returned|devolucion|devolucao|retoure?|ruckgabe|reso"
_SUPPLIER = r"supplier|vendor|purchase|proveedor|fornecedor|fournisseur|compra|fornitore"
# The first that fits decides. Words as short as "in" count only as the whole cell.
_WORDS = {
    Move.SKIP: r"opening|initial|beginning|inicial|anfangsbestand|estimate|quote|quotation"
    r"|(purchase|sales) order$|reserv\w+|void|voided|cancell?ed",
    Move.SUPPLIER_RETURNS: rf"({_SUPPLIER}).* ({_RETURN}|credit)|({_RETURN}) .*({_SUPPLIER})"
    r"|debit note|bill credit",
    Move.RETURNS: rf"{_RETURN}|refunds?|refunded|reembolso|credit (memo|note)|gutschrift",
    Move.FOUND: rf"({_CHANGE}|{TRANSFER}).* ({_UP})|({_UP}) .*({_CHANGE}|{TRANSFER})|found",
    Move.WASTE: rf"({_CHANGE}|{TRANSFER}).* ({_DOWN})|({_DOWN}) .*({_CHANGE}|{TRANSFER})|waste\w*"
    r"|wastage|scrap\w*|damaged?|expired|spoil\w+|breakage|shrinkage|loss|lost|theft|write off"
    r"|written off|merma|perda|perte|casse|schwund|verlust|bruch|scarto|derving",
    Move.TRANSFERS: TRANSFER,
    Move.ADJUSTMENTS: _CHANGE,
    Move.RECEIPTS: rf"^((stock|goods|check(ed)?) )?({_IN})$|^(entrada|entree|carico) (de|por|en)"
    r"|purchases?|purchased|(?<!sales )receipts?|receive|received|receiving|restock\w*|^bill$|grn"
    r"|replenish\w*|^add(ed|ition)?$|compras?|recepcion|reception|recebimento|achat|einkauf"
    r"|wareneingang|acquisto|inkoop|ontvangst|ingreso",
    Move.SALES: rf"^((stock|goods|check(ed)?) )?({_OUT})$|^(salida|saida|sortie|scarico) (de|por)"
    r"|sales?|sell|sold|issues?|issued|used?|usage|consum\w+|consommation|dispens\w+|dispatch\w*"
    r"|shipments?|shipped|invoice|^remove(d)?$|withdraw\w*|ventas?|vendas?|ventes?|verkauf|vendita"
    r"|verkoop|verbrauch|entnahme|warenausgang|egreso",
}
_LONGEST_WORD = 100
_LETTERS = ({"i", "o"}, {"e", "s"}, {"e", "a"}, {"+", "-"})
_SAYS_MOVEMENT = re.compile(
    r"\b(direction|movement|move|in out|movimiento|movimento|movimentacao|mouvement|richtung|sens"
    r"|entrada salida|entrada saida|mutatie)\b|bewegung"
)
_SAYS_TYPE = re.compile(
    r"\b(type|kind|action|activity|operation|event|reason|transaction|tipo|typ|art|vorgang|soort"
    r"|operacion|operacao|motivo|causale|concepto|nature)\b|buchungsart|^op$|jenis"
)
_OF_SOMETHING_ELSE = re.compile(
    r"\b(payment|pay|tender|card|customer|product|item|order|dining|eat|dine|service|price|tax"
    r"|discount|shipping|pago|pagamento|producto|produto)\b"
)


def move_of(word: str) -> Move | None:
    return _move_of(word[:_LONGEST_WORD])


@lru_cache(maxsize=4096)
def _move_of(word: str) -> Move | None:
    plain = vocabulary.words(word.replace("+", " plus ").replace("(-)", " minus "))
    return next((move for move, said in _WORDS.items() if re.search(rf"\b({said})\b", plain)), None)


def moves_of(words: set[str]) -> dict[str, Move | None]:
    """What each word means. A letter means something only beside its opposite."""
    letters = {word.lower() for word in words if len(word) == 1}
    inward = {"i", "e", "+"}
    return {
        word: (Move.RECEIPTS if word.lower() in inward else Move.SALES)
        if len(word) == 1 and letters in _LETTERS
        else move_of(word)
        for word in words
    }


def guess_move(columns: Columns, figure: int) -> None:
    """Takes the column whose words best tell ins from outs."""
    if not columns.is_open("move"):
        return
    has_money = any(map(vocabulary.is_money, columns.table.headers))
    scores = {column: _score(columns, column, figure, has_money) for column in columns.free()}
    if any(scores.values()):
        columns.of["move"] = max(scores, key=scores.__getitem__)


def sampled_moves(columns: Columns) -> set[Move | None]:
    return {*moves_of({*columns.table.cells(columns.of["move"])}).values()}


def _score(columns: Columns, column: int, figure: int, has_money: bool) -> float:
    table = columns.table
    header, cells = vocabulary.words(table.headers[column]), table.cells(column)
    if not cells or _OF_SOMETHING_ELSE.search(header) or vocabulary.is_about_people(header):
        return 0
    is_named = _SAYS_MOVEMENT.search(header) or _SAYS_TYPE.search(header)
    if not is_named and not any(map(move_of, cells[:8])):
        return 0
    meant = moves_of({*cells})
    moves = {*meant.values()} - {None}
    share = sum(meant[cell] is not None for cell in cells) / len(cells)
    both_ways = {Move.SALES, Move.RECEIPTS} <= moves
    is_code = re.search(r"\b(id|no|nr|number|ref|date|time|fecha|data)\b", header)
    is_type = moves or _SAYS_TYPE.search(header) or not columns.table.holds_numbers(column)
    if _SAYS_MOVEMENT.search(header) and is_type and not is_code and len(meant) <= 20:
        return 2 + share
    if _SAYS_TYPE.search(header):
        unsigned_return = any(
            meant.get(row.cells[column]) is Move.RETURNS
            and (rough_number(row.cells[figure]) or 0) > 0
            for row in table.sample
        )
        if both_ways or unsigned_return:
            return 1 + share
        if "date" not in columns.of or statuses.are_ways_to_sell(meant):
            return 0
        is_stock_talk = moves - {Move.TRANSFERS, Move.SKIP}
        if is_stock_talk and (share >= 0.5 or _varies_for_an_item(columns, column)):
            return 1 + share
        # Codes that we do not know, in a table that shows no sign of being a till's.
        is_coded = 1 < len(meant) <= 6 and not has_money
        return 0.5 if is_coded and _varies_for_an_item(columns, column) else 0
    return share if both_ways and share >= 0.6 else 0


def _varies_for_an_item(columns: Columns, column: int) -> bool:
    """Then it says something about the row, and is not the type of a product."""
    rows = zip(columns.item_keys(), columns.table.sample, strict=True)
    pairs = {(key, row.cells[column]) for key, row in rows if key and row.cells[column]}
    return len(pairs) > len({key for key, _ in pairs})
