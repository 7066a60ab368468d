"""Tariffs as of any date, and their provisions."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from settlement.documents.words import long_date
from settlement.staff import cells
from settlement.staff.actions import action
from settlement.staff.admin.rates import SOURCE, price, traffic_and_place
from settlement.staff.base import ReadOnlyAdmin, StaffAdmin
from settlement.staff.clauses import readable, words
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.web.roles import Role, has_role
from tariffs.engine.filing import PARTS
from tariffs.engine.traffic import unit_name
from tariffs.models import Provision, Rate, Tariff
from tariffs.operations.filings import amend_provision, clauses_as_text
from tariffs.operations.terms import GENERAL_PARTS
from tariffs.queries import TariffBook


class TariffForm(forms.ModelForm):
    def clean_code(self) -> str:
        return self.cleaned_data["code"].upper()


@admin.register(Tariff)
class TariffAdmin(StaffAdmin):
    menu = Menu(Section.TARIFFS, "menu_book", 10)
    form = TariffForm
    list_display = ("code", "name", "issuer", "state", "extends")
    search_fields = ("code", "name", "issuer")


@panel(Tariff, order=10)
def as_of(request: HttpRequest, tariff: Tariff) -> Panel:
    lineage = tariff.lineage()
    dated = (model.objects.filter(tariff__in=lineage).order_by() for model in (Rate, Provision))
    changes = sorted({day for rows in dated for day in rows.values_list("effective_date", flat=True)}, reverse=True)
    html = render_to_string("admin/parts/as_of.html", {"day": _day(request), "changes": changes})
    return Panel(tariff.name or tariff.code, html=html, wide=True)


@panel(Tariff, order=20)
def rates(request: HttpRequest, tariff: Tariff) -> Panel | None:
    day, book = _day(request), TariffBook(tariff)
    # A tariff of plans or circuits alone needs no usage rates.
    if not book.rates.rates and tariff.provisions.exclude(key__in=GENERAL_PARTS).exists():
        return None
    links = [("Every rate, past and future", cells.list_url(Rate, tariff__id__exact=tariff.pk))]
    if has_role(request.user, Role.BILLING):
        links.append(("Add a rate", f"{reverse('admin:tariffs_rate_add')}?tariff={tariff.pk}"))
    return Panel(
        f"Rates on {long_date(day)}",
        header=("Element", "Traffic", "Rate", "Per", "From", "Last day", "Section"),
        rows=[
            (
                cells.record_link(Rate(pk=rate.id), rate.element),
                traffic_and_place(rate),
                price(rate.figure, rate.mirrors, rate.unpriced),
                unit_name(rate.unit),
                rate.effective,
                rate.until,
                f"{'' if rate.tariff == tariff.code else rate.tariff} {rate.section and '§'}{rate.section}",
            )
            for rate in book.rates_on(day)
        ],
        empty="None was in effect.",
        links=links,
        wide=True,
    )


@panel(Tariff, order=30)
def provisions(request: HttpRequest, tariff: Tariff) -> Panel | None:
    day, book = _day(request), TariffBook(tariff)
    parts = [part for kind in PARTS.values() if (part := book.part(kind, day))]
    if not parts:
        return None
    shown = [(words(each.key), readable(each.as_filed())) for each in parts]
    return Panel(
        f"Provisions on {long_date(day)}",
        html=render_to_string("admin/parts/provisions.html", {"parts": shown}),
        links=[("Every version, and amending one", cells.list_url(Provision, tariff__id__exact=tariff.pk))],
        wide=True,
    )


def _day(request: HttpRequest) -> date:
    try:
        return date.fromisoformat(request.GET.get("on", ""))
    except ValueError:
        return timezone.localdate()


@admin.register(Provision)
class ProvisionAdmin(ReadOnlyAdmin):
    menu = Menu(Section.TARIFFS, "gavel", 30)
    list_display = ("subject", "tariff", "effective_date", "source")
    list_filter = ("tariff", "effective_date")
    search_fields = ("key", "tariff__code")
    fields = ("tariff", "source")

    @admin.display(description="provision", ordering="key")
    def subject(self, provision: Provision) -> str:
        return words(provision.key)


@panel(Provision)
def content(request: HttpRequest, provision: Provision) -> Panel:
    return Panel(f"{provision.tariff}: {provision}", html=readable(provision.content), wide=True)


class AmendmentForm(forms.Form):
    effective_date = forms.DateField(help_text="Bills dated before this day keep the version that they had.")
    text = forms.CharField(strip=False, widget=forms.Textarea({"class": "code", "spellcheck": "false"}))


def _as_text(provision: Provision) -> dict[str, Any]:
    return {"text": clauses_as_text(provision.content), "effective_date": timezone.localdate()}


@action(
    Provision,
    "Amend",
    icon="edit_note",
    description="Adds a version. Change the figures, and keep the names and the indentation.",
    form=AmendmentForm,
    initial=_as_text,
)
def amend(request: HttpRequest, provision: Provision, form: AmendmentForm) -> HttpResponse:
    amended = amend_provision(provision, form.cleaned_data["effective_date"], form.cleaned_data["text"], SOURCE)
    messages.success(request, f"{amended} is on file.")
    return redirect(cells.record_url(amended))
