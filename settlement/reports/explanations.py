"""How an invoice line came about, from the files to the cent."""

from collections import defaultdict
from collections.abc import Iterator

from django.utils import timezone

from accounts.models import Upload
from settlement.billing.models import BilledUsage
from settlement.billing.records import rows_behind
from settlement.ledger.models import InvoiceLine
from tariffs.engine.money import dollars, figure

MOST_RUNS = 40


def explain(line: InvoiceLine) -> list[str]:
    """The steps stored with the line, and for usage the very rows of each file."""
    steps = list(line.trace.get("steps", ()))
    if line.reverses:
        return [*steps, *(f"That line: {step}" for step in explain(line.reverses))]
    if "sources" in line.trace and line.end_office:
        steps[1:1] = _sources(line)
    return steps or [f"{figure(line.quantity)} × {dollars(line.rate)} = {dollars(line.amount)}."]


def _sources(line: InvoiceLine) -> Iterator[str]:
    numbers = defaultdict(list)
    for upload_id, row in rows_behind(line).values_list("upload_id", "row"):
        numbers[upload_id].append(row)
    for upload in Upload.objects.filter(pk__in=numbers).order_by("pk"):
        runs = BilledUsage.runs_of(set(numbers[upload.pk])).split(",")
        listed = ", ".join(runs[:MOST_RUNS]) + (" and more" if len(runs) > MOST_RUNS else "")
        part = "daily sums of its call records" if hasattr(upload, "call_file") else f"row {listed}"
        received = timezone.localdate(upload.received_at)
        yield f"{upload.name}, received {received} (SHA-256 {upload.sha256[:12]}): {part}."
