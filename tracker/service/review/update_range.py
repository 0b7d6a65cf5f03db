"""A review's work on one range of items: read what is new, run the model, say what to store."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from tracker.core.enums import DemandSource, Method
from tracker.core.fact_kinds import Kind
from tracker.model import review as model
from tracker.model.arrays import Flags, Floats, Ints, as_slice, ends
from tracker.model.periods import LONG_AGO, NEVER, day_number
from tracker.model.stock import spoiling
from tracker.model.stock.on_hand import shelves
from tracker.model.stock.open_orders import states_at
from tracker.service.review import reconcile
from tracker.service.state.item_batch import Cutoff, ItemBatch
from tracker.service.state.model_config import ModelConfig
from tracker.service.state.walks import Walk, is_stale, walks
from tracker.store.database import Connection
from tracker.store.deferred import DeferredWrites
from tracker.store.ledger.facts import days_spanned
from tracker.store.state import events, last_moves, order_lines, reworked, states, stock
from tracker.store.state.order_lines import LineIds
from tracker.store.state.reviews import ReviewRow
from tracker.store.state.reworked import Done

ITEMS_PER_RANGE = 10_000  # stored pools are cut by it, so a new value needs a migration


@dataclass
class RangeUpdate:
    """What a range comes to. It holds for as long as its review is not outdated."""

    writes: DeferredWrites = field(default_factory=DeferredWrites)
    done: Done = field(default_factory=lambda: Done(set(), set()))


def ids_from(first_item: int) -> range:
    return range(first_item, first_item + ITEMS_PER_RANGE)


def work_out(
    connection: Connection, config: ModelConfig, review: ReviewRow, ids: range
) -> RangeUpdate:
    """Reviews a range of items, and returns the writes for the caller to commit."""
    cutoff = Cutoff(review.as_of, review.sales_until)
    everyone = ItemBatch.load(connection, config, cutoff, np.arange(ids.start, ids.stop))
    work = _Work(connection, review, everyone.heads)
    batches = {method: everyone[uses] for method, uses in everyone.by_method()}
    shares = {method: work.advance(batch, method) for method, batch in batches.items()}
    if earlier := reworked.done_among(connection, ids):
        work.update.writes.add(reworked.forget, ids)
        work.update.done = Done(*map(set.union, work.update.done, earlier))
    if work.changed.any() or earlier:
        pools = {}
        for method, batch in batches.items():
            resting = batch[~work.changed[work.rows(batch)] & (batch.heads.last_update > LONG_AGO)]
            theirs = config.rules(method).forecast_model.pool(resting.forecast(connection, method))
            pools[config.rules_id(method)] = states.add_up([theirs, *shares[method]])
        work.update.writes.add(states.save_pools, ids.start, pools)
    return work.update


def work_out_some(
    connection: Connection, config: ModelConfig, review: ReviewRow, ids: Ints
) -> RangeUpdate:
    """The same for any few items. What the site has learned from all of them stays as it is."""
    cutoff = Cutoff(review.as_of, review.sales_until)
    some = ItemBatch.load(connection, config, cutoff, ids)
    work = _Work(connection, review, some.heads)
    for method, uses in some.by_method():
        work.advance(some[uses], method)
    return work.update


class _Work:
    def __init__(self, connection: Connection, review: ReviewRow, stored: states.Heads) -> None:
        self._connection, self._review, self._stored = connection, review, stored
        self.update = RangeUpdate()
        self.changed = np.zeros(len(stored), np.bool_)  # the items whose state is not as stored

    def rows(self, batch: ItemBatch) -> Ints:
        return self._stored.id.searchsorted(batch.heads.id)

    def advance(self, batch: ItemBatch, method: Method) -> list[Floats]:
        """Returns the updated items' shares of the pool."""
        stale = is_stale(batch, method)
        again = stale & (batch.heads.last_update > LONG_AGO)
        self.update.done.replayed.update(batch.heads.id[again].tolist())
        afresh = stale | batch.heads.provisional
        self._forget(batch[afresh])
        busy = batch.from_nothing(afresh)[stale | _has_news(batch)]
        steps = walks(self._connection, busy, method, self._forget)
        return list(map(partial(self._take_in, method), steps))

    def _forget(self, batch: ItemBatch) -> None:
        self.update.writes.add(states.forget, batch.heads.id)
        self.changed[self.rows(batch)] = True

    def _take_in(self, method: Method, walk: Walk) -> Floats:
        """Learns from a walk, and returns the updated items' share of the pool."""
        part, inputs, line_ids, observed = walk
        connection, writes, rules = self._connection, self.update.writes, part.config.rules(method)
        ids = part.heads.id
        updated = np.bincount(observed.observations.item, minlength=len(part)) > 0
        part.recall(connection, method, inputs.state, whole=updated)
        outcome = model.advance(inputs, observed, rules)
        self._save_demand(part, method, inputs, outcome)
        _save_stock(writes, ids, part.config.rules_id(method), inputs, outcome)
        _save_lines(writes, line_ids, inputs, outcome)
        writes.add(last_moves.save, *last_moves.changes(connection, ids, inputs, outcome))
        writes.add(events.add_effects, ids, part.heads.last_update == LONG_AGO, outcome.effects)
        news = reconcile.of_items(connection, part, inputs, outcome, rules)
        writes.add(reconcile.reconcile_ids, *news, self._review)
        theirs = inputs.state.forecast.rows(as_slice(np.flatnonzero(updated)))
        return rules.forecast_model.pool(theirs)

    def _save_demand(
        self, part: ItemBatch, method: Method, inputs: model.Inputs, outcome: model.Outcome
    ) -> None:
        ids, rows, trace = part.heads.id, self.rows(part), outcome.trace
        updated = trace.item[ends(trace.item)]
        self.update.done.updated.update(ids[updated].tolist())
        self.changed[rows[updated]] = True
        self.update.writes.add(
            states.save,
            ids[updated],
            [each if len(updated) == len(ids) else each[updated] for each in inputs.state.parts],
            trace.verdicts.cusum[ends(trace.item)],
            part.coverage_checksum(outcome.last_update)[updated],
            part.config.rules_id(method),
        )
        days = _still_pending(self._connection, inputs, outcome)
        moved = days != self._stored.pending[rows]
        self.update.writes.add(states.set_pending, ids[moved], days[moved])


