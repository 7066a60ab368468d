"""First terms for a tariff that came as a rate sheet or was typed in. Later versions are amendments."""

from django import forms
from django.http import HttpRequest

from settlement.staff.actions import action
from settlement.staff.admin.rates import SOURCE
from tariffs.engine.access.factors import USUAL_FACTOR_RULES
from tariffs.models import Tariff
from tariffs.operations.terms import MOST_DAILY_FACTOR, MOST_DAYS, has_no_terms, set_first_terms


def _days(label: str, help_text: str) -> forms.IntegerField:
    return forms.IntegerField(label=label, help_text=help_text, required=False, min_value=1, max_value=MOST_DAYS)


def _percent(label: str, help_text: str, required: bool) -> forms.DecimalField:
    return forms.DecimalField(
        label=label, help_text=help_text, required=required, min_value=0, max_value=100, decimal_places=4
    )


class TermsForm(forms.Form):
    effective_date = forms.DateField(help_text="On or before the first bill date that they should govern.")
    due = _days("Days to pay", "Left empty, a bill is due on the next bill date.")
    late_percent = _percent("Late charge, in percent a month", "Left empty, there is none.", required=False)
    late_daily_factor = forms.DecimalField(
        label="Or as a daily factor",
        help_text="As the tariff prints it, such as 0.000292.",
        required=False,
        min_value=0,
        max_value=MOST_DAILY_FACTOR,
        decimal_places=10,
        widget=forms.TextInput,
    )
    compounded = forms.BooleanField(label="The daily factor is compounded", required=False)
    billing_limit = _days("Days in which usage must be billed", "Left empty, there is no limit.")
    dispute_limit = _days("Days in which a bill may be disputed", "Left empty, there is no limit.")
    piu = _percent(
        "Default PIU, in percent", "For a carrier whose PIU is neither reported nor measured.", required=True
    )
    pvu = forms.BooleanField(label="The PVU moves intrastate VoIP minutes to the interstate rates", required=False)
    pvu_terminating = forms.BooleanField(label="It does so for terminating minutes too", required=False)
    unknown_floor = _percent(
        "Floor on unidentified traffic, in percent",
        "Terminating minutes of unknown jurisdiction beyond this share are intrastate. Left empty, there is none.",
        required=False,
    )


@action(
    Tariff,
    "Set the terms",
    icon="gavel",
    description="For holidays or a discount, amend these afterwards or upload a tariff file.",
    form=TermsForm,
    initial=lambda tariff: {"piu": USUAL_FACTOR_RULES.piu.default, "pvu": USUAL_FACTOR_RULES.pvu.applies},
    when=has_no_terms,
)
def set_terms(request: HttpRequest, tariff: Tariff, form: TermsForm) -> str:
    set_first_terms(tariff, SOURCE, **form.cleaned_data)
    return f"The terms of {tariff} are on file."
