"""Where a component's demand came from."""

from collections import Counter

import numpy as np

from tracker.core.format import quantity
from tracker.model.arrays import Ints
from tracker.model.periods import LONG_AGO
from tracker.service.state.item_batch import ItemBatch
from tracker.service.state.view import StoreView
from tracker.store import items

_NAMED = 4


def of_demand(view: StoreView, item: ItemBatch, after: Ints, until: Ints) -> list[str]:
    """For each span of one item, such as "40 for 200 × LATTE, 12 for 80 × MOCHA"."""
    users = item.users
    if not len(users):
        return [""] * len(after)
    [(_, last_import)] = view.reaches(item.heads.id.tolist())
    used, sold = item.reader(view.connection, last_import).used_by_recipes(np.array([LONG_AGO]))
    codes = [each.item for each in items.described(view.connection, users.id.tolist())]
    found = []
    for start, end in zip(after, until, strict=True):
        within = (start < used.day) & (used.day <= end)
        amounts, units = Counter[str](), Counter[str]()
        for totals, figures in ((amounts, used.quantity), (units, sold)):
            for user, amount in enumerate(np.bincount(used.item[within], figures[within])):
                totals[codes[user]] += amount
        largest = [(code, amount) for code, amount in amounts.most_common() if amount]
        parts = [
            f"{quantity(a)} for {quantity(units[code])} × {code}" for code, a in largest[:_NAMED]
        ]
        if rest := largest[_NAMED:]:
            parts.append(f"{quantity(sum(amount for _, amount in rest))} for {len(rest)} more")
        found.append(", ".join(parts))
    return found
