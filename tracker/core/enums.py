"""The choices that settings offer."""

from enum import StrEnum
from typing import NamedTuple

from tracker.core.declared import Declared


class Period(StrEnum):
    DAY = "day"
    WEEK = "week"
    MONTH = "month"

    @property
    def days(self) -> int:
        """Its length, at the most."""
        return {Period.DAY: 1, Period.WEEK: 7, Period.MONTH: 31}[self]

    def is_longer_than(self, other: "Period") -> bool:
        return self.days > other.days


class Made(StrEnum):
    """How an item with a recipe comes to be there, unless it is bought."""

    AHEAD = "ahead"
    AS_SOLD = "as sold"


class DemandSource(StrEnum):
    """The kinds of fact that an item's demand can be read from."""

    COUNTS = "counts"
    USAGE = "usage"
    SALES = "sales"


class GapRule(StrEnum):
    ANDERSON = "anderson"
    JOHNSTON = "johnston"
    LINEAR = "linear"


class _SignalTraits(NamedTuple):
    usual_limit: float  # the setting NAME_limit, where there is one, overrides it


class Signal(Declared):
    """A tracking signal. Its name is also its column in `status` and `explain`."""

    traits: _SignalTraits

    CUSUM = "cusum", _SignalTraits(1)
    TRIGG = "trigg", _SignalTraits(0.51)
    BROWN = "brown", _SignalTraits(4)


class Method(StrEnum):
    AUTO = "auto"
    SES = "ses"
    SMA = "sma"
    WMA = "wma"
    SBA = "sba"
    TSB = "tsb"
    HOLT = "holt"
    SEASONAL = "seasonal"


WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
