"""Plans as lines of the order list: in columns, which are cheap for a long list, or as records."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tracker.core import plan_warnings
from tracker.core.export import Columns
from tracker.core.routes import route_name
from tracker.core.text import match_key
from tracker.model.arrays import Ints, Rows
from tracker.model.periods import known_date
from tracker.model.plan.plans import Plans
from tracker.records import Item, OrderLine
from tracker.service.state.view import StoreView
from tracker.service.terms.lead_times import SUPPLIERS
from tracker.store import items
from tracker.store.arrays import date_objects, numbers
from tracker.store.orders import suppliers
from tracker.store.queries import spare_stock


@dataclass(frozen=True)
class _Texts(Rows):
    """Columns of the catalogue."""

    code: NDArray[np.object_]
    location: NDArray[np.object_]
    name: NDArray[np.object_]
    supplier_code: NDArray[np.object_]


def as_lines(view: StoreView, plans: Plans) -> list[OrderLine]:
    """In the order of the plans."""
    return as_records(_columns(view, plans, _texts(view, plans)))


def in_order(view: StoreView, plans: Plans) -> Columns:
    """By supplier, the most urgent first."""
    texts = _texts(view, plans)
    supplier = _ranks([(not key, key) for key in plans.supplier_key])
    item, location = _ranks([*map(match_key, texts.code)]), _ranks(texts.location.tolist())
    order = np.lexsort((location, item, plans.days_of_cover, supplier))  # NaN comes last
    return _columns(view, plans[order], texts[order])


def as_records(columns: Columns) -> list[OrderLine]:
    return list(map(OrderLine, *columns.values()))


def _texts(view: StoreView, plans: Plans) -> _Texts:
    names = [field.name for field in fields(_Texts)]
    found = items.texts(view.connection, plans.item_id.tolist(), names)
    return _Texts(*(np.array(column, object) for column in found))


def _columns(view: StoreView, plans: Plans, texts: _Texts) -> Columns:
    """Those of `OrderLine`, in its order."""
    names = suppliers.names(view.connection) if plans.supplier_key.any() else {}
    sources = _source_locations(view, plans)
    could_move = plans.listed & (plans.source_id == 0) & texts.location.astype(np.bool_)
    moves = spare_stock.moves_to(view.connection, plans.item_id[could_move].tolist())
    ids = plans.item_id.tolist()
    return {
        "item": texts.code.tolist(),
        "location": texts.location.tolist(),
        "on_hand": numbers(plans.on_hand),
        "days_of_cover": numbers(plans.days_of_cover),
        "reorder_point": numbers(plans.reorder_point.clip(min=0)),
        "order_quantity": numbers(plans.quantity),
        "supplier": [
            source or names.get(key, key)
            for key, source in zip(plans.supplier_key, sources, strict=True)
        ],
        "name": texts.name.tolist(),
        "on_order": plans.on_order.tolist(),
        "run_out": date_objects(plans.run_out),
        "estimated": plans.estimated.tolist(),
        "last_counted": date_objects(plans.counted),
        "cost": numbers(plans.cost),
        "supplier_code": texts.supplier_code.tolist(),
        "due": date_objects(plans.due),
        "next_order_day": date_objects(plans.next_order_day),
        "warning": _warnings(view, plans, sources),
        "supplied_from": sources,
        "move_from": [moves[id_].source if id_ in moves else "" for id_ in ids],
        "move_quantity": [moves[id_].quantity if id_ in moves else None for id_ in ids],
    }


def _source_locations(view: StoreView, plans: Plans) -> list[str]:
    ids, place = np.unique(plans.source_id, return_inverse=True)
    named = ids[ids > 0].tolist()
    names = items.texts(view.connection, named, ["location"])[0] if named else []
    return list(np.array([""] * (len(ids) - len(named)) + names, object)[place])


def _warnings(view: StoreView, plans: Plans, sources: list[str]) -> list[str]:
    found = [""] * len(plans)
    rows, is_short = np.flatnonzero(plans.warns), plans.goes_short.tolist()
    described = items.described(view.connection, plans.item_id[rows].tolist()) if len(rows) else []
    for row, item in zip(rows.tolist(), described, strict=True):
        shortage = [plan_warnings.source_is_short(sources[row], plans.unmet[row])] * is_short[row]
        found[row] = " ".join([*shortage, *_sentences(view, plans, row, item, sources[row])])
    return found


def _sentences(view: StoreView, plans: Plans, row: int, item: Item, source: str) -> Iterator[str]:
    today = view.cutoff.as_of
    if day := known_date(int(plans.limit_runs_out[row])):
        yield f"It {plan_warnings.limits_run_out(day, item.min_stock, item.max_stock, today)}"
    if day := known_date(int(plans.late_runs_out[row])):
        yield plan_warnings.late_order_runs_out(day, today)
    if (usual := float(plans.usual_lead_days[row])) > 0:
        supplier = route_name(source, item.location) if source else item.supplier
        supplier = supplier if plans.lead_source[row] == SUPPLIERS else None
        yield f"Deliveries {plan_warnings.lead_time_not_kept(usual, plans.lead_days[row])}"
        yield plan_warnings.lead_time_offer(usual, supplier or "", item.item, item.location)
    if (days := float(plans.lot_lasts_days[row])) > 0:
        yield plan_warnings.lot_is_large(plans.quantity[row], days)
    if day := known_date(int(plans.expires[row])):
        yield f"It {plan_warnings.expires_unsold(plans.unsold[row], day, today)}"
    if plans.quantity[row] > 0 and (more := float(plans.held_back[row])) > 0:
        yield plan_warnings.held_back(more, plans.busiest[row], view.config.settings.period)


def _ranks(keys: list[Any]) -> Ints:
    rank = dict(zip(sorted(dict.fromkeys(keys)), count()))
    return np.fromiter(map(rank.__getitem__, keys), np.int64, len(keys))
