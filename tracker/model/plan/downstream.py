"""The stock of the items that draw on a source, and how the source's need takes it in.

A source is ordered for together with all that draws on it: their stock counts as its own, and their
demand as its demand (Clark and Scarf, 1960). Its safety margin is what that whole chain needs, less
the margins that they hold already.
"""

from dataclasses import dataclass, replace

import numpy as np

from tracker.model.arrays import Floats, Ints, Rows
from tracker.model.forecast.distribution import Distribution
from tracker.model.forecast.errors import shaped, skew_of
from tracker.model.forecast.model import DemandPath
from tracker.model.periods import NEVER
from tracker.model.stock.policy import Need, Stream, Supply


@dataclass(frozen=True)
class Downstream(Rows):
    """A row per source, in its own unit."""

    held: Floats  # what they have and await
    margins: Floats  # how much of that they keep as their own safety margins
    beyond_demand: Floats  # what their packs, batches and minimums will draw on top
    unpooled: Floats  # the variance that comes of stock being at one place and needed at another
    daily: Floats  # their demand a day, with the source's own
    sent_on: Floats  # the share of that which is other locations'

    def as_one_shelf(
        self, supply: Supply, arrivals: Stream, expiries: Stream
    ) -> tuple[Supply, Stream, Stream]:
        """What they hold is older than the source's, so it is gone before any of that expires."""
        rows = np.flatnonzero(self.beyond_demand)
        taken = Stream(rows, supply.arrives[rows], -self.beyond_demand[rows])
        first = np.full(len(self), NEVER)
        np.minimum.at(first, expiries.item, expiries.day)
        rows = np.flatnonzero(first < NEVER)
        return (
            replace(supply, on_hand=supply.on_hand + self.held),
            Stream.concatenate([arrivals, taken]),
            Stream.concatenate([expiries, Stream(rows, first[rows], self.held[rows])]),
        )

    def widened(self, path: DemandPath, days: Ints, arrives: Ints) -> DemandPath:
        """With the unpooled variance, from the span in which an order would arrive."""
        so_far = self.unpooled[:, None] * (days[:, 1:] >= arrives[:, None])

        def wider(demand: Distribution, more: Floats) -> Distribution:
            return shaped(demand.mean, demand.variance + more, skew_of(demand))

        within = wider(path.within, np.diff(so_far, prepend=0))
        return DemandPath(path.expected, within, wider(path.so_far, so_far))

    def at_the_source(
        self, chain: Need, on_hand: Floats, coming: Floats, *, backorders: bool
    ) -> Need:
        """The chain's need, in terms of what they will draw from the source's own shelf."""
        spare = self.held - self.margins
        lead = chain.lead_demand - spare
        cycle = np.maximum(chain.cycle_demand + np.minimum(lead, 0), 0) + self.beyond_demand
        lead = np.maximum(lead, 0)
        left = on_hand + coming - lead - chain.expiring
        stock = left if backorders else np.maximum(left, 0)
        short = chain.cycle_demand + chain.safety_margin - chain.stock_at_arrival
        return replace(
            chain,
            lead_demand=lead,
            stock_at_arrival=stock,
            cycle_demand=cycle,
            safety_margin=short + stock - cycle,
            reorder_point=chain.reorder_point - self.held + self.beyond_demand,
        )
