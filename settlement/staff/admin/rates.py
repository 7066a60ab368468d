"""Usage rates. One that has been billed is never edited: a later rate follows it, or a correction supersedes it."""

from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from unfold.widgets import UnfoldAdminSelectWidget

from settlement.staff import cells
from settlement.staff.actions import action
from settlement.staff.base import StaffAdmin
from settlement.staff.filters import ConditionFilter
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from tariffs.engine.rates import ALL, NO_FIGURE, Place, Scope, UsageRate
from tariffs.models import Rate
from tariffs.operations.rates import end_rate, enter_rate, supersede_rate

SOURCE = "staff page"


class Standing(ConditionFilter):
    title = parameter_name = "standing"
    conditions = {
        "future": ("Not yet in effect", lambda rows, today: rows.filter(superseded_at=None, effective_date__gt=today)),
        "billed": ("Billed", lambda rows, today: rows.filter(billed=True)),
        "superseded": ("Superseded", lambda rows, today: rows.exclude(superseded_at=None)),
    }


def price(rate: Decimal | None, mirrors: str = "", unpriced: bool = False) -> Any:
    if unpriced:
        return cells.in_place_of_figure(NO_FIGURE.capitalize())
    if rate is not None:
        return cells.money(rate)
    return cells.in_place_of_figure("Interstate rates" if mirrors in ("", ALL) else f"Interstate {mirrors}")


def scope_name(scope: Scope) -> str:
    return str(scope).capitalize().replace("8yy", "8YY")


def traffic_and_place(rate: UsageRate) -> str:
    return ", ".join(filter(None, [scope_name(rate.scope), str(rate.place)]))


def standing_of(rate: Rate) -> Any:
    if rate.superseded_at:
        return cells.badge("Superseded", "warning")
    return cells.badge("Billed", "info") if rate.billed else cells.badge("Not billed yet")


class RateForm(forms.ModelForm):
    wider = forms.ChoiceField(
        label="If it is wider than older rates",
        choices=[
            ("", "Stop and tell me"),
            ("replace", "Replace: give this price to all that the element already charges"),
            ("add", "Add: keep the narrower rates, and charge the rest of the traffic too"),
        ],
        required=False,
        widget=UnfoldAdminSelectWidget,
    )


@admin.register(Rate)
class RateAdmin(StaffAdmin):
    form = RateForm
    fieldsets = (
        (None, {"fields": ("tariff", "element", "unit", "rate", "mirrors", "effective_date", "until_date", "section")}),
        ("Which traffic", {"fields": (*Scope._fields, "wider")}),
        ("Where", {"fields": Place._fields}),
    )
    menu = Menu(Section.TARIFFS, "sell", 20)
    list_display = ("element", "tariff", "scope", "price", "unit", "effective_date", "until_date", "standing")
    list_filter = ("tariff", Standing, "effective_date", "unit", "jurisdiction", "direction", "routing", "traffic")
    search_fields = ("element", "tariff__code", "section", "zone")
    export_fields = ("section", "source")

    @admin.display(description="traffic")
    def scope(self, rate: Rate) -> str:
        return traffic_and_place(rate.frozen(""))

    @admin.display(description="rate")
    def price(self, rate: Rate) -> Any:
        return price(rate.rate, rate.mirrors, rate.unpriced)

    @admin.display(description="standing")
    def standing(self, rate: Rate) -> Any:
        return standing_of(rate)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request) and not (obj and obj.billed)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request, obj)

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj is None or self.has_change_permission(request, obj):
            return self.fieldsets
        shown = ((title, [name for name in each["fields"] if name != "wider"]) for title, each in self.fieldsets)
        return [(title, {"fields": fields}) for title, fields in shown]

    def formfield_for_choice_field(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        choices = db_field.get_choices(include_blank=db_field.blank, blank_choice=[("", "Any")])
        return super().formfield_for_choice_field(db_field, request, choices=choices, **kwargs)

    def save_model(self, request: HttpRequest, obj: Rate, form: Any, change: bool) -> None:
        wider = form.cleaned_data["wider"]
        first, *others = enter_rate(obj, SOURCE, replace=wider == "replace", add=wider == "add")
        obj.pk = first.pk
        obj.refresh_from_db()
        for other in others:
            messages.success(request, f"Also set: {other}.")


class FigureForm(forms.Form):
    rate = forms.DecimalField(min_value=0, max_digits=22, decimal_places=10, required=False, widget=forms.TextInput)
    interstate = forms.BooleanField(label="Use the interstate tariff's rates in place of a figure", required=False)
    mirrors = forms.CharField(
        label="Interstate element",
        max_length=100,
        required=False,
        help_text="With the box ticked: the name of the one to charge, or 'all' for every one.",
    )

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
    new = {name: form.cleaned_data[name] for name in ("rate", "mirrors", "effective_date")}
    later = Rate(**same, **rate.scope._asdict(), **rate.place._asdict(), **new)
    enter_rate(later, SOURCE)
    messages.success(request, f"Added {later}.")
    return redirect(cells.record_url(later))


class LastDayForm(forms.Form):
    until = forms.DateField(label="Last day", required=False, help_text="Left empty, the rate has no end.")


@action(
    Rate,
    "End",
    icon="event_busy",
    description="After its last day this rate no longer applies, and nor does the one that it followed.",
    form=LastDayForm,
    when=lambda rate: not rate.superseded_at,
)
def end(request: HttpRequest, rate: Rate, form: LastDayForm) -> HttpResponse:
    end_rate(rate, form.cleaned_data["until"], SOURCE)
    messages.success(request, f"Now on file: {rate}.")
    return redirect(cells.record_url(rate))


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
    right = supersede_rate(rate, form.cleaned_data["rate"], SOURCE, form.cleaned_data["mirrors"])
    messages.success(request, f"Superseded by {right}.")
    return redirect(cells.record_url(right))


@panel(Rate)
def through_time(request: HttpRequest, rate: Rate) -> Panel:
    same = rate.tariff.rates.filter(element=rate.element, **rate.scope._asdict(), **rate.place._asdict())
    return Panel(
        f"{rate.element}, {rate.frozen('').applies_to}, through time",
        header=("From", "Last day", "Rate", "Standing", "Came from"),
        rows=[
            (
                cells.record_link(each, each.effective_date),
                each.until_date,
                price(each.rate, each.mirrors, each.unpriced),
                standing_of(each),
                each.source or None,
            )
            for each in same.order_by("-effective_date", "-pk")
        ],
    )
