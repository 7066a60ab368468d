"""Issued invoices. Each holds a copy of all that it prints."""

from collections.abc import Iterator
from dataclasses import fields, replace
from datetime import date
from functools import cache
from itertools import islice
from typing import Any, ClassVar, Self

from django.db import models
from django.db.models import Exists, F, OuterRef, Q
from django.db.models.query import ModelIterable
from django.utils import timezone

from accounts.models import Account
from recordkeeping.fields import ExactField, MoneyField, choices_of
from recordkeeping.guards import Guard, unchangeable
from recordkeeping.history import current_actor
from settlement.ledger.models.traces import TraceField, with_groups_read
from tariffs.engine.lines import OWN_BILL_DATE, Line, LineKind

NEVER_CHANGES = "An issued invoice never changes."
# An open item from another system has a key from here up in place of a number, and so stays out of the series.
FIRST_BROUGHT_KEY = 10**9


class Invoices(models.QuerySet["Invoice"]):
    def standing(self) -> Self:
        """Leaves out voided invoices, and the documents that void them."""
        return self.exclude(kind=Invoice.Kind.VOID).exclude(_voided("pk"))

    def bills(self) -> Self:
        """Invoices and rebills, as against voids and credit notes."""
        return self.filter(kind__in=Invoice.BILLS)

    def in_sequence(self) -> Self:
        """Those that hold a bill date and carry the balance forward, even if they are void."""
        return self.filter(original=None, given_back=None)

    def with_voided(self) -> Self:
        return self.annotate(voided=_voided("pk"))

    def brought(self) -> Self:
        """The open items from another system that have not been taken back. Start from `Invoice.with_brought`."""
        return self.filter(number__gte=FIRST_BROUGHT_KEY, entries__kind="brought", entries__undone_by=None)

    def payable(self) -> Self:
        """What a payment or a dispute can be for: the standing bills, and those open items."""
        brought = Invoice.with_brought.brought().values("pk")
        return self.standing().filter(Q(kind__in=Invoice.BILLS) | Q(pk__in=brought))


class IssuedHere(models.Manager.from_queryset(Invoices)):  # type: ignore[misc]
    def get_queryset(self) -> Invoices:
        return super().get_queryset().exclude(kind=Invoice.Kind.BROUGHT)


class Invoice(models.Model):
    class Kind(models.TextChoices):
        INVOICE = "invoice"
        REBILL = "rebill"
        VOID = "void"
        CREDIT_NOTE = "credit_note"
        BROUGHT = "brought", "Balance brought in"

    BILLS = (Kind.INVOICE, Kind.REBILL)
    DOCUMENTS = (*BILLS, Kind.VOID, Kind.CREDIT_NOTE)

    number = models.PositiveIntegerField(primary_key=True)
    kind = models.CharField(max_length=12, choices=Kind, default=Kind.INVOICE)
    old_number = models.CharField(max_length=40, blank=True, default="", db_default="", editable=False)
    # The invoice that this one voids, rebills or credits.
    original = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="corrections")
    account = models.ForeignKey(Account, models.PROTECT, related_name="invoices")
    ban = models.CharField("BAN", max_length=40)
    carrier_name = models.CharField("carrier", max_length=200)
    bill_date = models.DateField(db_index=True)
    issued_date = models.DateField()
    due_date = models.DateField()
    from_date = models.DateField("period from")
    through_date = models.DateField("period through")
    previous_balance = MoneyField()
    payments = MoneyField()
    adjustments = MoneyField()
    total = MoneyField()
    amount_due = MoneyField()
    line_count = models.PositiveIntegerField()
    # How many bill dates the account had been given back when this was issued.
    attempt = models.PositiveIntegerField(default=0, editable=False)
    # The parties' addresses, the terms, and whatever else the documents print.
    details = models.JSONField(default=dict)
    created_at = models.DateTimeField(default=timezone.now)
    created_by = models.CharField(max_length=200, default=current_actor)

    # This, and so `account.invoices`, has only the documents that were issued here.
    objects: ClassVar[Invoices] = IssuedHere()
    with_brought = Invoices.as_manager()

    guards = unchangeable(NEVER_CHANGES)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(
                fields=["account", "bill_date", "attempt"],
                condition=Q(original=None, old_number=""),
                name="one_invoice_per_account_and_bill_date",
            ),
            models.UniqueConstraint(
                fields=["original", "kind"], condition=Q(kind__in=["void", "rebill"]), name="one_void_and_one_rebill"
            ),
            models.CheckConstraint(
                condition=Q(amount_due=F("previous_balance") - F("payments") + F("adjustments") + F("total")),
                name="invoice_balance_adds_up",
            ),
        ]

    def __str__(self) -> str:
        """The number as it is printed."""
        return self.old_number or (f"{self.number:06}" if self.number else "preview")

    @property
    def is_brought(self) -> bool:
        return self.kind == self.Kind.BROUGHT

    @property
    def posted_date(self) -> date:
        """The day it enters the books. A correction keeps its original's bill date, but counts from its own issue."""
        return self.issued_date if self.original_id else self.bill_date

    @property
    def was_issued_ahead(self) -> bool:
        """By a run that was dated in the future."""
        return self.kind == self.Kind.INVOICE and self.issued_date > timezone.localdate(self.created_at)

    @property
    def first_issued_date(self) -> date:
        """When its charges were first billed, which is what a time limit on billing looks at."""
        return self.original.first_issued_date if self.original else self.issued_date


