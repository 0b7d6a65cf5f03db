import os

import pytest
from hypothesis import HealthCheck, settings

from tests import shortcuts
from tests.postgres import temporary_postgres
from tests.shop import Shop
from tests.smtp_server import SmtpServer
from tests.stores import PostgresStores, SqliteStores
from tracker.service.state import second_core

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_configure():
    shortcuts.compile_sources()
    shortcuts.share_compiled_sql()


def pytest_collection_finish():
    shortcuts.spare_the_collector()


@pytest.fixture(autouse=True)
def _quick_new_stores(sqlite_stores, monkeypatch):
    shortcuts.create_sqlite_stores_from(sqlite_stores.statements, monkeypatch)


@pytest.fixture(autouse=True)
def _one_core(monkeypatch):
    """Tests with tiny ranges would each start a second process. Those about it ask for it."""
    monkeypatch.setattr(second_core, "FEWEST_TASKS", float("inf"))


@pytest.fixture(autouse=True)
def _own_folder_and_environment(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in os.environ:
        if name.startswith("TRACKER_") and not name.startswith("TRACKER_TEST_"):
            monkeypatch.delenv(name)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"No test may be skipped in CI: {report.longrepr}"
    return report


@pytest.fixture
def postgres_url():
    """An empty database of its own."""
    with temporary_postgres() as url:
        yield url


@pytest.fixture(scope="session")
def sqlite_stores(tmp_path_factory):
    return SqliteStores(tmp_path_factory.mktemp("template"))


@pytest.fixture(scope="session")
def postgres_stores():
    with PostgresStores() as stores:
        yield stores


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path, sqlite_stores, postgres_stores):
    """Of a database without tables. For a `shop` they are there already, which is quicker."""
    file, for_shop = tmp_path / "tracker.db", "shop" in request.fixturenames
    if request.param == "sqlite":
        yield sqlite_stores.copy_to(file) if for_shop else f"sqlite:///{file}"
    elif for_shop:
        with postgres_stores.borrowed() as url:
            yield url
    else:
        yield request.getfixturevalue("postgres_url")


@pytest.fixture
def shop(database_url, tmp_path):
    """An empty store, on each database in turn."""
    with Shop(database_url, tmp_path) as opened:
        yield opened


@pytest.fixture
def smtp():
    with SmtpServer() as server:
        yield server


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time, and parallel workers must agree on the tests' names."""
    return argname if isinstance(val, bytes) else None
