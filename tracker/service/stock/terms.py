"""The terms on which each item is ordered: its own, or else its supplier's, or else the site's."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from tracker.core.text import match_key
from tracker.model.arrays import Floats, Ints, Rows
from tracker.records import Supplier
from tracker.settings.stock import Stock
from tracker.store.state.terms import OwnTerms

LEAD_TIME_SOURCES = "the item", "the supplier", "past deliveries", "the settings"
OWN, LEARNED = 0, 2
_NOBODY = Supplier("")


@dataclass(frozen=True)
class LeadTimes(Rows):
    days: Floats
    spread: Floats
    source: Ints  # in LEAD_TIME_SOURCES


def of_suppliers(
    own: OwnTerms, suppliers: Mapping[str, Supplier], figure: Callable[[Supplier], float | None]
) -> Floats:
    """A figure of each item's supplier. NaN for None."""
    names, place = own.by_supplier
    figures = [figure(suppliers.get(match_key(name), _NOBODY)) for name in names]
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
