"""Stock that will not sell in any reasonable time, dead stock, and orders that are not needed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tracker.core.fact_kinds import Kind
from tracker.core.text import match_key
from tracker.model.arrays import Flags, Floats, Ints, Rows
from tracker.model.periods import LONG_AGO, known_date
from tracker.model.stock.excess import DEAD_AFTER, QUARTER, TOLERANCE, Holding, excess
from tracker.records import Overstock
from tracker.service.state.view import StoreView
from tracker.service.stock.line_figures import foreseeable_cover
from tracker.service.stock.needs import Needs, needs_of
from tracker.store import alerts, items
from tracker.store.arrays import numbers
from tracker.store.state import last_moves

_NEW_FOR = 28  # days, in which an item's forecast is too unsure to call anything an excess


@dataclass(frozen=True)
class Surplus(Rows):
    """A row for each item that has too much."""

    id: Ints
    on_hand: Floats
    on_order: Floats
    counted: Ints
    excess: Floats
    value: Floats  # NaN without a unit cost
    last_moved: Ints
    days_of_cover: Floats
    dead: Flags

    def largest(self, number: int) -> "Surplus":
        """By money and then by units, with any that tie for the last place."""
        if len(self) <= number:
            return self
        money, units = np.nan_to_num(self.value), self.excess
        last = np.lexsort((-units, -money))[number - 1]
        return self[(money > money[last]) | ((money == money[last]) & (units >= units[last]))]


def listing(view: StoreView, ids: Sequence[int] | None = None) -> list[Overstock]:
    """The most money first."""
    found = [surplus(view, needs) for needs in needs_of(view, ids)]
    return [line for _, line in ranked(view, Surplus.concatenate(found))] if found else []


def surplus(view: StoreView, needs: Needs) -> Surplus:
    batch, own, shelves = needs.batch, needs.own, needs.shelves
    moves = last_moves.load(view.connection, batch.heads.id)
    idle_days = moves.still_for * view.config.settings.period.days
    stock = np.maximum(shelves.on_hand, 0) + shelves.on_order
    lot = np.fmax(np.fmax(own.pack_size, own.minimum_order), needs.need.whole_units)
    ordinary = np.maximum(needs.reorder_point, 0) + needs.need.cycle_demand + lot
    wanted = np.nan_to_num(np.fmax(own.max_stock, own.min_stock) + lot)
    age = view.as_of - np.minimum.reduce([*map(batch.first, (Kind.SALES, Kind.USAGE, Kind.COUNTS))])
    # Most items hold no more than the order list brought in.
    suspect = (stock - ordinary > TOLERANCE * ordinary) & (age >= _NEW_FOR) & (moves.day > LONG_AGO)
    suspect |= (stock > 0) & (idle_days >= DEAD_AFTER)
    suspect &= ~batch.heads.retired & (needs.quantity == 0)

    spare, dead = np.zeros(len(batch)), np.zeros(len(batch), np.bool_)
    if suspect.any():
        rows, quarters = np.flatnonzero(suspect & needs.outlook.known), np.zeros((len(batch), 4))
        if len(rows):
            year = np.tile(view.as_of + QUARTER * np.arange(5), (len(rows), 1))
            quarters[rows] = needs.outlook.path(rows, year).expected
        margin = np.maximum(needs.need.safety_margin, 0)
        holding = Holding(stock, quarters, margin, ordinary, wanted, idle_days)
        spare[suspect], dead[suspect] = excess(holding[suspect])
    spare = np.where(needs.need.whole_units & ~dead, np.floor(spare.round(6)), spare.round(3))
    return Surplus(
        id=batch.heads.id,
        on_hand=shelves.on_hand,
        on_order=shelves.on_order,
        counted=shelves.counted,
        excess=spare,
        value=spare * own.unit_cost,
        last_moved=moves.day,
        days_of_cover=foreseeable_cover(needs),
        dead=dead,
    )[spare > 0]


def ranked(view: StoreView, found: Surplus) -> list[tuple[int, Overstock]]:
    """Each line, with its row in `found`."""
    ids = found.id.tolist()
    described = items.described(view.connection, ids)
    elsewhere = alerts.listed_elsewhere(view.connection, ids)
    lines = map(
        Overstock,
        (item.item for item in described),
        (item.location for item in described),
        found.on_hand.tolist(),
        found.excess.tolist(),
        numbers(found.value),
        map(known_date, found.last_moved.tolist()),
        (item.name or "" for item in described),
        found.dead.tolist(),
        numbers(found.days_of_cover),
        found.on_order.tolist(),
        np.minimum(found.on_order, found.excess).tolist(),
        (", ".join(elsewhere.get(id_, ())) for id_ in ids),
    )
    return sorted(enumerate(lines), key=lambda pair: _by_money(pair[1]))


def _by_money(line: Overstock) -> tuple[float, float, str, str]:
    return -(line.value or 0), -line.excess, match_key(line.item), line.location
