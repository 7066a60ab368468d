"""Money in and out: payments, returns, refunds, and the reversal of any that was entered by mistake."""

from datetime import date, timedelta
from decimal import Decimal

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from accounts.models import Account, Mention, Upload
from accounts.operations.locks import lock_account, lock_accounts
from accounts.queries.subscriptions import payment_cap
from recordkeeping.errors import Refusal
from settlement.ledger.models import Entry, Invoice, Payment, Remittance
from settlement.ledger.operations.entries import require_amount, require_past, require_text, undo
from settlement.ledger.queries.remittances import check_of, checks_numbered
from tariffs.engine.money import ZERO, dollars

REFERENCE_LENGTH = 60
MOST_DAYS_AHEAD = 31
DAYS_TO_CLEAR = 7
REVERSIBLE = (Entry.Kind.PAYMENT, Entry.Kind.RETURN, Entry.Kind.REFUND)


class AlreadyPosted(Refusal):
    def __init__(self, payment: Entry, check: Remittance | None = None) -> None:
        fate = f" It was undone on {payment.undoing.entry_date}." if payment.undoing else ""
        super().__init__(f"{_described(check or payment)} is already posted.{fate}")
        self.payment = payment


class ImplausibleDay(Refusal):
    """A date that cannot be meant."""


def record_payment(
    account: Account,
    received_date: date,
    amount: Decimal,
    reference: str,
    invoice: Invoice | None = None,
    upload: Upload | None = None,
    today: date | None = None,
    whole: Decimal | None = None,
) -> Payment:
    """`received_date` is the day that the funds were available. `whole` is the check, where a file splits it into rows.

    Raises AlreadyPosted for a payment seen before. A caller that catches it inside its own transaction keeps the
    mention, by which the payment outlasts the file that first had it.
    """
    check_payment(account, received_date, amount, today or timezone.localdate())
    if invoice and (invoice.account_id != account.pk or not (invoice.kind in Invoice.BILLS or invoice.is_brought)):
        raise Refusal(f"{invoice} is not an invoice of account {account}.")
    with transaction.atomic():
        payment = Payment(
            account=lock_account(account.pk),
            kind=Entry.Kind.PAYMENT,
            entry_date=received_date,
            amount=-amount,
            reference=clean_reference(reference),
            invoice=invoice,
            upload=upload,
        )
        try:
            _refuse_entered_check(payment, whole)
            return post_once(payment)
        except AlreadyPosted as repeat:
            _mention(repeat.payment, payment)
            refusal = repeat
    raise refusal


def post_once(payment: Payment, in_place_of: Entry | None = None) -> Payment:
    """The last step of `record_payment`, which checks the figures and holds the account's lock."""
    alike = with_reference(payment.account, payment.reference)
    in_the_way = [each for each in alike if each != in_place_of and not _makes_way(each, payment)]
    _refuse_repeat(payment, in_the_way)
    payment.reposted = len(alike) - len(in_the_way)
    payment.save()
    return payment


def check_payment(account: Account, received_date: date, amount: Decimal, today: date) -> None:
    require_amount(amount, "A payment")
    _check_received(account, received_date, today)
    if (cap := payment_cap(account, received_date)) is not None and amount > cap:
        raise Refusal(f"The prepaid plan of account {account} takes at most {dollars(cap)} in one payment.")


def _refuse_entered_check(payment: Payment, whole: Decimal | None) -> None:
    """A bank reports a check whole, by account or by invoice, and often some days after staff entered it."""
    for check in checks_numbered(payment.account.carrier_id, payment.reference):
        undoing, parts = check.undoing, check.parts
        # One that was reversed never was, and one that came back can be presented again.
        again = undoing and payment.entry_date >= undoing.entry_date and payment.entry_date > check.received_date
        if again or (undoing and undoing.kind == Entry.Kind.REVERSAL):
            continue
        own = [each for each in parts if each.account_id == payment.account_id]
        named = [
            each for each in own if payment.invoice is None or bill_named(each.invoice) == bill_named(payment.invoice)
        ]
        same = [each for each in named if each.amount == payment.amount]
        fits = same or check.amount in (payment.size, whole) or sum(each.size for each in own) == payment.size
        if fits and abs((payment.entry_date - check.received_date).days) <= DAYS_TO_CLEAR:
            raise AlreadyPosted((same or own or parts)[0], check)
        if not undoing:
            raise Refusal(
                f"{_described(check)} is already posted. If that is wrong, reverse it. "
                "If this is another payment, give it a reference of its own."
            )


def _check_received(account: Account, day: date, today: date) -> None:
    if day > today + timedelta(days=MOST_DAYS_AHEAD):
        raise ImplausibleDay(f"A payment cannot be dated more than {MOST_DAYS_AHEAD} days ahead, as {day} is.")
    if day < account.start_date - relativedelta(years=1):
        raise ImplausibleDay(
            f"A payment cannot be dated more than a year before its account's start, as {day} is. "
            f"Account {account} starts on {account.start_date}."
        )


def _mention(posted: Entry, repeat: Entry) -> None:
    said = {"kind": Mention.Kind.PAYMENT, "record": posted.pk, "upload": repeat.upload}
    values = {"invoice": repeat.invoice_id}
    if repeat.upload or (posted.upload_id and not Mention.objects.filter(**said).exists()):
        Mention.objects.create(**said, values=values, after=Entry.objects.aggregate(last=Max("pk"))["last"])


