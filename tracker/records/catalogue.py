"""The rows that list how items hang together."""

import datetime as dt
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class RecipeLine:
    """One `item` takes so much of a `component`, in the component's own unit."""

    item: str
    component: str
    quantity: float  # 0 takes it out
    since: dt.date | None = None  # None: from the beginning


@dataclass(frozen=True, slots=True)
class Location:
    """Where it gets its stock. The terms are those of transfers to it."""

    name: str
    supplied_from: str | None = None
    lead_time_days: float | None = None
    order_days: str | None = None  # such as "mon,thu"
    order_every_days: float | None = None
    items: int = 0
    supplied_items: int = 0  # those of them that it gets from another location


@dataclass(frozen=True, slots=True)
class Merge:
    """The facts of the code `old` are read as those of `new`."""

    old: str
    new: str
