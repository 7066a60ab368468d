from datetime import UTC, datetime
from unittest import mock

import pytest

from tests import people


@pytest.fixture
def chief(db):
    return people.client_of(people.staff("admin", "morgan"))


@pytest.fixture
def on_day():
    """`on_day("2026-04-10")` sets the pages' clock."""
    with mock.patch("django.utils.timezone.now", return_value=datetime.now(UTC)) as now:

        def set_clock(day):
            now.return_value = datetime.fromisoformat(f"{day}T18:00Z")

        yield set_clock
