"""A cumulative sum of the evidence that demand has left its usual rate.

An observation ranks from a to b among the item's recent ones (see `ranks`). Had its odds of
outranking them fallen θ-fold, that would be likelier by

    L = θ / ((1 + (θ − 1) a) (1 + (θ − 1) b))        S ← max(0, S + ln L)

and the same with the scale turned over for a rise. The larger of the two sums is kept, as a signed
share of its limit. The observations since it left zero are the *run*; the rest are *settled*.

At the limit the run becomes a drift, and `follow` takes over from `search` until it ends.

The cumulative sum is from E. S. Page (1954), Continuous inspection schemes, Biometrika 41, 100-115.
"""

import math
from dataclasses import replace

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, ratio
from tracker.model.signals import ranks
from tracker.model.signals.drift import LONGEST, Drift
from tracker.model.signals.moments import Moments
from tracker.model.state import Shapes, StateArrays

ODDS = 4.5  # θ over one period: about what a shift of one standard deviation does
ALARMS_AT_NO_LIMIT = 300  # per 1,000 observations, extrapolated from demand without ties
LARGEST_STEP = 0.6  # of the limit, so that one observation is never a drift
CLEAR_DEPARTURES = 3  # so many in a row are a drift, whatever their ranks; more at a high limit
LEAST_SHIFT = math.exp(0.1)  # a smaller change of rate is not worth an alert
STILL_OUT = 0.9  # how far out, as a share of the run's change, the latest rate must be for an alarm
FEWEST_IN_A_SHIFT = 3  # observations
WARM_UP = 5  # observations
HISTORY = 50  # observations; older ones fade from the settled moments

# Support is the log-likelihood ratio of a drift's new rate against the old, from the alarm on.
CONFIRMED = 2.0
REFUTED = -1.5
LARGEST_SUPPORT = 1.7

_OF_THE_RUN = ("cusum", "departures", "drift", "age", "support")

SHAPES: Shapes = {
    **ranks.SHAPES,
    **Moments.shapes("settled"),
    **Moments.shapes("run"),
    **dict.fromkeys((*_OF_THE_RUN, "since", "now"), ()),
}


def evidence_of_fall(low: Floats, high: Floats, odds: Floats) -> Floats:
    """ln L. The lowest of very many earns ln θ, and a tie with all of them earns nothing.

    >>> low, high = np.array([0.0, 0, 1]), np.array([0.0, 1, 1])
    >>> np.exp(evidence_of_fall(low, high, np.array(4.0))).round(6).tolist()
    [4.0, 1.0, 0.25]
    """
    return np.log(odds / ((1 + (odds - 1) * low) * (1 + (odds - 1) * high)))


def limit(false_alarms_per_1000: float, cadence: Floats) -> Floats:
    """Each unit of it cuts false alarms e-fold. Rarer observations have fewer chances to err."""
    return np.maximum(np.log(ALARMS_AT_NO_LIMIT / (false_alarms_per_1000 * cadence)), 2)


def usual(state: StateArrays) -> Moments:
    """Demand as it is known so far. In a rise, what came before it no longer counts."""
    return Moments.recall(state, "settled") * (state["drift"] <= 0) + Moments.recall(state, "run")


def standing(state: StateArrays) -> Drift:
    return Drift(
        direction=state["drift"].astype(np.int64),
        since=state["since"].astype(np.int64),
        was=ratio(state["settled_quantity"], state["settled_periods"]),
        now=state["now"].copy(),
    )


def search(
    state: StateArrays, quantity: Floats, c: Floats, began: Ints, ready: Flags, false_alarms: float
) -> None:
    """Takes one observation of items that are not drifting. A new run dates from `began`."""
    settled, run = Moments.recall(state, "settled"), Moments.recall(state, "run")
    watching = ready & (settled.count >= WARM_UP)
    height = limit(false_alarms, ranks.cadence(state))
    low, high = _place(state, settled, run, quantity, c)
    total = _accumulate(state["cusum"], low, high, c, height) * watching
    clear = _clear_shift(state, settled.deviations(quantity, c) * watching, height)
    total[clear] = np.sign(state["departures"][clear])

    goes_on, seen = total * state["cusum"] > 0, Moments.of(quantity, c)
    settled += run * ~goes_on + seen * (total == 0)
    settled *= HISTORY / np.maximum(settled.count, HISTORY)
    run = run * goes_on + seen * (total != 0)
    ranks.remember(state, quantity / c, c)
    state["since"] = np.where(goes_on, state["since"], began)
    if len(rows := np.flatnonzero((np.abs(total) >= 1) & (run.count > FEWEST_IN_A_SHIFT))):
        before = _before_the_shift(ranks.latest(state, rows), settled[rows], run[rows])
        days = (began[rows] - state["since"][rows]) * before.count / (run.count[rows] - 1)
        state["since"][rows] += np.rint(days)
        settled.put(rows, settled[rows] + before)
        run.put(rows, run[rows] + before * -np.ones(len(rows)))
    was, now = settled.rate, run.rate
    # A burst that is already fading is no drift.
    still_out = (quantity / c - was) * (now - was) >= STILL_OUT * (now - was) ** 2
    up = (total >= 1) & (now > was * LEAST_SHIFT) & still_out
    down = (total <= -1) & (now < was / LEAST_SHIFT) & still_out

    settled.keep(state, "settled")
    run.keep(state, "run")
    state["drift"] = 1.0 * up - down
    # A shift too small to report waits just short of the limit.
    state["cusum"] = np.where(up | down, state["drift"], np.clip(total, -0.99, 0.99))
    state["now"] = now


