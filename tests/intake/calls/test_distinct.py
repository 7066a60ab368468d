from random import Random

import polars as pl
import pytest

from settlement.intake.calls.distinct import distinct_rows


@pytest.mark.parametrize("hashes_collide", [False, True])
def test_each_row_is_found_among_the_distinct_ones(hashes_collide, monkeypatch):
    chance, cells = Random(1), [None, "", "a", "ab", "b", "more than twelve bytes"]
    rows = [(chance.choice(cells), chance.choice(cells)) for _ in range(2000)]
    if hashes_collide:
        monkeypatch.setattr(pl.DataFrame, "hash_rows", lambda table: table.to_series().hash())
    distinct, index = distinct_rows(pl.DataFrame(rows, ["x", "y"], orient="row"))
    assert distinct[index].rows() == rows
    assert hashes_collide or distinct.height == 36