def _has_news(batch: ItemBatch) -> Flags:
    until = batch.sales_until()
    period_ended = (until > batch.heads.last_update) & (until >= batch.first(Kind.SALES))
    return period_ended | batch.keeps_books | batch.heads.provisional


def _still_pending(connection: Connection, inputs: model.Inputs, outcome: model.Outcome) -> Ints:
    daily = outcome.observed.daily
    unread = daily.first_day(daily.day > outcome.last_update[daily.item])
    extent = days_spanned(connection)
    if extent and day_number(extent[1]) > inputs.as_of:
        return np.minimum(unread, inputs.as_of + 1)
    return unread


def _save_stock(
    writes: DeferredWrites, ids: Ints, rules_id: int, inputs: model.Inputs, outcome: model.Outcome
) -> None:
    observed, kept, last_update = outcome.observed, inputs.keeps_books, outcome.last_update
    if not kept.any():
        return
    level = inputs.state.smoothing["level"]
    now = shelves(observed.moves, observed.books, level, last_update, backorders=inputs.backorders)
    undated = spoiling.undated(observed.books[ends(observed.moves.item)].figures)
    found, has_stray = observed.origin[kept], model.has_stray(inputs.origin, observed.origin)[kept]
    sources = np.full(len(found), None)
    sources[has_stray] = DemandSource.COUNTS.value
    sources[has_stray & (found.first_usage < NEVER)] = DemandSource.USAGE.value
    sources[has_stray & (found.first_sale < NEVER)] = DemandSource.SALES.value
    writes.add(stock.save, ids[kept], now, undated, sources.tolist(), observed.provisional[kept])
    books = observed.carried_at(last_update)
    moved = (books != inputs.carried[kept]).any(axis=1)
    writes.add(stock.save_carried, ids[kept][moved], rules_id, books[moved])


def _save_lines(
    writes: DeferredWrites, line_ids: LineIds, inputs: model.Inputs, outcome: model.Outcome
) -> None:
    observed, last_update = outcome.observed, outcome.last_update
    today, carried = (
        states_at(inputs.lines, observed.fills, days)
        for days in (np.full_like(last_update, inputs.as_of), last_update)
    )
    writes.add(order_lines.save, line_ids, inputs.lines, observed.arrived, today, carried)
