import pytest

from tests.service.chains.depots import set_up


@pytest.fixture
def chain(shop):
    return set_up(shop)
