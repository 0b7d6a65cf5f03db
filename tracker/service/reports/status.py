"""Where each item stands, and what is forecast for it."""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from tracker.core.fact_kinds import Kind
from tracker.errors import InputError
from tracker.model.arrays import Flags, Floats, Ints
from tracker.model.periods import NEVER, day_date, day_number, known_date
from tracker.records import Forecast, Status
from tracker.service.reports.parts import with_products
from tracker.service.state.item_batch import ItemBatch
from tracker.service.state.outlook import Outlook
from tracker.service.state.view import StoreView
from tracker.store import items
from tracker.store.arrays import numbers
from tracker.store.state import states

MAX_HORIZON = 1000


def status(view: StoreView, ids: Sequence[int]) -> list[Status]:
    """In the order of `ids`."""
    found: dict[int, Status] = {}
    for batch in view.batches(ids):
        heads = batch.heads
        outlook, pattern = Outlook(view, batch), np.full(len(batch), "", dtype=object)
        forecast = with_products(view, batch, _next(view, batch, outlook), partial(_next, view))[
            :, 0
        ]
        for group in outlook.groups:
            pattern[group.rows] = group.forecast_model.pattern(group.arrays)
        level = with_products(view, batch, _levels(view, batch), partial(_levels, view))[:, 0]
        names = ("last_k", "last_weight", "mad", "brown", "trigg", "cusum")
        *figures, cusum = map(numbers, states.figures(view.connection, heads.id, *names))
        shelves = outlook.shelves()
        described = items.described(view.connection, heads.id.tolist())
        rows = map(
            Status,
            (item.item for item in described),
            (item.location for item in described),
            numbers(level),
            map(known_date, heads.last_update.tolist()),
            *figures,
            numbers(forecast),
            cusum,
            pattern,
            numbers(shelves.on_hand),
            shelves.estimated.tolist(),
            (item.name or "" for item in described),
            _waiting_for(view, batch, ~np.isnan(level)),
        )
        found.update(zip(heads.id.tolist(), rows, strict=True))
    return [found[id_] for id_ in ids]


def forecasts(view: StoreView, ids: Sequence[int], horizon: int, interval: float) -> list[Forecast]:
    """A row for each item and each of the `horizon` coming periods."""
    if not 1 <= horizon <= MAX_HORIZON:
        raise InputError(
            f"A horizon of {horizon} is not possible. Give 1 to {MAX_HORIZON} periods."
        )
    if not 0 < interval < 1:
        raise InputError(f"An interval of {interval} is not possible. Give a share, such as 0.8.")
    found: dict[int, list[Forecast]] = {}
    for batch in view.batches(ids):
        ranges = partial(_ranges, view, horizon, interval)
        table = with_products(view, batch, ranges(batch), ranges)
        known = ~np.isnan(table[:, 0])
        own_ids = batch.heads.id[known].tolist()
        starts = (_coming_periods(view, batch, horizon)[known, :-1] + 1).tolist()
        figures = table[known].reshape(-1, horizon, 3).tolist()
        for id_, item, first_days, rows in zip(
            own_ids, items.described(view.connection, own_ids), starts, figures, strict=True
        ):
            found[id_] = [
                Forecast(item.item, item.location, day_date(day), *row)
                for day, row in zip(first_days, rows, strict=True)
            ]
    return [row for id_ in ids for row in found.get(id_, ())]


def _levels(view: StoreView, batch: ItemBatch) -> Floats:
    return states.figures(view.connection, batch.heads.id, "level").T


def _next(view: StoreView, batch: ItemBatch, outlook: Outlook | None = None) -> Floats:
    return (outlook or Outlook(view, batch)).expected(_coming_periods(view, batch, 1))


def _ranges(view: StoreView, horizon: int, interval: float, batch: ItemBatch) -> Floats:
    """A row for each item: the forecast and the ends of its interval, period after period."""
    outlook, days = Outlook(view, batch), _coming_periods(view, batch, horizon)
    mean, tail = outlook.expected(days), (1 - interval) / 2
    # Of a slow seller, even the upper quantile can lie below the mean.
    low = np.minimum(outlook.quantile(days, tail), mean)
    high = np.maximum(outlook.quantile(days, 1 - tail), mean)
    return np.stack([mean, low, high], axis=-1).reshape(len(batch), 3 * horizon)


def _coming_periods(view: StoreView, batch: ItemBatch, horizon: int) -> Ints:
    """The days between the periods that are neither over nor reached by the last update."""
    calendar = view.config.calendar
    under_way = calendar.period_of(day_number(view.cutoff.sales_until) + 1)
    first = np.maximum(calendar.period_of(batch.heads.last_update) + 1, under_way)
    return calendar.first_day(first[:, None] + np.arange(horizon + 1)) - 1


def _waiting_for(view: StoreView, batch: ItemBatch, has_level: Flags) -> list[str]:
    calendar, last_update = view.config.calendar, batch.heads.last_update
    first_sale, sales_until = batch.first(Kind.SALES), day_number(view.cutoff.sales_until)
    resume = np.maximum(np.maximum(first_sale, last_update + 1), batch.sales_until() + 1)
    period_end = calendar.last_day(calendar.period_of(resume))

    @cache
    def explain(
        sells: bool, end: int, reach: int, is_known: bool, counted: bool, used: bool
    ) -> str:
        if sells and end > sales_until:
            return f"the {calendar.period} that ends on {day_date(end)} to be over"
        if sells:
            return f"sales up to {day_date(end)}: they reach {day_date(reach)}"
        if is_known:
            return ""
        return "a review" if used else "a second count" if counted else "usage, sales or counts"

    columns = (
        first_sale < NEVER,
        period_end,
        batch.coverage.reach,
        has_level | (batch.heads.supplies_others & ~batch.has(Kind.USAGE)),
        batch.has(Kind.COUNTS),
        batch.has(Kind.USAGE),
    )
    return list(map(explain, *(column.tolist() for column in columns)))
