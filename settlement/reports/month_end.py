"""A month's figures for the accountant: worked out while it is open, and read back once it is closed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Case, Q, Sum, Value, When

from accounts.models import Account, Company
from settlement.ledger.models import Closing, Entry
from settlement.ledger.models.entries import BROUGHT, CORRECTIONS, Entries
from settlement.ledger.queries.months import Postings, closing_of, month_before, open_postings
from settlement.reports import journal
from settlement.reports.ageing import ageing_report
from settlement.reports.frozen import frozen, thawed
from settlement.reports.journal import JournalRow, Purpose, RevenueRow
from tariffs.engine.calendar import month_of
from tariffs.engine.lines import LineKind
from tariffs.engine.money import ZERO

# The first that fits says in which column of the receivables an entry is. What is left is payments and their returns.
MOVEMENTS = (
    (BROUGHT, "brought"),
    (Q(kind=Entry.Kind.INVOICE), "billed"),
    (Q(kind__in=CORRECTIONS), "corrections"),
    (Q(dispute__isnull=False), "disputes"),
    (Q(kind=Entry.Kind.DEPOSIT_CREDIT), "deposits"),
    (Q(kind=Entry.Kind.REFUND) | Q(undoes__kind=Entry.Kind.REFUND), "refunds"),
)


class Receivable(NamedTuple):
    """One account from the month's opening balance to its closing one. Each movement is what it adds."""

    account_id: int
    carrier: str
    ban: str
    opening: Decimal
    # Put into open months before the last one, after that one was closed.
    earlier: Decimal
    brought: Decimal
    billed: Decimal
    corrections: Decimal
    payments: Decimal
    refunds: Decimal
    disputes: Decimal
    deposits: Decimal
    closing: Decimal


class Aged(NamedTuple):
    carrier: str
    ban: str
    current: Decimal
    days_30: Decimal
    days_60: Decimal
    days_90: Decimal
    over_90: Decimal
    disputed: Decimal
    unapplied: Decimal
    total: Decimal


class Earned(NamedTuple):
    """`minutes` has each minute once, under the first element that charges for it. `quantity` is in `unit`."""

    jurisdiction: str
    direction: str
    end_office: str
    element: str
    unit: str
    quantity: Decimal
    minutes: int
    amount: Decimal


class LatePosting(NamedTuple):
    """It is dated in a month that was closed before it was entered."""

    day: date
    ban: str
    description: str
    amount: Decimal
    entered_by: str


@dataclass(frozen=True)
class MonthEnd:
    month: date
    company: str
    journal: list[JournalRow]
    revenue: list[RevenueRow]
    receivables: list[Receivable]
    ageing: list[Aged]
    earned: list[Earned]
    late: list[LatePosting]
    closing: Closing | None = None

    def frozen(self) -> dict[str, Any]:
        return {"company": self.company, **{name: frozen(getattr(self, name)) for name in TABLES}}

    def receivable(self, column: str) -> Decimal:
        return sum((getattr(row, column) for row in self.receivables), ZERO)


TABLES: dict[str, Any] = {
    **{"journal": JournalRow, "revenue": RevenueRow, "receivables": Receivable},
    **{"ageing": Aged, "earned": Earned, "late": LatePosting},
}


def month_end(month: date) -> MonthEnd:
    closing = closing_of(month)
    return as_closed(closing) if closing else as_it_stands(month, open_postings(month))


def as_closed(closing: Closing) -> MonthEnd:
    tables = {name: thawed(shape, closing.figures[name]) for name, shape in TABLES.items()}
    return MonthEnd(closing.month, closing.figures["company"], **tables, closing=closing)


def as_it_stands(month: date, postings: Postings) -> MonthEnd:
    """Of an open month. Nothing dated by its end is in a later one's journal, so it ends on the ledger's balance."""
    return MonthEnd(
        month=month,
        company=Company.current().name,
        journal=journal.journal_of(postings),
        revenue=journal.revenue_of(postings.entries),
        receivables=list(_receivables(month, postings.entries)),
        ageing=[Aged._make(row) for row in ageing_report(month_of(month).last).rows()],
        earned=_earned(postings.entries),
        late=sorted(_late(month, postings)),
    )


