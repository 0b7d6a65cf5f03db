"""Brings some items up to date. The same code continues a state and replays one from nothing."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from tracker.core.alert_kinds import AlertKind
from tracker.model.alerts import conditions
from tracker.model.alerts.episodes import Checks, Episodes, episodes
from tracker.model.arrays import Flags, Floats, Ints, starts
from tracker.model.demand import new_items, sources
from tracker.model.demand.coverage import ItemCoverage
from tracker.model.demand.daily_facts import NOTHING, DailyFacts, Facts, Origin
from tracker.model.demand.events import Events, Touched, set_aside
from tracker.model.demand.observations import Observations
from tracker.model.demand.observe import as_sourced, observe, usage_after
from tracker.model.demand.sales import periods_to_apply
from tracker.model.demand.stockouts import Shelf, without_stockouts
from tracker.model.demand.uplift import Effects, measured
from tracker.model.periods import LONG_AGO, Calendar
from tracker.model.spans import ItemSpans
from tracker.model.state import StateArrays, width
from tracker.model.stock import books as stock_books
from tracker.model.stock.books import Books
from tracker.model.stock.counts import Counts
from tracker.model.stock.lots import Lots
from tracker.model.stock.movements import Movements, movements
from tracker.model.stock.open_orders import Fills, Lines, OpenOrders
from tracker.model.stock.spoiling import Freshness
from tracker.model.update import Rules, State, Trace, track

# Those that follow from an item's own facts. The others are judged after all items are done.
ALERT_KINDS = frozenset(
    {
        AlertKind.STOCKOUT,
        AlertKind.WASTE,
        AlertKind.ORDER_OVERDUE,
        AlertKind.DRIFT_UP,
        AlertKind.DRIFT_DOWN,
        AlertKind.SPIKE,
        AlertKind.COUNT_MISMATCH,
        AlertKind.GAP,
        AlertKind.WEIGHT,
    }
)
CARRIED_WIDTH = width(stock_books.SHAPES) + sources.WIDTH


@dataclass(frozen=True)
class Inputs:
    """Items as they stood at their last updates, and their facts from then to the as-of day."""

    state: State
    carried: Floats  # items × CARRIED_WIDTH: the stock books, and the contest between sources
    keeps_books: Flags  # it has counts, usage or orders
    origin: Origin
    coverage: ItemCoverage
    alpha: Floats
    max_gap: Floats
    facts: Facts
    lines: Lines
    named_receipts: Fills
    as_of: int
    sales_known_until: int
    backorders: bool
    events: Events
    is_new: Flags  # it is known to start with no stock
    first_supply: Ints  # the day of its first order or receipt
    shelf_life: Floats
    lots: Lots


@dataclass(frozen=True)
class Observed:
    """What the facts say, before anything is learned from them."""

    origin: Origin  # without the sources that are strays
    daily: DailyFacts
    moves: Movements  # this, `books` and `contests` have a row for each of `daily`'s that is `kept`
    books: Books
    contests: Floats
    kept: Flags
    counts: Counts
    fills: Fills
    arrived: Ints  # for each line
    observations: Observations
    touched: Touched
    provisional: Flags  # items whose past rests on facts after it, so the next review starts afresh
    revised: Flags  # items whose new facts change their past, so that they cannot be continued

    @property
    def ordinary(self) -> Observations:
        """Those to try a method on."""
        return self.observations[~self.observations.aside]

    def carried_at(self, days: Ints) -> Floats:
        """For each item that keeps books, what to continue from at the end of its day."""
        item = self.moves.item[starts(self.moves.item)]
        rows = (np.cumsum(self.kept) - 1)[self.daily.row_at(item, days[item])]
        return np.hstack([self.books.numbers[rows], self.contests[rows]])


@dataclass(frozen=True)
class Outcome:
    observed: Observed
    trace: Trace
    last_update: Ints
    carried_k: Floats  # of the update that each item resumed from
    effects: Effects  # of the events in these observations


def last_update(smoothing: StateArrays) -> Ints:
    return np.where(smoothing["updates"] > 0, smoothing["last_update"], LONG_AGO).astype(np.int64)


def look(inputs: Inputs, rules: Rules) -> Observed:
    calendar, coverage, resumed_at = rules.calendar, inputs.coverage, inputs.origin.last_update
    if inputs.is_new.any():
        facts, origin = new_items.with_opening_counts(
            inputs.facts, inputs.origin, inputs.first_supply, inputs.is_new, inputs.as_of
        )
        inputs = replace(inputs, facts=facts, origin=origin)
    daily = DailyFacts.of(_with_rows_to_stop_at(inputs, calendar), resumed_at)
    kept = inputs.keeps_books[daily.item]
    carried_books, carried_contests = np.hsplit(inputs.carried, [width(stock_books.SHAPES)])
    origin, contests = sources.without_strays(
        daily[kept], inputs.origin, carried_contests, inputs.max_gap, calendar
    )
    daily = as_sourced(daily, origin)
    own = daily[kept]
    began = usage_after(own, origin, calendar)
    moves = movements(own, began, origin, coverage, inputs.sales_known_until, calendar)
    moves = _at_the_pace_of_events(moves, inputs.events, calendar)
    unseen = inputs.is_new & (resumed_at == LONG_AGO)
    wait = new_items.Wait.of(daily, unseen) if unseen.any() else None
    if wait:
        moves = wait.using_nothing(moves, calendar)
    orders = OpenOrders(inputs.lines, inputs.named_receipts, len(origin))
    spoils = len(inputs.lots) or not np.isnan(inputs.shelf_life).all()
    fresh = Freshness.of(moves, inputs.lots, inputs.shelf_life) if spoils else None
    books, counts = stock_books.walk(
        moves, fresh, Books(carried_books), orders, calendar, backorders=inputs.backorders
    )
    seen, returns = observe(daily, counts, origin, inputs.keeps_books, coverage, calendar)
    if rules.correct_for_stockouts:
        stocked = inputs.keeps_books[seen.item]
        shelf = Shelf.unknown(len(daily))
        if stocked.any() and not inputs.backorders:  # with them, an empty shelf loses no sale
            balance = np.where(books.figures["outsold"] > 0, np.nan, books.balance)
            shelf.put(kept, Shelf(balance, books.counted, books.figures["cleared"] > 0))
        seen = without_stockouts(seen, daily, shelf, origin.first_sale, coverage, calendar)
    if wait:
        seen = wait.left_out_of(seen, calendar)
    seen, touched = set_aside(seen[seen.c > 0], inputs.events, inputs.facts, daily, calendar)

    provisional = has_stray(inputs.origin, origin)
    provisional[returns.item[returns.day > origin.sales_until[returns.item]]] = True
    revised, spans = provisional.copy(), inputs.facts[inputs.facts.spans_days]
    first_counts = counts[np.unique(counts.item, return_index=True)[1]]
    revised[first_counts.item[first_counts.reopens]] = True
    revised[spans.item[spans.since <= resumed_at[spans.item]]] = True
    revised[returns.item] = True
    return Observed(
        origin=origin,
        daily=daily,
        moves=moves,
        books=books,
        contests=contests,
        kept=kept,
        counts=counts,
        fills=orders.fills(),
        arrived=orders.arrived,
        observations=seen,
        touched=touched,
        provisional=provisional,
        revised=revised & (resumed_at > LONG_AGO),
    )


def advance(inputs: Inputs, observed: Observed, rules: Rules) -> Outcome:
    """Updates the state in place."""
    carried_k = inputs.state.smoothing["last_k"].copy()
    trace = track(inputs.state, observed.observations, inputs.alpha, rules)
    effects = measured(observed.touched, trace, rules.calendar)
    return Outcome(observed, trace, last_update(inputs.state.smoothing), carried_k, effects)


def alerts(
    inputs: Inputs, outcome: Outcome, standing: Mapping[AlertKind, Checks], rules: Rules
) -> dict[AlertKind, Episodes]:
    """Every episode since the items' last updates, with those `standing` open at that time."""
    origin, trace, calendar = outcome.observed.origin, outcome.trace, rules.calendar
    observed = outcome.observed
    carried = np.flatnonzero(origin.last_update > LONG_AGO)
    limits = inputs.max_gap, origin.first_sale
    updates = (
        np.concatenate([carried, trace.item]),
        np.concatenate([origin.last_update[carried], trace.steps.day]),
        np.concatenate([outcome.carried_k[carried], trace.steps.k]),
    )
    checks = {
        **conditions.of_demand(trace),
        **conditions.of_stock(
            observed.moves, observed.books, observed.counts, trace, inputs.shelf_life
        ),
        AlertKind.WASTE: conditions.of_waste(observed.moves, observed.books, calendar),
        AlertKind.ORDER_OVERDUE: conditions.of_orders(
            inputs.lines, observed.fills, origin.last_update, inputs.as_of
        ),
        AlertKind.GAP: [
            *conditions.of_updates(*updates, *limits, calendar),
            conditions.of_silence(outcome.last_update, *limits, inputs.as_of, calendar),
        ],
    }
    checks = conditions.for_sources(checks, origin)
    return {
        kind: episodes(*([standing[kind]] if kind in standing else []), *parts)
        for kind, parts in checks.items()
    }


