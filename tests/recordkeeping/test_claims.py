"""Both ways to hold a name on SQLite: Linux's, and that of other systems."""

from threading import Event, Thread

import pytest

from recordkeeping import locks

FIRST, SECOND = bytes(8), b"\xff" * 8


@pytest.fixture(params=[locks._byte_claim, locks._file_claim])
def claim(request, settings, tmp_path):
    settings.SETTLEMENT_HOME = tmp_path
    return request.param


def test_a_name_has_one_holder_even_within_a_process(claim):
    with claim(FIRST, False) as first:
        with claim(FIRST, False) as again, claim(SECOND, False) as other:
            assert (first, again, other) == (True, False, True)
        # Letting go of those has not let go of this.
        with claim(FIRST, False) as again:
            assert not again
    with claim(FIRST, False) as afterward:
        assert afterward


def test_one_who_waits_gets_it_when_the_holder_lets_go(claim):
    got = Event()

    def wait():
        with claim(FIRST, True):
            got.set()

    with claim(FIRST, False):
        Thread(target=wait).start()
        assert not got.wait(0.2)
    assert got.wait(30)
