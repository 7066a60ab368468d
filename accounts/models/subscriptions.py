"""The toll, WATS and prepaid plans that accounts take."""

from datetime import date

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import F, Q

from accounts.models.carriers import Account
from recordkeeping.entering import EnteredRecord
from recordkeeping.history import history
from tariffs.engine.names import suggestion
from tariffs.engine.toll.catalog import Offer
from tariffs.engine.toll.codes import dialed_digits
from tariffs.engine.toll.values import Enrollment
from tariffs.engine.wording import in_section
from tariffs.queries import TariffBook


class Subscription(EnteredRecord, models.Model):
    account = models.ForeignKey(Account, models.PROTECT, related_name="subscriptions")
    plan = models.CharField(max_length=100, help_text="A plan of the account's tariff, such as business-anytime-500.")
    start_date = models.DateField()
    stop_date = models.DateField(null=True, blank=True, help_text="The first day without the plan.")
    lines = models.PositiveIntegerField(
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(100_000)],
        help_text="For a plan priced by the line. To add lines from a later day, add a subscription.",
    )
    number = models.CharField(
        max_length=24, blank=True, help_text="The telephone number, to tell its calls from another subscription's."
    )
    term_months = models.PositiveSmallIntegerField(
        null=True, blank=True, validators=[MaxValueValidator(240)], help_text="The term signed, if any."
    )
    adp = models.PositiveIntegerField(
        "ADP", null=True, blank=True, help_text="The facility's average daily population, for a jail's rates."
    )
    existing_customer = models.BooleanField(
        default=False,
        help_text="For a plan that is open to existing customers only: this customer had it before its start here.",
    )
    upload = models.ForeignKey("accounts.Upload", models.PROTECT, null=True, editable=False, related_name="+")
    history = history()

    years_ahead = {"stop_date": 30}
    rules = {"number": RegexValidator(r"^[0-9\s()+./-]+\Z", "Write the number in digits.")}

    class Meta:
        ordering = ["account_id", "start_date", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["account", "plan", "number", "start_date"],
                name="one_subscription_per_plan_number_and_start",
                violation_error_message="That subscription is already on file.",
            ),
            models.CheckConstraint(
                condition=Q(stop_date=None) | Q(stop_date__gte=F("start_date")),
                name="subscription_stops_after_it_starts",
                violation_error_message="A subscription cannot stop before it starts.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.plan} {self.number}".strip() + f" from {self.start_date}"

    def clean(self) -> None:
        """Put the plan and number in their standard spelling, and see that the plan has all it needs."""
        if not (self.account_id and self.plan and self.start_date):
            return
        book = TariffBook(self.account.tariff)
        offers = book.plans.latest
        if (code := book.plans.plan_named(self.plan)) is None:
            raise ValidationError({"plan": f"{book.code} has no such plan. {suggestion(self.plan, offers)}"})
        if self.number and not dialed_digits(self.number):
            raise ValidationError({"number": "Write the number in digits."})
        self.plan, self.number, self.term_months = code, dialed_digits(self.number), self.term_months or None
        if self.adp is None and any(service.banded_by == "adp" for service in offers[code].services.values()):
            raise ValidationError({"adp": f"The rates of {code} depend on the facility's average daily population."})
        self._check_others(offers)
        if (plan := offers[code].plan).existing_customers_only and not self._is_existing_customer():
            raise ValidationError(
                {
                    "plan": f"{plan.name} is open to existing customers only{in_section(plan.section)}. If this "
                    "customer already had it, give the day that it began, or mark it as an existing customer."
                }
            )

    def _is_existing_customer(self) -> bool:
        if self.existing_customer or not self.is_new_service:
            return True
        same_plan = self.account.subscriptions.filter(plan=self.plan)
        unchanged = Q(pk=self.pk, start_date=self.start_date, existing_customer=False)
        # CBTS §5 lets a customer go on with the plan when its term ends.
        continued = ~Q(pk=self.pk) & Q(start_date__lt=self.start_date) & ~Q(stop_date__lt=self.start_date)
        return same_plan.filter(unchanged | continued).exists()

    def _check_others(self, offers: dict[str, Offer]) -> None:
        others = self.account.subscriptions.exclude(pk=self.pk).filter(start_date__lt=self.stop_date or date.max)
        plan = offers[self.plan].plan
        for other in others.exclude(stop_date__lte=self.start_date).exclude(stop_date=F("start_date")):
            if other.plan in offers and bool(offers[other.plan].plan.prepaid) != bool(plan.prepaid):
                raise ValidationError({"plan": f"The account has {other}. Prepaid and billed plans cannot share one."})
            if (other.plan, other.number) == (self.plan, self.number) and not plan.by_the_line:
                raise ValidationError({"start_date": f"The account already has {other}. Give that one a stop first."})

    @property
    def is_new_service(self) -> bool:
        """As against one brought over from another system, which began before its account did here."""
        return self.start_date >= self.account.start_date

    def frozen(self) -> Enrollment:
        """It ends with its account, if not before."""
        stop = min(filter(None, (self.stop_date, self.account.stop_date)), default=None)
        return Enrollment(
            self.pk, self.plan, self.start_date, stop, self.lines, self.number, self.term_months, self.adp
        )
