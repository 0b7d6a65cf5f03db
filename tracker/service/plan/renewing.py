"""Draws up plans anew, stores them, and brings the alerts that are read from them into line."""

from collections.abc import Collection, Iterable, Sequence
from functools import partial

import numpy as np

from tracker.model.arrays import Ints
from tracker.model.plan.plans import Plans
from tracker.service.plan import reorder_alerts, warning_alerts
from tracker.service.plan.drafts import drafts, stocked
from tracker.service.plan.reorder_alerts import Verdicts
from tracker.service.state.second_core import Cores
from tracker.service.state.view import StoreView, in_chunks
from tracker.store import alerts
from tracker.store.state import plans
from tracker.store.state.reviews import ReviewRow


def renew_all(view: StoreView, review: ReviewRow, cores: Cores) -> None:
    """At the end of a review, whose states must have been committed."""
    plans.forget(view.connection, None)
    _store(view, review, cores.map(partial(_draw_up, review), in_chunks(stocked(view))))
    warning_alerts.settle_suppliers(view, review, None)


def renew_some(view: StoreView, ids: Sequence[int], supplier_keys: Collection[str]) -> None:
    """Before the first review there are no alerts, and only new items have plans."""
    plans.forget(view.connection, np.array(ids, np.int64))
    if not (review := view.review):
        for draft in drafts(view, stocked(view, ids)):
            plans.add(view.connection, draft.planning.plans())
        return
    drawn = (_draw_up(review, view, chunk) for chunk in in_chunks(stocked(view, ids)))
    _store(view, review, drawn, alerts.about_items(view.connection, ids))
    warning_alerts.settle_suppliers(view, review, supplier_keys)


def _draw_up(review: ReviewRow, view: StoreView, ids: Ints) -> tuple[Plans, Verdicts]:
    [draft] = drafts(view, ids.tolist())
    drawn = draft.planning.plans()
    return drawn, reorder_alerts.verdicts_on(view, review, draft, drawn)


def _store(
    view: StoreView,
    review: ReviewRow,
    drawn: Iterable[tuple[Plans, Verdicts]],
    *scope: alerts.Condition,
) -> None:
    saver, warning = reorder_alerts.Saver(view.connection, review), [plans.none()]
    for some, verdicts in drawn:
        plans.add(view.connection, some)
        saver.take(verdicts)
        warning.append(some[some.warns])
    saver.finish(*scope)
    warning_alerts.settle_items(view, review, Plans.concatenate(warning), *scope)
    warning_alerts.settle_overstock(view, review)
