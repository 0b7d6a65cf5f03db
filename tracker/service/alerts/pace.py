"""Whether a mail goes now. Urgent news does; the rest waits, so that mail stays rare."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from tracker.core.alert_kinds import AlertKind
from tracker.core.enums import WEEKDAYS
from tracker.service.review.schedule import next_run
from tracker.service.site import Site
from tracker.settings.mail import DAILY
from tracker.store import alerts
from tracker.store.database import Connection

_WEEK = timedelta(7)
_LISTS_REMEMBERED = 5
_ROUTINE_CYCLE = 3  # days; whoever has said that they order this often needs no telling


@dataclass(frozen=True)
class Pace:
    connection: Connection
    site: Site
    day: date

    def sends(self, new: Sequence[Any], reminders: Sequence[Any]) -> bool:
        """Takes rows of `store.alerts.detailed`."""
        new, reminders = _loud(new), _loud(reminders)
        return (
            any(row.snoozed_until and row.mailed_on < row.snoozed_until for row in reminders)
            or any(row.snoozed_until or self._is_urgent(row) for row in new)
            or (bool(new or reminders) and self._is_time(has_news=bool(new)))
        )

    def _is_time(self, *, has_news: bool) -> bool:
        """For what is not urgent."""
        settings = self.site.settings
        chosen, mailed = settings.mail.digest_day, alerts.mail_days(self.connection, 2, self.day)
        if not mailed or chosen == DAILY:
            return True
        if chosen:
            latest = self.day - timedelta((self.day.weekday() - WEEKDAYS.index(chosen)) % 7)
            # The first review from that day on has the turn, should there be none on the day.
            return mailed[0] < latest and (self._last_look or date.min) < latest
        if has_news:
            was_quiet = len(mailed) < 2 or self.day - mailed[1] > 2 * _WEEK
            return was_quiet or self.day - mailed[0] >= _WEEK
        return (self.day - mailed[0]).days >= min(settings.alerts.remind_days, _WEEK.days)

    def _is_urgent(self, row: Any) -> bool:
        match kind := AlertKind(row.kind):
            case AlertKind.STOCKOUT:
                # With a delivery at the door there is nothing to be done about it.
                due = row.next_delivery
                return not (due and 0 <= (due - self.day).days <= self._days_to_next_look == 1)
            case AlertKind.REORDER:
                return bool(row.quantity or row.to_make) and not self._order_can_wait(row)
        return kind.traits.urgent

    def _order_can_wait(self, row: Any) -> bool:
        if row.last_chance:
            return False
        if (row.spare_days or 0) >= self._days_to_next_look:
            return True
        # Someone who works from the order list has one day to see to it without being told.
        if self._days_to_next_look > 1 or (row.held_on or self.day) < self.day:
            return False
        if lists := self._held_lists:
            return 2 * sum(lists) > len(lists)
        return bool(row.cycle_days <= _ROUTINE_CYCLE)

    @cached_property
    def _held_lists(self) -> list[bool]:
        return alerts.held_lists(self.connection, _LISTS_REMEMBERED, self.day)

    @cached_property
    def _last_look(self) -> date | None:
        return alerts.look_before(self.connection, self.day)

    @cached_property
    def _days_to_next_look(self) -> int:
        """By the schedule, or by how long the last one took to come, if that was longer."""
        settings = self.site.settings
        planned = next_run(settings.schedule.review, settings.zone, self.site.now())
        ahead = planned.astimezone(settings.zone).date() - self.site.today()
        return max(ahead.days, (self.day - (self._last_look or date.min)).days)


def _loud(rows: Sequence[Any]) -> list[Any]:
    return [row for row in rows if not AlertKind(row.kind).traits.quiet]
