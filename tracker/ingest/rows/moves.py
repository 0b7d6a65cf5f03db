"""Gives each amount of a movement log its kind and sign, by the word in its row."""

import re
from collections.abc import Callable
from typing import NamedTuple

import polars as pl

from tracker.core.advice import Flag, Offer
from tracker.core.fact_kinds import Kind
from tracker.core.moves import Move
from tracker.core.text import match_key
from tracker.errors import UnclearError
from tracker.ingest.detect.content import MOST_CLASSES
from tracker.ingest.detect.moves import moves_of
from tracker.ingest.detect.plan import Plan
from tracker.ingest.detect.quantity_columns import kinds_taken
from tracker.ingest.parse.distinct import Distinct
from tracker.ingest.reading import KIND
from tracker.ingest.report.remarks import Remarks, listed, quoted

_EMPTY = "(empty)"
_MOVE = pl.Enum(Move)
# The kind of each move, and the sign that most of its facts have, if it has one.
_BOOKED = {
    Move.SALES: (Kind.SALES, 1),
    Move.RETURNS: (Kind.SALES, -1),
    Move.RECEIPTS: (Kind.RECEIPTS, 1),
    Move.SUPPLIER_RETURNS: (Kind.RECEIPTS, -1),
    Move.WASTE: (Kind.ADJUSTMENTS, -1),
    Move.FOUND: (Kind.ADJUSTMENTS, 1),
    Move.ADJUSTMENTS: (Kind.ADJUSTMENTS, 0),
    Move.TRANSFERS: (Kind.ADJUSTMENTS, 0),
    Move.COUNTS: (Kind.COUNTS, 0),
}
_ON_OFFER = (Move.SALES, Move.RECEIPTS, Move.RETURNS, Move.WASTE, Move.ADJUSTMENTS, Move.SKIP)
_RISING = (Move.RECEIPTS, Move.RETURNS, Move.FOUND)
_FALLING = (Move.SALES, Move.WASTE, Move.SUPPLIER_RETURNS)
_RISES = dict.fromkeys(_RISING, 1) | dict.fromkeys(_FALLING, -1)
_UNSIGNED_OFFER = (Move.FOUND, Move.WASTE, Move.COUNTS, Move.SKIP)
_EITHER_SIDE = re.compile(r"(?i)^(purchases?|receipts?|compras?|achat|bill)$")


class _Word(NamedTuple):
    text: str
    line: int  # its first
    signs: float  # the sum of its quantities' signs
    size: float  # of its mean quantity


def book_moves(amounts: pl.DataFrame, plan: Plan, remarks: Remarks) -> pl.DataFrame:
    if "move" not in amounts:
        return amounts
    # The word is about the plain quantity, and not about a column of waste beside it.
    is_plain = any(m.field == "quantity" and m.kind is not Kind.ADJUSTMENTS for m in plan.measures)
    apart = [Kind.COUNTS, *[Kind.ADJUSTMENTS] * is_plain]
    is_flow = ~pl.col("kind").is_in(apart) & pl.col("quantity").is_not_null()
    flows, others = amounts.filter(is_flow), amounts.filter(~is_flow)
    if flows.height:
        flows = flows.with_columns(pl.col("move").fill_null(_EMPTY))
        words = Distinct(flows["move"])
        told = {match_key(word): move for word, move in plan.settings.moves.items()}
        meant = moves_of({*words.texts})
        meant |= {word: told[match_key(word)] for word in meant if match_key(word) in told}
        has_sides = sum(measure.kind not in apart for measure in plan.measures) > 1
        if not has_sides:
            _settle_doubts(flows, meant, {*told}, plan, remarks)
        moves = pl.Series([meant[word] for word in words.texts], dtype=_MOVE)
        flows = flows.with_columns(meaning=words.spread(moves))
        flows = remarks.leave_out(flows, pl.col("meaning") == Move.SKIP, "not a stock movement")
        if has_sides:
            flows = _by_side(flows)
        else:
            answered = [word for word in meant if match_key(word) in told]
            flows = _by_word(_with_returns_by_sign(flows, answered, remarks), remarks)
        flows = flows.drop("meaning")
    return _of_kind_told(pl.concat([flows, others]).drop("move"), plan.settings.kind, remarks)


