"""The stored forecasts of a batch of items."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tracker.core.enums import Method
from tracker.model.arrays import Floats, Ints
from tracker.model.forecast.model import ForecastModel
from tracker.model.state import StateArrays
from tracker.service.state.item_batch import ItemBatch
from tracker.service.state.kin import kin_of
from tracker.service.state.view import StoreView
from tracker.store.state import states


@dataclass(frozen=True)
class ForecastGroup:
    """The items of a batch that share a forecast method, with what it remembers of them."""

    rows: Ints  # positions in the batch
    forecast_model: ForecastModel
    arrays: StateArrays
    pool: Floats

    def quantile(self, after: Ints, until: Ints, probability: Floats) -> Floats:
        """Takes spans for the whole batch, and gives figures for its own rows."""
        spans = after[self.rows], until[self.rows], probability[self.rows]
        return self.forecast_model.quantile(self.arrays, self.pool, *spans)


def forecast_groups(view: StoreView, batch: ItemBatch) -> Iterator[ForecastGroup]:
    """Leaves out items with no state, and those whose state awaits a rebuild."""
    for method, uses in batch.by_method():
        rules_id = view.config.rules_id(method)
        rows = np.flatnonzero(uses & (batch.heads.rules_id == rules_id))
        if len(rows):
            state = batch[rows].forecast(view.connection, method)
            kin = kin_of(view, batch.heads.id[rows], state) if method is Method.AUTO else None
            model = view.config.rules(method).forecast_model
            pool = states.pool(view.connection, rules_id)
            yield ForecastGroup(rows, model, model.with_borrowed(state, pool, kin), pool)