class BroughtIn(models.Manager.from_queryset(Invoices)):  # type: ignore[misc]
    def get_queryset(self) -> Invoices:
        return super().get_queryset().filter(number__gte=FIRST_BROUGHT_KEY)


class BroughtBalance(Invoice):
    """What was unpaid of another system's invoice. It has no lines and no document."""

    objects: ClassVar[Invoices] = BroughtIn()

    # The table has them from Invoice.
    guards = ()

    class Meta:
        proxy = True
        ordering = ["ban", "bill_date", "number"]
        verbose_name = "balance brought in"
        verbose_name_plural = "balances brought in"


def invoice_name(number: int) -> str:
    """The number as it is printed, for those who have only the key."""
    return f"{number:06}" if number < FIRST_BROUGHT_KEY else str(Invoice.with_brought.get(pk=number))


class _WithWholeTraces(ModelIterable):
    def __iter__(self) -> Iterator[Any]:
        lines = super().__iter__()
        while some := list(islice(lines, 2000)):
            yield from with_groups_read(some)


class InvoiceLines(models.QuerySet["InvoiceLine"]):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._iterable_class = _WithWholeTraces

    def standing(self) -> Self:
        """The lines of standing invoices."""
        return self.exclude(invoice__kind=Invoice.Kind.VOID).exclude(_voided("invoice_id"))

    def not_access(self) -> Self:
        """Most lines are for access. An index finds the others by their refs."""
        return self.filter(end_office="")

    def unreversed(self) -> Self:
        """What stands billed: leaves out reversals, and the lines that they took back."""
        reversals = InvoiceLine.objects.standing().filter(reverses=OuterRef("pk"))
        return self.standing().filter(reverses=None).exclude(Exists(reversals))


class InvoiceLine(models.Model):
    """A `tariffs.engine.lines.Line`, issued."""

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="lines", db_index=False)
    position = models.PositiveIntegerField("line")
    kind = models.CharField(max_length=16, choices=choices_of(LineKind))
    description = models.TextField()
    quantity = ExactField()
    rate = ExactField()
    amount = MoneyField()
    unit = models.CharField(max_length=20, blank=True)
    minutes = models.BigIntegerField(default=0)
    from_date = models.DateField(null=True)
    through_date = models.DateField(null=True)
    tariff = models.CharField(max_length=40, blank=True)
    section = models.CharField(max_length=80, blank=True)
    end_office = models.CharField(max_length=11, blank=True)
    jurisdiction = models.CharField(max_length=16, blank=True)
    direction = models.CharField(max_length=12, blank=True)
    routing = models.CharField(max_length=12, blank=True)
    traffic = models.CharField(max_length=12, blank=True)
    trunk_group = models.CharField(max_length=40, blank=True)
    circuit = models.CharField(max_length=100, blank=True)
    plan = models.CharField(max_length=100, blank=True)
    ref = models.CharField(max_length=200, blank=True)
    reverses = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="reversals", db_index=False, db_constraint=False
    )
    trace = TraceField(default=dict)

    objects = InvoiceLines.as_manager()

    guards = (
        *unchangeable(NEVER_CHANGES),
        # Positions are unique, so once an invoice has its lines there is no room for another.
        Guard(
            "INSERT",
            NEVER_CHANGES,
            "NEW.position NOT BETWEEN 1 AND "
            "COALESCE((SELECT line_count FROM ledger_invoice WHERE number = NEW.invoice_id), 0)",
        ),
    )

    class Meta:
        ordering = ["invoice_id", "position"]
        constraints = [models.UniqueConstraint(fields=["invoice", "position"], name="one_line_per_position")]
        indexes = [
            models.Index(fields=["reverses"], condition=Q(reverses__isnull=False), name="line_reversals"),
            models.Index(fields=["invoice", "ref"], condition=Q(end_office=""), name="lines_not_for_access"),
        ]

    def __str__(self) -> str:
        return f"{self.invoice_id:06} line {self.position}"

    def frozen(self) -> Line:
        values = {field.name: getattr(self, field.name) for field in fields(Line)}
        return replace(Line(**values), kind=LineKind(self.kind))

    def reversal(self, reason: str) -> Line:
        """The line that takes this one back on a later invoice."""
        steps = [f"Takes back line {self.position} of invoice {self.invoice_id:06}: {reason}."]
        trace = {"reverses": {"invoice": f"{self.invoice_id:06}", "line": self.position}, "steps": steps}
        trace |= {key: self.trace[key] for key in self.trace.keys() & {OWN_BILL_DATE}}
        negated = replace(self.frozen(), quantity=0 - self.quantity, amount=0 - self.amount, minutes=-self.minutes)
        return replace(negated, reverses_id=self.pk, trace=trace)


@cache
def _voided(number_field: str) -> Exists:
    return Exists(Invoice.objects.filter(kind=Invoice.Kind.VOID, original=OuterRef(number_field)))
