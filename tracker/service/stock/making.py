"""What to make, and whether the parts are there. Parts go to the most urgent item first."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tracker.core.format import exact, listed
from tracker.model.periods import known_date
from tracker.records import Item, MakeLine, PartLine
from tracker.service.state.view import StoreView
from tracker.service.stock.reorder import plans_of
from tracker.store import items, links
from tracker.store.arrays import numbers
from tracker.store.state import plans, stock


class Job(NamedTuple):
    line: MakeLine
    parts: list[PartLine]


def jobs(view: StoreView, among: Sequence[int] | None, *, everything: bool) -> list[Job]:
    """The most urgent first. With `everything`, also those made ahead of which there is enough."""
    connection = view.connection
    ids = plans.to_make(connection, everything=everything)
    found = plans_of(view, ids)
    found = found[np.lexsort((found.item_id, found.days_of_cover))]
    takes: dict[int, dict[int, float]] = defaultdict(dict)
    for item_id, part_id, factor in links.parts_taken(connection, ids):
        takes[item_id][part_id] = factor
    part_ids = sorted({part for own in takes.values() for part in own})
    on_hand = stock.shelves(connection, np.array(part_ids, np.int64)).on_hand.clip(min=0)
    left = dict(zip(part_ids, numbers(on_hand), strict=True))
    named = dict(
        zip([*ids, *part_ids], items.described(connection, [*ids, *part_ids]), strict=True)
    )

    result = []
    figures = map(numbers, (found.to_make, found.on_hand, found.days_of_cover))
    columns = found.item_id.tolist(), found.run_out.tolist(), *figures
    for id_, run_out, quantity, there, cover in zip(*columns, strict=True):
        item, wanted = named[id_], quantity or 0
        parts = [
            _part(item, named[part], wanted * factor, left[part])
            for part, factor in takes[id_].items()
        ]
        can_make = _take_parts(wanted, takes[id_], left)
        missing = listed([f"{exact(x.missing)} × {x.name or x.part}" for x in parts if x.missing])
        stands = there, cover, known_date(run_out), quantity and can_make, missing
        if among is None or id_ in among:
            result.append(
                Job(MakeLine(item.item, item.location, item.name or "", quantity, *stands), parts)
            )
    return result


def _part(item: Item, part: Item, needed: float, available: float | None) -> PartLine:
    missing = 0 if available is None else max(needed - available, 0)
    figures = round(needed, 6), available, round(missing, 6)
    return PartLine(item.item, item.location, part.item, part.name or "", *figures)


def _take_parts(wanted: float, takes: dict[int, float], left: dict[int, float | None]) -> float:
    """Returns how many they make. A part that nobody counts is taken to be there."""
    counted = {part: there for part in takes if (there := left[part]) is not None}
    most = round(min([wanted, *(there / takes[part] for part, there in counted.items())]), 6)
    most = math.floor(most) if float(wanted).is_integer() else most
    for part, there in counted.items():
        left[part] = round(there - most * takes[part], 9)
    return most
