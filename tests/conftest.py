import gc
from datetime import datetime

import pytest
from django.db import connection
from django.test import TransactionTestCase
from django.utils import timezone
from hypothesis import HealthCheck, settings

from recordkeeping import guards
from tests import people

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """As the command does once it has started."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def _flush_past_the_guards():
    """Django empties the tables after a transactional test. Its flush puts the guards back."""
    flush = TransactionTestCase._fixture_teardown

    def lift_and_flush(self):
        guards.lift(connection)
        flush(self)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(TransactionTestCase, "_fixture_teardown", lift_and_flush)
        yield


@pytest.fixture(autouse=True)
def _own_file_store(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"


@pytest.fixture
def set_today(monkeypatch, settings):
    """`set_today("2026-04-10")` moves the clock that pages and the API read. Nobody is signed out by it."""
    settings.SESSION_COOKIE_AGE = 365 * 24 * 60 * 60

    def to(day):
        noon = datetime.fromisoformat(f"{day}T18:00Z")
        monkeypatch.setattr(timezone, "now", lambda: noon)

    return to


@pytest.fixture
def clerk(db):
    return people.client_of(people.staff("billing", "casey"))
