"""The ledger. An account's balance is the sum of its entries, and is stored nowhere else."""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Self

from django.db import models
from django.db.models import Exists, OuterRef, Q, Sum
from django.db.models.functions import Coalesce, Lower
from django.utils import timezone

from accounts.models import Account, Upload
from recordkeeping.fields import MoneyField
from recordkeeping.guards import unchangeable
from recordkeeping.history import current_actor
from settlement.ledger.models.invoices import Invoice, invoice_name
from tariffs.engine.money import ZERO

DOCUMENTS = [kind.value for kind in Invoice.DOCUMENTS]
CORRECTIONS = [kind for kind in DOCUMENTS if kind != Invoice.Kind.INVOICE]
# Balances from another system, and the reversals of those that were taken back.
BROUGHT = Q(kind="brought") | Q(undoes__kind="brought")


class Entries(models.QuerySet["Entry"]):
    def through(self, day: date) -> Self:
        return self.filter(entry_date__lte=day)

    def seen_by_bill(self, bill_date: date) -> Self:
        """A void releases its charges at once, so a bill that goes out late must see every correction."""
        return self.filter(Q(entry_date__lte=bill_date) | Q(kind__in=CORRECTIONS))

    def standing(self) -> Self:
        """Neither returned nor reversed. A return that was itself reversed leaves its payment standing."""
        return self.filter(Q(undone_by=None) | Q(undone_by__undone_by__isnull=False))

    def returned_checks(self, *, across_accounts: bool = False) -> Self:
        """Standing returns, one for each check on each account, or else only that of a check's very first part."""
        earlier = Entry.objects.filter(remittances__entries=OuterRef("undoes"), pk__lt=OuterRef("undoes"))
        earlier = earlier if across_accounts else earlier.filter(account=OuterRef("account"))
        return self.standing().filter(~Exists(earlier), kind=Entry.Kind.RETURN)

    def balance(self) -> Decimal:
        return self.aggregate(balance=Sum("amount"))["balance"] or ZERO


class Entry(models.Model):
    class Kind(models.TextChoices):
        INVOICE = "invoice"
        REBILL = "rebill"
        VOID = "void"
        CREDIT_NOTE = "credit_note", "Credit note"
        PAYMENT = "payment"
        RETURN = "return", "Returned payment"
        REFUND = "refund"
        DISPUTE_CREDIT = "dispute_credit", "Dispute credit"
        DEPOSIT_CREDIT = "deposit_credit", "Deposit credit"
        REVERSAL = "reversal"
        BROUGHT = "brought", "Balance brought in"

    account = models.ForeignKey(Account, models.PROTECT, related_name="entries")
    kind = models.CharField(max_length=16, choices=Kind)
    entry_date = models.DateField("date", db_index=True)
    amount = MoneyField(help_text="What it adds to the balance. Payments and credits are negative.")
    # The document that the entry posts, or the invoice that a payment or a credit is for.
    invoice = models.ForeignKey(Invoice, models.PROTECT, null=True, blank=True, related_name="entries")
    dispute = models.ForeignKey("ledger.Dispute", models.PROTECT, null=True, blank=True, related_name="entries")
    undoes = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="undone_by")
    reference = models.CharField(max_length=100, blank=True)
    # How many times this same payment was posted before, and reversed as a mistake.
    reposted = models.PositiveSmallIntegerField(default=0, editable=False)
    reason = models.TextField(blank=True)
    upload = models.ForeignKey(Upload, models.PROTECT, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField("entered", default=timezone.now)
    created_by = models.CharField("entered by", max_length=200, default=current_actor)

    objects = Entries.as_manager()

    guards = unchangeable("A ledger entry never changes. Reverse it instead.")

    class Meta:
        verbose_name = "ledger entry"
        verbose_name_plural = "ledger entries"
        ordering = ["entry_date", "id"]
        constraints = [
            models.UniqueConstraint(fields=["invoice"], condition=Q(kind__in=DOCUMENTS), name="one_entry_per_document"),
            models.UniqueConstraint(
                "account",
                Lower("reference"),
                "entry_date",
                "amount",
                "reposted",
                Coalesce("invoice", 0, output_field=models.IntegerField()),
                condition=Q(kind="payment"),
                name="a_payment_is_posted_once",
            ),
            models.CheckConstraint(
                condition=~Q(kind__in=["payment", "dispute_credit", "deposit_credit"]) | Q(amount__lt=0),
                name="payments_and_credits_lower_the_balance",
            ),
        ]

    def __str__(self) -> str:
        """As a statement lists it."""
        name = self.get_kind_display()
        if self.kind in DOCUMENTS:
            return f"{name} {self.invoice_id:06}" + (f" for invoice {self.reference}" if self.reference else "")
        if self.kind == self.Kind.BROUGHT:
            return f"{'Invoice' if self.amount > 0 else 'Credit'} {self.reference}, brought forward"
        name = f"{name} {self.reference}".strip()
        return f"{name} for invoice {invoice_name(self.invoice_id)}" if self.invoice_id else name

    @property
    def size(self) -> Decimal:
        return abs(self.amount)

    @property
    def undoing(self) -> "Entry | None":
        """The return or reversal that has taken this entry back."""
        later = getattr(self, "undone_by", None)
        return None if hasattr(later, "undone_by") else later


class PaymentManager(models.Manager.from_queryset(Entries)):  # type: ignore[misc]
    def get_queryset(self) -> Entries:
        return super().get_queryset().filter(kind=Entry.Kind.PAYMENT)


class Payment(Entry):
    objects: ClassVar[PaymentManager] = PaymentManager()

    # The table has them from Entry.
    guards = ()

    class Meta:
        proxy = True
        ordering = ["-entry_date", "-id"]
