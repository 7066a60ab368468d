"""Closing a month, and the record of closings."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html

from recordkeeping.errors import Refusal
from settlement.jobs.closing import files, tables
from settlement.jobs.closing.operations import close_month, reopen_month, warnings_for
from settlement.ledger.models import Closing, JournalCode
from settlement.ledger.queries.months import first_open_month, month_after, month_before
from settlement.reports.month_end import MonthEnd, as_closed, month_end, tie_outs
from settlement.staff import cells
from settlement.staff.actions import action, view
from settlement.staff.admin.journal import MonthForm
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import StaffPage, page, with_date_pickers
from settlement.staff.panels import Panel, panel
from settlement.web.downloads import attachment
from settlement.web.forms import WordsField
from settlement.web.roles import Role, has_role
from tariffs.engine.calendar import month_of

FILES = {"workbook": files.workbook_file, "journal": files.journal_file}
LATE_SHOWN = 50


def close_url(month: date) -> str:
    return f"{reverse('admin:close')}?month={month:%Y-%m}"


@page("close/", "close")
class ClosePage(StaffPage):
    title = "Close a month"
    menu = Menu(Section.HOME, "lock", 80)
    template_name = "admin/close.html"

    def month_form(self) -> Any:
        last_month = f"{month_before(timezone.localdate()):%Y-%m}"
        return with_date_pickers(MonthForm({"month": self.request.GET.get("month", last_month)}))

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form = self.month_form()
        if not form.is_valid():
            return self.render_to_response(self.get_context_data(form=form))
        month, today = form.cleaned_data["month"], timezone.localdate()
        figures = month_end(month)
        if make := FILES.get(request.GET.get("file", "")):
            return attachment(*make(figures))
        context = {
            "form": form,
            "month": month,
            "closing": figures.closing,
            "has_begun": month <= today,
            "warnings": figures.closing.warnings if figures.closing else warnings_for(month, today),
            "next_open": first_open_month(month_after(month)),
            "neighbours": (month_before(month), month_after(month)),
            "may_reopen": has_role(request.user, Role.ADMIN),
            "reopenings": Closing.objects.filter(month=month).exclude(reopened_at=None).defer("figures"),
            "panels": _panels(figures),
        }
        return self.render_to_response(self.get_context_data(**context))

    def post(self, request: HttpRequest) -> HttpResponse:
        form = self.month_form()
        if "month" not in request.GET or not form.is_valid():
            raise Refusal("Choose the month to close.")
        closing, _ = close_month(form.cleaned_data["month"], timezone.localdate())
        messages.success(request, f"{closing} is closed. Download its workbook for your accountant.")
        return redirect(close_url(closing.month))


def _panels(figures: MonthEnd) -> list[Panel]:
    moved = [(tables.MOVEMENTS[name], cells.money(figures.receivable(name))) for name in tables.movements(figures)]
    shown = [moved[0], *(row for row in moved[1:-1] if row[1] and row[1].value), _strong(moved[-1])]
    aged = tables.ageing(figures)
    by_age = list(zip(aged.header[2:], map(cells.money, aged.totals), strict=True))
    checks = [
        (what, cells.money(one), cells.money(other), _verdict(one == other)) for what, one, other in tie_outs(figures)
    ]
    late = tables.late(figures)
    came_late = "These are dated in a month that was already closed, so they are in this one."
    more = f" Here are the first {LATE_SHOWN}. The workbook has them all." if late.rows[LATE_SHOWN:] else ""
    return [
        Panel("Receivables", header=("From opening to closing", "Amount"), rows=shown),
        Panel(
            f"Ageing on {month_of(figures.month).last:%B} {month_of(figures.month).last.day}",
            header=("Days overdue", "Amount"),
            rows=[*by_age[:-1], _strong(by_age[-1])],
        ),
        _panel(tables.journal(figures), wide=True, links=[("Set your own codes", cells.list_url(JournalCode))]),
        *([_panel(late, LATE_SHOWN, text=came_late + more, wide=True)] if late.rows else []),
        _panel(tables.by_jurisdiction(figures)),
        _panel(tables.by_direction(figures)),
        Panel("These must agree", header=("Figures", "The first", "The second", "Result"), rows=checks, wide=True),
    ]


def _verdict(agree: bool) -> str:
    return cells.badge("They agree", "good") if agree else cells.badge("They differ", "danger")


def _panel(table: tables.Table, most: int | None = None, **looks: Any) -> Panel:
    rows = [list(map(_cell, row)) for row in table.rows[:most]]
    if rows and table.summed:
        blanks = [""] * (len(table.header) - table.summed - 1)
        rows.append(_strong(["Total", *blanks, *map(_cell, table.totals)]))
    return Panel(table.title, header=table.header, rows=rows, empty="Nothing is in this month.", **looks)


def _cell(value: Any) -> Any:
    if isinstance(value, Decimal):
        return cells.money(value) if value else cells.in_place_of_figure("–")
    return cells.number(value) if isinstance(value, int) else value


def _strong(row: Any) -> list[Any]:
    return [format_html("<strong>{}</strong>", cell) for cell in row]


@admin.register(Closing)
class ClosingAdmin(ReadOnlyAdmin):
    list_display = ("name", "state", "closed_at", "closed_by", "reopened_at", "reopened_by", "reason")
    search_fields = ("closed_by", "reopened_by", "reason")
    fields = list_display[2:]

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).defer("figures")

    @admin.display(description="month", ordering="month")
    def name(self, closing: Closing) -> str:
        return str(closing)

    @admin.display(description="status")
    def state(self, closing: Closing) -> str:
        return cells.badge("Reopened", "warning") if closing.reopened_at else cells.badge("Closed", "good")


@panel(Closing)
def as_it_was(request: HttpRequest, closing: Closing) -> Panel:
    text = "The month has been reopened since. These files have its figures as they were at this closing."
    links = [(f"{closing} as it is now", close_url(closing.month))]
    return Panel(str(closing), text if closing.reopened_at else "It is closed.", steps=closing.warnings, links=links)


@view(Closing, "Workbook", icon="download")
def workbook(request: HttpRequest, closing: Closing) -> HttpResponse:
    return attachment(*files.workbook_file(as_closed(closing)))


@view(Closing, "Journal as CSV", icon="download")
def journal(request: HttpRequest, closing: Closing) -> HttpResponse:
    return attachment(*files.journal_file(as_closed(closing)))


class ReopenForm(forms.Form):
    reason = WordsField(help_text="It stays on record, with your name.")


@action(
    Closing,
    "Reopen",
    role=Role.ADMIN,
    icon="lock_open",
    danger=True,
    form=ReopenForm,
    description="What was entered for this month after it was closed comes back into it, so its journal can change. "
    "If your accountant has the journal already, send the new one once you have closed the month again.",
    when=lambda closing: closing.reopened_at is None,
)
def reopen(request: HttpRequest, closing: Closing, form: ReopenForm) -> HttpResponse:
    if closing.reopened_at:
        raise Refusal(f"{closing.reopened_by} has already reopened this closing of {closing}.")
    reopen_month(closing.month, form.cleaned_data["reason"])
    messages.success(request, f"{closing} is open again.")
    return redirect(close_url(closing.month))
