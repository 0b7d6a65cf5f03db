"""The dates of a country's public holidays, from the `holidays` library."""

import re
import warnings
from collections import defaultdict
from datetime import date
from functools import cache

_YEARS = range(1995, 2051)
_STILL_KEPT = 2020  # a holiday has to come twice from this year on


@cache
def holiday_dates(place: str) -> tuple[tuple[date, ...], ...]:
    """The dates of each holiday that recurs, for a place such as GB or US-CA.

    >>> date(2026, 4, 3) in holiday_dates("GB")[1]  # Good Friday
    True
    """
    import holidays  # slow to import, and most sites name no place

    country, _, region = place.upper().partition("-")
    try:
        # It warns of years that it has no dates for, as with India's before 2001.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            plain = holidays.country_holidays(country, region or None)
            # Holidays are told apart by name. Unless it is told a language that it has, the
            # library names them in the machine's.
            english = (each for each in plain.supported_languages if each.startswith("en"))
            language = min(english, default=plain.default_language)
            found = holidays.country_holidays(
                country, region or None, _YEARS, observed=False, language=language
            )
    except NotImplementedError:
        regions = holidays.list_supported_countries().get(country)
        example = f'"{country}-{regions[0]}"' if regions else '"GB" or "US-CA"'
        advice = f"use the code of a country, or of its region, such as {example}"
        raise ValueError(advice) from None
    by_name = defaultdict(list)
    for day in sorted(found):
        for name in found.get_list(day):
            # Dates that depend on sighting the moon are marked as estimated.
            by_name[re.sub(r"\s*\(.*", "", name)].append(day)
    return tuple(sorted({tuple(days) for days in by_name.values() if _recurs(days)}))


def _recurs(days: list[date]) -> bool:
    return len({day.year for day in days if day.year >= _STILL_KEPT}) > 1
