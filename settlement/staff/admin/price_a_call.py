"""The page that prices one call under a plan, with the working."""

from typing import Any, cast

from django import forms
from django.utils import timezone

from recordkeeping.errors import Refusal
from settlement.reports.call_prices import MOST_MILES, price_a_call
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import StaffPage, page
from settlement.staff.panels import Panel
from tariffs.engine.lines import Hold
from tariffs.engine.money import dollars
from tariffs.engine.toll.catalog import Offer
from tariffs.engine.toll.values import LONGEST_CALL_SECONDS
from tariffs.engine.wording import cite
from tariffs.queries import toll_books


class CallForm(forms.Form):
    plan = forms.ChoiceField()
    service = forms.ChoiceField(required=False)
    start = forms.DateTimeField(
        required=False,
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
        help_text="In the company's time zone. Left empty, it is now.",
    )
    seconds = forms.IntegerField(min_value=0, max_value=LONGEST_CALL_SECONDS)
    miles = forms.IntegerField(required=False, min_value=0, max_value=MOST_MILES, help_text="For a rate by distance.")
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
            (code, sorted((plan_key(offer), offer.plan.name) for offer in listed)) for code, listed in offers.items()
        ]
        cast(forms.ChoiceField, self.fields["service"]).choices = [
            ("", "The plan's main one"),
            *zip(services, services, strict=True),
        ]

    def priced(self) -> Panel:
        values: dict[str, Any] = self.cleaned_data | {"start": self.cleaned_data["start"] or timezone.now()}
        tariff, _, plan = values.pop("plan").rpartition("/")
        call, quoted = price_a_call(self.catalogs[tariff], plan, **values)
        facts = [
            ("Plan", quoted.offer.plan.name),
            ("Call", f"{call.service}, {call.start:%A %Y-%m-%d %H:%M}"),
            ("Tariff", cite(tariff, quoted.section)),
        ]
        text = " ".join([*quoted.notes, "Taxes are not included."])
        return Panel(f"The call costs {dollars(quoted.amount)}", text=text, facts=facts, steps=quoted.steps)


def plan_key(offer: Offer) -> str:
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
            except (Hold, Refusal) as lack:
                form.add_error(None, str(lack))
        return super().get_context_data(form=form, result=result, **kwargs)
