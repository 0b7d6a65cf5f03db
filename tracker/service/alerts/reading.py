"""Stored alerts as records, each with the background that its wording needs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from tracker.core.alert_kinds import SOURCE, URGENCY, AlertKind
from tracker.core.text import match_key
from tracker.notify.background import Background, LateOrder
from tracker.notify.wording import describe
from tracker.records import Alert
from tracker.settings import Settings
from tracker.store import alerts
from tracker.store.database import Connection
from tracker.store.queries import spare_stock

# An item has stopped when it has missed this many sales, over at least this many days.
_MISSED_SALES, _STILL_DAYS = 5, 7


@dataclass
class Reader:
    connection: Connection
    settings: Settings
    today: date
    backgrounds: dict[int, Background] = field(default_factory=dict)  # of all that it has read

    def described(self, rows: Sequence[Any]) -> list[Alert]:
        """Takes rows of `store.alerts.detailed`. The most urgent come first."""
        period, today = self.settings.period, self.today
        found = self.unworded(rows)
        for alert in found:
            message = describe(alert, period, today, self.backgrounds[alert.id])
            object.__setattr__(alert, "message", message)  # nobody has seen it yet; a copy is slow
        return found

    def unworded(self, rows: Sequence[Any]) -> list[Alert]:
        spare = [row.item_id for row in rows if row.kind == AlertKind.OVERSTOCK]
        elsewhere = alerts.listed_elsewhere(self.connection, spare)
        bought = [
            row.item_id for row in rows if row.quantity and row.location and not row.supplied_from
        ]
        moves = spare_stock.moves_to(self.connection, bought)
        for row in rows:
            others = elsewhere.get(row.item_id, ()), moves.get(row.item_id)
            self.backgrounds[row.id] = self._background(row, *others)
        return sorted(map(_record, rows), key=_by_urgency)

    def _background(
        self, row: Any, needed_at: Sequence[str], move: spare_stock.Move | None
    ) -> Background:
        late = row.order_id and LateOrder(
            row.order_id, row.order_supplier, row.order_lapses <= self.today, row.order_reference
        )
        return Background(
            on_hand=row.on_hand,
            on_order=row.on_order or 0,
            estimated=bool(row.estimated),
            level=_rate(row),
            sells=bool(row.sells),
            stopped=row.last_moved if self._has_stopped(row) else None,
            days_of_cover=row.days_of_cover,
            order_quantity=row.quantity,
            next_order_day=row.next_order_day,
            next_delivery=row.next_delivery,
            limit_runs_out=row.limit_runs_out,
            late_runs_out=row.late_runs_out,
            lot_lasts_days=row.lot_lasts_days,
            limits=(row.min_stock, row.max_stock),
            shelf_life_days=row.shelf_life_days or self.settings.stock.shelf_life_days,
            retired=bool(row.retired),
            supplier=row.supplied_from or row.supplier or "",
            supplied_from=row.supplied_from or "",
            unmet=row.unmet or 0,
            to_make=row.to_make or 0,
            move=move,
            late_order=late,
            needed_at=tuple(needed_at),
            reason=row.reason,
            feed="" if row.item_id else feed_of(row, self.settings),
        )

    def _has_stopped(self, row: Any) -> bool:
        if row.kind != AlertKind.DRIFT_DOWN or not row.last_moved:
            return False
        idle = row.idle_periods if row.last_moved == row.carried_day else 0
        is_latest = not row.resolved or row.last_moved < row.resolved
        long_enough = idle * self.settings.period.days >= _STILL_DAYS
        return bool(is_latest and long_enough and idle * (row.expected or 0) >= _MISSED_SALES)


def feed_of(row: Any, settings: Settings) -> str:
    """The key of the feed, for an alert about a whole feed or about the source that fills it."""
    name = row.source.removeprefix(SOURCE)
    if row.reason:
        source = settings.sources.get(name) if name != row.source else None
        return match_key(source.feed_for(name)) if source else ""
    is_whole_feed = row.kind == AlertKind.FEED_GAP and not row.source_location
    return match_key(row.source) if is_whole_feed else ""


def _record(row: Any) -> Alert:
    kind, units = AlertKind(row.kind), _rate(row) or 0.0
    if kind.traits.by_difference and row.actual is not None:
        units = abs(row.actual - (row.expected or 0.0))
    return Alert(
        id=row.id,
        kind=kind,
        item=row.code or "",
        location=row.location or row.source_location,
        opened=row.opened,
        resolved=row.resolved,
        message="",
        acknowledged=row.acknowledged,
        snoozed_until=row.snoozed_until,
        name=row.name or "",
        source=row.source,
        since=row.since or row.order_due,
        actual=row.order_open if row.actual is None else row.actual,
        expected=row.expected,
        units_at_stake=units,
        money_at_stake=None if row.unit_cost is None else units * row.unit_cost,
    )


def _rate(row: Any) -> float | None:
    """Demand per period. News of stock goes by the plan's, as the order list does."""
    planned = row.planned_rate if row.kind == AlertKind.STOCKOUT else None
    rate: float | None = next((r for r in (row.rate, planned) if r is not None), row.level)
    return rate


def _by_urgency(alert: Alert) -> tuple[int, float, float, str, int]:
    stake = -(alert.money_at_stake or 0), -alert.units_at_stake
    return URGENCY[alert.kind], *stake, alert.item, alert.id
