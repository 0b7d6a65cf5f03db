"""The last guard on a quantity: doubt is no reason to buy far more than an item has ever sold."""

import numpy as np

from tracker.model.arrays import Floats, Ints, ratio
from tracker.model.stock.policy import Need

# A shelf that has always sold out can still double its sales with each delivery.
TIMES_BUSIEST = 2
HALF_TRUST_LEADS = 6  # with a history of so many lead times, it is allowed half of that


def in_busiest(busiest: Floats, days: Ints, in_period: int) -> Floats:
    """What so many days would sell at the pace of the busiest period. One day may sell it all."""
    return np.asarray(busiest * np.maximum(days / in_period, 1))


def times_busiest(age: Floats, lead_periods: Floats) -> Floats:
    """From 1 to TIMES_BUSIEST. Orders pile up for a lead time before sales can correct them."""
    young = ratio(HALF_TRUST_LEADS * lead_periods, age + HALF_TRUST_LEADS * lead_periods)
    return TIMES_BUSIEST - (TIMES_BUSIEST - 1) * young


def most_to_order(
    need: Need,
    times: Floats,
    position: Floats,
    in_cycle: Floats,
    in_all: Floats,
    *,
    backorders: bool,
) -> Floats:
    """So many `times` what the busiest period would sell: `in_cycle` for the order alone, and
    `in_all`, from today until the cycle ends, for all that is there and coming.

    A forecast that is higher still has a cause, such as an event, and is taken in their place.
    """
    for_cycle = times * np.maximum(in_cycle, need.cycle_demand)
    for_all = times * np.maximum(in_all, need.lead_demand + need.cycle_demand)
    room = for_all - (position - need.expiring)
    # Customers who wait are owed the lead time's demand too.
    most = np.maximum(room if backorders else np.minimum(for_cycle, room), 0)
    return np.where(need.whole_units, np.ceil(most.round(9)), most)
