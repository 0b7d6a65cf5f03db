import pytest

from tests.service.chains.depots import count, declare, sell


@pytest.fixture
def chain(shop):
    """On the morning of day 56 each shop has 30 left, and the depot 1,000."""
    sell(shop, 0, 55)
    count(shop, 55, East=30, North=30, South=30, Depot=1000)
    shop.set_item("A", supplier="Mill", lead_time_days=14, unit_cost=2)
    declare(shop)
    shop.review_on(56)
    return shop
