import pytest

from tests.service.sources.shop.shopify_mock import ShopifyMock
from tests.service.sources.shop.store import Store
from tests.service.sources.shop.woocommerce_mock import WooCommerceMock
from tracker.service.sources.job import Job


@pytest.fixture
def store(monkeypatch):
    """A pull that has to wait moves this store's clock on."""
    store = Store()
    monkeypatch.setattr(Job, "pause", lambda _, seconds: store.wait(seconds=seconds))
    return store


@pytest.fixture
def shopify(store):
    with ShopifyMock(store) as mock:
        yield mock


@pytest.fixture
def woocommerce(store):
    with WooCommerceMock(store) as mock:
        yield mock


@pytest.fixture(params=["shopify", "woocommerce"])
def mock(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def mug(store):
    return store.product(
        "MUG", "Mug & lid", stock={"Main": 40}, cost=1.2, price=4.5, barcode="5012345678900"
    )
