"""The price sheet of a tariff or an account, and the one that a checked rate file would give."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.template.response import TemplateResponse
from django.utils import timezone
from django.utils.http import urlencode

from accounts.models import Account, Upload
from accounts.validators import validate_clli
from settlement.billing.price_previews import from_stored
from settlement.billing.price_sheets import account_sheet, is_mirror, tariff_sheet
from settlement.documents.price_sheets import FORMATS, spreadsheet
from settlement.staff.actions import view
from settlement.staff.pages import with_date_pickers
from settlement.staff.panels import Panel, panel
from settlement.staff.price_tables import sheet_html, sheet_title
from settlement.web.downloads import attachment
from tariffs.engine.access.sheet.areas import MOST_MILES, SAMPLE_MILES
from tariffs.engine.access.sheet.sheets import PriceSheet
from tariffs.models import Rate, Tariff
from tariffs.queries import TariffBook


class SheetForm(forms.Form):
    on = forms.DateField(label="Day")
    end_office = forms.CharField(required=False, max_length=11, widget=forms.TextInput({"size": 14}))
    miles = forms.IntegerField(label="Miles of a sample route", min_value=0, max_value=MOST_MILES)

    def clean_end_office(self) -> str:
        if clli := self.cleaned_data["end_office"].upper():
            validate_clli(clli)
        return clli


class TariffSheetForm(SheetForm):
    interstate = forms.ModelChoiceField(
        Tariff.objects.filter(pk__in=Rate.objects.values("tariff")) | Tariff.objects.exclude(extends=None),
        label="Interstate tariff",
        required=False,
        to_field_name="code",
        empty_label="As its accounts have it",
    )


def has_usage_rates(tariff: Tariff) -> bool:
    return Rate.objects.filter(tariff__in=tariff.lineage()).exists()


@view(Tariff, "Price sheet", icon="table_chart", when=has_usage_rates)
def price_sheet(request: HttpRequest, tariff: Tariff) -> HttpResponse:
    table = TariffBook(tariff).rates
    unused = [] if any(map(is_mirror, table.rates)) else ["interstate"]
    return _page(request, tariff, TariffSheetForm, partial(tariff_sheet, tariff), table.change_dates, unused)


@view(Account, "Price sheet", icon="table_chart", when=lambda account: has_usage_rates(account.tariff))
def prices(request: HttpRequest, account: Account) -> HttpResponse:
    return _page(request, account, SheetForm, partial(account_sheet, account), [], [])


def _page(
    request: HttpRequest,
    record: Model,
    form_class: type[SheetForm],
    make: Callable[..., PriceSheet],
    change_dates: list[date],
    unused: list[str],
) -> HttpResponse:
    given = {name: value for name in form_class.base_fields if (value := request.GET.get(name))}
    form = with_date_pickers(form_class({"on": timezone.localdate(), "miles": SAMPLE_MILES, **given}))
    context: dict[str, Any] = {"title": "Price sheet", "opts": record._meta, "original": record, "form": form}
    if form.is_valid():
        values = dict(form.cleaned_data)
        sheet = make(values.pop("on"), **values)
        if (extension := request.GET.get("file", "")) in FORMATS:
            return attachment(*spreadsheet(sheet, extension))
        if not any(area.routes and not area.end_offices for area in sheet.areas):
            unused = [*unused, "miles"]
        for name in unused:
            form.fields[name].widget = forms.HiddenInput()
        context |= {
            "heading": sheet_title(sheet),
            "sheet": sheet_html(sheet),
            "query": sheet.areas and urlencode({**given, "on": str(sheet.day)}),
            "changes": [(day, urlencode({**given, "on": str(day)})) for day in change_dates[::-1][:12]],
        }
    return TemplateResponse(request, "admin/prices/page.html", admin.site.each_context(request) | context)


def previews_html(sheets: list[PriceSheet]) -> str:
    shown = [(sheet_title(sheet), sheet_html(sheet, saved=False)) for sheet in sheets]
    return render_to_string("admin/prices/previews.html", {"sheets": shown})


@panel(Upload, order=15)
def prices_after(request: HttpRequest, upload: Upload) -> Panel | None:
    if upload.status != Upload.Status.CHECKED or not upload.prices:
        return None
    return Panel("What it does to prices", html=previews_html(from_stored(upload.prices)), wide=True)
