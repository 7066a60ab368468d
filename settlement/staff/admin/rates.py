"""Usage rates. One that has been billed is never edited: a later rate follows it, or a correction supersedes it."""

from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from settlement.staff import cells
from settlement.staff.actions import action
from settlement.staff.base import StaffAdmin
from settlement.staff.filters import ConditionFilter
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from tariffs.engine.rates import Scope
from tariffs.models import Rate
from tariffs.operations.rates import enter_rate, supersede_rate

SOURCE = "staff page"


class Standing(ConditionFilter):
    title = parameter_name = "standing"
    conditions = {
        "future": ("Not yet in effect", lambda rows, today: rows.filter(superseded_at=None, effective_date__gt=today)),
        "billed": ("Billed", lambda rows, today: rows.filter(billed=True)),
        "superseded": ("Superseded", lambda rows, today: rows.exclude(superseded_at=None)),
    }


def price(rate: Decimal | None) -> Any:
    return cells.in_place_of_figure("Interstate rates") if rate is None else cells.money(rate)


def scope_name(scope: Scope) -> str:
    return str(scope).capitalize().replace("8yy", "8YY")


def standing_of(rate: Rate) -> Any:
    if rate.superseded_at:
        return cells.badge("Superseded", "warning")
    return cells.badge("Billed", "info") if rate.billed else cells.badge("Not billed yet")


@admin.register(Rate)
class RateAdmin(StaffAdmin):
    menu = Menu(Section.TARIFFS, "sell", 20)
    list_display = ("element", "tariff", "scope", "price", "unit", "effective_date", "standing")
    list_filter = ("tariff", Standing, "effective_date", "unit", "jurisdiction", "direction", "routing", "traffic")
    search_fields = ("element", "tariff__code", "section")
    export_fields = ("section", "source")

    @admin.display(description="traffic")
    def scope(self, rate: Rate) -> str:
        return scope_name(rate.scope)

    @admin.display(description="rate")
    def price(self, rate: Rate) -> Any:
        return price(rate.rate)

    @admin.display(description="standing")
    def standing(self, rate: Rate) -> Any:
        return standing_of(rate)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request) and not (obj and obj.billed)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request, obj)

    def formfield_for_choice_field(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        choices = db_field.get_choices(include_blank=db_field.blank, blank_choice=[("", "Any")])
        return super().formfield_for_choice_field(db_field, request, choices=choices, **kwargs)

    def save_model(self, request: HttpRequest, obj: Rate, form: Any, change: bool) -> None:
        enter_rate(obj, SOURCE)


class FigureForm(forms.Form):
    rate = forms.DecimalField(min_value=0, max_digits=22, decimal_places=10, required=False, widget=forms.TextInput)
    interstate = forms.BooleanField(label="Use the interstate tariff's rates in place of a figure", required=False)

    def clean(self) -> None:
        if "rate" in self.cleaned_data and (self.cleaned_data["rate"] is None) != self.cleaned_data["interstate"]:
            self.add_error("rate", "Give a figure in dollars, or tick the box, but not both.")


class LaterRateForm(FigureForm):
    effective_date = forms.DateField()
    field_order = ("effective_date",)


@action(
    Rate,
    "Change from a date",
    icon="event_upcoming",
    description="Adds a rate for the same traffic. This one goes on pricing the days before.",
    form=LaterRateForm,
)
def change_from(request: HttpRequest, rate: Rate, form: LaterRateForm) -> HttpResponse:
    same = {"tariff": rate.tariff, "element": rate.element, "unit": rate.unit, "section": rate.section}
    new = {name: form.cleaned_data[name] for name in ("rate", "effective_date")}
    later = Rate(**same, **rate.scope._asdict(), **new)
    enter_rate(later, SOURCE)
    messages.success(request, f"Added {later}.")
    return redirect(cells.record_url(later))


@action(
    Rate,
    "Supersede",
    icon="published_with_changes",
    description="For a rate that was billed and was wrong. The right one takes its place from the same date. "
    "Issued invoices do not change: void and rebill those that should.",
    form=FigureForm,
    when=lambda rate: rate.billed and not rate.superseded_at,
)
def supersede(request: HttpRequest, rate: Rate, form: FigureForm) -> HttpResponse:
    right = supersede_rate(rate, form.cleaned_data["rate"], SOURCE)
    messages.success(request, f"Superseded by {right}.")
    return redirect(cells.record_url(right))


@panel(Rate)
def through_time(request: HttpRequest, rate: Rate) -> Panel:
    versions = rate.tariff.rates.filter(element=rate.element, **rate.scope._asdict()).order_by("-effective_date", "-pk")
    return Panel(
        f"{rate.element}, {rate.scope} traffic, through time",
        header=("From", "Rate", "Standing", "Came from"),
        rows=[
            (cells.record_link(each, each.effective_date), price(each.rate), standing_of(each), each.source or None)
            for each in versions
        ],
    )
