"""A tariff's plans: the list, and the tiers and holidays that staff enter."""

import re
from datetime import date
from typing import Any, cast
from urllib.parse import urlencode

from django import forms
from django.http import HttpRequest
from django.urls import reverse

from settlement.staff import cells
from settlement.staff.actions import ActionForm, action
from settlement.staff.admin.price_a_call import plan_key
from settlement.staff.panels import Panel, panel
from tariffs.engine.toll.periods import RatePeriods
from tariffs.models import Tariff
from tariffs.operations.plans import REPEATS, add_holiday, set_tiers, tiered_plans, yearly_holiday
from tariffs.queries import TariffBook


@panel(Tariff, order=60)
def plans(request: HttpRequest, tariff: Tariff) -> Panel | None:
    rows = [
        (
            cells.link(code, f"{reverse('admin:price_a_call')}?{urlencode({'plan': plan_key(offer)})}")
            if offer.services
            else code,
            offer.plan.name + (" (existing customers only)" if offer.plan.existing_customers_only else ""),
            offer.plan.section,
            cells.money(offer.plan.monthly.amount if offer.plan.monthly else None),
            ", ".join(offer.plan.services or offer.services),
        )
        for code, offer in sorted(TariffBook(tariff).plans.latest.items())
    ]
    header = ("Code", "Plan", "Section", "A month", "Services")
    return (
        Panel("Calling plans", "Pick a plan to price a call under it.", header=header, rows=rows, wide=True)
        if rows
        else None
    )


class TiersForm(ActionForm):
    plan = forms.ChoiceField()
    effective = forms.DateField(help_text="On or before the last day of the first period that should use them.")
    tiers = forms.CharField(
        widget=forms.Textarea({"rows": 8, "placeholder": "599 0.150\n…\n0.100"}),
        help_text="One tier a line: the most minutes that it covers, then its rate. For the last, the rate alone.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        cast(forms.ChoiceField, self.fields["plan"]).choices = list(tiered_plans(self.subject).items())

    def clean_tiers(self) -> list[dict[str, str]]:
        tiers = []
        for line in filter(str.strip, self.cleaned_data["tiers"].splitlines()):
            if not (match := re.fullmatch(r"\s*(?:([0-9][0-9,]*)\s+)?\$?([0-9]*\.[0-9]+)\s*", line)):
                raise forms.ValidationError(f"“{line}” is not a bound and a rate, such as 599 0.150.")
            tiers.append({"rate": match[2]} | ({"up_to": match[1].replace(",", "")} if match[1] else {}))
        return tiers


@action(
    Tariff,
    "Enter usage tiers",
    form=TiersForm,
    description="Copy all the tiers from the filed tariff. The tier that a month reaches prices all its minutes.",
    when=lambda tariff: bool(tiered_plans(tariff)),
)
def enter_tiers(request: HttpRequest, tariff: Tariff, form: TiersForm) -> str:
    values = form.cleaned_data
    set_tiers(tariff, values["plan"], values["effective"], values["tiers"])
    return f"The tiers of {values['plan']} apply from {values['effective']}."


class HolidayForm(forms.Form):
    name = forms.CharField(max_length=60)
    day = forms.DateField(label="First falls on", help_text="Calls before this day are not affected.")
    repeats = forms.ChoiceField(choices=REPEATS)


@action(
    Tariff,
    "Add a rate holiday",
    form=HolidayForm,
    description="On a rate holiday, a minute costs the lower of its own rate and the holiday period's.",
    when=lambda tariff: getattr(TariffBook(tariff).part(RatePeriods, date.max), "holiday_period", None) is not None,
)
def add_rate_holiday(request: HttpRequest, tariff: Tariff, form: HolidayForm) -> str:
    add_holiday(tariff, yearly_holiday(**form.cleaned_data), form.cleaned_data["day"])
    return f"{form.cleaned_data['name']} is a rate holiday from {form.cleaned_data['day']}."
