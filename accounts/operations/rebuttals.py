"""Filing and deciding rebuttals of a PVU (Cox §3.6.3.7)."""

from datetime import date
from decimal import Decimal

from django.core.files import File
from django.db import transaction

from accounts.models import Account, Factor, Rebuttal
from accounts.operations.evidence import keep_document
from recordkeeping.errors import Refusal
from recordkeeping.locks import lock
from tariffs.engine.access.factors import FactorKind


@transaction.atomic
def file_rebuttal(
    account: Account,
    today: date,
    percent: Decimal,
    reason: str,
    document: File | None = None,
    adjust_from_date: date | None = None,
) -> Rebuttal:
    lock(f"rebuttals of {account.pk}")
    if waiting := account.rebuttals.filter(status=Rebuttal.Status.OPEN).first():
        raise Refusal(f"The rebuttal of {waiting.filed_date} for account {account} is still under review.")
    rebuttal = Rebuttal(
        account=account, filed_date=today, percent=percent, reason=reason, adjust_from_date=adjust_from_date
    )
    rebuttal.full_clean()
    rebuttal.document = keep_document(account.carrier_id, document)
    rebuttal.save()
    return rebuttal


@transaction.atomic
def accept_rebuttal(
    rebuttal: Rebuttal,
    today: date,
    percent: Decimal | None = None,
    adjust_from_date: date | None = None,
    decision: str = "",
) -> None:
    """The agreed PVU, the proposed one unless another is given, applies from the first bill after today."""
    _lock_undecided(rebuttal)
    if adjust_from_date and adjust_from_date > today:
        raise Refusal("Only bills dated today or earlier can be adjusted.")
    agreed = Factor(
        account=rebuttal.account,
        kind=FactorKind.PVU,
        percent=rebuttal.percent if percent is None else percent,
        received_date=today,
        adjusts_from_date=adjust_from_date,
        basis=f"Agreed on the rebuttal of {rebuttal.filed_date}.",
        document=rebuttal.document,
    )
    agreed.full_clean()
    agreed.save()
    rebuttal.agreed = agreed
    _decide(rebuttal, Rebuttal.Status.ACCEPTED, today, decision)


@transaction.atomic
def reject_rebuttal(rebuttal: Rebuttal, today: date, decision: str) -> None:
    _lock_undecided(rebuttal)
    if not decision.strip():
        raise Refusal("Give the carrier a reason.")
    _decide(rebuttal, Rebuttal.Status.REJECTED, today, decision)


def _lock_undecided(rebuttal: Rebuttal) -> None:
    rebuttal.refresh_from_db(from_queryset=Rebuttal.objects.select_for_update())
    if rebuttal.status != Rebuttal.Status.OPEN:
        raise Refusal(f"This rebuttal was {rebuttal.status} on {rebuttal.decided_date}.")


def _decide(rebuttal: Rebuttal, status: Rebuttal.Status, today: date, decision: str) -> None:
    rebuttal.status, rebuttal.decided_date, rebuttal.decision = status, today, decision
    rebuttal.save()
