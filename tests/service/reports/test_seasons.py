"""Holidays and borrowed seasons, as a user sets them up."""

from datetime import date, timedelta

import numpy as np
import pytest
from pydantic import ValidationError

from tests.shop import Shop, sunday
from tracker import Settings
from tracker.core.public_holidays import holiday_dates

GOOD_FRIDAYS = [date(2024, 3, 29), date(2025, 4, 18), date(2026, 4, 3)]


def trade(shop, days, sold):
    """`sold` gives each item's quantities. Reviews on the last day."""
    rows = [
        (*item.partition("@")[::2], day, quantity)
        for item, quantities in sold.items()
        for day, quantity in zip(days[-len(quantities) :], quantities, strict=True)
    ]
    shop.today = days[-1] + timedelta(1)
    shop.load("item,location,date,used", rows)
    shop.review(days[-1])


def coming(shop, item, horizon, location=None):
    return [row.forecast for row in shop.forecast(item, location, horizon=horizon)]


def test_easter_is_foreseen_in_its_own_week_and_not_in_last_years(tmp_path):
    weeks = [sunday(week) for week in range(-110, 11)]  # the last ends on 22 March 2026
    easter = np.array([day - timedelta(2) in GOOD_FRIDAYS for day in weeks])
    buns = np.random.default_rng(0).poisson(100 + 200 * easter)
    with Shop("sqlite:///shop.db", tmp_path, holidays="gb") as shop:
        trade(shop, weeks, {"BUNS": buns, "MILK": [50] * len(weeks)})
        assert coming(shop, "BUNS", 5) == pytest.approx([100, 300, 100, 100, 100], rel=0.2)
        assert coming(shop, "MILK", 5) == pytest.approx([50] * 5, rel=0.1)


def test_a_new_item_takes_a_holiday_from_the_site(tmp_path):
    days = [date(2025, 3, 1) + timedelta(n) for n in range(397)]  # up to 1 April 2026
    sold = [10 if day in GOOD_FRIDAYS else 40 for day in days]
    with Shop("sqlite:///shop.db", tmp_path, holidays="GB-SCT", period="day") as shop:
        trade(shop, days, {**dict.fromkeys("ABCD", sold), "NEW": [80] * 20})
        assert coming(shop, "A", 3) == pytest.approx([40, 10, 40], rel=0.15)
        assert coming(shop, "NEW", 3) == pytest.approx([80, 20, 80], rel=0.25)


@pytest.mark.parametrize(
    ("place", "holiday"),
    [
        ("US-TX", date(2026, 12, 25)),
        ("CO", date(2026, 12, 25)),
        ("IN", date(2026, 11, 8)),  # Diwali
        ("IE", date(2027, 2, 1)),  # St Brigid's Day, since 2023
    ],
)
def test_every_holiday_is_known(place, holiday):
    assert any(holiday in days for days in holiday_dates(place))


@pytest.mark.parametrize("place", ["PL", "CN", "EG"])
def test_holidays_are_the_same_in_every_language(place, monkeypatch):
    found = set()
    for language in ("C", "pl", "uk", "th", "en_US"):
        monkeypatch.setenv("LANGUAGE", language)
        found.add(holiday_dates.__wrapped__(place))
    assert len(found) == 1


WEEK = [40, 40, 40, 40, 50, 90, 20]


def test_a_holiday_that_is_yet_to_be_seen_is_a_sunday_and_its_eve_a_saturday(tmp_path):
    days = [date(2026, 1, 12) + timedelta(n) for n in range(79)]  # up to Tuesday, 31 March
    with Shop("sqlite:///shop.db", tmp_path, holidays="DE", period="day") as shop:
        trade(shop, days, {"A": [WEEK[day.weekday()] for day in days]})
        assert coming(shop, "A", 3) == pytest.approx([40, 90, 20], rel=0.1)


@pytest.mark.parametrize(("on_holidays", "expected"), [(None, 40), (0, 0)])
def test_the_other_holidays_say_what_to_expect_of_a_new_one(tmp_path, on_holidays, expected):
    days = [date(2026, 1, 12) + timedelta(n) for n in range(133)]  # up to the eve of Whit Monday
    past = [date(2026, 4, 3), date(2026, 4, 6), date(2026, 5, 1), date(2026, 5, 14)]
    sold = [0 if day in past and on_holidays == 0 else WEEK[day.weekday()] for day in days]
    with Shop("sqlite:///shop.db", tmp_path, holidays="DE", period="day") as shop:
        trade(shop, days, dict.fromkeys("ABC", sold))
        assert coming(shop, "A", 1) == pytest.approx([expected], abs=7)


@pytest.mark.parametrize(("place", "hint"), [("Britain", "US-CA"), ("GB-KENT", "GB-ENG")])
def test_an_unknown_place_is_refused_with_an_example(place, hint):
    with pytest.raises(ValidationError, match=hint):
        Settings.model_validate({"holidays": place})


def test_a_new_item_borrows_from_its_group_and_from_its_code_elsewhere(shop):
    weeks = [sunday(week) for week in range(-110, 20)]
    random, phase = np.random.default_rng(1), np.arange(130) % 52
    summer, flat = np.where((phase >= 26) & (phase < 38), 150, 50), np.full(130, 50)
    sold = {f"ICE{n}@north": random.poisson(summer) for n in range(3)}
    sold |= {f"SOAP{n}@north": random.poisson(flat) for n in range(6)}
    sold |= dict.fromkeys(("LOLLY@north", "ICE0@south", "BROOM@north"), (20,) * 8)
    trade(shop, weeks, sold)
    for code in ("ICE1", "ICE2", "LOLLY", "SOAP0"):
        shop.set_item(code, "north", group="Frozen" if code != "SOAP0" else "Home")
    shop.review(weeks[-1])

    def summer_rate(code, location):
        return np.mean(coming(shop, code, 8, location)[2:])

    assert summer_rate("LOLLY", "north") == pytest.approx(60, rel=0.2)
    assert summer_rate("ICE0", "south") == pytest.approx(60, rel=0.25)
    assert summer_rate("BROOM", "north") == pytest.approx(20, rel=0.15)
    assert summer_rate("SOAP0", "north") == pytest.approx(50, rel=0.15)
    together = [row.forecast for row in shop.forecast(horizon=8) if row.item == "LOLLY"]
    assert together == coming(shop, "LOLLY", 8)
