"""The columns of stored call detail. docs/call-records.md describes each."""

import polars as pl

from tariffs.engine.traffic import Traffic

LABEL_COLUMNS = ("account", "cic", "end_office", "direction", "routing", "trunk_group")
TRAFFIC = pl.Enum([each.value for each in Traffic])
# Ends the span of a call whose two exchanges share a local area.
LOCAL_SPAN = "local"
# A file's calls that agree in these make one usage row.
SUM_KEY = (*LABEL_COLUMNS, "date", "traffic", "span")
# The start of the name of each column that the file had and that we do not read.
EXTRA = "extra."
# With the extras, all that a record said. Nothing here depends on the tables of area codes and trunk groups.
IDENTITY = (
    "call_id",
    "start",
    "in_skipped_hour",
    "milliseconds",
    "answered",
    "calling",
    "called",
    "calling_lrn",
    "lrn",
    "labels",
)


def billable_milliseconds() -> pl.Expr:
    """Time runs from answer, so an unanswered call has none, whatever its record says."""
    return pl.col("milliseconds") * pl.col("answered")
