"""What the counts of merged codes say about their one stock.

Counts of one day add up. After the merge, a count under either code is of the whole. Before it,
each code may have had a pile of its own, and a count then leaves out what the books had left of the
other. The exception is a renaming: the old code had stopped, and its pile was counted under the
new.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from tracker.core.fact_kinds import Kind
from tracker.model.arrays import Ints, Rows, groups
from tracker.model.demand.daily_facts import KIND_CODES, Facts
from tracker.model.periods import LONG_AGO

_HANDOVER_DAYS = 3  # for which an old code may go on selling beside its new name
_ONE_STOCKTAKE = 6  # days
_CLOSE = 0.25  # of the books: how near a count has to be, to be a recount so soon after another

_EFFECT = np.zeros(len(Kind))
_EFFECT[[KIND_CODES[kind] for kind in (Kind.RECEIPTS, Kind.ADJUSTMENTS, Kind.TRANSFERS)]] = 1
_EFFECT[[KIND_CODES[Kind.SALES], KIND_CODES[Kind.USAGE]]] = -1


@dataclass(frozen=True)
class Codes(Rows):
    """A row for each item that is part of a whole."""

    number: Ints  # 0 for the whole's own code, and another number for each that was merged into it
    label_from: Ints  # a till lists a code that is no longer used with no stock, from this day on
    apart_until: Ints  # the last day on which its counts may be of its own pile only


@dataclass
class _Piles:
    """What the books have left of each code that was counted, and of them all together."""

    of_code: dict[int, float] = field(default_factory=dict)
    whole: float = 0
    counted: int = LONG_AGO

    def move(self, code: int, change: float) -> None:
        self.whole += change
        if code in self.of_code:
            self.of_code[code] = max(self.of_code[code] + change, 0)

    def is_recount(self, count: float, others: float, day: int) -> bool:
        """Whether a count fits the books better without the other piles than with them."""
        books = max(self.whole, 0)
        if day - self.counted <= _ONE_STOCKTAKE and abs(count - books) > _CLOSE * books:
            return False
        return abs(count - books) < abs(count + others - books)


def counts_of_the_whole(facts: Facts, codes: Codes) -> Iterator[tuple[int, Kind, float]]:
    """Takes all facts of one whole's items, where `item` is a row of `codes`.

    A pile that is counted for the first time is an adjustment too, or it would pass for a slip.
    """
    number, is_count = codes.number[facts.item], facts.kind == KIND_CODES[Kind.COUNTS]
    is_label = is_count & (facts.quantity <= 0) & (facts.day >= codes.label_from[facts.item])
    apart_until = dict(zip(number.tolist(), codes.apart_until[facts.item].tolist(), strict=True))
    alive = (is_count | (_EFFECT[facts.kind] < 0)) & (facts.quantity > 0)
    # A renamed code gives no sign of life once the new one has begun.
    outlived = facts.day > codes.label_from[facts.item] + _HANDOVER_DAYS
    outlived &= facts.day <= codes.apart_until[facts.item]
    renamed = set(apart_until) - {0} - set(number[alive & outlived].tolist())

    piles = _Piles()
    for rows in groups(facts.day):
        day, counts = int(facts.day[rows[0]]), defaultdict[int, float](lambda: np.inf)
        for row, code in zip(rows.tolist(), number[rows].tolist(), strict=True):
            if is_label[row]:
                piles.of_code.pop(code, None)
            elif is_count[row]:  # two feeds that count one shelf do not add up
                counts[code] = min(counts[code], facts.quantity[row])
            else:
                piles.move(code, _EFFECT[facts.kind[row]] * facts.quantity[row])
        if not counts:
            continue
        is_apart = day <= min(apart_until[code] for code in counts)
        others = {
            code: left
            for code, left in piles.of_code.items()
            if code not in counts and is_apart and day <= apart_until[code]
        }
        count = sum(counts.values())
        if others.keys() <= renamed and piles.is_recount(count, sum(others.values()), day):
            others = {}
        total = count + sum(others.values())
        if others and not counts.keys() <= piles.of_code.keys():
            yield day, Kind.ADJUSTMENTS, total - piles.whole
        yield day, Kind.COUNTS, total
        piles = _Piles({**others, **counts}, total, day)
