"""What later bills have taken off an invoice, and how much of its credits that has given a second time."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Q, Sum

from settlement.ledger.models import CreditTerms, Dispute, Invoice, InvoiceLine
from settlement.ledger.queries.accruals import COUNTED
from settlement.ledger.queries.invoices import credit_notes
from settlement.ledger.queries.periods import Document, documents, invoice_of_lines, periods_of
from tariffs.engine.calendar import DAY
from tariffs.engine.lines import Line, LineKind, total
from tariffs.engine.money import ZERO, to_cents
from tariffs.engine.receivables.decreases import Credit, Movement, counted, decreases

# In an invoice's details, each by own bill date: the invoices that first billed what it takes back, with weights;
# the amount of usage that merely came late; and whether its tax was worked out afresh.
CORRECTS, LATE_USAGE, TAX_RESTATED = "corrects", "late_usage", "tax_restated"
# Invoices that have had a dispute or a credit note.
CREDITED = Q(disputes__isnull=False) | Q(corrections__kind=Invoice.Kind.CREDIT_NOTE)


def decreases_in(found: Sequence[Document], days: Collection[date], *, net: bool) -> dict[int, dict[int, Decimal]]:
    """By the invoice that carries each, then by the invoice that it corrects."""
    sums: dict[int, dict[int, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for day in days:
        on = invoice_of_lines(found, day)
        for carrier, amounts in decreases((_movement(each, day, on) for each in found), net=net).items():
            for number, amount in amounts.items():
                sums[carrier][number] += amount
    return sums


def credit_counted(invoice: Invoice, plan: Document | None = None, planned_lines: Sequence[Line] = ()) -> Decimal:
    """All that should count, with what is on the bill being planned."""
    disputes = list(invoice.disputes.filter(credited__gt=0, goodwill=False))
    notes = list(CreditTerms.objects.filter(note__in=credit_notes(invoice), goodwill=False).select_related("note"))
    if not (disputes or notes):
        return ZERO
    days = periods_of(invoice)
    found = [*documents(invoice.account, days), *([plan] if plan else [])] if days else []
    whole = {n: each.get(invoice.number, ZERO) for n, each in decreases_in(found, days, net=True).items()}
    given: list[Dispute | CreditTerms] = [*disputes, *notes]
    named = {_named(line): line for each in given for line in each.lines.all()}
    by_line = list(_later_lines(invoice, named.values(), planned_lines))

    def before(note: CreditTerms, lines: frozenset[Hashable]) -> Decimal:
        amounts = [(number, -amount) for number, key, amount in by_line if key in lines] if lines else whole.items()
        return max(ZERO, sum((amount for number, amount in amounts if 0 < number < note.pk), ZERO))

    credits = [Credit(each.credited or ZERO, frozenset(map(_named, each.lines.all()))) for each in disputes]
    for note in notes:
        lines = frozenset(map(_named, note.lines.all()))
        credits.append(Credit(-note.note.total, lines, before(note, lines)))
    lowered = {key: -sum((amount for _, its, amount in by_line if its == key), ZERO) for key in named}
    return counted(credits, sum(whole.values(), ZERO), lowered)


def counted_so_far(invoice: Invoice) -> Decimal:
    """What bills have set against their decreases, and what disputes were not credited for having had it already."""
    lines = InvoiceLine.objects.standing().filter(invoice__account_id=invoice.account_id, ref=f"{COUNTED}{invoice}")
    on_bills = lines.filter(invoice__bill_date__gte=invoice.bill_date).aggregate(sum=Sum("amount"))["sum"]
    return (on_bills or ZERO) + (invoice.disputes.aggregate(sum=Sum("counted"))["sum"] or ZERO)


def _movement(document: Document, day: date, invoice_of: dict[int, int]) -> Movement:
    lines = document.lines(day)
    taken_back = {line.ref for line in lines if line.reverses_id}
    charges = [x for x in lines if x.kind != LineKind.TAX and (x.ref in taken_back or not _falls_due(x, document, day))]
    taxed = charges or document.noted(TAX_RESTATED, day)
    net = total(charges) + (total(line for line in lines if line.kind == LineKind.TAX) if taxed else ZERO)
    late = Decimal(document.noted(LATE_USAGE, day) or 0)
    if late and total(charges):
        late = max(late, to_cents(Fraction(late * net) / Fraction(total(charges))))
    blamed: dict[int, Decimal] = defaultdict(Decimal)
    for line in lines:
        if line.reverses_id in invoice_of and line.amount < 0:
            blamed[invoice_of[line.reverses_id]] -= line.amount
    if noted := document.noted(CORRECTS, day):
        blamed = {int(number): Decimal(weight) for number, weight in sorted(noted.items())}
    return Movement(document.number, net, late, blamed)


def _falls_due(line: Line, document: Document, day: date) -> bool:
    """The credit for prepaid days after a stop corrects nothing, so long as it comes on the bill that follows them."""
    in_time = line.through_date is not None and document.bill_date <= line.through_date + DAY
    return line.kind == LineKind.RECURRING and line.amount < 0 and day < document.bill_date and in_time


def _named(line: Line | InvoiceLine) -> Hashable:
    return line.ref, line.jurisdiction, line.description if line.end_office else ""


def _later_lines(
    invoice: Invoice, named: Collection[InvoiceLine], planned_lines: Sequence[Line]
) -> Iterator[tuple[int, Hashable, Decimal]]:
    later = InvoiceLine.objects.standing().filter(
        invoice__account_id=invoice.account_id, invoice__bill_date__gt=invoice.bill_date
    )
    for line in later.filter(ref__in={each.ref for each in named}, invoice__kind__in=Invoice.BILLS):
        yield line.invoice_id, _named(line), line.amount
    yield from ((0, _named(line), line.amount) for line in planned_lines)
