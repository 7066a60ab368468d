from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from accounts.models.carriers import Account
from recordkeeping.entering import EnteredRecord
from recordkeeping.history import history
from recordkeeping.prepared import prepared


class Company(EnteredRecord, models.Model):
    """The company that sends the bills. There is one."""

    class Review(models.TextChoices):
        NONE = "none", "No bills"
        CHANGED = "changed", "First bills, and those that changed by more than the share below"
        ALL = "all", "All bills"

    PRINTED = ("name", "ocn", "address", "remit_to", "payment_instructions", "email", "phone")

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    name = models.CharField(max_length=200)
    ocn = models.CharField("OCN", max_length=4, blank=True, help_text="The operating company number.")
    address = models.TextField(blank=True, max_length=500)
    remit_to = models.TextField(blank=True, max_length=500, help_text="Where payments go, if not to the address.")
    payment_instructions = models.TextField(blank=True, max_length=500, help_text="Bank details, for example.")
    email = models.EmailField(blank=True, help_text="For questions and disputes.")
    phone = models.CharField(max_length=40, blank=True)
    first_invoice_number = models.PositiveIntegerField(
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(900_000_000)],
        help_text="To go on from your old system's numbers. Blank means 1. It is fixed once an invoice is issued.",
    )
    review = models.CharField(
        "require review of",
        max_length=8,
        choices=Review,
        default=Review.NONE,
        help_text="These wait for staff to approve them. The nightly run issues the others.",
    )
    review_percent = models.PositiveSmallIntegerField(
        "unusual change, in percent",
        default=20,
        validators=[MaxValueValidator(1000)],
        help_text="A bill is unusual if its total is up or down on the last one's by more than this.",
    )
    history = history()

    class Meta:
        verbose_name_plural = "company"
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_company")]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.ocn and self.is_new_value("ocn"):
            self.ocn = self.ocn.upper().zfill(4)
        issued = self.first_number_issued()
        if issued and issued != (self.first_invoice_number or 1):
            said = f"Invoices are already numbered from {issued:06}, and the series can have no gap."
            raise ValidationError({"first_invoice_number": said})

    @staticmethod
    def first_number_issued() -> int | None:
        numbered = Account.objects.filter(invoices__kind="invoice")
        return numbered.aggregate(first=models.Min("invoices__number"))["first"]

    def printed(self) -> dict[str, str]:
        """What a document copies, to keep."""
        return {name: getattr(self, name) for name in self.PRINTED}

    @classmethod
    def current(cls) -> "Company":
        """The company, or a blank one if none has been entered."""
        return next(iter(_companies()), None) or cls()


@prepared
def _companies() -> models.QuerySet[Company]:
    return Company.objects.all()
