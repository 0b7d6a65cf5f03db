"""The ordering game: a buyer orders, the goods arrive after their lead time, and demand comes.

Time moves in steps, which may be days or whole periods. In each, orders are placed, deliveries go
on the shelf, and then demand is served. What the shelf cannot serve is lost, unless it may wait.
The oldest sells first, and what has reached the end of its life is then thrown away.
A buyer sees sales only. The rules are those of the VN2 inventory competition (Vandeput, 2025).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints, expand, ratio, totals


@dataclass(frozen=True)
class Game:
    """Tables are items × steps. NaN is demand that nobody knows, which is played as none."""

    days: Ints  # the day before the first step, and then the last day of each
    past: Floats  # demand in the steps before the game, as far back as the cover rule looks
    demand: Floats
    lead: Ints  # steps from placing an order until it is on the shelf
    every: Ints  # steps from one order to the next
    pack: Floats  # 0 where any quantity can be had
    minimum: Floats
    backorders: bool = False
    life: Floats | float = np.nan  # steps on the shelf, with that of arrival; NaN for what keeps
    delay: Ints | int = 0  # steps by which the order of each step is late
    lost: Flags | bool = False  # it never comes, and is given up when its delay is over

    @property
    def steps(self) -> int:
        return int(self.demand.shape[1])

    @cached_property
    def whole_units(self) -> Flags:
        return np.asarray(~(np.hstack([self.past, self.demand]) % 1 > 0).any(axis=1))

    def orders_in(self, step: int) -> Flags:
        return np.equal(step % self.every, 0)

    def in_packs(self, wanted: Floats) -> Floats:
        quantity = np.maximum(wanted, self.minimum) * (wanted > 0)
        packs = np.ceil(ratio(quantity, self.pack).round(9))
        return np.where(self.pack > 0, packs * self.pack, quantity)


@dataclass(frozen=True)
class Shelf:
    on_hand: Floats  # below 0 while demand is waiting
    due: Floats  # items × steps: what has arrived in each, and what is expected to
    ordered: Floats  # items × steps, as are the next two
    came: Floats  # the same as `due` so far, with the opening stock
    wasted: Floats

    def position(self, step: int) -> Floats:
        return np.asarray(self.on_hand + self.due[:, step:].sum(axis=1))


class Buyer(Protocol):
    def order(self, step: int, shelf: Shelf) -> Floats:
        """What to order as the step begins. Only the items whose turn it is are heard."""

    def observe(self, step: int, shelf: Shelf, sales: Floats) -> None:
        """Learns what was sold in the step, and how the shelf stands after it."""


@dataclass(frozen=True)
class Outcome:
    """Tables are items × steps."""

    game: Game
    unserved: Floats  # demand that the shelf could not serve when it came
    left: Floats  # on the shelf at the end of the step
    wasted: Floats

    def cost(self, holding: float, scored: Flags, waste: float = 0) -> float:
        """1 for each unit not served, `holding` for each that is left, and `waste` if it spoils."""
        return float(((self.unserved + holding * self.left + waste * self.wasted) * scored).sum())

    def service(self, scored: Flags) -> float:
        """The share of cycles, each from one delivery day to the next, that did not run short."""
        game = self.game
        item, step = np.nonzero(np.broadcast_to(scored, self.left.shape))
        cycle = (step - game.lead[item]) // game.every[item]
        cycles, cycle = np.unique(item * game.steps + cycle, return_inverse=True)
        short = totals(cycle, self.unserved[item, step] > 1e-9, len(cycles))
        return float(np.mean(short == 0))


def play(game: Game, buyer: Buyer, on_hand: Floats, under_way: Floats) -> Outcome:
    """`under_way` is due in each step before the buyer's first order can arrive."""
    items, shape = np.arange(len(on_hand)), game.demand.shape
    delay, lost = np.broadcast_to(game.delay, shape), np.broadcast_to(game.lost, shape)
    reach = game.steps + game.lead.max(initial=0) + delay.max(initial=0) + 1
    shelf = Shelf(on_hand.copy(), np.zeros((len(items), reach)), *np.zeros((3, *shape)))
    item, step = expand(game.lead)
    shelf.due[item, step], shelf.came[:, 0] = under_way[item], on_hand
    coming, settled = shelf.due.copy(), shelf.due.copy()
    unserved, left = np.zeros((2, *shape))
    for now, demand in enumerate(np.nan_to_num(game.demand).T):
        if (turn := game.orders_in(now)).any():
            shelf.ordered[:, now] = quantity = game.in_packs(buyer.order(now, shelf)) * turn
            shelf.due[items, now + game.lead] += quantity
            settled[items, now + game.lead + delay[:, now]] += quantity
            coming[items, now + game.lead + delay[:, now]] += quantity * ~lost[:, now]
        shelf.due[:, now + 1] += (shelf.due[:, now] - settled[:, now]).round(9)
        shelf.due[:, now] = coming[:, now]
        shelf.came[:, now] += coming[:, now]
        available = shelf.on_hand + coming[:, now]
        served = np.minimum(demand, np.maximum(available, 0))
        sales = demand if game.backorders else served
        shelf.wasted[:, now] = _past_its_date(game, shelf.came[:, : now + 1], available - sales)
        shelf.on_hand[:] = available - sales - shelf.wasted[:, now]
        unserved[:, now], left[:, now] = demand - served, np.maximum(shelf.on_hand, 0)
        buyer.observe(now, shelf, sales)
    return Outcome(game, unserved, left, shelf.wasted)


def _past_its_date(game: Game, came: Floats, left: Floats) -> Floats:
    """What is left is the newest stock, so all beyond the deliveries that keep is waste."""
    if np.isnan(game.life).all():
        return np.zeros(len(left))
    spoilt = np.arange(came.shape[1], 0, -1) >= np.reshape(game.life, (-1, 1))
    return np.asarray(np.maximum(left - (came * ~spoilt).sum(axis=1), 0).round(9))


class CoverRule:
    """Orders up to `cover` steps of mean recent sales, as shops and planning apps do.

    The mean leaves out the steps in which there was nothing to sell.
    """

    def __init__(self, game: Game, cover: Floats | float) -> None:
        self.game, self.cover = game, cover
        self.recent = game.past.copy()

    def order(self, step: int, shelf: Shelf) -> Floats:
        wanted = self.cover * known_mean(self.recent) - shelf.position(step)
        return np.where(self.game.whole_units, np.rint(wanted), wanted)

    def observe(self, step: int, shelf: Shelf, sales: Floats) -> None:
        known = (sales + shelf.on_hand.clip(min=0) + shelf.wasted[:, step] > 0) & ~np.isnan(
            self.game.demand[:, step]
        )
        self.recent[:, step % self.recent.shape[1]] = np.where(known, sales, np.nan)


def known_mean(table: Floats) -> Floats:
    """Each row's mean without its NaNs; 0 if there is nothing else."""
    return ratio(np.nansum(table, axis=1), (~np.isnan(table)).sum(axis=1))
