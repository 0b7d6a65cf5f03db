"""Whose lead time holds for each item, and on which days its goods can arrive."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from tracker.core.closures import closures_in
from tracker.model.arrays import Floats, Ints
from tracker.model.periods import Calendar, day_number
from tracker.model.plan.deliveries import DeliveryDays
from tracker.model.plan.terms import LeadTimes
from tracker.model.spans import ItemSpans
from tracker.records import Supplier
from tracker.settings.stock import Stock
from tracker.store.state.terms import OwnTerms

OWN, SUPPLIERS, LEARNED, SITES = range(4)  # places in `records.stock.LEAD_TIME_SOURCES`
_NOBODY = Supplier("")


def of_suppliers(
    own: OwnTerms, suppliers: Mapping[str, Supplier], figure: Callable[[Supplier], float | None]
) -> Floats:
    """A figure of each item's supplier. NaN for None."""
    keys, place = own.by_supplier
    figures = [figure(suppliers.get(key, _NOBODY)) for key in keys]
    return np.array(figures, np.float64)[place]


def lead_times(own: OwnTerms, suppliers: Mapping[str, Supplier], site: Stock) -> LeadTimes:
    """Suppliers that come without what was learned of them give the stated lead times."""
    choices = np.array(
        [
            own.lead_time_days,
            of_suppliers(own, suppliers, lambda each: each.lead_time_days),
            of_suppliers(own, suppliers, lambda each: each.learned_lead_time_days),
            np.full(len(own), site.lead_time_days),
        ]
    )
    source = np.isnan(choices).argmin(axis=0)
    spread = of_suppliers(own, suppliers, lambda each: each.lead_time_spread_days)
    # An item with a lead time of its own does not come as the supplier's other goods do.
    spread = np.where(source == OWN, 0, np.nan_to_num(spread))
    return LeadTimes(choices[source, np.arange(len(own))], spread, source)


def delivery_days(
    calendar: Calendar, suppliers: Mapping[str, Supplier], keys: Sequence[str], place: Ints
) -> DeliveryDays:
    """For rows that each have a supplier, given as a place among `keys`."""
    spans = [
        (number, day_number(first) - 1, day_number(last))
        for number, key in enumerate(keys)
        for first, last in closures_in(suppliers.get(key, _NOBODY).closed)
    ]
    return DeliveryDays(calendar, ItemSpans(*np.array(spans, np.int64).reshape(-1, 3).T), place)