def _with_rows_to_stop_at(inputs: Inputs, calendar: Calendar) -> Facts:
    """Stock moves on between facts, so the books get a row for today, for the evening and morning
    around each expiry, and for the end of each period of sales, where a later review may take over.
    """
    books, origin = np.flatnonzero(inputs.keeps_books), inputs.origin
    if not len(books):
        return inputs.facts
    row, period = periods_to_apply(origin[books], calendar)
    behind = books[origin.last_update[books] < inputs.as_of]
    lots = inputs.lots[
        inputs.keeps_books[inputs.lots.item] & (inputs.lots.expires < inputs.lots.replaced)
    ]
    expiring = Facts.marks(
        NOTHING, np.tile(lots.item, 2), np.append(lots.expires, lots.expires + 1)
    )
    is_new = (origin.last_update[expiring.item] < expiring.day) & (
        np.tile(lots.came, 2) <= expiring.day
    )
    return Facts.concatenate(
        [
            inputs.facts,
            expiring[is_new & (expiring.day <= inputs.as_of)],
            Facts.marks(NOTHING, books[row], calendar.last_day(period)),
            Facts.marks(NOTHING, behind, np.full(len(behind), inputs.as_of)),
        ]
    )


def _at_the_pace_of_events(moves: Movements, events: Events, calendar: Calendar) -> Movements:
    """Where use has to be estimated, a day with a stated uplift counts for so many usual ones."""
    if not len(stated := events[~np.isnan(events.uplift)]):
        return moves
    after = np.where(starts(moves.item), moves.day, np.roll(moves.day, 1))
    _, uplift = stated.combined().over(ItemSpans(moves.item, after, moves.day), calendar)
    return replace(moves, unmeasured=moves.unmeasured * uplift)


def has_stray(given: Origin, found: Origin) -> Flags:
    return np.asarray(
        (given.first_sale != found.first_sale) | (given.first_usage != found.first_usage)
    )
