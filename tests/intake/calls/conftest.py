import pytest

from settlement.intake.calls import duplicates, records
from tests import sample


@pytest.fixture
def account(db):
    return sample.account("A")


@pytest.fixture
def small_blocks(monkeypatch):
    """So that a few calls take every path that millions do."""
    monkeypatch.setattr(records, "BLOCK_BYTES", 300)
    monkeypatch.setattr(duplicates, "FINGERPRINTS_AT_ONCE", 15)
    monkeypatch.setattr(duplicates, "SUSPECTS_AT_ONCE", 4)
