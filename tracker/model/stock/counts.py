"""What a count means, given the books.

Its *surprise* is the count less what the books expected. A rise first closes open orders. What is
left of it is an ordinary delivery where receipts are not recorded, and otherwise a mismatch.

A mistyped count shows as a surprise that the next count takes back. It is then passed over, so that
the two good counts around it make one span. Until there is a next count, it is passed over only if
it looks like a digit too many.
"""

from dataclasses import dataclass

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, Rows, following, running, starts
from tracker.model.periods import LONG_AGO, Calendar
from tracker.model.state import Shapes, StateArrays
from tracker.model.stock import usual_use
from tracker.model.stock.movements import Movements
from tracker.model.stock.open_orders import DECIMALS, Amounts, OrdersOf

DEVIATIONS = 2.5  # of the unmeasured use, beyond which a count is a surprise
EVIDENCE = 2  # in variances: how much better a delivery that nobody recorded has to fit a count
MISCOUNT = 0.05  # of the stock: what honest counts and books differ by
TAKEN_BACK = 0.5  # the most of a surprise that the next count may leave standing
SHRINKAGE = 0.25  # of the sales: so much can go unrecorded from a shelf that really sells out
SILENT_UNITS = 4  # that would usually have sold: so long a silence is no chance
RISES_UNTIL_ORDINARY = 2  # with no receipt between them, receipts are no longer being recorded
DATES_AN_ARRIVAL_DAYS = 3  # counts further apart do not say when a delivery came

SHAPES: Shapes = dict.fromkeys(
    (
        "suspect",  # the last count's surprise, if the next could show it to be a mistake
        "passed_over",  # 1 if the last count was not believed
        "outsold",  # 1 if more was sold than was there, so an empty shelf does not stop sales
        "sells_on",  # the last day on which sales belied a shelf that is always counted as empty
        "last_count",
        "rises",  # unexplained ones since the last receipt
        "forgets",  # 1 once a delivery has come without its receipt
        "largest_rise",
        "highest",  # count that was believed
    ),
    (),
)


@dataclass(frozen=True)
class Counts(Rows):
    item: Ints
    after: Ints  # the day of the last good count before it, or LONG_AGO
    day: Ints
    count: Floats
    expected: Floats  # from counts alone, the most that could be there
    used: Floats  # since `after`, where this count measures demand; else NaN
    mismatch: Flags
    is_news: Flags  # not just yesterday's figure again
    reopens: Flags  # it bears on the count before, which may have been judged without it

    @classmethod
    def none(cls) -> "Counts":
        days, amounts, flags = np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.bool_)
        return cls(days, days, days, amounts, amounts, amounts, flags, flags, flags)


@dataclass(frozen=True)
class NextCount(Rows):
    """For a row with a count: how the item's next count compares with it."""

    rise: Floats  # beyond the recorded movements between them; NaN if there is no next
    unmeasured: Floats


def look_ahead(moves: Movements) -> NextCount:
    is_count = ~np.isnan(moves.count)
    restart = starts(moves.item) | np.roll(is_count, 1)
    row = np.roll(following(is_count), -1)
    is_own = (moves.item[row] == moves.item) & (row > np.arange(len(row)))
    rise = moves.count[row] - moves.count - running(np.add, moves.change, restart)[row]
    return NextCount(
        np.where(is_own, rise, np.nan), running(np.add, moves.unmeasured, restart)[row]
    )


