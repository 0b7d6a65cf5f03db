"""The store as the last review left it, for the reports to draw on."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from tracker.core.enums import Method
from tracker.model import review as model
from tracker.model.arrays import Ints, distinct
from tracker.model.periods import day_number
from tracker.model.update import Rules
from tracker.service.catalogue import unknown_item
from tracker.service.site import Site
from tracker.service.state.item_batch import Cutoff, ItemBatch
from tracker.service.state.model_config import ModelConfig
from tracker.store import items
from tracker.store.database import Connection
from tracker.store.state import reviews

ITEMS_AT_ONCE = 10_000


@dataclass(frozen=True)
class StoreView:
    connection: Connection
    site: Site
    config: ModelConfig
    cutoff: Cutoff
    last_import: int | None = None  # if there have been others since the review
    # What has been worked out from this view, so that batches share it.
    memo: dict[Hashable, Any] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def of(cls, connection: Connection, site: Site, config: ModelConfig) -> Self:
        last, today = reviews.latest(connection), site.today()
        cutoff = Cutoff(last.as_of, last.sales_until) if last else Cutoff.of(today, today)
        return cls(
            connection,
            site,
            config,
            cutoff,
            last.last_import_id if last and last.outdated else None,
        )

    @property
    def as_of(self) -> int:
        return day_number(self.cutoff.as_of)

    def select(self, item: str | None, location: str | None) -> list[int]:
        """The ids of the tracked items with this code and location, in the order of their codes."""
        ids = items.tracked(self.connection, item, location)
        if item is not None and not ids:
            raise unknown_item(self.connection, item, location)
        return ids

    def batches(self, ids: Sequence[int]) -> Iterator[ItemBatch]:
        for chunk in in_chunks(ids):
            yield ItemBatch.load(self.connection, self.config, self.cutoff, chunk)

    @property
    def replay_rules(self) -> Rules:
        """With the cheapest forecaster, as a replay is after levels and not forecasts."""
        return self.config.rules(Method.SES)

    def replays(self, batch: ItemBatch) -> Iterator[tuple[ItemBatch, model.Inputs]]:
        """The items from their first facts on, for the review's own code to run again."""
        for part in batch.from_nothing().parts():
            yield part, part.inputs(self.connection, Method.SES, self.last_import)[0]


def in_chunks(ids: Sequence[int]) -> list[Ints]:
    """Ascending, and few enough in each to be worked on at once."""
    ascending = distinct(np.array(ids, dtype=np.int64))
    return [ascending[n : n + ITEMS_AT_ONCE] for n in range(0, len(ascending), ITEMS_AT_ONCE)]


@contextmanager
def open_view(site: Site) -> Iterator[StoreView]:
    with site.database.reading() as connection:
        yield StoreView.of(connection, site, ModelConfig(site.settings))
