"""The month-end journal."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.utils import timezone

from settlement.documents.words import jurisdiction_name
from settlement.ledger.models import JournalCode
from settlement.ledger.queries.months import is_closed
from settlement.reports.journal import JOURNAL_HEADER, journal, revenue
from settlement.staff import cells
from settlement.staff.base import StaffAdmin
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import page
from settlement.staff.panels import Panel
from settlement.staff.sheet_pages import SheetPage, Table
from tariffs.engine.calendar import DAY
from tariffs.engine.money import ZERO


@admin.register(JournalCode)
class JournalCodeAdmin(StaffAdmin):
    list_display = ("code", "purpose")
    search_fields = ("code",)


class MonthForm(forms.Form):
    month = forms.DateField(
        input_formats=["%Y-%m"],
        widget=forms.DateInput({"type": "month", "placeholder": "YYYY-MM"}, "%Y-%m"),
        initial=lambda: (timezone.localdate().replace(day=1) - DAY).replace(day=1),
    )


@page("journal/", "journal")
class JournalPage(SheetPage):
    title = "Month-end journal"
    menu = Menu(Section.MONEY, "account_balance", 70)
    form_class = MonthForm

    def tables(self, month: date) -> dict[str, Table]:
        postings = journal(month)
        earned = [row._replace(jurisdiction=jurisdiction_name(row.jurisdiction)) for row in revenue(month)]
        codes = [("Set your own codes", cells.list_url(JournalCode))]
        posted = _panel("Journal", JOURNAL_HEADER, postings, codes)
        if is_closed(month):
            posted = replace(posted, text=f"{month:%B %Y} is closed, so this is its journal as it was then.")
        by_element = _panel("Revenue", ("Jurisdiction", "Account", "Element", "Amount"), earned)
        label = f"{month:%Y-%m}"
        return {"journal": Table(posted, postings, label), "revenue": Table(by_element, earned, label)}


def _panel(title: str, header: tuple[str, ...], rows: list[Any], links: Any = ()) -> Panel:
    """The figures come after three columns of words."""
    totals = [("Total", "", "", *(sum((row[n] for row in rows), ZERO) for n in range(3, len(header))))] if rows else []
    shown = [[cells.money(each) if isinstance(each, Decimal) else each for each in row] for row in (*rows, *totals)]
    return Panel(title, header=header, rows=shown, empty="Nothing is dated in that month.", links=links)
