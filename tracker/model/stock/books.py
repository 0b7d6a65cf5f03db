"""The stock books, day by day: the last count, plus what came in, minus what went out.

Real books are never exact, so where the facts disagree the likeliest reading is taken:

- Days that no feed measures are taken to use stock at the usual rate, until the shelf is empty.
- Selling well beyond the books means that an order which is due has arrived.
- A receipt just after such an arrival is that delivery, written down late.
- Books that have long been below zero are wrong, so a delivery starts them afresh.

`counts` judges each count against them, and `spoiling` takes off what has expired.
"""

from dataclasses import dataclass

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, groups, starts
from tracker.model.periods import LONG_AGO, Calendar
from tracker.model.state import Shapes, StateArrays, width
from tracker.model.stock import counts, spoiling, usual_use, waste
from tracker.model.stock.counts import Counts
from tracker.model.stock.movements import Movements
from tracker.model.stock.open_orders import DECIMALS, Amounts, OpenOrders, OrdersOf
from tracker.model.stock.spoiling import Freshness

LATE_PAPERWORK_DAYS = 3
SHAPES: Shapes = {
    **dict.fromkeys(
        (
            "known",  # 1 from the first count on
            "counted",  # the day of the last count that was believed
            "balance",  # below 0 when more has gone than the books held
            "short_since",  # the day on which it went below 0
            "unmeasured",  # periods since the count for which no feed says what was used
            "assumed",  # their use at the usual rate, as far as there was stock
            "unrated",  # those of them from before the usual rate was known
            "guessed",  # 1 while the balance rests on a reading of the facts that may be wrong
            "unconfirmed",  # the last delivery that was inferred
            "unconfirmed_on",
            "on_order",
            "cleared",  # 1 if goods were thrown or taken away that day, so that it did not sell out
        ),
        (),
    ),
    **usual_use.SHAPES,
    **counts.SHAPES,
    **spoiling.SHAPES,
    **waste.SHAPES,
}


@dataclass(frozen=True)
class Books:
    """How items stand at the end of some days: a row of numbers each, as `SHAPES` names them."""

    numbers: Floats

    @classmethod
    def blank(cls, rows: int) -> "Books":
        return cls(np.zeros((rows, width(SHAPES))))

    def __getitem__(self, rows: Ints | Flags) -> "Books":
        return Books(self.numbers[rows])

    @property
    def figures(self) -> StateArrays:
        return StateArrays.unpack(SHAPES, self.numbers)

    @property
    def balance(self) -> Floats:
        """Leaving out all estimates of use. NaN until the first count."""
        figures = self.figures
        return np.where(figures["known"] > 0, figures["balance"], np.nan)

    @property
    def counted(self) -> Ints:
        figures = self.figures
        return np.where(figures["known"] > 0, figures["counted"], LONG_AGO).astype(np.int64)

    @property
    def on_order(self) -> Floats:
        return self.figures["on_order"]


def walk(
    moves: Movements,
    fresh: Freshness | None,
    carried: Books,
    orders: OpenOrders,
    calendar: Calendar,
    *,
    backorders: bool,
) -> tuple[Books, Counts]:
    """The books after each row, and what became of each count. An item's first row is `carried`.

    `fresh` is None if nothing spoils.
    """
    opening = starts(moves.item)
    current, after_row = carried.numbers.copy(), Books.blank(len(moves))
    after_row.numbers[opening] = current[moves.item[opening]]
    ahead, judged = counts.look_ahead(moves), [Counts.none()]
    stocked = carried.figures["known"] > 0
    stocked[moves.item[~np.isnan(moves.count)]] = stocked[orders.lines.item] = True
    rows_to_do = np.flatnonzero(~opening & stocked[moves.item])
    for group in groups(moves.day[rows_to_do]):
        rows = rows_to_do[group]
        today = moves[rows]
        orders.move_to(int(today.day[0]))
        numbers = np.asfortranarray(current[today.item])  # each figure's values side by side
        state, lines = StateArrays.unpack(SHAPES, numbers), OrdersOf(orders, today.item)
        _take_the_day(state, today, fresh and fresh[rows], lines, calendar, backorders=backorders)
        if (counted := ~np.isnan(today.count)).all():
            judged.append(counts.judge(state, today, ahead[rows], lines, calendar))
        elif counted.any():
            theirs = state.rows(counted)
            their_lines = OrdersOf(orders, today.item[counted])
            judged.append(
                counts.judge(theirs, today[counted], ahead[rows[counted]], their_lines, calendar)
            )
            state.put(counted, theirs)
        if orders and not backorders:
            _explain_overselling(state, today, lines)
        if fresh:
            spoiling.date_the_rest(state, today, fresh[rows])
        state["on_order"] = lines.close_the_day(today.cancelled)
        current[today.item] = after_row.numbers[rows] = np.ascontiguousarray(numbers)
    return after_row, Counts.concatenate(judged)