def _settle_doubts(
    flows: pl.DataFrame, meant: dict[str, Move | None], told: set[str], plan: Plan, remarks: Remarks
) -> None:
    """Asks about the first word that could be booked in more than one way."""
    moves = {*meant.values()}
    if _EMPTY in meant and not meant[_EMPTY] and moves <= {Move.SALES, Move.RETURNS, None}:
        meant[_EMPTY] = Move.SALES
    is_signed, words = _is_signed(flows, meant), _words(flows)
    sales_fall = sum(word.signs for word in words if meant[word.text] is Move.SALES) < 0
    unsaid = [word for word in words if match_key(word.text) not in told]
    has_minus = any(word.signs < 0 for word in words)
    if unknown := [word for word in unsaid if meant[word.text] is None]:
        raise _unknown(unknown, has_minus and any(word.signs > 0 for word in words), remarks)
    for word in unsaid:
        move, offered, why = meant[word.text], tuple[Move, ...](), ""
        assert move
        if move is Move.ADJUSTMENTS and not is_signed:
            offered = _UNSIGNED_OFFER
        # A till calls its sales purchases or receipts.
        elif Move.SALES not in moves and _EITHER_SIDE.search(word.text) and not plan.settings.kind:
            offered = (Move.RECEIPTS, Move.SALES)
        elif sales_fall and move is not Move.RETURNS and word.signs * _RISES.get(move, 0) < 0:
            offered = (*(_RISING if word.signs > 0 else _FALLING), move, Move.SKIP)
            why = f" By its sign, stock {'rose' if word.signs > 0 else 'fell'}."
        if offered:
            raise UnclearError(
                f"{remarks.where(word.line)}: cannot tell what {quoted(word.text)} does to the "
                f"stock.{why}",
                [Offer((Flag("moves", move.value, word.text),)) for move in offered],
            )


def _words(flows: pl.DataFrame) -> list[_Word]:
    quantity = pl.col("quantity")
    words = flows.group_by("move").agg(
        pl.col("line").min(), signs=quantity.sign().sum(), size=quantity.abs().mean()
    )
    return [_Word(*row) for row in words.sort("line").iter_rows()]


def _unknown(words: list[_Word], is_signed: bool, remarks: Remarks) -> UnclearError:
    """Offers first what the signs say or, without them, that deliveries are larger than sales."""

    def booked(is_in: Callable[[_Word], bool]) -> Offer:
        moves = {word.text: Move.RECEIPTS if is_in(word) else Move.SALES for word in words}
        return Offer(tuple(Flag("moves", move.value, text) for text, move in moves.items()))

    first, together = words[0], []
    if is_signed and 1 < len(words) <= MOST_CLASSES:
        together = [booked(lambda word: word.signs > 0)]
    elif len(words) == 2:
        large = max(words, key=lambda word: word.size)
        together = [booked(lambda word: word is large), booked(lambda word: word is not large)]
    likeliest = (_RISING if first.signs > 0 else _FALLING) if is_signed else _ON_OFFER
    each = [
        Offer((Flag("moves", move.value, first.text),))
        for move in dict.fromkeys([*likeliest, *_ON_OFFER, *Move])
    ]
    return UnclearError(
        f"{remarks.where(first.line)}: cannot tell what "
        f"{listed((word.text for word in words), MOST_CLASSES)} "
        f"{'do' if words[1:] else 'does'} to the stock.",
        [*together, *each],
    )


