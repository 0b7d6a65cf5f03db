"""Smoothed demand per item that stays right when reviews are missed.

`Tracker` offers what the commands do:

    with Tracker.open("tracker.toml") as tracker:
        tracker.import_file("sales.csv")
        tracker.review()
        for item in tracker.status():
            print(item.item, item.level)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from tracker.core.alert_kinds import AlertKind
from tracker.core.fact_kinds import Kind
from tracker.errors import (
    ConflictError,
    DoubtfulError,
    InputError,
    NotFoundError,
    TrackerError,
    UnclearError,
)
from tracker.options import ImportOptions, NewFact

if TYPE_CHECKING:
    from tracker.api import Tracker
    from tracker.settings import Settings, load_settings

__all__ = [
    "AlertKind",
    "ConflictError",
    "DoubtfulError",
    "ImportOptions",
    "InputError",
    "Kind",
    "NewFact",
    "NotFoundError",
    "Settings",
    "Tracker",
    "TrackerError",
    "UnclearError",
    "load_settings",
]

_LOADED_ON_USE = {"Tracker": "api", "Settings": "settings", "load_settings": "settings"}


def __getattr__(name: str) -> object:
    """Keeps the libraries out of `tracker --help`."""
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module 'tracker' has no attribute {name!r}")
    return getattr(import_module(f"tracker.{_LOADED_ON_USE[name]}"), name)
