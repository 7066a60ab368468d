"""The different rows of a table in which few rows differ."""

import polars as pl


def distinct_rows(table: pl.DataFrame) -> tuple[pl.DataFrame, pl.Series]:
    """Each different row, and every row's index among them."""
    hashes = table.hash_rows()
    firsts = hashes.arg_unique()
    firsts = firsts.gather(hashes.gather(firsts).arg_sort())
    rows, index = table[firsts].rechunk(), hashes.gather(firsts).search_sorted(hashes)
    # A hash proves nothing. Should two rows share one, each row stands for itself.
    if rows[index].equals(table):
        return rows, index
    return table, pl.int_range(table.height, dtype=pl.UInt32, eager=True)
