"""Requests to prove a factor."""

from datetime import date
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q

from accounts.models.evidence import Evidence
from recordkeeping.entering import EnteredRecord
from recordkeeping.history import current_actor, history
from tariffs.engine.access.factors import FactorKind


class Verifications(models.QuerySet["Verification"]):
    def for_carrier_to_answer(self) -> Self:
        return self.filter(satisfied_date=None, answered_date=None).exclude(kind=FactorKind.PVU_P)

    def overdue(self, today: date) -> Self:
        return self.for_carrier_to_answer().filter(due_date__lt=today)

    def for_staff(self) -> Self:
        """The carrier's own requests, and its answers that have not been judged."""
        return self.filter(Q(kind=FactorKind.PVU_P) | Q(answered_date__isnull=False), satisfied_date=None)


class Verification(EnteredRecord, models.Model):
    """One side's request that the other prove a factor (Cox §2.20.7, §3.6.3.8)."""

    class Status(models.TextChoices):
        OPEN = "open", "Awaiting an answer"
        ANSWERED = "answered", "Answered, under review"
        SATISFIED = "satisfied"

    account = models.ForeignKey("accounts.Account", models.PROTECT, related_name="verifications")
    kind = models.CharField(
        "factor",
        max_length=12,
        choices=[(k.value, k.value) for k in (FactorKind.PIU, FactorKind.PVU_C, FactorKind.PVU_P)],
        help_text="The company asks about a PIU or a PVU-C, and the carrier about the PVU-P.",
    )
    requested_date = models.DateField()
    due_date = models.DateField(null=True, editable=False)
    reason = models.TextField("what is asked for", blank=True, max_length=4000)
    after_deviation = models.BooleanField(
        "after a deviation",
        default=False,
        help_text="An audit found the reported PIU far off, which lifts the yearly limit on asking for its data.",
    )
    # The day of the answer that staff have yet to judge, or that they accepted.
    answered_date = models.DateField(null=True, blank=True)
    satisfied_date = models.DateField(null=True, blank=True)
    history = history()

    objects = Verifications.as_manager()

    class Meta:
        verbose_name = "verification request"
        ordering = ["-requested_date", "-id"]

    def __str__(self) -> str:
        return f"Request of {self.requested_date} to verify the {self.kind}"

    def clean(self) -> None:
        if self.after_deviation and self.kind != FactorKind.PIU:
            raise ValidationError({"after_deviation": "A deviation lifts the limit for a PIU only."})
        if self.satisfied_date and self.requested_date and self.satisfied_date < self.requested_date:
            raise ValidationError(f"A request made on {self.requested_date} cannot be satisfied before that day.")

    @property
    def by_carrier(self) -> bool:
        return self.kind == FactorKind.PVU_P

    @property
    def status(self) -> Status:
        if self.satisfied_date:
            return self.Status.SATISFIED
        return self.Status.ANSWERED if self.answered_date else self.Status.OPEN


class Reply(EnteredRecord, models.Model):
    """What either side has said or sent about a verification request."""

    verification = models.ForeignKey(Verification, models.CASCADE, related_name="replies")
    from_carrier = models.BooleanField()
    sent_date = models.DateField()
    sent_by = models.CharField(max_length=200, default=current_actor)
    text = models.TextField(max_length=4000)
    document = models.ForeignKey(Evidence, models.PROTECT, null=True, editable=False, related_name="+")

    class Meta:
        verbose_name_plural = "replies"
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Reply of {self.sent_date}"
