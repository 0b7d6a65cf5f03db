"""The demand to expect of a batch of items: their forecasts, with starts and coming events."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tracker.core.fact_kinds import Kind
from tracker.model import outlook as model
from tracker.model.arrays import Flags, Floats, Ints
from tracker.model.forecast import tails
from tracker.model.forecast.model import DemandPath, in_whole_units
from tracker.model.periods import LONG_AGO, day_number
from tracker.model.spans import ItemSpans
from tracker.model.state import StateArrays
from tracker.model.stock.on_hand import Shelves
from tracker.service.state.forecasts import ForecastGroup, forecast_groups
from tracker.service.state.item_batch import ItemBatch
from tracker.service.state.uplifts import coming_events
from tracker.service.state.view import StoreView
from tracker.store import new_items
from tracker.store.queries.likes import models_of
from tracker.store.state import stock

_LONGEST_CHAIN = 10  # of items that are like others; a merge can close one into a circle


class Outlook:
    """Figures have an entry per item. `days` are those between spans that follow one another."""

    def __init__(self, view: StoreView, batch: ItemBatch, chain: int = 0) -> None:
        self._view, self._batch, self._calendar = view, batch, view.config.calendar
        self.groups = list(forecast_groups(view, batch))
        self.known = np.zeros(len(batch), np.bool_)
        self.whole_units = np.ones(len(batch), np.bool_)
        age, level, self.busiest = np.zeros((3, len(batch)))
        for group in self.groups:
            self.known[group.rows] = True
            self.whole_units[group.rows] = group.forecast_model.whole_units(group.arrays)
            age[group.rows], level[group.rows] = group.arrays["age"], group.arrays["level"]
            self.busiest[group.rows] = group.arrays["busiest"]

        # An item that has only ever sold during events has a level, but no forecast.
        self._launched = (age == 0) & (level > 0)
        since = np.where(self._launched, self._launch_day(), day_number(view.cutoff.sales_until))
        self.events = coming_events(view.connection, batch, since)
        self._uplifts = self.events[~np.isnan(self.events.uplift)].combined()
        launch = ItemSpans(np.arange(len(batch)), since, batch.heads.last_update)[self._launched]
        _, uplift = self._uplifts.over(launch, self._calendar)
        self._launch_rate = np.zeros(len(batch))
        self._launch_rate[launch.item] = level[launch.item] / np.where(uplift > 0, uplift, 1)
        age[launch.item] = self._calendar.span(launch.after, launch.until)

        self.start_weight, self._start_rate = np.zeros(len(batch)), np.full(len(batch), np.nan)
        self._likes: Outlook | None = None
        self._like_row = np.full(len(batch), -1)
        self._take_starts(age, chain)
        self.age = np.where(self.start_weight > 0, np.inf, age)

    def expected(self, days: Ints) -> Floats:
        """Items × spans, with NaN for an item that is not `known`."""
        found, rows = np.full(days[:, 1:].shape, np.nan), np.flatnonzero(self.known)
        found[rows] = self.mean(rows, days[rows])
        return found

    def mean(self, rows: Ints, days: Ints) -> Floats:
        """The forecast of `path`, without the work of finding its spread."""
        found = np.zeros(days[:, 1:].shape)
        for theirs, group, state in self._by_method(rows):
            spans = days[theirs, :-1], days[theirs, 1:]
            found[theirs] = group.forecast_model.expected(state, group.pool, *spans)
        if len(altered := self._altered(rows, days)):
            found[altered] = self.path(rows[altered], days[altered]).expected
        return found

    def turns(self) -> tuple[Ints, Ints]:
        """The items with an event ahead, and the days between which its uplift holds."""
        return self._uplifts.edges()

    def quantile(self, days: Ints, probability: float) -> Floats:
        found, chance = np.full(days[:, 1:].shape, np.nan), np.full((len(days), 1), probability)
        for group in self.groups:
            found[group.rows] = group.quantile(days[:, :-1], days[:, 1:], chance)
        if len(rows := self._altered(np.arange(len(days)), days)):
            path = self.path(rows, days[rows])
            amount = tails.quantile(path.within, chance[rows], StateArrays.blank(tails.SHAPES, 1))
            whole = in_whole_units(amount, path.expected)
            found[rows] = np.where(self.whole_units[rows, None], whole, amount)
        return found

    def path(self, rows: Ints, days: Ints) -> DemandPath:
        return model.lifted(self.usual_path, self._uplifts, rows, days)

    def usual_path(self, rows: Ints, days: Ints) -> DemandPath:
        """As if there were no events."""
        path = model.no_demand(days)
        for theirs, group, state in self._by_method(rows):
            model.put(path, theirs, group.forecast_model.path(state, group.pool, days[theirs]))
        if len(theirs := np.flatnonzero(self._launched[rows])):
            rate = self._launch_rate[rows[theirs]]
            model.put(
                path, theirs, model.as_start(model.steady(rate, days[theirs], self._calendar))
            )
        if len(new := np.flatnonzero(self.start_weight[rows])):
            so_far, start = model.rows_of(path, new), self._start(rows[new], days[new])
            model.put(path, new, model.blended(so_far, start, self.start_weight[rows[new]]))
        return path

    def shelves(self) -> Shelves:
        """A new item, or one that keeps for a day, is taken to have none, until it is counted."""
        found = stock.shelves(self._view.connection, self._batch.heads.id)
        unknown = np.isnan(found.on_hand)
        assumed = np.where(
            unknown,
            (self.start_weight > 0) | (self._batch.shelf_life == 1),
            found.counted < self._batch.first(Kind.COUNTS),
        )
        return replace(
            found,
            on_hand=np.where(assumed & unknown, 0, found.on_hand),
            estimated=found.estimated | assumed,
            counted=np.where(assumed, LONG_AGO, found.counted),
        )

    def _launch_day(self) -> Ints:
        """The end of the period before each item's first fact."""
        first = np.minimum(self._batch.first_days.min(axis=1), self._batch.heads.last_update)
        return self._calendar.first_day(self._calendar.period_of(first)) - 1

    def _take_starts(self, age: Floats, chain: int) -> None:
        view, ids = self._view, self._batch.heads.id
        if not (starts := new_items.starts(view.connection, ids.tolist())):
            return
        rows = ids.searchsorted([each.id for each in starts])
        weight = model.start_weight(age[rows], self._calendar)
        self._start_rate[rows] = np.array([each.rate for each in starts], np.float64)
        usable = ~np.isnan(self._start_rate[rows])
        like = np.array(models_of(view.connection, starts))
        borrows = ~usable & (weight > 0) & (like > 0) & (like != ids[rows])
        if borrows.any() and chain < _LONGEST_CHAIN:
            [batch] = view.batches(like[borrows].tolist())
            self._likes = likes = Outlook(view, batch, chain + 1)
            self._like_row[rows[borrows]] = theirs = batch.heads.id.searchsorted(like[borrows])
            usable[borrows] = likes.known[theirs]
            self.whole_units[rows[borrows]] &= likes.whole_units[theirs]
        self.start_weight[rows] = weight * usable
        self.known[rows] |= usable

    def _start(self, rows: Ints, days: Ints) -> DemandPath:
        path = model.steady(np.nan_to_num(self._start_rate[rows]), days, self._calendar)
        if self._likes and len(alike := np.flatnonzero(self._like_row[rows] >= 0)):
            model.put(path, alike, self._likes.usual_path(self._like_row[rows[alike]], days[alike]))
        return model.as_start(path)

    def _by_method(self, rows: Ints) -> Iterator[tuple[Ints, ForecastGroup, StateArrays]]:
        """The places in `rows` of each method's items, with what it remembers of them."""
        for group in self.groups:
            if len(theirs := np.flatnonzero(np.isin(rows, group.rows))):
                own = group.rows.searchsorted(rows[theirs])
                everyone = np.array_equal(own, np.arange(len(group.rows)))
                yield theirs, group, group.arrays if everyone else group.arrays.rows(own)

    def _altered(self, rows: Ints, days: Ints) -> Ints:
        """The places in `rows` of items whose stored forecast is not the whole story then."""
        altered: Flags = (self._launched | (self.start_weight > 0))[rows]
        altered[ItemSpans(rows, days[:, 0], days[:, -1]).meeting(self._uplifts)[0]] = True
        return np.flatnonzero(altered & self.known[rows])
