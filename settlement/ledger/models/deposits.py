"""Deposits are security, not payment: they stay out of the balance until they are credited to it."""

from decimal import Decimal
from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from accounts.models import Account
from accounts.validators import PERCENT
from recordkeeping.fields import ExactField, MoneyField
from recordkeeping.guards import unchangeable
from recordkeeping.history import current_actor
from settlement.ledger.models.entries import Entry

KEPT = "The record of a deposit never changes."


class Deposits(models.QuerySet["Deposit"]):
    def held(self) -> Self:
        return self.exclude(Exists(DepositPayout.objects.filter(deposit=OuterRef("pk"), principal__gt=0)))


class Deposit(models.Model):
    account = models.ForeignKey(Account, models.PROTECT, related_name="deposits")
    received_date = models.DateField("received")
    amount = MoneyField()
    reference = models.CharField(max_length=100, help_text="The check or transfer number.")
    yearly_percent = ExactField("interest, percent a year", validators=PERCENT)
    long_percent = ExactField(
        "interest if held over a year",
        null=True,
        blank=True,
        validators=PERCENT,
        help_text="Where the tariff has a second rate, for the whole time that such a deposit is held.",
    )
    created_at = models.DateTimeField("entered", default=timezone.now)
    created_by = models.CharField("entered by", max_length=200, default=current_actor)

    objects = Deposits.as_manager()

    guards = unchangeable(KEPT)

    class Meta:
        ordering = ["-id"]
        constraints = [models.CheckConstraint(condition=Q(amount__gt=0), name="a_deposit_is_of_something")]

    def __str__(self) -> str:
        return f"Deposit {self.pk}"


class DepositPayout(models.Model):
    """A deposit's interest so far, with the deposit itself unless it is still held."""

    class Way(models.TextChoices):
        CREDITED = "credited", "Credited to the account"
        REFUNDED = "refunded"
        REVERSED = "reversed", "Entered by mistake"

    deposit = models.ForeignKey(Deposit, models.PROTECT, related_name="payouts")
    way = models.CharField(max_length=12, choices=Way)
    paid_date = models.DateField("date")
    principal = MoneyField()
    interest = MoneyField()
    reason = models.TextField()
    entry = models.OneToOneField(Entry, models.PROTECT, null=True, blank=True, related_name="payout")
    created_at = models.DateTimeField("entered", default=timezone.now)
    created_by = models.CharField("entered by", max_length=200, default=current_actor)

    guards = unchangeable(KEPT)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["deposit"], condition=Q(principal__gt=0), name="a_deposit_is_returned_once")
        ]

    def __str__(self) -> str:
        return f"Payout of deposit {self.deposit_id}"

    @property
    def amount(self) -> Decimal:
        return self.principal + self.interest
