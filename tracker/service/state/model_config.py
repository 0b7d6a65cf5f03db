"""The settings, in the form that the model takes them."""

import json
import zlib
from datetime import date
from typing import Any

from tracker.core.enums import WEEKDAYS, Method
from tracker.core.public_holidays import holiday_dates
from tracker.model.forecast.model import ForecastModel
from tracker.model.periods import Calendar, day_number
from tracker.model.signals.detector import Detector
from tracker.model.update import Rules
from tracker.settings import Settings
from tracker.store.state.reviews import RELEASE

# Raise it when a release changes what a stored state means. Every state is then rebuilt.
_ARITHMETIC = 4

_STATE_DEPENDS_ON: dict[str, Any] = {
    "period": True,
    "week_start": True,
    "closed_days": True,
    "smoothing": True,
    "alerts": {"max_gap", "signal", "false_alarms_per_1000", "brown_limit", "trigg_limit"},
    "forecast": True,
    "stock": {"correct_for_stockouts", "shelf_life_days"},
}


class ModelConfig:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        closed = settings.closed_days
        self.calendar = Calendar(
            settings.period,
            WEEKDAYS.index(settings.week_start),
            tuple(sorted({WEEKDAYS.index(day) for day in closed if isinstance(day, str)})),
            tuple(sorted({day_number(day) for day in closed if isinstance(day, date)})),
        )
        self.holidays = holiday_days(settings.holidays)
        all_shapes = [self.rules(method).all_shapes for method in Method]
        self.basis: dict[str, Any] = {
            **_flatten(settings.model_dump(mode="json", include=_STATE_DEPENDS_ON)),
            # By their dates, which a new version of the library may correct.
            "holidays": _digest(self.holidays) if self.holidays else None,
            RELEASE: _digest([_ARITHMETIC, all_shapes]),
        }

    def rules(self, method: Method) -> Rules:
        settings, alerts, forecast = self.settings, self.settings.alerts, self.settings.forecast
        return Rules(
            self.calendar,
            Detector(
                self.calendar, alerts.signal, alerts.signal_limit, alerts.false_alarms_per_1000
            ),
            ForecastModel(self.calendar, method, forecast.window, forecast.weights, self.holidays),
            settings.smoothing.gap_rule,
            settings.stock.correct_for_stockouts,
        )

    def rules_id(self, method: Method) -> int:
        """Stored with each state, so that one made under other rules is never read as ours."""
        return _digest([self.basis, method])

    def changes_from(self, basis: dict[str, Any]) -> list[str]:
        return [name for name, value in self.basis.items() if basis.get(name) != value]


def holiday_days(place: str) -> tuple[tuple[int, ...], ...]:
    return tuple(tuple(map(day_number, days)) for days in holiday_dates(place)) if place else ()


def _flatten(tables: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in tables.items():
        if isinstance(value, dict):
            flat |= _flatten(value, f"{key}.")
        else:
            flat[prefix + key] = float(value) if type(value) is int else value
    return flat


def _digest(value: object) -> int:
    return zlib.crc32(json.dumps(value).encode())
