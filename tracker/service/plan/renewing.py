"""Draws up plans anew, stores them, and brings the alerts that are read from them into line."""

from collections.abc import Collection, Iterable, Sequence
from functools import partial

import numpy as np

from tracker.model.arrays import Ints, is_among
from tracker.model.periods import LONG_AGO
from tracker.model.plan.plans import Plans
from tracker.service.plan import reorder_alerts, warning_alerts
from tracker.service.plan.chains import drawn_up, in_chains
from tracker.service.plan.drafts import Draft, stocked
from tracker.service.plan.reorder_alerts import Verdicts
from tracker.service.state.second_core import Cores
from tracker.service.state.view import StoreView
from tracker.store import alerts
from tracker.store.state import plans
from tracker.store.state.reviews import ReviewRow


def renew_all(view: StoreView, review: ReviewRow, cores: Cores) -> None:
    """At the end of a review, whose states must have been committed."""
    plans.forget(view.connection, None)
    chains = in_chains(view.connection, None, stocked(view))
    _store(view, review, cores.map(partial(_draw_up, review), chains))
    warning_alerts.settle_suppliers(view, review, None)


def renew_some(view: StoreView, ids: Sequence[int], supplier_keys: Collection[str]) -> None:
    """`ids` are whole chains. Before the first review there are no alerts."""
    plans.forget(view.connection, np.array(ids, np.int64))
    chains = in_chains(view.connection, ids, stocked(view, ids))
    if not (review := view.review):
        for chain in chains:
            plans.add(view.connection, _to_store(view, drawn_up(view, chain)))
        return
    drawn = (_draw_up(review, view, chain) for chain in chains)
    _store(view, review, drawn, alerts.about_items(view.connection, ids))
    warning_alerts.settle_suppliers(view, review, supplier_keys)


def _draw_up(review: ReviewRow, view: StoreView, ids: Ints) -> tuple[Plans, list[Verdicts]]:
    drawn = drawn_up(view, ids)
    return _to_store(view, drawn), [
        reorder_alerts.verdicts_on(view, review, *each) for each in drawn
    ]


def _to_store(view: StoreView, drawn: Sequence[tuple[Draft, Plans]]) -> Plans:
    """In a chain, items that are not stocked are drawn up only for what they draw."""
    if len(drawn) == 1:
        return drawn[0][1]
    found = Plans.concatenate([each for _, each in drawn])
    is_counted = found.counted > LONG_AGO
    others = np.array(stocked(view, found.item_id[~is_counted].tolist()), np.int64)
    return found[is_counted | is_among(found.item_id, others)]


def _store(
    view: StoreView,
    review: ReviewRow,
    drawn: Iterable[tuple[Plans, list[Verdicts]]],
    *scope: alerts.Condition,
) -> None:
    saver, warning = reorder_alerts.Saver(view.connection, review), [plans.none()]
    for some, verdicts in drawn:
        plans.add(view.connection, some)
        for each in verdicts:
            saver.take(each)
        warning.append(some[some.warns])
    saver.finish(*scope)
    warning_alerts.settle_items(view, review, Plans.concatenate(warning), *scope)
    warning_alerts.settle_overstock(view, review)
