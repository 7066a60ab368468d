"""The set-up guide's forms. Each asks for the least that a first bill needs."""

from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Count, Sum

from accounts.models import Account, Carrier, Company, Factor
from accounts.validators import validate_cic
from recordkeeping.errors import Refusal
from settlement.ledger.models import BroughtBalance
from settlement.ledger.queries.brought import highest_old_number
from settlement.staff import cells
from settlement.staff.panels import Panel
from settlement.usage.operations.suspense import release_suspense
from settlement.web.forms import PercentField
from tariffs.engine.access.factors import FactorKind
from tariffs.engine.calendar import DAY
from tariffs.engine.starters import Purpose
from tariffs.engine.traffic import Direction, Jurisdiction, Traffic, Unit
from tariffs.models import Rate, Tariff
from tariffs.operations.rates import enter_rate

CHOSEN_TARIFF, NO_BALANCES = "setup_tariff", "setup_no_balances"
# Where the session keeps the tariffs that were chosen or copied.
CHOSEN = {Purpose.INTRASTATE: CHOSEN_TARIFF, Purpose.INTERSTATE: "setup_interstate", Purpose.LOCAL: "setup_local"}


def chosen(session: Any, purpose: Purpose) -> Tariff | None:
    return Tariff.objects.filter(pk=session.get(CHOSEN[purpose])).first()


def interstate_tariff(session: Any) -> Tariff | None:
    """A tariff with interstate rates. Rates that name no jurisdiction count only outside the company's own tariff."""
    if copied := chosen(session, Purpose.INTERSTATE):
        return copied
    priced = Rate.objects.exclude(rate=None, unpriced=False).select_related("tariff").order_by("tariff__code")
    found = priced.filter(jurisdiction=Jurisdiction.INTERSTATE).first()
    own = session.get(CHOSEN_TARIFF) or Account.objects.values_list("tariff", flat=True).first()
    if own and not found:
        found = priced.filter(jurisdiction="").exclude(tariff=own).first()
    return found.tariff if found else None


def _exact(label: str, help_text: str = "", **options: Any) -> forms.DecimalField:
    figure: dict[str, Any] = {
        "min_value": Decimal(0),
        "max_digits": 22,
        "decimal_places": 10,
        "widget": forms.TextInput,
    }
    return forms.DecimalField(label=label, help_text=help_text, **figure, **options)


class StepForm(forms.Form):
    def __init__(self, *args: Any, session: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.session = session


class TariffField(forms.ModelChoiceField):
    def label_from_instance(self, tariff: Any) -> str:
        return ", ".join(filter(None, (tariff.code, tariff.name)))


class CompanyForm(forms.ModelForm):
    class Meta:
        model = Company
        fields = Company.PRINTED

    def __init__(self, session: Any, **kwargs: Any) -> None:
        super().__init__(instance=Company.current(), **kwargs)


class TariffForm(StepForm):
    tariff = TariffField(Tariff.objects.all(), widget=forms.RadioSelect)

    def save(self) -> None:
        self.session[CHOSEN_TARIFF] = self.cleaned_data["tariff"].pk


class InterstateRatesForm(StepForm):
    code = forms.CharField(label="A short name for the tariff", max_length=40, initial="FCC-1")
    effective_date = forms.DateField(help_text="On or before the first day that you will bill.")
    originating = _exact("Originating minute", "Such as 0.004. Enter 0 for what is free.")
    toll_free = _exact("Originating 8YY minute")
    terminating = _exact("Terminating minute")
    query = _exact("8YY query")

    def save(self) -> None:
        values = self.cleaned_data
        tariff, _ = Tariff.objects.get_or_create(code=values["code"].upper(), defaults={"name": "Interstate access"})
        minute = {"element": "Switched access", "unit": Unit.MINUTE}
        rates = {
            "originating": {**minute, "direction": Direction.ORIGINATING, "traffic": Traffic.REGULAR},
            "toll_free": {**minute, "direction": Direction.ORIGINATING, "traffic": Traffic.TOLL_FREE},
            "terminating": {**minute, "direction": Direction.TERMINATING},
            "query": {"element": "8YY query", "unit": Unit.QUERY},
        }
        common = {"tariff": tariff, "jurisdiction": Jurisdiction.INTERSTATE, "effective_date": values["effective_date"]}
        for name, fields in rates.items():
            enter_rate(Rate(rate=values[name], **common, **fields), "set-up guide")


class PvuForm(StepForm):
    default = PercentField(label="Default PVU, in percent", help_text="20 means 20%.")
    ours = PercentField(
        label="Your own PVU-P, in percent", help_text="Needed once a carrier reports a PVU-C.", required=False
    )
    from_date = forms.DateField(label="For bills dated from", help_text="On or before your first bill date.")

    def save(self) -> None:
        values = self.cleaned_data
        for kind, percent in ((FactorKind.PVU_DEFAULT, values["default"]), (FactorKind.PVU_P, values["ours"])):
            if percent is not None:
                factor = Factor(kind=kind, percent=percent, received_date=values["from_date"] - DAY)
                factor.full_clean()
                factor.save()


class AccountForm(forms.ModelForm):
    carrier_name = forms.CharField(label="Carrier", max_length=200)
    cic = forms.CharField(
        label="CIC", required=False, validators=[validate_cic], help_text="If your usage names carriers by CIC."
    )
    field_order = ("carrier_name", "ban", "cic")

    class Meta:
        model = Account
        fields = ("ban", "tariff", "interstate_tariff", "local_tariff", "bill_day", "start_date", "email", "address")

    def __init__(self, *args: Any, session: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial.update(tariff=session.get(CHOSEN_TARIFF), interstate_tariff=interstate_tariff(session))
        self.initial["local_tariff"] = chosen(session, Purpose.LOCAL)

    def save(self, commit: bool = True) -> Account:
        name = self.cleaned_data["carrier_name"]
        self.instance.carrier, _ = Carrier.objects.get_or_create(name__iexact=name, defaults={"name": name})
        account = super().save()
        if self.cleaned_data["cic"]:
            account.cics.create(code=self.cleaned_data["cic"])
        release_suspense()
        return account


class FileForm(forms.Form):
    file = forms.FileField(max_length=255, help_text="CSV or Excel. It is checked before anything is loaded.")


class BalancesForm(StepForm):
    """It has no fields, as balances come by file. Sending it says that there are no more."""

    @property
    def panel(self) -> Panel | None:
        sums = BroughtBalance.objects.brought().aggregate(count=Count("pk"), total=Sum("total"))
        facts = [("Invoices and credits", cells.number(sums["count"])), ("Total", cells.money(sums["total"]))]
        text = "The total should be that of your old system's ageing."
        links = [("See them", cells.list_url(BroughtBalance))]
        return Panel("Brought in so far", text, facts, links=links) if sums["count"] else None

    def save(self) -> None:
        self.session[NO_BALANCES] = True


class NumbersForm(forms.ModelForm):
    class Meta:
        model = Company
        fields = ("first_invoice_number",)

    def __init__(self, session: Any, **kwargs: Any) -> None:
        super().__init__(instance=Company.current(), **kwargs)
        field, highest = self.fields["first_invoice_number"], highest_old_number()
        field.required = True
        field.help_text = "One more than the last invoice that your old system issued, paid or not."
        if highest:
            field.help_text += f" The highest number that you brought in is {highest}."
        if not self.initial["first_invoice_number"]:
            self.initial["first_invoice_number"] = Company.first_number_issued() or (None if highest else 1)

    def save(self, commit: bool = True) -> Company:
        if not Company.objects.exists():
            raise Refusal("Enter your company first, in step 1.")
        return super().save()
