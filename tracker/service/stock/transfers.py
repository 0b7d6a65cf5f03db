"""Checks transfers before they are placed: none may take more than its source holds."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

import numpy as np

from tracker.core.format import at, exact
from tracker.core.routes import route_name
from tracker.core.text import match_key
from tracker.core.units import unit_key
from tracker.errors import ConflictError, InputError, NotFoundError
from tracker.model.arrays import running, starts, timeline
from tracker.model.periods import day_date, day_number
from tracker.records import Item, OrderLine
from tracker.service.plan.drafts import lots_on_shelf
from tracker.service.state.view import StoreView
from tracker.store import items
from tracker.store.orders.placing import Route
from tracker.store.state import stock


def routes_for(view: StoreView, lines: Sequence[OrderLine]) -> list[Route | None]:
    """None for a line that is bought."""
    if not (sent := [line for line in lines if line.supplied_from]):
        return [None] * len(lines)
    _refuse_two_ways(lines)
    source_ids = items.wholes(view.connection, [(x.item, x.supplied_from) for x in sent])
    own_ids = items.wholes(view.connection, [(x.item, x.location) for x in sent])
    ids = sorted({*source_ids, *own_ids} - {0})
    known = dict(zip(ids, items.described(view.connection, ids), strict=True))
    taken: dict[int, float] = defaultdict(float)
    for line, source_id, own_id in zip(sent, source_ids, own_ids, strict=True):
        _check(line, known.get(source_id), known.get(own_id))
        taken[source_id] += line.order_quantity or 0
    held = stock.shelves(view.connection, np.array(sorted(taken))).on_hand.clip(min=0)
    for id_, there in zip(sorted(taken), held.tolist(), strict=True):
        if taken[id_] > there + 1e-6:  # never where its stock is unknown
            raise ConflictError(
                f"{known[id_].location} holds {exact(there)} of {known[id_].item}, so"
                f" {exact(taken[id_])} cannot be sent, and nothing was placed. Send less, or count"
                " it there if the books are wrong."
            )
    dates = dict(_expiry_dates(view, taken))
    in_turn = (
        Route(route_name(known[id_].location, line.location), id_, dates.get(id_))
        for line, id_ in zip(sent, source_ids, strict=True)
    )
    return [next(in_turn) if line.supplied_from else None for line in lines]


def _expiry_dates(view: StoreView, taken: Mapping[int, float]) -> Iterator[tuple[int, date]]:
    """The oldest stock is sent first, and all that is sent gets the date of its middle unit."""
    for batch in view.batches(sorted(taken)):
        ids = batch.heads.id
        lots = lots_on_shelf(
            view, batch, np.nan_to_num(stock.shelves(view.connection, ids).on_hand)
        )
        lots = lots[lots.day > day_number(view.site.today())]
        lots = lots[np.argsort(timeline(lots.item, lots.day))]
        middle = np.array([taken[id_] for id_ in ids.tolist()]) / 2
        lots = lots[running(np.add, lots.quantity, starts(lots.item)) >= middle[lots.item]]
        lots = lots[starts(lots.item)]
        yield from zip(ids[lots.item].tolist(), map(day_date, (lots.day - 1).tolist()), strict=True)


def _refuse_two_ways(lines: Sequence[OrderLine]) -> None:
    ways: dict[tuple[str, str], str] = {}
    for line in lines:
        key, way = (match_key(line.item), match_key(line.location)), match_key(line.supplied_from)
        if ways.setdefault(key, way) != way:
            raise InputError(
                f"{at(line.item, line.location)} is asked for from two places. Place one at a time."
            )


def _check(line: OrderLine, source: Item | None, own: Item | None) -> None:
    if source is None:
        raise NotFoundError(
            f'There is no {line.item} at "{line.supplied_from}". `tracker locations` lists the'
            " locations."
        )
    if source is own or not line.location or (line.order_quantity or 0) < 0:
        raise InputError(
            f"{line.item}: a transfer takes more than 0 from {source.location} to another location."
        )
    if own and own.unit and source.unit and unit_key(own.unit) != unit_key(source.unit):
        raise InputError(
            f"{line.item} is kept in {source.unit} at {source.location}, and in {own.unit} at"
            f" {own.location}. Enter the move as an adjustment at each."
        )