def follow(state: StateArrays, quantity: Floats, c: Floats, level: Floats) -> None:
    """Takes one observation of drifting items.

    A drift that is refuted is forgotten. One that is confirmed becomes the usual rate once the
    level has caught up, so that the same shift is not found again.
    """
    settled, run = Moments.recall(state, "settled"), Moments.recall(state, "run")
    support = state["support"] + _support(settled, run, quantity, c)
    run += Moments.of(quantity, c)
    confirmed = support >= CONFIRMED
    state["support"] = np.minimum(support, CONFIRMED)
    # Demand on its way back must not water down the rate that is reported.
    state["now"] = np.where(confirmed, run.rate, state["now"])
    state["age"] += c

    drift = standing(state)
    caught_up = (confirmed & drift.reached_by(level)) | (state["age"] > LONGEST)
    # An item that has stopped selling has no new rate to settle at.
    caught_up &= (quantity > 0) | (drift.direction > 0)
    gone_back = (support <= REFUTED) | ~replace(drift, now=run.rate).points(drift.direction)
    absorbed, stays = caught_up & ~gone_back, ~(caught_up | gone_back)
    (settled * ~absorbed + run * absorbed).keep(state, "settled")
    (run * stays).keep(state, "run")
    ranks.forget(state, absorbed)
    for name in _OF_THE_RUN:
        state[name][~stays] = 0


def restart(state: StateArrays, items: Flags) -> None:
    """Forgets the history of these items, unless a drift is being measured against it."""
    if len(rows := np.flatnonzero(items & (state["drift"] == 0))):
        for name in SHAPES:
            state[name][rows] = 0


def _before_the_shift(rates: Floats, settled: Moments, run: Moments) -> Moments:
    """The first observations of a run, with which chance had started the sum.

    The shift is where the roots of the latest rates part most from the earlier ones, by least
    squares (Hinkley, 1970). `rates` are items × observations, the newest first.
    """
    latest = np.arange(1, rates.shape[1] + 1)
    usual = ratio(settled.roots, settled.periods)[:, None]
    apart = (np.sqrt(rates) - usual).cumsum(axis=1) * np.sign(run.rate - settled.rate)[:, None]
    possible = (latest >= FEWEST_IN_A_SHIFT) & (latest <= run.count[:, None])
    since = np.where(possible, apart / np.sqrt(latest), -np.inf).argmax(axis=1)[:, None] + 1
    earlier = (latest > since) & possible
    share = earlier.sum(axis=1) / run.count
    in_run = (latest <= run.count[:, None]) * 1.0
    quantity, roots = (
        ratio((x * earlier).sum(axis=1), (x * in_run).sum(axis=1)) for x in (rates, np.sqrt(rates))
    )
    return Moments(
        run.count * share, run.periods * share, run.quantity * quantity, run.roots * roots
    )


def _place(
    state: StateArrays, settled: Moments, run: Moments, quantity: Floats, c: Floats
) -> tuple[Floats, Floats]:
    """a and b. With nothing like it to rank against, a place is read off a logistic curve."""
    low, high = ranks.place(state, quantity / c)
    if len(odd := np.flatnonzero(~ranks.comparable(state, c))):
        deviations = (settled[odd] + run[odd]).deviations(quantity[odd], c[odd])
        low[odd] = high[odd] = (1 + np.tanh(0.75 * deviations)) / 2
    return low, high


def _accumulate(before: Floats, low: Floats, high: Floats, c: Floats, height: Floats) -> Floats:
    # A shift stands out more over a longer span.
    odds = ODDS * np.clip(c, 1, 4) ** 0.75

    def added(so_far: Floats, evidence: Floats) -> Floats:
        step: Floats = np.minimum(evidence / height, LARGEST_STEP)
        return np.maximum(so_far.clip(0) + step, 0)

    rise = added(before, evidence_of_fall(1 - high, 1 - low, odds))
    fall = added(-before, evidence_of_fall(low, high, odds))
    return np.where(rise > fall, rise, -fall)


def _clear_shift(state: StateArrays, deviations: Floats, height: Floats) -> Flags:
    """Ranks cannot tell far outside from just outside, and a short history has few to give."""
    side = np.sign(deviations) * (deviations**2 / 2 > height)
    state["departures"] = side + state["departures"] * (state["departures"] * side > 0)
    return np.abs(state["departures"]) >= np.maximum(CLEAR_DEPARTURES, height / 2)


def _support(settled: Moments, run: Moments, quantity: Floats, c: Floats) -> Floats:
    """For normal roots, with the wider of the two spreads."""
    (old, old_deviation), (new, new_deviation) = settled.expect(c), run.expect(c)
    nearer = (new - old) * (2 * np.sqrt(quantity / c) - old - new)
    evidence = ratio(nearer, 2 * np.maximum(old_deviation, new_deviation) ** 2)
    return np.clip(evidence, -LARGEST_SUPPORT, LARGEST_SUPPORT)
