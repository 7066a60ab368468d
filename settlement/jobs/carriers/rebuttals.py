"""Staff hear of a rebuttal, and the carrier of their decision."""

from datetime import date
from decimal import Decimal

from django.core.files import File
from django.db import transaction

from accounts.models import Account, Rebuttal
from accounts.operations.rebuttals import accept_rebuttal, file_rebuttal, reject_rebuttal
from accounts.queries.factors import first_bill_date
from settlement.jobs.mail.letters import letter, tell_carrier, tell_staff
from tariffs.engine.money import plain


@transaction.atomic
def file(
    account: Account,
    today: date,
    percent: Decimal,
    reason: str,
    document: File | None = None,
    adjust_from_date: date | None = None,
) -> Rebuttal:
    rebuttal = file_rebuttal(account, today, percent, reason, document, adjust_from_date)
    subject = f"{account.carrier} proposes a PVU of {plain(percent)}% for account {account}"
    tell_staff(account, subject, reason, f"accounts/rebuttal/{rebuttal.pk}/change/")
    return rebuttal


@transaction.atomic
def accept(
    rebuttal: Rebuttal,
    today: date,
    percent: Decimal | None = None,
    adjust_from_date: date | None = None,
    decision: str = "",
) -> None:
    accept_rebuttal(rebuttal, today, percent, adjust_from_date, decision)
    _tell_carrier(rebuttal, today)


@transaction.atomic
def reject(rebuttal: Rebuttal, today: date, decision: str) -> None:
    reject_rebuttal(rebuttal, today, decision)
    _tell_carrier(rebuttal, today)


def _tell_carrier(rebuttal: Rebuttal, today: date) -> None:
    account = rebuttal.account
    body = letter("rebuttal_decided", rebuttal=rebuttal, first_bill=first_bill_date(account, today))
    tell_carrier(account.carrier, [account], f"Your rebuttal for account {account} was {rebuttal.status}", body)
