"""A month's postings for the general ledger, and its revenue by jurisdiction and element."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Case, F, Q, Sum, Value, When
from django.db.models.fields import TextField

from settlement.ledger.models import Deposit, DepositPayout, Entry, InvoiceLine, JournalCode
from settlement.ledger.models.entries import BROUGHT, DOCUMENTS, Entries
from settlement.ledger.queries.accruals import WAIVES
from tariffs.engine.calendar import month_of
from tariffs.engine.circuits.rating import SPLIT_RULE
from tariffs.engine.lines import ACCESS_KINDS, LineKind
from tariffs.engine.money import ZERO

Purpose = JournalCode.Purpose
# Until the company enters its own. They follow the numbering of 47 CFR Part 32.
USUAL_CODES = {
    Purpose.CASH: "1120",
    Purpose.RECEIVABLE: "1170",
    Purpose.DEPOSITS: "4040",
    Purpose.TAXES: "4080",
    Purpose.SWITCHED: "5082",
    Purpose.DEDICATED: "5083",
    Purpose.TOLL: "5100",
    Purpose.OTHER: "5200",
    Purpose.LATE_CHARGES: "5200",
    Purpose.CREDITS: "5200",
    Purpose.INTEREST: "7500",
    Purpose.BROUGHT: "1170",
}
# Where each kind of line is posted, unless it is for a circuit or a calling plan.
KIND_PURPOSES = {
    **dict.fromkeys(ACCESS_KINDS, Purpose.SWITCHED),
    LineKind.RECURRING: Purpose.OTHER,
    LineKind.ONE_TIME: Purpose.OTHER,
    LineKind.TOLL: Purpose.TOLL,
    LineKind.LATE_CHARGE: Purpose.LATE_CHARGES,
    LineKind.INTEREST_CREDIT: Purpose.INTEREST,
    LineKind.CREDIT: Purpose.CREDITS,
    LineKind.TAX: Purpose.TAXES,
}
SPLIT = ["piu", SPLIT_RULE]
# The first that fits says where a line is posted.
LINE_PURPOSES = (
    (Q(kind=LineKind.TAX), Purpose.TAXES),
    (Q(kind=LineKind.INTEREST_CREDIT), Purpose.INTEREST),
    (Q(kind=LineKind.LATE_CHARGE) | Q(ref__contains=WAIVES), Purpose.LATE_CHARGES),
    # A switched facility. One that was billed whole stays where it was posted.
    (Q(trace__has_keys=SPLIT) | Q(reverses__trace__has_keys=SPLIT), Purpose.SWITCHED),
    (~Q(circuit=""), Purpose.DEDICATED),
    (~Q(plan=""), Purpose.TOLL),
    *((Q(kind=kind), purpose) for kind, purpose in KIND_PURPOSES.items()),
)
BILLING, CASH, DISPUTES, DEPOSITS = SOURCES = ("Billing", "Payments and refunds", "Disputes", "Deposits")

# A source, a purpose, and an amount that is positive for a debit.
Posting = tuple[str, Purpose, Decimal]


class JournalRow(NamedTuple):
    source: str
    code: str
    name: str
    debit: Decimal
    credit: Decimal


class RevenueRow(NamedTuple):
    jurisdiction: str
    name: str
    element: str
    amount: Decimal


def journal(month: date) -> list[JournalRow]:
    """Each source's debits equal its credits. An entry belongs to the month of its own date, whenever it was made."""
    codes = USUAL_CODES | {Purpose(each.purpose): each.code for each in JournalCode.objects.all()}
    sums: dict[tuple[str, Purpose], Decimal] = defaultdict(Decimal)
    for source, purpose, amount in (*_billing(month), *_settlements(month), *_deposits(month)):
        sums[source, purpose] += amount
    rows = [
        JournalRow(source, codes[purpose], str(purpose.label), max(ZERO, amount), max(ZERO, -amount))
        for (source, purpose), amount in sums.items()
        if amount
    ]
    return sorted(rows, key=lambda row: (SOURCES.index(row.source), not row.debit, row.code))


def revenue(month: date) -> list[RevenueRow]:
    """It adds up to the journal's revenue, and so leaves out taxes and interest paid."""
    element = Case(
        When(kind__in=[LineKind.USAGE, LineKind.QUERY], plan="", then=F("description")),
        When(~Q(plan=""), then=F("plan")),
        default=F("kind"),
        output_field=TextField(),
    )
    lines = _lines(month).exclude(kind__in=[LineKind.TAX, LineKind.INTEREST_CREDIT]).annotate(element=element)
    sums = lines.values_list("jurisdiction", "purpose", "element").annotate(Sum("amount"))
    kinds = {kind.value: kind.replace("_", " ").capitalize() for kind in LineKind}
    rows = [
        RevenueRow(jurisdiction, str(Purpose(purpose).label), kinds.get(name, name), amount)
        for jurisdiction, purpose, name, amount in sums
    ]
    if credited := _entries(month).exclude(dispute=None).balance():
        rows.append(RevenueRow("", str(Purpose.CREDITS.label), "Dispute credit", credited))
    return sorted(rows, key=lambda row: (not row.jurisdiction, *row[:3]))


def _entries(month: date) -> Entries:
    days = month_of(month)
    return Entry.objects.filter(entry_date__range=(days.first, days.last))


def _lines(month: date) -> Any:
    """The lines posted in the month, each with its `purpose`."""
    documents = _entries(month).filter(kind__in=DOCUMENTS).values("invoice_id")
    cases = (When(fits, then=Value(purpose.value)) for fits, purpose in LINE_PURPOSES)
    lines = InvoiceLine.objects.filter(invoice_id__in=documents).order_by()
    return lines.annotate(purpose=Case(*cases, default=Value(Purpose.OTHER.value)))


def _billing(month: date) -> Iterator[Posting]:
    yield BILLING, Purpose.RECEIVABLE, _entries(month).filter(kind__in=DOCUMENTS).balance()
    for purpose, amount in _lines(month).values_list("purpose").annotate(Sum("amount")):
        yield BILLING, Purpose(purpose), -amount


def _settlements(month: date) -> Iterator[Posting]:
    entries = _entries(month).exclude(kind__in=[*DOCUMENTS, Entry.Kind.DEPOSIT_CREDIT]).exclude(BROUGHT)
    cash, disputes = entries.filter(dispute=None).balance(), entries.exclude(dispute=None).balance()
    yield from [(CASH, Purpose.RECEIVABLE, cash), (CASH, Purpose.CASH, -cash)]
    yield from [(DISPUTES, Purpose.RECEIVABLE, disputes), (DISPUTES, Purpose.CREDITS, -disputes)]


def _deposits(month: date) -> Iterator[Posting]:
    days = month_of(month)
    for deposit in Deposit.objects.filter(received_date__range=(days.first, days.last)):
        yield from [(DEPOSITS, Purpose.CASH, deposit.amount), (DEPOSITS, Purpose.DEPOSITS, -deposit.amount)]
    for payout in DepositPayout.objects.filter(paid_date__range=(days.first, days.last)):
        yield from [(DEPOSITS, Purpose.DEPOSITS, payout.principal), (DEPOSITS, Purpose.INTEREST, payout.interest)]
        yield DEPOSITS, Purpose.RECEIVABLE if payout.entry_id else Purpose.CASH, -payout.amount
