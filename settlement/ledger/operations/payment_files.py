"""Taking back a file of payments. One that another file or staff also reported stays posted."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import Q

from accounts.models import Mention, Upload
from accounts.operations.locks import lock_account
from recordkeeping.errors import Refusal
from settlement.ledger.models import Entry, Invoice, Payment
from settlement.ledger.operations.payments import AlreadyPosted, bill_named, post_once, reverse_entry


@dataclass
class Withdrawal:
    reversed: list[Payment] = field(default_factory=list)
    # Each with who else reported it.
    kept: list[tuple[Payment, str]] = field(default_factory=list)
    # Those that the bank had returned or staff had reversed, which are left as they are.
    undone: list[Payment] = field(default_factory=list)


@transaction.atomic
def withdraw_payments(upload: Upload, only: Collection[int] | None = None) -> Withdrawal:
    """`only` keeps it to the payments with these ids."""
    its = Payment.objects.filter(Q(upload=upload) | Q(pk__in=upload.mentions.values("record")))
    its = its if only is None else its.filter(pk__among=only)
    for account_id in sorted(set(its.values_list("account_id", flat=True))):
        lock_account(account_id)
    result, reason = Withdrawal(), f"The file {upload} was withdrawn."
    for payment in its.select_related("upload", "invoice", "undone_by__undone_by").order_by("account_id", "id"):
        first = payment.upload
        repeats = list(Mention.objects.standing(without=upload).filter(kind=Mention.Kind.PAYMENT, record=payment.pk))
        if payment.undoing:
            result.undone.append(payment)
        elif first is None or (first != upload and first.status == Upload.Status.LOADED):
            result.kept.append((payment, str(first or "an entry by staff")))
        elif repeats:
            _follow(payment, repeats, reason)
            result.kept.append((payment, str(repeats[0])))
        else:
            reverse_entry(payment, reason)
            result.reversed.append(payment)
    return result


def _follow(payment: Payment, repeats: list[Mention], reason: str) -> None:
    """Where the next to report it named another invoice, post it as they had it."""
    named = {each: Invoice.with_brought.filter(number=each.values["invoice"]).first() for each in repeats}
    theirs = {bill_named(named[each]) for each in repeats if each.upload == repeats[0].upload}
    if theirs == {bill_named(payment.invoice)}:
        return
    # If that would clash with a payment that has come since, the money stays where it is.
    with suppress(Refusal), transaction.atomic():
        reverse_entry(payment, reason)
        for repeat in repeats:
            same = {name: getattr(payment, name) for name in ("account", "kind", "entry_date", "amount", "reference")}
            try:
                posted: Entry = post_once(Payment(**same, invoice=named[repeat], upload=repeat.upload), payment)
            except AlreadyPosted as earlier:
                posted = earlier.payment
            repeat.record = posted.pk
            repeat.save()
