"""Call records, from a switch's file to Parquet and daily sums.

A file goes through in blocks: `records` cuts them into fields, `classify` turns fields into calls, `duplicates` drops
those seen before, and `pipeline` runs the three on every core. Python sees each distinct value, never each call.
"""
