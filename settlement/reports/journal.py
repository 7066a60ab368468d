"""A month's postings for the general ledger, and its revenue by jurisdiction and element."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Case, F, Q, Sum, Value, When
from django.db.models.fields import TextField

from settlement.ledger.models import Entry, InvoiceLine, JournalCode
from settlement.ledger.models.entries import BROUGHT, DOCUMENTS, Entries
from settlement.ledger.queries.accruals import WAIVES
from settlement.ledger.queries.months import Postings, closing_of, open_postings
from settlement.reports.frozen import thawed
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
KIND_NAMES = {kind.value: kind.replace("_", " ").capitalize() for kind in LineKind}
DISPUTE_CREDIT = "Dispute credit"
JOURNAL_HEADER = ("Source", "Code", "Account", "Debit", "Credit")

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
    """Each source's debits equal its credits. A closed month's is given as it was closed."""
    closing = closing_of(month)
    return thawed(JournalRow, closing.figures["journal"]) if closing else journal_of(open_postings(month))


def revenue(month: date) -> list[RevenueRow]:
    """It adds up to the journal's revenue, and so leaves out taxes and interest paid."""
    closing = closing_of(month)
    return thawed(RevenueRow, closing.figures["revenue"]) if closing else revenue_of(open_postings(month).entries)


def journal_of(postings: Postings) -> list[JournalRow]:
    """Balances from another system are left out, as the general ledger has them already."""
    codes = USUAL_CODES | {Purpose(each.purpose): each.code for each in JournalCode.objects.all()}
    sums: dict[tuple[str, Purpose], Decimal] = defaultdict(Decimal)
    for source, purpose, amount in (*_billing(postings.entries), *_settlements(postings.entries), *_deposits(postings)):
        sums[source, purpose] += amount
    rows = [
        JournalRow(source, codes[purpose], str(purpose.label), max(ZERO, amount), max(ZERO, -amount))
        for (source, purpose), amount in sums.items()
        if amount
    ]
    return sorted(rows, key=lambda row: (SOURCES.index(row.source), not row.debit, row.code, row.name))


def revenue_of(entries: Entries) -> list[RevenueRow]:
    sums = revenue_lines(entries).values_list("jurisdiction", "purpose", "element").annotate(Sum("amount"))
    rows = [
        RevenueRow(jurisdiction, str(Purpose(purpose).label), KIND_NAMES.get(name, name), amount)
        for jurisdiction, purpose, name, amount in sums
    ]
    if credited := dispute_credits(entries):
        rows.append(RevenueRow("", str(Purpose.CREDITS.label), DISPUTE_CREDIT, credited))
    return sorted(rows, key=lambda row: (not row.jurisdiction, *row[:3]))


def revenue_lines(entries: Entries) -> Any:
    """Each with its `purpose` and its `element`, which for some is a key of KIND_NAMES."""
    element = Case(
        When(kind__in=[LineKind.USAGE, LineKind.QUERY], plan="", then=F("description")),
        When(~Q(plan=""), then=F("plan")),
        default=F("kind"),
        output_field=TextField(),
    )
    return _lines(entries).exclude(kind__in=[LineKind.TAX, LineKind.INTEREST_CREDIT]).annotate(element=element)


def dispute_credits(entries: Entries) -> Decimal:
    return entries.exclude(dispute=None).balance()


def _lines(entries: Entries) -> Any:
    """The lines that these entries post, each with its `purpose`."""
    documents = entries.filter(kind__in=DOCUMENTS).values("invoice_id")
    cases = (When(fits, then=Value(purpose.value)) for fits, purpose in LINE_PURPOSES)
    lines = InvoiceLine.objects.filter(invoice_id__in=documents).order_by()
    return lines.annotate(purpose=Case(*cases, default=Value(Purpose.OTHER.value)))


def _billing(entries: Entries) -> Iterator[Posting]:
    yield BILLING, Purpose.RECEIVABLE, entries.filter(kind__in=DOCUMENTS).balance()
    for purpose, amount in _lines(entries).values_list("purpose").annotate(Sum("amount")):
        yield BILLING, Purpose(purpose), -amount


def _settlements(entries: Entries) -> Iterator[Posting]:
    cash = entries.exclude(kind__in=[*DOCUMENTS, Entry.Kind.DEPOSIT_CREDIT]).exclude(BROUGHT).filter(dispute=None)
    paid, credited = cash.balance(), dispute_credits(entries)
    yield from [(CASH, Purpose.RECEIVABLE, paid), (CASH, Purpose.CASH, -paid)]
    yield from [(DISPUTES, Purpose.RECEIVABLE, credited), (DISPUTES, Purpose.CREDITS, -credited)]


def _deposits(postings: Postings) -> Iterator[Posting]:
    for deposit in postings.deposits:
        yield from [(DEPOSITS, Purpose.CASH, deposit.amount), (DEPOSITS, Purpose.DEPOSITS, -deposit.amount)]
    for payout in postings.payouts:
        yield from [(DEPOSITS, Purpose.DEPOSITS, payout.principal), (DEPOSITS, Purpose.INTEREST, payout.interest)]
        yield DEPOSITS, Purpose.RECEIVABLE if payout.entry_id else Purpose.CASH, -payout.amount