def judge(
    state: StateArrays, today: Movements, ahead: NextCount, lines: OrdersOf, calendar: Calendar
) -> Counts:
    """Takes one count for each item into its books."""
    known, balance = state["known"] > 0, state["balance"].copy()
    after = np.where(known, state["counted"], LONG_AGO).astype(np.int64)
    expected = balance - state["assumed"]
    noise = DEVIATIONS * usual_use.noise(state, state["unmeasured"])
    # A count may have been taken before the day's sales, or after them.
    slack = np.where(today.from_counts, 0, np.maximum(MISCOUNT * balance, 0) + np.abs(today.use))
    reopens = _reopens(state, today.count - expected)
    count = _at_end_of_day(state, today, expected, noise + slack)
    surprise = (count - expected) * known
    impossible = known & (count > balance + slack + 1e-9)
    records = today.records_receipts & (state["rises"] < RISES_UNTIL_ORDINARY)

    # Had a delivery come, use would have gone on after the books ran out.
    arrival = (count - balance + state["rate"] * state["unmeasured"]) * known
    due = lines.due()
    is_order = (due > 0) & (arrival <= 1.1 * due + noise + slack)
    high = impossible & ~is_order & (surprise > np.maximum(noise, expected / 2))
    unheard_of = count > np.maximum(1.5 * state["highest"], balance + state["on_order"])
    extra_digit = high & _is_tenfold(count, expected, np.where(unheard_of, noise, 0))
    extra_digit &= records | (surprise > 2 * state["largest_rise"])
    low = known & (count <= expected / 5) & (-surprise > 2 * (noise + slack))
    # In daily snapshots, a day without sales bears out an empty shelf.
    borne_out = today.from_sales & (count <= 0) & (today.use == 0) & (today.day - after == 1)
    low &= (state["unrated"] == 0) & ~borne_out
    suspect = low | (high & ((state["unrated"] == 0) | records | extra_digit))
    left_standing = surprise + ahead.rise + state["rate"] * ahead.unmeasured
    refuted = suspect & (np.abs(left_standing) < TAKEN_BACK * np.abs(surprise))
    passed_over = np.where(np.isnan(ahead.rise), extra_digit, refuted)

    # An empty shelf is no sign of a delivery that was not due.
    certain = np.maximum(count - balance, 0) * (impossible & (count > 0))
    blind = state["unrated"] > 0  # then what was due has probably come, unless it would be recorded
    size, evidence = lines.next_due(), EVIDENCE * (1 - state["forgets"])
    fits_better = surprise**2 - (arrival - size) ** 2 > evidence * (noise / DEVIATIONS) ** 2
    shown = impossible | ~records | (~blind & (fits_better | (surprise > noise + slack)))
    likely = np.where(blind & ~records, np.maximum(arrival, due), arrival) * (shown & ~passed_over)
    dated = today.day - after <= DATES_AN_ARRIVAL_DAYS
    arrived, whole = lines.fill(Amounts(likely, certain, noise + np.abs(today.use), dated))
    most = balance + arrived
    rise = known & ~passed_over & (count > most + slack + 1e-9) & ((count > 0) | today.from_counts)
    digit_lost = low & today.from_sales & _is_tenfold(expected, count, np.zeros(len(count)))
    mismatch = passed_over | (rise & (records | extra_digit)) | (digit_lost & (count > 0))
    measures = known & today.from_counts & whole & ~passed_over & ~rise
    used = np.where(measures, (most - count).round(DECIMALS) * ~today.only_sends, np.nan)

    ran_out = (count <= 0) & (used < state["rate"] * state["unmeasured"])
    usual_use.learn(
        state, np.nan_to_num(used), state["unmeasured"] * (measures & ~ran_out), calendar
    )
    is_news = (surprise != 0) | (today.change != 0) | (today.day - after > 1)
    state["suspect"], state["passed_over"] = surprise * suspect, passed_over.astype(np.float64)
    _note_selling_on(state, today, count, most, calendar)
    state["outsold"][today.from_sales & records & (most < 0)] = 1
    state["rises"] += rise
    state["largest_rise"] = np.maximum(state["largest_rise"], (count - most) * rise)
    found = (arrived > 0) | rise
    state["forgets"][found & impossible] = 1
    state["unconfirmed"][found] = np.where(rise, count - expected, arrived)[found]
    state["unconfirmed_on"][found] = today.day[found]
    _start_from(state, count, today.day, ~passed_over)
    state["guessed"] = mismatch.astype(np.float64)
    fitting = np.where(today.from_counts & ~low, most, np.maximum(expected + arrived, 0))
    return Counts(
        today.item, after, today.day, today.count, fitting, used, mismatch, is_news, reopens
    )


def _note_selling_on(
    state: StateArrays, today: Movements, count: Floats, by_books: Floats, calendar: Calendar
) -> None:
    """A shelf that is always counted as empty has not sold out if it sold more than came, or far
    less. It is taken to go on selling until its sales fall silent.
    """
    usual = state["rate"] * (today.day - state["counted"]) / calendar.period.days
    left_over = (by_books - state["assumed"] > SHRINKAGE * usual) & (today.use > 0)
    belied = today.from_sales & ((by_books < 0) | left_over)
    stays_empty = (state["last_count"] <= 0) & (count <= 0)
    state["sells_on"] = np.where(belied, today.day, state["sells_on"]) * stays_empty
    missed = state["rate"] * (today.day - state["sells_on"]) / calendar.period.days
    state["outsold"] = ((state["sells_on"] > 0) & (missed < SILENT_UNITS)).astype(np.float64)
    state["last_count"] = count


def _at_end_of_day(state: StateArrays, today: Movements, expected: Floats, noise: Floats) -> Floats:
    """A count is of the end of its day, unless it was evidently taken before a delivery."""
    count, typed_first = today.count, today.delivered_after_count
    morning = np.maximum(count + today.delivered - today.use, 0)
    nearer = np.abs(count - expected) - np.abs(morning - expected)
    unrated = state["unrated"] > 0
    fits = np.where(unrated, morning <= state["balance"], nearer > 0)
    is_plain = (
        today.from_sales & ~unrated & (nearer > noise) & (np.abs(morning - expected) <= noise)
    )
    before = np.where(
        state["known"] > 0,
        (typed_first & fits) | is_plain,
        typed_first | (today.from_sales & (count < today.delivered - today.use)),
    )
    return np.where(before & (today.delivered > 0), morning, count)


def _is_tenfold(large: Floats, small: Floats, noise: Floats) -> Flags:
    """Whether one figure looks like the other with a digit or two added."""
    slack = np.maximum(np.maximum(0.1 * small, noise), 1)
    near = [np.abs(large / power - small) <= slack for power in (10, 100)]
    return np.asarray((near[0] | near[1]) & (small + noise >= 3) & (large >= 5 * small))


def _reopens(state: StateArrays, surprise: Floats) -> Flags:
    """Errs towards yes. Deliveries make believed rises common, so those alone are looked into."""
    suspect = state["suspect"]
    taken_back = -surprise > TAKEN_BACK * 0.9 * suspect
    return (state["passed_over"] > 0) | (suspect < 0) | ((suspect > 0) & taken_back)


def _start_from(state: StateArrays, count: Floats, day: Ints, which: Flags) -> None:
    state["known"][which] = 1
    state["highest"] = np.maximum(state["highest"], count * which)
    state["balance"][which] = count[which]
    state["counted"][which] = state["short_since"][which] = day[which]
    for name in ("unmeasured", "assumed", "unrated"):
        state[name][which] = 0