def _receivables(month: date, entries: Entries) -> Iterator[Receivable]:
    through = Entry.objects.through(month_of(month).last).order_by()
    balances = dict(through.values_list("account_id").annotate(Sum("amount")))
    column = Case(*(When(fits, then=Value(name)) for fits, name in MOVEMENTS), default=Value("payments"))
    moved: dict[int, dict[str, Decimal]] = defaultdict(dict)
    sums = entries.order_by().annotate(column=column).values_list("account_id", "column").annotate(Sum("amount"))
    for pk, name, amount in sums:
        moved[pk][name] = amount
    before = closing_of(month_before(month))
    left = {row.account_id: row.closing for row in thawed(Receivable, before.figures["receivables"])} if before else {}
    accounts = Account.objects.filter(pk__among=balances).order_by("carrier__name", "ban")
    for pk, carrier, ban in accounts.values_list("pk", "carrier__name", "ban"):
        carried = balances[pk] - sum(moved[pk].values(), ZERO)
        opening = left.get(pk, ZERO) if before else carried
        if opening or carried or moved[pk]:
            movements = (moved[pk].get(name, ZERO) for name in Receivable._fields[5:-1])
            yield Receivable._make((pk, carrier, ban, opening, carried - opening, *movements, balances[pk]))


def _earned(entries: Entries) -> list[Earned]:
    sums: dict[tuple[str, ...], tuple[Decimal, int, Decimal]] = defaultdict(lambda: (ZERO, 0, ZERO))
    columns = ("jurisdiction", "direction", "end_office", "element", "kind", "unit", "quantity", "minutes", "amount")
    # A quantity is stored as text, so the database cannot add it up.
    for *place, element, kind, unit, quantity, minutes, amount in (
        journal.revenue_lines(entries).values_list(*columns).iterator()
    ):
        unit = unit if kind in (LineKind.USAGE, LineKind.QUERY) else ""
        key = (*place, journal.KIND_NAMES.get(element, element), unit)
        was = sums[key]
        sums[key] = (was[0] + (quantity if unit else 0), was[1] + minutes, was[2] + amount)
    rows = [Earned._make((*key, *figures)) for key, figures in sums.items() if any(figures)]
    if credited := journal.dispute_credits(entries):
        rows.append(Earned("", "", "", journal.DISPUTE_CREDIT, "", ZERO, 0, credited))
    return sorted(rows, key=lambda row: (not row.jurisdiction, row))


def _late(month: date, postings: Postings) -> Iterator[LatePosting]:
    for entry in postings.entries.filter(entry_date__lt=month, payout=None).select_related("account"):
        yield LatePosting(entry.entry_date, entry.account.ban, str(entry), entry.amount, entry.created_by)
    for each in postings.deposits.filter(received_date__lt=month).select_related("account"):
        yield LatePosting(each.received_date, each.account.ban, str(each), -each.amount, each.created_by)
    for each in postings.payouts.filter(paid_date__lt=month).select_related("deposit__account"):
        amount = -each.amount if each.entry_id else each.amount
        yield LatePosting(each.paid_date, each.deposit.account.ban, str(each), amount, each.created_by)


class TieOut(NamedTuple):
    """Two figures that are reached apart, and must be equal."""

    what: str
    one: Decimal
    other: Decimal


def tie_outs(figures: MonthEnd) -> list[TieOut]:
    def posted(*purposes: Any) -> Decimal:
        names = {str(each.label) for each in purposes}
        return sum((row.debit - row.credit for row in figures.journal if row.name in names), ZERO)

    debits, credits = (sum((getattr(row, side) for row in figures.journal), ZERO) for side in ("debit", "credit"))
    closing = figures.receivable("closing")
    change = closing - sum(figures.receivable(column) for column in ("opening", "earlier", "brought"))
    income = set(Purpose) - {Purpose.CASH, Purpose.RECEIVABLE, Purpose.DEPOSITS, Purpose.TAXES, Purpose.INTEREST}
    earned = sum((row.amount for row in figures.earned), ZERO)
    return [
        TieOut("The journal's debits, and its credits", debits, credits),
        TieOut("The month's change in receivables, and the journal's", change, posted(Purpose.RECEIVABLE)),
        TieOut("Closing receivables, and the ageing", closing, sum((row.total for row in figures.ageing), ZERO)),
        TieOut("Revenue by element, and the journal's", earned, 0 - posted(*income)),
    ]