def _take_the_day(
    state: StateArrays,
    today: Movements,
    fresh: Freshness | None,
    lines: OrdersOf,
    calendar: Calendar,
    *,
    backorders: bool,
) -> None:
    """All that happens before the day's count."""
    expired, thrown = np.zeros(len(today)), -today.adjusted * state["known"]
    if fresh:
        expired = spoiling.write_off(state, today, fresh)
    _let_time_pass(state, today)
    _take_deliveries(state, today, lines, backorders=backorders)
    if fresh:
        thrown -= spoiling.entered_late(state, today)
    _take_use(state, today, calendar)
    if fresh:
        thrown += spoiling.before_a_count(state, today, fresh)
    state["cleared"] = (thrown > 0).astype(np.float64)
    shelf_life = fresh.shelf_life if fresh else np.full(1, np.nan)
    wasted = expired + thrown + today.transferred * state["known"]
    waste.tally(state, today.day, wasted, shelf_life, calendar)


def _let_time_pass(state: StateArrays, today: Movements) -> None:
    periods = today.unmeasured * state["known"]
    state["unmeasured"] += periods
    state["unrated"] += periods * (state["evidence"] == 0)
    state["assumed"] = np.minimum(
        state["assumed"] + state["rate"] * periods, np.maximum(state["balance"], 0)
    )


def _take_deliveries(
    state: StateArrays, today: Movements, lines: OrdersOf, *, backorders: bool
) -> None:
    if not today.delivered.any():
        return
    days_ago = today.day - state["unconfirmed_on"]
    same = np.abs(today.delivered - state["unconfirmed"]) < 0.1 * state["unconfirmed"]
    delivered = today.delivered - state["unconfirmed"] * (same & (days_ago <= LATE_PAPERWORK_DAYS))
    arrives = today.delivered > 0
    state["unconfirmed"][arrives] = state["rises"][arrives] = 0
    # If it is the delivery that was inferred, come late, it must not close the order after it.
    lines.receive(np.maximum(delivered, 0), sure=~same)
    long_short = (state["balance"] < 0) & (today.day - state["short_since"] > LATE_PAPERWORK_DAYS)
    afresh = arrives & long_short & (not backorders)
    state["balance"][afresh], state["guessed"][afresh] = 0, 1
    state["unrated"][arrives & (state["balance"] <= 0)] = 0  # an empty shelf has used nothing
    state["balance"] += delivered * state["known"]


def _take_use(state: StateArrays, today: Movements, calendar: Calendar) -> None:
    before, known = state["balance"].copy(), state["known"]
    state["balance"] = (before + (today.adjusted - today.use) * known).round(DECIMALS)
    falls = (before >= 0) & (state["balance"] < 0)
    state["short_since"][falls] = today.day[falls]
    state["assumed"] = np.minimum(state["assumed"], np.maximum(state["balance"], 0))
    in_stock = (before > 0) | (today.use > 0) | (state["outsold"] > 0)
    usual_use.learn(state, today.use, today.measured * known * in_stock, calendar)


def _explain_overselling(state: StateArrays, today: Movements, lines: OrdersOf) -> None:
    oversold = (state["balance"] < 0) & (today.use > 0)
    if not oversold.any():
        return
    size = lines.next_due()
    # A unit or two is what books are out by at the best of times.
    size *= oversold & (-state["balance"] > np.maximum(0.1 * size, np.minimum(size / 2, 2)))
    arrived, _ = lines.fill(Amounts(size, size, np.zeros(len(size)), np.zeros(len(size), np.bool_)))
    found = arrived > 0
    state["balance"] += arrived
    state["guessed"][found] = 1
    state["unconfirmed"][found], state["unconfirmed_on"][found] = arrived[found], today.day[found]
