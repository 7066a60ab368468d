"""A tariff's plans: the list, the page that prices a call, and the tiers and holidays that staff enter."""

import re
from datetime import date
from typing import Any, cast
from urllib.parse import urlencode

from django import forms
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from settlement.staff import cells
from settlement.staff.actions import ActionForm, action
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import StaffPage, page
from settlement.staff.panels import Panel, panel
from tariffs.engine.lines import Hold
from tariffs.engine.money import dollars
from tariffs.engine.terms import WEEKDAYS, Holiday
from tariffs.engine.toll.catalog import Offer
from tariffs.engine.toll.periods import RatePeriods
from tariffs.engine.toll.quote import quote
from tariffs.engine.toll.values import LONGEST_CALL_SECONDS, Call
from tariffs.engine.wording import cite
from tariffs.models import Tariff
from tariffs.operations.plans import add_holiday, set_tiers
from tariffs.queries import TariffBook, toll_books


class CallForm(forms.Form):
    plan = forms.ChoiceField()
    service = forms.ChoiceField(required=False)
    start = forms.DateTimeField(
        required=False,
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
        help_text="In the company's time zone. Left empty, it is now.",
    )
    seconds = forms.IntegerField(min_value=0, max_value=LONGEST_CALL_SECONDS)
    miles = forms.IntegerField(required=False, min_value=0, max_value=25_000, help_text="For a rate by distance.")
    adp = forms.IntegerField(label="ADP", required=False, min_value=0, help_text="A jail's average daily population.")
    payphone = forms.BooleanField(label="From a payphone", required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.catalogs = {book.code: book.plans for book in toll_books()}
        offers = {
            code: [each for each in plans.latest.values() if each.services] for code, plans in self.catalogs.items()
        }
        services = sorted({code for listed in offers.values() for offer in listed for code in offer.services})
        cast(forms.ChoiceField, self.fields["plan"]).choices = [
            (code, sorted((_key(offer), offer.plan.name) for offer in listed)) for code, listed in offers.items()
        ]
        cast(forms.ChoiceField, self.fields["service"]).choices = [
            ("", "The plan's main one"),
            *zip(services, services, strict=True),
        ]

    def clean_start(self) -> Any:
        start = self.cleaned_data["start"] or timezone.now()
        if not 1900 <= start.year < 9000:
            raise forms.ValidationError("Check the year.")
        return timezone.localtime(start)

    def priced(self) -> Panel:
        values = self.cleaned_data
        tariff, _, plan = values["plan"].rpartition("/")
        catalog = self.catalogs[tariff]
        service = values["service"] or catalog.latest[plan].main_service
        measure = getattr(catalog.latest[plan].services.get(service), "banded_by", None)
        if measure and values[measure] is None:
            raise Hold(f"The rate depends on the {self[measure].label}: fill that in.")
        call = Call(values["start"], values["seconds"] * 1000, service, values["miles"], values["payphone"])
        quoted = quote(catalog, plan, call, values["adp"])
        facts = [
            ("Plan", quoted.offer.plan.name),
            ("Call", f"{service}, {call.start:%A %Y-%m-%d %H:%M}"),
            ("Tariff", cite(tariff, quoted.section)),
        ]
        text = " ".join([*quoted.notes, "Taxes are not included."])
        return Panel(f"The call costs {dollars(quoted.amount)}", text=text, facts=facts, steps=quoted.steps)


def _key(offer: Offer) -> str:
    return f"{offer.tariff}/{offer.code}"


@page("price-a-call/", "price_a_call")
class PriceACall(StaffPage):
    title = "Price a call"
    template_name = "admin/price_a_call.html"
    menu = Menu(Section.SERVICES, "calculate", 68)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        query, result = self.request.GET, None
        form = CallForm(query if "seconds" in query else None, initial={"plan": query.get("plan"), "seconds": 60})
        if form.is_valid():
            try:
                result = form.priced()
            except Hold as lack:
                form.add_error(None, str(lack))
        return super().get_context_data(form=form, result=result, **kwargs)


@panel(Tariff, order=60)
def plans(request: HttpRequest, tariff: Tariff) -> Panel | None:
    rows = [
        (
            cells.link(code, f"{reverse('admin:price_a_call')}?{urlencode({'plan': _key(offer)})}")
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


def _tiered(tariff: Tariff) -> list[tuple[str, str]]:
    offers = TariffBook(tariff).plans.latest.values()
    return [(each.code, each.plan.name) for each in offers if each.plan.pool and each.plan.pool.pricing == "volume"]


class TiersForm(ActionForm):
    plan = forms.ChoiceField()
    effective = forms.DateField(help_text="On or before the last day of the first period that should use them.")
    tiers = forms.CharField(
        widget=forms.Textarea({"rows": 8, "placeholder": "599 0.150\n…\n0.100"}),
        help_text="One tier a line: the most minutes that it covers, then its rate. For the last, the rate alone.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        cast(forms.ChoiceField, self.fields["plan"]).choices = _tiered(self.subject)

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
    when=lambda tariff: bool(_tiered(tariff)),
)
def enter_tiers(request: HttpRequest, tariff: Tariff, form: TiersForm) -> str:
    values = form.cleaned_data
    set_tiers(tariff, values["plan"], values["effective"], values["tiers"])
    return f"The tiers of {values['plan']} apply from {values['effective']}."


class HolidayForm(forms.Form):
    name = forms.CharField(max_length=60)
    day = forms.DateField(label="First falls on", help_text="Calls before this day are not affected.")
    repeats = forms.ChoiceField(
        choices=[
            ("date", "On the same date each year"),
            ("weekday", "On the same weekday, such as the fourth Thursday"),
            ("last", "On the month's last such weekday"),
        ]
    )

    def holiday(self) -> Holiday:
        name, day, repeats = (self.cleaned_data[field] for field in ("name", "day", "repeats"))
        if repeats == "date":
            return Holiday.model_validate({"name": name, "month": day.month, "day": day.day})
        week = -1 if repeats == "last" or day.day > 28 else (day.day + 6) // 7
        return Holiday.model_validate(
            {"name": name, "month": day.month, "weekday": WEEKDAYS[day.weekday()], "week": week}
        )


@action(
    Tariff,
    "Add a rate holiday",
    form=HolidayForm,
    description="On a rate holiday, a minute costs the lower of its own rate and the holiday period's.",
    when=lambda tariff: getattr(TariffBook(tariff).part(RatePeriods, date.max), "holiday_period", None) is not None,
)
def add_rate_holiday(request: HttpRequest, tariff: Tariff, form: HolidayForm) -> str:
    add_holiday(tariff, form.holiday(), form.cleaned_data["day"])
    return f"{form.cleaned_data['name']} is a rate holiday from {form.cleaned_data['day']}."
