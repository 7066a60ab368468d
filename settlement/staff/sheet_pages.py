"""A report page: a short form, and tables that can each be downloaded as a spreadsheet."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.http import urlencode

from settlement.documents.sheets import CSV, XLSX, csv_bytes, xlsx_bytes
from settlement.staff.pages import StaffPage, with_date_pickers
from settlement.staff.panels import Panel
from settlement.web.downloads import attachment

FORMATS = {"xlsx": "Download for Excel", "csv": "Download as CSV"}


class Table(NamedTuple):
    panel: Panel
    # Under the panel's header, without the totals, which would be counted twice in a spreadsheet.
    rows: Sequence[Sequence[object]]
    # The day or month, for the file's name.
    label: str


class SheetPage(StaffPage):
    template_name = "admin/sheet_page.html"
    form_class: type[forms.Form]
    # Takes the form's values, and gives the tables by name.
    tables: Callable[..., dict[str, Table]]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        blank = self.form_class()
        values = {name: request.GET.get(name, blank[name].initial) for name in blank.fields}
        form = with_date_pickers(self.form_class(values))
        tables = self.tables(**form.cleaned_data) if form.is_valid() else {}
        name, _, extension = request.GET.get("file", "").partition(".")
        if name in tables and extension in FORMATS:
            return _download(name, tables[name], extension)
        panels = [self._with_links(name, table.panel) for name, table in tables.items()]
        return self.render_to_response(self.get_context_data(form=form, panels=panels))

    def _with_links(self, name: str, panel: Panel) -> Panel:
        query = self.request.GET.dict()
        links = [(text, f"?{urlencode(query | {'file': f'{name}.{end}'})}") for end, text in FORMATS.items()]
        return replace(panel, links=[*links, *panel.links])


def _download(name: str, table: Table, extension: str) -> HttpResponse:
    file_name, header = f"{name}-{table.label}.{extension}", table.panel.header
    if extension == "csv":
        return attachment(file_name, CSV, csv_bytes(header, table.rows))
    return attachment(file_name, XLSX, xlsx_bytes(f"{name.capitalize()} {table.label}", header, table.rows))