@transaction.atomic
def return_payment(payment: Entry, day: date, reason: str = "", today: date | None = None) -> Entry:
    """The bank sent it back, so it never counted. The next bill has the tariff's fee, if there is one."""
    require_past(day, today)
    if payment.kind != Entry.Kind.PAYMENT:
        raise Refusal("Only a payment can be returned.")
    if day < payment.entry_date:
        raise Refusal(f"The payment was received on {payment.entry_date}, so it cannot have come back before then.")
    return _undo_whole(payment, Entry.Kind.RETURN, day, reason.strip() and require_text(reason, "the reason"))


@transaction.atomic
def post_refund(account: Account, day: date, amount: Decimal, reference: str) -> Entry:
    """The ledger's part of `billing.refunds.refund`, which is the one to call: this knows nothing of prepaid calls.

    `day` is when the check or transfer was issued (Cox §2.11.3).
    """
    require_amount(amount, "A refund")
    reference = clean_reference(reference)
    lock_account(account.pk)
    refunds = account.entries.standing().filter(kind=Entry.Kind.REFUND)
    if earlier := refunds.filter(reference__iexact=reference).first():
        raise AlreadyPosted(earlier)
    if amount > (credit := unused_credit(account, day)):
        raise Refusal(f"Account {account} has {dollars(credit)} of credit to refund on {day}, not {dollars(amount)}.")
    return Entry.objects.create(
        account=account, kind=Entry.Kind.REFUND, entry_date=day, amount=amount, reference=reference
    )


def unused_credit(account: Account, day: date) -> Decimal:
    """The credit on that day that nothing later has used."""
    return max(ZERO, -max(account.entries.through(day).balance(), account.entries.balance()))


@transaction.atomic
def reverse_entry(entry: Entry, reason: str) -> Entry:
    """Take back a mistake. The reversal has the entry's own date, since the entry was never true."""
    if entry.kind not in REVERSIBLE:
        raise Refusal("Only a payment, a return or a refund is reversed. Void an invoice, or reopen a dispute.")
    reason = require_text(reason, "the reason for the reversal")
    return _undo_whole(entry, Entry.Kind.REVERSAL, entry.entry_date, reason)


def _undo_whole(entry: Entry, kind: Entry.Kind, day: date, reason: str) -> Entry:
    """The parts of a check go together, and so do their returns. Gives what undid this one."""
    check = check_of(entry)
    others: list[Entry] = check.parts if check else []
    if check and entry.undoes_id:
        others = list(Entry.objects.filter(undoes__in=others))
    lock_accounts(each.account_id for each in (entry, *others))
    undoing = undo(entry, kind, day, reason)
    for each in others:
        if each.pk != entry.pk:
            undo(each, kind, day, reason)
    return undoing


def clean_reference(reference: str) -> str:
    reference = " ".join(require_text(reference, "the check or transfer number").split())
    if len(reference) > REFERENCE_LENGTH:
        raise Refusal(f"A reference has at most {REFERENCE_LENGTH} characters.")
    return reference


def with_reference(account: Account, reference: str) -> list[Payment]:
    # A spreadsheet drops a check number's leading zeros.
    key = reference.lstrip("0")
    alike = Payment.objects.filter(account=account, reference__iendswith=key)
    found = alike.select_related("undone_by__undone_by", "upload", "invoice")
    return [each for each in found if len(each.reference.lstrip("0")) == len(key)]


def bill_named(invoice: Invoice | None) -> date | str | None:
    """An invoice and its rebills are one bill, so a payment is the same whichever of them it names."""
    return (invoice.old_number.casefold() or invoice.bill_date) if invoice else None


def _makes_way(earlier: Entry, payment: Entry) -> bool:
    """A reversed payment can be entered again. A file cannot bring back one that staff picked out and reversed."""
    if not earlier.undoing or earlier.undoing.kind != Entry.Kind.REVERSAL:
        return False
    if payment.upload is None or bill_named(payment.invoice) not in (None, bill_named(earlier.invoice)):
        return True
    withdrawn = earlier.upload is not None and earlier.upload.status == Upload.Status.WITHDRAWN
    return withdrawn and not Mention.objects.standing().filter(kind=Mention.Kind.PAYMENT, record=earlier.pk).exists()


def _refuse_repeat(payment: Entry, alike: list[Payment]) -> None:
    """A reference names one check or transfer. It comes again only when split by invoice, or after it was undone."""
    standing = []
    for earlier in alike:
        same_day = earlier.entry_date == payment.entry_date
        named = {bill_named(earlier.invoice), bill_named(payment.invoice)}
        if same_day and len(named) == 2 and (None not in named or _same_file(earlier, payment)):
            continue
        if same_day and earlier.amount == payment.amount:
            raise AlreadyPosted(earlier)
        if not earlier.undoing:
            standing.append(earlier)
    if standing:
        raise Refusal(
            f"{_described(standing[0])} is already posted. If that is wrong, reverse it. "
            "If this is another payment, give it a reference of its own."
        )


def _same_file(one: Entry, other: Entry) -> bool:
    return one.upload_id is not None and one.upload_id == other.upload_id


def _described(entry: Entry | Remittance) -> str:
    if isinstance(entry, Remittance):
        return f"{entry}, {dollars(entry.amount)} on {entry.received_date},"
    return f"{entry}, {dollars(entry.size)} on {entry.entry_date},"


# Kept for callers outside this project. `billing.refunds` has the functions of these names that are safe to call.
refund, refundable = post_refund, unused_credit
