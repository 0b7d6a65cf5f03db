import pytest


@pytest.fixture
def steady(shop):
    """A sells 10 a day for eight weeks, up to day 55."""
    shop.sell([("A", number, 10) for number in range(56)], first=0, last=55)
    return shop


@pytest.fixture
def low(steady):
    """On the morning of day 56, A has 35 left."""
    steady.tell("counts", 55, 35)
    steady.set_item("A", supplier="Mill", unit_cost=2)
    steady.review_on(56)
    return steady
