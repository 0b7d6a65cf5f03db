"""What an item's kin know of the seasons, added up from their stored states."""

from typing import NamedTuple

import numpy as np

from tracker.core.enums import Method
from tracker.model.arrays import Floats, Ints
from tracker.model.state import StateArrays
from tracker.service.state.view import StoreView
from tracker.store.state import kin, states

MOST_KIN = 100  # of a larger family the oldest, so that one item's page stays quick
_STATES_AT_ONCE = 10_000


class _Family(NamedTuple):
    total: Floats
    last_member: int  # of those in the total


def kin_of(view: StoreView, ids: Ints, own: StateArrays) -> Floats | None:
    """Items × ties × figures, each without the item's own share. None if no item has kin."""
    if "ties" not in view.memo:
        view.memo["ties"] = kin.ties(view.connection)
    if not view.memo["ties"]:
        return None
    shares = view.config.rules(Method.AUTO).forecast_model.kin_shares(own)
    totals = np.zeros((len(ids), len(view.memo["ties"]), shares.shape[1]))
    for column, tie in enumerate(view.memo["ties"]):
        known: dict[str, _Family] = view.memo.setdefault(("families", tie), {})
        names = kin.family_names(view.connection, tie, ids)
        new = [row for row, name in enumerate(names) if name and name not in known]
        known |= _families(view, tie, ids[new]) if new else {}
        if rows := [row for row, name in enumerate(names) if name in known]:
            total, last_member = map(
                np.array, zip(*(known[names[n] or ""] for n in rows), strict=True)
            )
            totals[rows, column] = total - shares[rows] * (ids[rows] <= last_member)[:, None]
    return totals


def _families(view: StoreView, tie: kin.Tie, ids: Ints) -> dict[str, _Family]:
    model = view.config.rules(Method.AUTO).forecast_model
    rules_id = view.config.rules_id(Method.AUTO)
    every, found = kin.families(view.connection, tie, ids, rules_id), {}
    waiting = [(name, members[:MOST_KIN]) for name, members in every.items() if len(members) > 1]
    while waiting:
        some, members = [], list[int]()
        while waiting and len(members) < _STATES_AT_ONCE:
            some.append(waiting.pop())
            members += some[-1][1]
        loaded = np.sort(members)
        remembered = states.load_forecasts(view.connection, loaded, rules_id, model.shapes)
        shares = model.kin_shares(remembered)
        for name, own in some:
            found[name] = _Family(shares[loaded.searchsorted(own)].sum(axis=0), own[-1])
    return found
