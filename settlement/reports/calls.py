"""Call records as CSV: those behind an invoice line, which add up to the figures in its working, and those rejected."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from django.conf import settings
from django.db.models import QuerySet

from accounts.models import Upload
from recordkeeping.errors import Refusal
from settlement.ledger.models import InvoiceLine
from settlement.reports.line_usage import original, rows_of
from settlement.usage.call_store import on_local_disk, require_stored
from settlement.usage.models import CallFile, CallPart, UsageRow
from settlement.usage.queries.calls import sum_keys
from tariffs.engine.access.refs import USAGE_REF
from tariffs.engine.traffic import UNKNOWN

if TYPE_CHECKING:
    import polars as pl

COLUMNS = (
    *("source", "file", "row", "call_id", "date", "start", "seconds", "queries", "jurisdiction", "answered"),
    *("calling", "called", "calling_lrn", "lrn", "end_office", "direction", "routing", "traffic", "trunk_group"),
)
# Text that came from outside, and that a spreadsheet must not run as a formula.
FREE_TEXT = ("file", "call_id", "calling", "called", "calling_lrn", "lrn", "trunk_group")


def lines_with_calls(lines: Iterable[InvoiceLine]) -> list[InvoiceLine]:
    """Those whose usage came, at least in part, from call records."""
    uploads = {
        line: {source["upload"] for source in original(line).trace.get("sources", ())}
        for line in lines
        if line.ref.startswith(USAGE_REF)
    }
    named = Upload.objects.filter(pk__among=set().union(*uploads.values()), call_file__isnull=False)
    of_calls = set(named.values_list("pk", flat=True))
    return [line for line, sources in uploads.items() if sources & of_calls]


def rejected_records(call_file: CallFile) -> Iterator[bytes]:
    if not call_file.rejected:
        raise Refusal(f"{call_file} had no rejected records.")
    if not call_file.rejects or not call_file.rejects.storage.exists(str(call_file.rejects)):
        raise Refusal(f"The rejected records of {call_file} are no longer kept.")
    return _chunks(call_file)


def _chunks(call_file: CallFile) -> Iterator[bytes]:
    with call_file.rejects.open("rb") as stored:
        yield from stored.chunks()


def calls_behind(line: InvoiceLine) -> Iterator[bytes]:
    """The calls of the line's jurisdiction, and those of unknown jurisdiction, of which the PIU gave it a share.

    Usage that has no calls on file (a report's row, or a day past the retention period) is listed as its sum.
    """
    if not line.ref.startswith(USAGE_REF):
        raise Refusal(
            f"Line {line.position} of invoice {line.invoice_id:06} is not for access usage, so it has no calls."
        )
    rows = rows_of(line)
    uploads = set(rows.values_list("upload_id", flat=True))
    parts = list(CallPart.objects.filter(call_file__in=uploads, removed_date=None).select_related("call_file__upload"))
    # All that can fail comes before the first byte is sent.
    require_stored(parts)
    editions = {(part.call_file_id, part.edition) for part in parts}
    keys = {each: sum_keys(rows.filter(upload_id=each[0], call_sum__edition=each[1]), "billed_as") for each in editions}
    return _csv(parts, keys, _sums(rows.exclude(upload_id__in={upload for upload, _ in editions})))


def _csv(parts: list[CallPart], keys: "dict[tuple[int, int], pl.DataFrame]", sums: "pl.DataFrame") -> Iterator[bytes]:
    yield (",".join(COLUMNS) + "\n").encode()
    for part in parts:
        yield _written(_calls(part, keys[part.call_file_id, part.edition]))
    yield _written(sums)


def _calls(part: CallPart, keys: "pl.DataFrame") -> "pl.DataFrame":
    import polars as pl

    from settlement.usage.call_detail import EXTRA, SUM_KEY, billable_milliseconds

    with TemporaryDirectory() as scratch:
        stored = pl.scan_parquet(on_local_disk(part, Path(scratch)), glob=False).drop(pl.selectors.starts_with(EXTRA))
        calls = stored.cast({pl.Enum: pl.String}).join(keys.lazy(), on=SUM_KEY, maintain_order="left").collect()
    return calls.with_columns(
        source=pl.lit("call"),
        file=pl.lit(part.call_file.upload.name),
        start=pl.col("start").dt.convert_time_zone(settings.TIME_ZONE).dt.to_string("%FT%T%.f%:z"),
        milliseconds=billable_milliseconds(),
        queries=(pl.col("traffic") == "8yy").cast(pl.Int64),
        answered=pl.when("answered").then(pl.lit("yes")).otherwise(pl.lit("no")),
    )


def _sums(rows: QuerySet[UsageRow]) -> "pl.DataFrame":
    import polars as pl

    texts = ("jurisdiction", "end_office", "direction", "routing", "traffic", "trunk_group")
    figures = ("row", "milliseconds", "queries")
    values = rows.order_by("pk").values_list(
        "call_sum__span", "upload__name", "billed_as", *texts[1:], *figures, "through_date"
    )
    schema = dict.fromkeys(("span", "file", *texts), pl.String) | dict.fromkeys(figures, pl.Int64) | {"date": pl.Date}
    sums = pl.DataFrame(list(values), schema, orient="row")
    source = pl.when(pl.col("span").is_null()).then(pl.lit("report")).otherwise(pl.lit("daily sum"))
    return sums.with_columns(source=source)


def _written(rows: "pl.DataFrame") -> bytes:
    import polars as pl

    rows = rows.with_columns(
        pl.col("jurisdiction").replace(UNKNOWN, "unknown"),
        seconds=pl.col("milliseconds").cast(pl.Decimal(38, 3)) / 1000,
    )
    rows = rows.select(name if name in rows else pl.lit(None, pl.String).alias(name) for name in COLUMNS)
    guarded = pl.col(FREE_TEXT).replace("", None).str.replace(r"^([=@+\-\t\r])", "'$1")
    return rows.with_columns(guarded).write_csv(include_header=False).encode()
