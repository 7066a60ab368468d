"""The usage rows behind an invoice line, which add up to the figures in its working."""

from collections.abc import Iterator, Sequence

from django.db.models import Case, Q, QuerySet, Value, When

from recordkeeping.errors import Refusal
from settlement.billing.records import rows_behind
from settlement.ledger.models import InvoiceLine
from settlement.usage.models import UsageRow
from tariffs.engine.access.refs import USAGE_REF
from tariffs.engine.access.working import Working
from tariffs.engine.durations import seconds_of
from tariffs.engine.money import plain
from tariffs.engine.traffic import INTRASTATE_VOIP, UNKNOWN, Jurisdiction, Traffic

TRAFFIC = ("end_office", "direction", "routing", "traffic", "trunk_group")
COLUMNS = ("file", "row", "from", "through", *TRAFFIC, "jurisdiction", "seconds", "calls", "queries")


def has_usage(line: InvoiceLine) -> bool:
    return line.ref.startswith(USAGE_REF)


def original(line: InvoiceLine) -> InvoiceLine:
    """The line itself, or the one that it takes back."""
    return original(line.reverses) if line.reverses else line


def rows_of(line: InvoiceLine) -> QuerySet[UsageRow]:
    """Those of the line's jurisdiction, and those of unknown jurisdiction, of which the factors gave it a share.

    Each has `billed_as`, the jurisdiction that the bill took it to have come with.
    """
    own = Jurisdiction.INTRASTATE.value if line.jurisdiction == INTRASTATE_VOIP else line.jurisdiction
    local = Q(jurisdiction=Jurisdiction.LOCAL) | Q(traffic=Traffic.TRANSIT)
    if Jurisdiction.LOCAL in Working.of(original(line)).division.counts:
        local |= Q(local_calls=True)
    billed_as = Case(When(local, then=Value(Jurisdiction.LOCAL.value)), default="jurisdiction")
    return rows_behind(line).annotate(billed_as=billed_as).filter(billed_as__in=[own, UNKNOWN])


def usage_rows(line: InvoiceLine) -> Iterator[Sequence[object]]:
    """Under COLUMNS. A row that was added up from call records is one day's sum of them."""
    if not has_usage(line):
        raise Refusal(f"Line {line.position} of invoice {line.invoice_id:06} is not for access usage.")
    place = ("upload__name", "row", "from_date", "through_date", *TRAFFIC)
    rows = (
        rows_of(line).order_by("from_date", "pk").values_list(*place, "billed_as", "milliseconds", "calls", "queries")
    )
    return (
        (*where, jurisdiction or "unknown", plain(seconds_of(milliseconds)), calls, queries)
        for *where, jurisdiction, milliseconds, calls, queries in rows
    )
