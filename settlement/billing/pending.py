"""What staff have decided or undone since an account's last bill, for the next one to act on."""

from collections import defaultdict
from datetime import date
from typing import Any, NamedTuple

from django.db.models import QuerySet

from accounts.models import Account
from settlement.billing.models import Difference
from settlement.ledger.models import GivenBack, Invoice, Recount
from settlement.ledger.queries.periods import periods_of


class Pending(NamedTuple):
    # The parts of the differences that staff accepted, by own bill date.
    accepted: dict[date, dict[str, Any]]
    # The numbers of the invoices whose credits must be counted again.
    recounts: set[int]
    # How many bill dates have been given back.
    attempt: int


def pending_for(account: Account, bill_date: date, rebills: Invoice | None) -> Pending:
    differences, recounts, given_back = pending_records(account.pk, bill_date)
    if rebills:
        differences = differences.filter(own_bill_date__in=periods_of(rebills))
    accepted: dict[date, dict[str, Any]] = defaultdict(dict)
    for day, parts in differences.values_list("own_bill_date", "parts"):
        accepted[day or bill_date] |= parts
    return Pending(dict(accepted), set(recounts.values_list("pk", flat=True)), given_back.count())


def pending_records(
    account_id: int, bill_date: date
) -> tuple[QuerySet[Difference], QuerySet[Recount], QuerySet[GivenBack]]:
    differences = Difference.objects.accepted().filter(account=account_id)
    return (
        differences.filter(own_bill_date__lte=bill_date, after_date__lt=bill_date),
        Recount.objects.filter(account=account_id),
        GivenBack.objects.filter(invoice__account=account_id),
    )
