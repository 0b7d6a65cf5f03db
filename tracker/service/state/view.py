"""The store as the last review left it, for the reports to draw on."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from tracker.core.enums import Method
from tracker.model import review as model
from tracker.model.arrays import Ints, distinct
from tracker.model.periods import day_number
from tracker.model.update import Rules
from tracker.service.naming import named_items
from tracker.service.site import Site
from tracker.service.state.item_batch import Cutoff, ItemBatch
from tracker.service.state.model_config import ModelConfig
from tracker.store.database import Connection
from tracker.store.state import reviews, reworked
from tracker.store.state.reviews import ReviewRow

ITEMS_AT_ONCE = 10_000


@dataclass(frozen=True)
class StoreView:
    connection: Connection
    site: Site
    config: ModelConfig
    cutoff: Cutoff
    review: ReviewRow | None
    # What has been worked out from this view, so that batches share it.
    memo: dict[Hashable, Any] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def of(
        cls,
        connection: Connection,
        site: Site,
        config: ModelConfig,
        review: ReviewRow | None = None,
    ) -> Self:
        """By default, of the last review."""
        review, today = review or reviews.latest(connection), site.today()
        cutoff = Cutoff(review.as_of, review.sales_until) if review else Cutoff.of(today, today)
        return cls(connection, site, config, cutoff, review)

    @property
    def as_of(self) -> int:
        return day_number(self.cutoff.as_of)

    def select(self, item: str | None, location: str | None) -> list[int]:
        return named_items(self.connection, item, location)

    def batches(self, ids: Sequence[int]) -> Iterator[ItemBatch]:
        for chunk in in_chunks(ids):
            yield ItemBatch.load(self.connection, self.config, self.cutoff, chunk)

    @property
    def replay_rules(self) -> Rules:
        """With the cheapest forecaster, as a replay is after levels and not forecasts."""
        return self.config.rules(Method.SES)

    def replays(self, batch: ItemBatch) -> Iterator[tuple[ItemBatch, model.Inputs]]:
        """The items from their first facts on, for the review's own code to run again."""
        reaches = self.reaches(batch.heads.id.tolist())
        for cutoff, last_import in dict.fromkeys(reaches):
            alike = batch[np.array([reach == (cutoff, last_import) for reach in reaches])]
            for part in replace(alike, cutoff=cutoff).from_nothing().parts():
                yield part, part.inputs(self.connection, Method.SES, last_import)[0]

    def reaches(self, ids: Sequence[int]) -> list[tuple[Cutoff, int | None]]:
        """The days, and the last import, that each item's figures take in. None is for all."""
        if not (self.review and self.review.outdated):
            return [(self.cutoff, None)] * len(ids)
        own = {
            id_: (Cutoff(reach.as_of, reach.sales_until), reach.last_import_id)
            for id_, reach in reworked.reach_of(self.connection, ids).items()
        }
        return [own.get(id_, (self.cutoff, self.review.last_import_id)) for id_ in ids]


def in_chunks(ids: Sequence[int]) -> list[Ints]:
    """Ascending, and few enough in each to be worked on at once."""
    ascending = distinct(np.array(ids, dtype=np.int64))
    return [ascending[n : n + ITEMS_AT_ONCE] for n in range(0, len(ascending), ITEMS_AT_ONCE)]


def view_in(connection: Connection, site: Site) -> StoreView:
    """Within the caller's transaction."""
    return StoreView.of(connection, site, ModelConfig(site.settings))


@contextmanager
def open_view(site: Site) -> Iterator[StoreView]:
    with site.database.reading() as connection:
        yield view_in(connection, site)
