"""A deposit's receipt, and its return when that falls due."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from accounts.models import Account
from settlement.jobs.ledger.letters import mail_letter
from settlement.ledger.models import Deposit
from settlement.ledger.operations.deposits import settle_deposits, take_deposit
from tariffs.engine.money import dollars


@transaction.atomic
def receive(
    account: Account,
    received_date: date,
    amount: Decimal,
    reference: str,
    yearly_percent: Decimal,
    long_percent: Decimal | None = None,
    estimated_monthly: Decimal | None = None,
    today: date | None = None,
) -> Deposit:
    from settlement.documents.pdf.letters import deposit_receipt_pdf

    deposit = take_deposit(
        account, received_date, amount, reference, yearly_percent, long_percent, estimated_monthly, today
    )
    text = f"We received your deposit of {dollars(amount)} on {received_date}. The receipt is attached."
    mail_letter(account, "Deposit receipt", [text], deposit_receipt_pdf(deposit))
    return deposit


def return_those_due(today: date) -> str:
    return " ".join(
        f"{dollars(payout.amount)} of {payout.deposit} is credited to {payout.deposit.account}. {payout.reason}"
        for payout in settle_deposits(today)
    )
