"""What users' own limits make of the quantity that the policy asks for."""

from dataclasses import dataclass

import numpy as np

from tracker.model.arrays import Flags, Floats, Rows
from tracker.model.stock.policy import Need


@dataclass(frozen=True)
class Limits(Rows):
    """NaN stands for a limit that is not set."""

    min_stock: Floats
    max_stock: Floats
    pack_size: Floats
    minimum_order: Floats

    @property
    def is_rule(self) -> Flags:
        """With both a minimum and a maximum, the user's rule decides and the forecast does not."""
        return ~np.isnan(self.min_stock + self.max_stock)

    def reorder_point(self, by_forecast: Floats) -> Floats:
        return np.where(self.is_rule, self.min_stock, np.fmax(by_forecast, self.min_stock))

    def wanted(self, needed: Floats, position: Floats, cycle_demand: Floats) -> Floats:
        """The quantity before rounding.

        Stock at or under a minimum is lifted to the maximum, or else to a cycle's demand above the
        minimum. A minimum alone never takes from what the forecast asks for.

        >>> none = np.full(4, np.nan)
        >>> limits = Limits(np.full(4, 20.0), np.array([100, 100, np.nan, np.nan]), none, none)
        >>> needed, position = np.array([60.0, 60, 60, 0]), np.array([15.0, 25, 25, 15])
        >>> limits.wanted(needed, position, np.full(4, 10.0)).tolist()
        [85.0, 0.0, 60.0, 15.0]
        """
        up_to = np.where(self.is_rule, self.max_stock, self.min_stock + np.fmax(cycle_demand, 1))
        lift = np.where(position <= self.min_stock, up_to - position, 0)
        unlimited = np.isnan(self.min_stock)
        return np.where(self.is_rule, lift, np.where(unlimited, needed, np.fmax(needed, lift)))

    def rounded_up(self, wanted: Floats, whole_units: Flags) -> Floats:
        """To at least the minimum order, in whole packs.

        >>> wanted, packs = np.array([25, 3, 0.0583, 0]), np.array([12, 12, np.nan, 12])
        >>> limits = Limits(packs * np.nan, packs * np.nan, packs, np.array([0, 20, 0, 20]))
        >>> limits.rounded_up(wanted, wanted >= 1).tolist()
        [36.0, 24.0, 0.059, 0.0]
        """
        amount = np.fmax(wanted, self.minimum_order)
        step = self._step(amount, whole_units)
        packs = np.maximum(np.ceil((amount / step).round(9)), 1)
        return np.where(wanted > 0, (packs * step).round(9), wanted)

    def in_lots(self, wanted: Floats) -> Floats:
        """What it comes to over several orders, each of whole packs and at least the least."""
        least = np.fmax(self.minimum_order, self.max_stock - self.min_stock)
        amount = np.fmax(wanted, least) * (wanted > 0)
        packs = np.ceil((amount / self.pack_size).round(9))
        return np.asarray(np.fmax(amount, packs * self.pack_size))

    def fitting(self, quantity: Floats, need: Need) -> Floats:
        """As much of it as fits under a maximum alone when it arrives, in whole packs."""
        room = np.where(self.is_rule, np.nan, self.max_stock - need.stock_at_arrival).clip(min=0)
        step = self._step(room, need.whole_units)
        most = (np.floor((room / step).round(6)) * step).round(9)
        return np.where(quantity > most, most * ~(most < self.minimum_order), quantity)

    def _step(self, amount: Floats, whole_units: Flags) -> Floats:
        """What is sold by weight and has no pack size is rounded to two digits."""
        two_digits = np.minimum(10 ** (np.floor(np.log10(np.fmax(amount, 1e-6))) - 1), 1)
        loose = np.where(whole_units, 1, two_digits)
        return np.where(np.isnan(self.pack_size), loose, self.pack_size)
