"""Draws up plans a chain at a time: an item, with all that it draws on and that draws on it."""

from collections.abc import Iterator, Sequence

import numpy as np

from tracker.model.arrays import Flags, Ints, distinct, groups, is_among, latest, starts
from tracker.model.plan.chains import Links, plan_together
from tracker.model.plan.plans import Plans
from tracker.service.plan.drafts import Draft, drafts
from tracker.service.state import view as views
from tracker.service.state.view import StoreView
from tracker.store import links
from tracker.store.database import Connection


def in_chains(
    connection: Connection, ids: Sequence[int] | None, stocked: Sequence[int]
) -> list[Ints]:
    """Cuts up stocked items, and those that are linked to any of the sources `ids` or at all.

    The ids of each part ascend, and no chain is split.
    """
    found = _links(connection, ids)
    if not len(found):
        return views.in_chunks(stocked)
    every = distinct(np.concatenate([np.array(stocked, np.int64), found.item, found.source]))
    chain = found.chains(every)
    order = np.argsort(chain, kind="stable")
    part = latest(starts(chain[order])) // views.ITEMS_AT_ONCE
    return [np.sort(every[order[rows]]) for rows in groups(part)]


def drawn_up(view: StoreView, ids: Ints, *, now: bool = False) -> list[tuple[Draft, Plans]]:
    """The ascending `ids` hold all that draws on any of them."""
    found = _links(view.connection, ids.tolist())
    tiers = (ids[rows].tolist() for rows in groups(found.tiers(ids)))
    alone = [draft for tier in tiers for draft in drafts(view, tier, now=now)]
    together = plan_together([draft.planning for draft in alone], found)
    return [
        (Draft(draft.batch, planning), plans)
        for draft, (planning, plans) in zip(alone, together, strict=True)
    ]


def with_their_chains(
    view: StoreView, ids: Sequence[int], *, now: bool = False
) -> Iterator[tuple[Draft, Plans, Flags]]:
    """For any items. The flags mark them among the others that had to be drawn up too."""
    connection = view.connection
    every = sorted(links.downstream(connection, links.sources_above(connection, ids)))
    for chain in in_chains(connection, every, every) if every else ():
        for draft, plans in drawn_up(view, chain, now=now):
            yield draft, plans, is_among(plans.item_id, np.array(ids, np.int64))


def _links(connection: Connection, source_ids: Sequence[int] | None) -> Links:
    item, source, factor = links.draws(connection, source_ids)
    return Links(np.array(item, np.int64), np.array(source, np.int64), np.array(factor, np.float64))
