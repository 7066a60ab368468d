"""Entering a check once, for several invoices on any of a carrier's accounts."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction

from accounts.models import Account, Carrier
from accounts.operations.locks import lock_accounts
from recordkeeping.errors import Refusal
from settlement.ledger.models import Dispute, Entry, Invoice, Payment, Remittance
from settlement.ledger.operations.disputes import file_dispute
from settlement.ledger.operations.entries import require_amount, require_text
from settlement.ledger.operations.payments import check_payment, clean_reference
from settlement.ledger.queries.invoices import require_payable
from settlement.ledger.queries.remittances import OpenInvoice, checks_numbered, open_invoices, same_reference
from tariffs.engine.money import ZERO, dollars


class Part(NamedTuple):
    """What a check pays of one invoice. `reason` says why that is short, and `dispute` opens one for the rest."""

    invoice: Invoice
    amount: Decimal
    reason: str = ""
    dispute: bool = False
    accept_late: bool = False


class AlreadyEntered(Refusal):
    """The very same check, as when a form or a request is sent twice."""

    def __init__(self, check: Remittance) -> None:
        super().__init__(f"{check}, {dollars(check.amount)} on {check.received_date}, is already posted.")
        self.check = check


class BadPart(Refusal):
    def __init__(self, invoice: Invoice, message: str) -> None:
        super().__init__(message)
        self.invoice = invoice


@transaction.atomic
def enter_check(
    carrier: Carrier,
    received_date: date,
    amount: Decimal,
    reference: str,
    parts: Sequence[Part],
    left_over_to: Account | None = None,
    *,
    today: date,
) -> Remittance:
    """All of it is posted, or none. What is left over goes to one account, as a payment that names no invoice."""
    require_amount(amount, "A check")
    check = Remittance(
        carrier=carrier, reference=clean_reference(reference), received_date=received_date, amount=amount
    )
    lock_accounts(carrier.accounts.values_list("pk", flat=True))
    reversed_before = _reversed_before(check, parts)
    unpaid = {each.invoice.number: each for each in open_invoices(carrier, today)}
    if twice := [invoice for invoice, count in Counter(part.invoice for part in parts).items() if count > 1]:
        raise BadPart(twice[0], f"Invoice {twice[0]} is listed twice.")
    for part in parts:
        try:
            _check_part(carrier, part, unpaid.get(part.invoice.number))
        except Refusal as refusal:
            raise BadPart(part.invoice, str(refusal)) from None
    payments = list(_payments(check, parts, left_over_to))
    for account in {each.account for each in payments}:
        check_payment(account, received_date, sum((it.size for it in payments if it.account == account), ZERO), today)
    check.save()
    for payment in payments:
        payment.reposted = reversed_before[payment.account_id]
        payment.save()
    check.entries.set(payments)
    check.disputes.set([_dispute(check, part, unpaid[part.invoice.number], today) for part in parts if part.dispute])
    return check


def _reversed_before(check: Remittance, parts: Sequence[Part]) -> Counter[int]:
    """By account, the payments that had its number and were reversed. It refuses the check if one still stands."""
    asked = {(part.invoice.number, part.amount) for part in parts if part.amount}
    for other in checks_numbered(check.carrier_id, check.reference):
        posted = {(each.invoice_id, each.size) for each in other.parts if each.invoice_id}
        alike = (other.received_date, other.amount, posted) == (check.received_date, check.amount, asked)
        if alike and not other.undoing:
            raise AlreadyEntered(other)
    ending = Payment.objects.filter(account__carrier=check.carrier, reference__iendswith=check.reference.lstrip("0"))
    found = ending.select_related("account", "upload", "undone_by__undone_by")
    earlier = [each for each in found if same_reference(each.reference, check.reference)]
    if standing := [each for each in earlier if not each.undoing]:
        first, total = standing[0], dollars(sum((each.size for each in standing), ZERO))
        source = f", from the file {first.upload}" if first.upload else ""
        raise Refusal(
            f"Check {first.reference} of {check.carrier} is already posted: {total} on {first.entry_date}{source}. "
            "If that is wrong, reverse it. If this is another check, give it a number of its own."
        )
    for each in earlier:
        if each.undoing and each.undoing.kind == Entry.Kind.RETURN and check.received_date <= each.entry_date:
            raise Refusal(
                f"Check {each.reference} was posted on {each.entry_date} and came back on {each.undoing.entry_date}. "
                "If it was presented again, give the day of that."
            )
    return Counter(each.account_id for each in earlier if each.undoing and each.undoing.kind == Entry.Kind.REVERSAL)


def _check_part(carrier: Carrier, part: Part, owed: OpenInvoice | None) -> None:
    invoice = part.invoice
    if invoice.account.carrier_id != carrier.pk:
        raise Refusal(f"Invoice {invoice} is not one of {carrier}.")
    require_payable(invoice)
    if owed is None:
        raise Refusal(f"Nothing is unpaid on invoice {invoice}.")
    # A carrier may withhold the whole of an invoice.
    if part.amount or not part.dispute:
        require_amount(part.amount, f"What is paid on invoice {invoice}")
    if part.amount > owed.standing.unpaid:
        unpaid = dollars(owed.standing.unpaid)
        raise Refusal(f"{dollars(part.amount)} is more than the {unpaid} that is unpaid on invoice {invoice}.")
    if part.dispute and part.amount >= owed.undisputed:
        raise Refusal(f"This leaves nothing more to dispute on invoice {invoice}.")
    if part.reason and part.amount == owed.standing.unpaid:
        raise Refusal(f"Invoice {invoice} is paid in full, so there is no short payment to give a reason for.")
    if part.dispute or part.reason:
        require_text(part.reason, f"the reason why invoice {invoice} is paid short")


def _payments(check: Remittance, parts: Sequence[Part], left_over_to: Account | None) -> Iterator[Payment]:
    same = {"kind": Entry.Kind.PAYMENT, "entry_date": check.received_date, "reference": check.reference}
    applied = sum((part.amount for part in parts), ZERO)
    left = check.amount - applied
    if left < 0:
        raise Refusal(f"The invoices are given {dollars(applied)}, which is {dollars(-left)} more than the check.")
    if left and left_over_to is None:
        raise Refusal(f"{dollars(left)} of the check is left over. Choose the account that it goes to.")
    if left_over_to and left_over_to.carrier_id != check.carrier_id:
        raise Refusal(f"Account {left_over_to} is not one of {check.carrier}.")
    for invoice, amount, reason, *_ in parts:
        if amount:
            yield Payment(**same, account=invoice.account, invoice=invoice, amount=-amount, reason=reason.strip())
    if left:
        yield Payment(**same, account=left_over_to, amount=-left)


def _dispute(check: Remittance, part: Part, owed: OpenInvoice, today: date) -> Dispute:
    """The carrier made its claim when it paid short."""
    filed = min(max(check.received_date, part.invoice.posted_date), today)
    withheld = owed.undisputed - part.amount
    try:
        return file_dispute(part.invoice, filed, withheld, part.reason, accept_late=part.accept_late, today=today)
    except Refusal as refusal:
        raise BadPart(part.invoice, str(refusal)) from None
