"""First terms for a tariff that came as a rate sheet or was typed in. Later versions are amendments."""

from django import forms
from django.db import transaction
from django.http import HttpRequest

from recordkeeping.errors import Refusal
from settlement.staff.actions import action
from settlement.staff.admin.rates import SOURCE
from tariffs.engine.access.factors import USUAL_FACTOR_RULES, FactorRules
from tariffs.engine.terms import Terms
from tariffs.models import Provision, Tariff
from tariffs.operations.filings import record_part

GENERAL_PARTS = (Terms.key, FactorRules.key)


def _days(label: str, help_text: str) -> forms.IntegerField:
    return forms.IntegerField(label=label, help_text=help_text, required=False, min_value=1, max_value=3650)


def _percent(label: str, help_text: str, required: bool) -> forms.DecimalField:
    return forms.DecimalField(
        label=label, help_text=help_text, required=required, min_value=0, max_value=100, decimal_places=4
    )


class TermsForm(forms.Form):
    effective_date = forms.DateField(help_text="On or before the first bill date that they should govern.")
    due = _days("Days to pay", "Left empty, a bill is due on the next bill date.")
    late_percent = _percent("Late charge, in percent a month", "Left empty, there is none.", required=False)
    billing_limit = _days("Days in which usage must be billed", "Left empty, there is no limit.")
    dispute_limit = _days("Days in which a bill may be disputed", "Left empty, there is no limit.")
    piu = _percent(
        "Default PIU, in percent", "For a carrier whose PIU is neither reported nor measured.", required=True
    )
    pvu = forms.BooleanField(label="The PVU moves intrastate VoIP minutes to the interstate rates", required=False)

    def parts(self) -> list[Terms | FactorRules]:
        values = self.cleaned_data
        dated = {"effective": values["effective_date"]}
        terms = {name: {"days": values[name]} for name in ("due", "billing_limit", "dispute_limit") if values[name]}
        if values["late_percent"]:
            terms["late_charge"] = {"monthly_percent": values["late_percent"]}
        factors = {"piu": {"default": values["piu"]}, "pvu": {"applies": values["pvu"]}}
        return [Terms.model_validate(dated | terms), FactorRules.model_validate(dated | factors)]


def _has_no_terms(tariff: Tariff) -> bool:
    return not Provision.objects.filter(tariff__in=tariff.lineage(), key__in=GENERAL_PARTS).exists()


@action(
    Tariff,
    "Set the terms",
    icon="gavel",
    description="For holidays, a daily late charge or a discount, amend these afterwards or upload a tariff file.",
    form=TermsForm,
    initial=lambda tariff: {"piu": USUAL_FACTOR_RULES.piu.default, "pvu": USUAL_FACTOR_RULES.pvu.applies},
    when=_has_no_terms,
)
def set_terms(request: HttpRequest, tariff: Tariff, form: TermsForm) -> str:
    if not _has_no_terms(tariff):
        raise Refusal(f"{tariff} has terms already. Amend them under Provisions.")
    with transaction.atomic():
        for part in form.parts():
            record_part(tariff, part, SOURCE)
    return f"The terms of {tariff} are on file."
