"""What stands billed for a period, on whatever invoices: its own, and those that added to it or corrected it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import Q

from accounts.models import Account
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.ledger.queries.accruals import COUNTED, LEDGER_REFS
from tariffs.engine.access.refs import USAGE_REF, period_prefix, ref_bill_date
from tariffs.engine.calendar import BillCycle
from tariffs.engine.lines import OWN_BILL_DATE, Line, LineKind
from tariffs.engine.toll.prepaid import LAPSE_REF

IN_ARREARS = (LineKind.DISCOUNT, LineKind.TOLL)
# The number of the invoice that is being planned.
PLANNED = 0


@dataclass
class Document:
    """An invoice with its lines for the periods that were asked for, by own bill date and then by line id."""

    number: int
    bill_date: date
    details: Mapping[str, Any]
    periods: dict[date, dict[int, Line]] = field(default_factory=lambda: defaultdict(dict))

    def lines(self, own_bill_date: date) -> list[Line]:
        return list(self.periods.get(own_bill_date, {}).values())

    def noted(self, topic: str, own_bill_date: date) -> Any:
        return self.details.get(topic, {}).get(str(own_bill_date))


def is_for_a_period(line: Line | InvoiceLine) -> bool:
    """As against what the ledger itself gives rise to."""
    return not line.ref.startswith((*LEDGER_REFS, COUNTED, LAPSE_REF))


def documents(account: Account, own_bill_dates: Collection[date]) -> list[Document]:
    """The standing bills from the first of these dates on, in order. Other periods' usage is not read."""
    bills = account.invoices.bills().standing().filter(bill_date__gte=min(own_bill_dates)).order_by("bill_date", "pk")
    found = {row[0]: Document(*row) for row in bills.values_list("pk", "bill_date", "details")}
    wanted = Q(*(Q(ref__startswith=period_prefix(day)) for day in own_bill_dates), _connector=Q.OR)
    return _filled(found, wanted | ~Q(ref__startswith=USAGE_REF), account.cycle) if found else []


def whole(document: Document, account: Account) -> Document:
    """With the usage of all its periods."""
    return _filled({document.number: Document(document.number, document.bill_date, {})}, Q(), account.cycle)[0]


def _filled(found: dict[int, Document], wanted: Q, cycle: BillCycle) -> list[Document]:
    for line in filter(is_for_a_period, InvoiceLine.objects.filter(wanted, invoice_id__among=found)):
        document, frozen = found[line.invoice_id], line.frozen()
        document.periods[own_bill_date(frozen, document.bill_date, cycle)][line.pk] = frozen
    return list(found.values())


def planned(account: Account, bill_date: date, lines: Sequence[Line], details: Mapping[str, Any]) -> Document:
    document = Document(PLANNED, bill_date, details)
    for position, line in enumerate(filter(is_for_a_period, lines), 1):
        document.periods[own_bill_date(line, bill_date, account.cycle)][-position] = line
    return document


def periods_of(invoice: Invoice) -> set[date]:
    lines = filter(is_for_a_period, invoice.lines.all())
    return {own_bill_date(line.frozen(), invoice.bill_date, invoice.account.cycle) for line in lines}


def own_bill_date(line: Line, bill_date: date, cycle: BillCycle) -> date:
    """The bill that a line would have been on, had its facts come in time. `bill_date` is that of the one it is on."""
    if line.ref.startswith(USAGE_REF):
        return ref_bill_date(line.ref)
    if OWN_BILL_DATE in line.trace:
        return date.fromisoformat(line.trace[OWN_BILL_DATE])
    if line.kind in IN_ARREARS and line.through_date:
        return min(bill_date, cycle.after(line.through_date))
    if line.reverses_id:
        first = InvoiceLine.objects.select_related("invoice").get(pk=line.reverses_id)
        return own_bill_date(first.frozen(), first.invoice.bill_date, cycle)
    return bill_date


def invoice_of_lines(found: Iterable[Document], own_bill_date: date) -> dict[int, int]:
    return {pk: each.number for each in found for pk in each.periods.get(own_bill_date, ())}
