"""Checks a supplier's terms, and those on which a location is supplied."""

import re
from datetime import date
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from tracker.core.closures import as_text, closures_in
from tracker.core.enums import WEEKDAYS
from tracker.core.limits import LARGEST_QUANTITY, LONGEST_CODE
from tracker.settings.item import Text
from tracker.settings.section import Section
from tracker.settings.stock import LeadTime, OrderInterval
from tracker.settings.values import Address


def _joined(days: object) -> object:
    return ",".join(map(str, days)) if isinstance(days, list | tuple) else days


def _weekdays(text: str) -> str:
    words = re.findall(r"[^\s,;/&+]+", text.lower().replace(" and ", ","))
    named = [next((d for d in WEEKDAYS if len(w) > 1 and d.startswith(w)), None) for w in words]
    if not named or None in named:
        raise ValueError('use weekdays with commas between them, such as "mon,thu"')
    return ",".join(day[:3] for day in WEEKDAYS if day in named)


def _spans(given: object) -> object:
    """Lets a closure be a pair of days, and several a list."""
    if not isinstance(given, list | tuple):
        return given
    if len(given) == 2 and isinstance(given, tuple) and isinstance(given[0], date):
        return "..".join(map(str, given))
    return ",".join(str(_spans(each)) for each in given)


def _closures(text: str) -> str | None:
    return as_text(closures_in(text)) or None


class _Ordering(Section):
    lead_time_days: LeadTime | None = None
    order_days: Annotated[str, BeforeValidator(_joined), AfterValidator(_weekdays)] | None = None
    order_every_days: OrderInterval | None = None


class LocationTerms(_Ordering):
    supplied_from: Annotated[Text, Field(max_length=LONGEST_CODE)] | None = None


class SupplierTerms(_Ordering):
    minimum_value: Annotated[float, Field(ge=0, le=LARGEST_QUANTITY)] | None = None
    email: Address | None = None
    address: Text | None = None
    closed: Annotated[Text, BeforeValidator(_spans), AfterValidator(_closures)] | None = None
