"""What staff decide about an invoice that is out of date. The third choice is to rebill it."""

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from accounts.operations.locks import lock_account, lock_accounts
from recordkeeping.errors import Refusal
from recordkeeping.history import current_actor
from settlement.billing.models import Difference
from settlement.billing.news import News
from settlement.billing.out_of_date import look_at
from settlement.ledger.models import Recount
from settlement.ledger.operations.entries import require_text
from tariffs.queries import TariffShelf

Status = Difference.Status


def accept(differences: QuerySet[Difference]) -> list[Difference]:
    """Put them on their accounts' next bills."""
    return _decide(differences, Status.ACCEPTED, "")


def leave(differences: QuerySet[Difference], reason: str) -> list[Difference]:
    """Let the invoices stand as they are."""
    return _decide(differences, Status.LEFT, require_text(reason, "the reason for leaving it"))


@transaction.atomic
def reconsider(difference: Difference) -> None:
    """Take back a decision, so long as no bill has acted on it."""
    account = lock_account(difference.account_id)
    difference.refresh_from_db()
    if difference.status not in (Status.ACCEPTED, Status.LEFT):
        raise Refusal(f"The difference on invoice {difference.invoice} is {difference.get_status_display().lower()}.")
    difference.status, difference.decided_at, difference.decided_by, difference.reason = Status.OPEN, None, "", ""
    difference.save()
    if difference.own_bill_date:
        look_at(account, {difference.own_bill_date: []}, TariffShelf(), News())
    else:
        Recount.objects.filter(invoice=difference.invoice).delete()
        difference.invoice.disputes.filter(pk__in=difference.parts["disputes"]).update(goodwill=False)


@transaction.atomic
def _decide(differences: QuerySet[Difference], status: Difference.Status, reason: str) -> list[Difference]:
    lock_accounts(differences.values_list("account_id", flat=True))
    chosen = list(differences.filter(status=Status.OPEN).select_related("account", "invoice"))
    for each in chosen:
        if each.held and status == Status.ACCEPTED:
            raise Refusal(f"Invoice {each.invoice} cannot be priced again yet. {each.held}")
        each.status, each.reason, each.decided_at, each.decided_by = status, reason, timezone.now(), current_actor()
        each.save()
        if each.own_bill_date is None and status == Status.ACCEPTED:
            Recount.objects.get_or_create(invoice=each.invoice, account=each.account)
        elif each.own_bill_date is None:
            each.invoice.disputes.filter(pk__in=each.parts["disputes"]).update(goodwill=True)
    return chosen
