"""Checks that records which were written apart agree: files with rows, rows with invoices, invoices with the ledger."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from django.db.models import Count, Q, QuerySet, Sum

from accounts.models import Account, Company, Upload
from settlement.billing.models import BilledUsage, ItemisedCall
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.ledger.queries.agreement import invoices_against_ledger
from settlement.usage.models import Departure, TollCall, UsageRow
from tariffs.engine.access.refs import USAGE_REF
from tariffs.engine.durations import MINUTE, seconds_of
from tariffs.engine.money import figure

# Interstate, intrastate and unknown time are each rounded up.
ROUNDINGS_IN_A_GROUP = 3
STANDS_BILLED = Q(invoice_number__isnull=False, reversal_number=None)


class Gap(NamedTuple):
    check: str
    message: str


def find_gaps() -> list[Gap]:
    checks: dict[str, Callable[[], Iterable[str]]] = {
        "files": _files,
        "usage": _usage,
        "toll": _toll,
        "minutes": _minutes,
        "numbers": _numbers,
        "ledger": invoices_against_ledger,
    }
    return [Gap(name, message) for name, check in checks.items() for message in check()]


def received_milliseconds() -> int:
    """A prepaid call that a switch posted came in no file."""
    sources: tuple[QuerySet, ...] = (Upload.objects.all(), TollCall.objects.filter(upload=None))
    return sum(source.aggregate(time=Sum("milliseconds", default=0))["time"] for source in sources)


def _files() -> Iterator[str]:
    stored = _time_by(UsageRow.objects.all(), "upload_id") + _time_by(TollCall.objects.all(), "upload_id")
    for pk, name, loaded in Upload.objects.order_by("pk").values_list("pk", "name", "milliseconds"):
        if stored[pk] != loaded:
            yield f"{name} (upload {pk}) brought {_seconds(loaded)}, and its rows now hold {_seconds(stored[pk])}."


def _usage() -> Iterator[str]:
    marked = _time_by(UsageRow.objects.filter(STANDS_BILLED), "account_id")
    departed = Departure.objects.order_by().values_list("account_id").annotate(Sum("row__milliseconds"))
    marked.update(dict(departed))
    invoiced = _time_by(BilledUsage.objects.filter(invoice__in=Invoice.objects.standing()), "invoice__account_id")
    for account in Account.objects.filter(pk__among=[pk for pk in {*marked, *invoiced} if marked[pk] != invoiced[pk]]):
        yield (
            f"Account {account}: its usage shows {_seconds(marked[account.pk])} as billed, "
            f"and its invoices {_seconds(invoiced[account.pk])}."
        )


def _toll() -> Iterator[str]:
    listed = ItemisedCall.objects.filter(invoice__in=Invoice.objects.standing())
    unlisted = TollCall.objects.filter(STANDS_BILLED).exclude(pk__in=listed.values("call"))
    unmarked = TollCall.objects.filter(invoice_number=None, earlier_invoice_number=None, pk__in=listed.values("call"))
    for calls, fault in (
        (unlisted, "show as billed and are on no invoice"),
        (unmarked, "are invoiced and show as unbilled"),
    ):
        for ban, time in _time_by(calls, "ban").items():
            yield f"Account {ban}: {_seconds(time)} of toll calls {fault}."


def _minutes() -> Iterator[str]:
    time = _time_by(BilledUsage.objects.filter(is_reversal=False), "invoice_id")
    lines = InvoiceLine.objects.filter(minutes__gt=0).exclude(invoice__kind=Invoice.Kind.VOID).order_by()
    billed = {number: rest for number, *rest in lines.values_list("invoice_id").annotate(Sum("minutes"), Count("pk"))}
    corrections = set(BilledUsage.objects.filter(is_reversal=True).values_list("invoice_id", flat=True))
    named = []
    for number in sorted({*time, *billed} - corrections):
        minutes, groups = billed.get(number, (0, 0))
        if not 0 <= minutes * MINUTE - time[number] <= groups * ROUNDINGS_IN_A_GROUP * MINUTE:
            named.append(number)
            yield f"Invoice {number:06} bills {minutes:,} minutes for {_seconds(time[number])} of usage."
    yield from _corrected_minutes(_accounts_of(corrections) - _accounts_of(named))


def _accounts_of(numbers: Collection[int]) -> set[int]:
    return set(Invoice.objects.filter(pk__among=numbers).values_list("account_id", flat=True))


def _corrected_minutes(account_ids: Collection[int]) -> Iterator[str]:
    """A correction prints only the lines that changed, so its minutes add up only with those that it corrects."""
    # No subqueries: with stale statistics, PostgreSQL runs each level again for every row of the one above.
    numbers = list(Invoice.objects.standing().filter(account__among=account_ids).values_list("pk", flat=True))
    time = _time_by(BilledUsage.objects.filter(invoice__among=numbers), "invoice__account__ban")
    lines = InvoiceLine.objects.filter(invoice__among=numbers, ref__startswith=USAGE_REF).exclude(minutes=0).order_by()
    for ban, minutes, groups in lines.values_list("invoice__account__ban").annotate(Sum("minutes"), Count("pk")):
        if abs(minutes * MINUTE - time[ban]) > groups * ROUNDINGS_IN_A_GROUP * MINUTE:
            yield f"Account {ban}: its invoices bill {minutes:,} minutes for {_seconds(time[ban])} of usage."


def _numbers() -> Iterator[str]:
    first = Company.current().first_invoice_number or 1
    for before, after in pairwise([first - 1, *Invoice.objects.order_by("pk").values_list("pk", flat=True)]):
        if after != before + 1:
            yield f"Invoice numbers jump from {before:06} to {after:06}."


def _time_by(records: QuerySet, field: str) -> Counter:
    return Counter(dict(records.order_by().values_list(field).annotate(Sum("milliseconds"))))


def _seconds(milliseconds: int) -> str:
    return f"{figure(seconds_of(milliseconds))} seconds"
