"""Which kind of fact an item's demand is read from.

Usage takes over from counts, and sales from both, unless it fails to explain the movement that the
other shows: one pint rung up at the till says little about a café's milk.

Each span between two counts, or two usage rows, casts a vote: up to 1 where the newcomer claims
less than a third of the movement, and −2 or less where it claims more. It is a stray while the
votes add up to more than 2.5; or to more than 0.5, if the other source was there first.
"""

from dataclasses import replace

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, ends, latest, ratio, running
from tracker.model.demand.daily_facts import DailyFacts, Origin
from tracker.model.periods import NEVER, Calendar
from tracker.model.state import Shapes, StateArrays, width

EXPLAINS = 1 / 3
LOWEST_VOTE = -20  # a week's total, on a night's count, outweighs the six nights without one
VOTES_FOR_STRAY, VOTES_IF_ESTABLISHED = 2.5, 0.5
ESTABLISHED_PERIODS = 2

# As of the last count or usage row: its day, and the movement a day in the span before it. Then
# the stock it showed plus what has come since, and what the newcomer has claimed since.
_CONTEST: Shapes = dict.fromkeys(("seen", "day", "pace", "held", "claimed", "votes"), ())
_CONTESTS = 3
WIDTH = _CONTESTS * width(_CONTEST)


def without_strays(
    daily: DailyFacts, origin: Origin, carried: Floats, max_gap: Floats, calendar: Calendar
) -> tuple[Origin, Floats]:
    """`daily` need not hold all the items. Also returns what to carry forward from each row."""
    sold, used = np.nan_to_num(daily.sold), np.nan_to_num(daily.used)
    counts = daily.count, daily.delivered + daily.adjusted, origin.first_count
    usage = daily.used * 0, used, origin.first_usage
    pairs = (
        (counts, used, origin.first_usage),
        (counts, sold, origin.first_sale),
        (usage, sold, origin.first_sale),
    )
    last, numbers, lost = ends(daily.item), np.zeros((len(daily), WIDTH), order="F"), []
    item = daily.item[last]
    for ((left, supply, first), claims, first_claim), before, after in zip(
        pairs, np.hsplit(carried, _CONTESTS), np.hsplit(numbers, _CONTESTS), strict=True
    ):
        if (first < NEVER).any():
            states = (StateArrays.unpack(_CONTEST, part) for part in (before, after))
            _contest(daily, left, supply, claims, first_claim, *states)
        now = StateArrays.unpack(_CONTEST, after[last])
        is_stray = np.zeros(len(origin), np.bool_)
        days = first[item], first_claim[item], daily.day[last]
        is_stray[item] = _is_stray(now, *days, max_gap[item], calendar)
        lost.append(is_stray & ~origin.source_is_set & ~origin.supplies_others)
    return replace(
        origin,
        first_usage=np.where(lost[0], NEVER, origin.first_usage),
        first_sale=np.where(lost[1] | (lost[2] & ~lost[0]), NEVER, origin.first_sale),
    ), numbers


def _contest(
    daily: DailyFacts,
    left: Floats,
    supply: Floats,
    claims: Floats,
    first_claim: Ints,
    before: StateArrays,
    after: StateArrays,
) -> None:
    """Fills `after` for each row. `left` is NaN except where the older source speaks."""
    item, opening, mark = daily.item, daily.opening, ~np.isnan(left)
    anchor = opening | mark

    first_rows = np.flatnonzero(opening)

    def from_anchor(name: str, at_mark: Floats | Ints | float) -> Floats:
        values = np.full(len(item), at_mark, np.float64)
        values[first_rows] = before[name][item[first_rows]]
        return values

    def since_anchor(name: str, at_mark: Floats | float, steps: Floats) -> Floats:
        return running(np.add, np.where(anchor, from_anchor(name, at_mark), steps), anchor)

    row = latest(anchor)
    after["seen"], after["day"] = from_anchor("seen", 1)[row], from_anchor("day", daily.day)[row]
    after["held"] = since_anchor("held", left, supply).round(9) * after["seen"]
    spans = mark & (np.roll(after["seen"], 1) > 0)
    days = np.maximum(daily.day - np.roll(after["day"], 1), 1)
    pace = np.where(spans, np.maximum(np.roll(after["held"], 1) + supply - left, 0) / days, 0)
    after["pace"] = from_anchor("pace", pace)[row]
    has_claimed = claims.any() or before["claimed"].any() or before["votes"].any()
    if (first_claim == NEVER).all() and not has_claimed:
        return
    after["claimed"] = since_anchor("claimed", 0, claims).round(9) * after["seen"]
    shown = pace * (daily.day - first_claim[item] + 1).clip(0, days)
    claimed = np.maximum(np.roll(after["claimed"], 1) + claims, 0)
    vote = 1 - ratio(claimed, shown * EXPLAINS)
    vote = np.where((vote > 0) & (shown > 1e-9), vote, vote.clip(LOWEST_VOTE, -2) * (claimed > 0))
    votes = from_anchor("votes", vote.round(6) * spans)
    after["votes"] = running(np.add, votes, opening).round(6)


def _is_stray(
    now: StateArrays,
    first: Ints,
    first_claim: Ints,
    today: Ints,
    max_gap: Floats,
    calendar: Calendar,
) -> Flags:
    established = calendar.span(first, first_claim) >= ESTABLISHED_PERIODS
    outvoted = now["votes"] > np.where(established, VOTES_IF_ESTABLISHED, VOTES_FOR_STRAY)
    # Before the first vote, the older source's last pace stands in for it.
    last_day = now["day"].astype(np.int64)
    awaited = (last_day < first_claim) & (calendar.span(last_day, today) <= max_gap)
    expected = now["pace"] * (today - first_claim + 1).clip(0, 7)
    return np.asarray(outvoted | (established & awaited & (now["claimed"] < EXPLAINS * expected)))