def _with_returns_by_sign(flows: pl.DataFrame, told: list[str], remarks: Remarks) -> pl.DataFrame:
    """Where a minus means that stock fell, a return that has one went back to the supplier."""
    meaning, quantity = pl.col("meaning"), pl.col("quantity")
    sold, bought = flows.select(
        quantity.filter(meaning == move).sign().sum().alias(move)
        for move in (Move.SALES, Move.RECEIPTS)
    ).row(0)
    if sold > 0 or (sold == 0 and bought <= 0):
        return flows
    is_out = (
        (meaning == Move.RETURNS) & (quantity < 0) & ~pl.col("move").cast(pl.String).is_in(told)
    )
    for line, word in flows.filter(is_out)["line", "move"].head(1).rows():
        remarks.notice(
            f"By its minus, {quoted(word)} on {remarks.row_word} {line} took stock out, so such "
            "rows are returns to the supplier. If they came back in, use ",
            Flag("moves", Move.RETURNS.value, word),
            ".",
        )
    back = pl.lit(Move.SUPPLIER_RETURNS, _MOVE)
    return flows.with_columns(meaning=pl.when(is_out).then(back).otherwise(meaning))


def _is_signed(flows: pl.DataFrame, meant: dict[str, Move | None]) -> bool:
    """Whether a fall in stock would be written with a minus."""

    def quantities(*moves: Move) -> pl.Series:
        words = [word for word, move in meant.items() if move in moves]
        return flows.filter(pl.col("move").cast(pl.String).is_in(words))["quantity"]

    changes = quantities(Move.ADJUSTMENTS, Move.TRANSFERS)
    return bool((changes < 0).any() or quantities(Move.SALES, Move.WASTE).sign().sum() < 0)


def _booked(part: int, dtype: pl.DataType) -> pl.Expr:
    values = pl.Series([_BOOKED.get(move, (None, 0))[part] for move in Move], dtype=dtype)
    return pl.lit(values).gather(pl.col("meaning").to_physical())


def _by_word(flows: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
    """A word's rows are turned if most have the wrong sign, so that a reversal stays one."""
    meant = dict(flows.select("move", "meaning").unique().iter_rows())
    is_transfer, has_ends = pl.col("meaning") == Move.TRANSFERS, "to" in flows
    if not (has_ends or _is_signed(flows, meant)):
        flows = remarks.leave_out(flows, is_transfer, "transfers that do not say which way")
    quantity = pl.col("quantity")
    is_turned = quantity.sign().sum().over("move", "meaning") * _booked(1, pl.Int8()) < 0
    kind = pl.when(is_transfer & has_ends).then(pl.lit(Kind.TRANSFERS, KIND))
    return flows.with_columns(
        kind=kind.otherwise(_booked(0, KIND)),
        quantity=pl.when(is_turned).then(-quantity).otherwise(quantity),
    )


def _by_side(flows: pl.DataFrame) -> pl.DataFrame:
    """With a column for ins and one for outs, the column gives the sign and the word the kind."""
    demand = [Kind.SALES, Kind.USAGE]
    plain = pl.col("meaning").is_in([Move.SALES, Move.RECEIPTS, Move.COUNTS]).fill_null(True)
    kind = pl.when(plain).then("kind").otherwise(_booked(0, KIND))
    is_turned = kind.is_in(demand) != pl.col("kind").is_in(demand)
    quantity = pl.when(is_turned).then(-pl.col("quantity")).otherwise("quantity")
    return flows.with_columns(kind=kind, quantity=quantity)


def _of_kind_told(amounts: pl.DataFrame, told: Kind | None, remarks: Remarks) -> pl.DataFrame:
    if not told:
        return amounts
    kind = pl.col("kind")
    if told is Kind.USAGE or amounts["kind"].n_unique() == 1:
        stand_in = kind == Kind.SALES if told is Kind.USAGE else pl.lit(True)
        amounts = amounts.with_columns(
            kind=pl.when(stand_in).then(pl.lit(told, KIND)).otherwise(kind)
        )
    return remarks.leave_out(amounts, ~kind.is_in([*kinds_taken(told)]), f"kinds other than {told}")
