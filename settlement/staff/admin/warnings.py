"""Warnings on the bills that are about to go out, and those that staff have dismissed."""

from datetime import date
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone

from accounts.models import Account
from settlement.billing.bill import BillWarning
from settlement.billing.models import Dismissal
from settlement.billing.review import dismiss
from settlement.jobs.checks.dismissals import warning_named
from settlement.jobs.models import AccountOutcome, RunWarning
from settlement.ledger.models import Invoice
from settlement.reports.warnings import upcoming_warnings
from settlement.staff import cells
from settlement.staff.actions import action
from settlement.staff.base import StaffAdmin
from settlement.staff.dashboard import Notice, linked, notice
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import FormPage, StaffPage, page
from settlement.staff.panels import Panel, panel
from settlement.web import needs
from settlement.web.roles import has_role

# Each account on the page has its next bill worked out.
ACCOUNTS_A_PAGE = 25


@page("warnings/", "warnings")
class Warnings(StaffPage):
    title = "Warnings"
    template_name = "admin/results.html"
    menu = Menu(Section.CHECKS, "warning", 10)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        pages = Paginator(Account.objects.select_related("carrier", "tariff"), ACCOUNTS_A_PAGE)
        accounts = pages.get_page(self.request.GET.get("page"))
        can_dismiss = has_role(self.request.user, self.write_role)
        rows = [
            (
                *(cells.record_link(each.account), each.account.carrier.name, each.bill_date, each.message),
                cells.link("Dismiss", dismiss_url(each.account, each.key)) if can_dismiss else "",
            )
            for each in upcoming_warnings(accounts, timezone.localdate())
        ]
        links = [("Dismissed warnings", cells.list_url(Dismissal))]
        links += [("Earlier accounts", f"?page={accounts.number - 1}")] if accounts.has_previous() else []
        links += [("Further accounts", f"?page={accounts.number + 1}")] if accounts.has_next() else []
        listing = Panel(
            "Before the next bills go out",
            f"Accounts {accounts.start_index():,} to {accounts.end_index():,} of {pages.count:,}, checked just now. "
            "A warning does not stop a bill.",
            header=("Account", "Carrier", "Bill date", "Warning", "Action"),
            rows=rows,
            empty="These accounts have no warnings.",
            links=links,
            wide=True,
        )
        return super().get_context_data(panels=[listing], **kwargs)


def dismiss_url(account: Account, key: str) -> str:
    return f"{reverse('admin:dismiss_warning', args=[account.pk])}?{urlencode({'key': key})}"


class DismissForm(forms.Form):
    note = forms.CharField(max_length=1000, widget=forms.Textarea({"rows": 3}), help_text="Why it needs no action.")


@page("warnings/<int:account_id>/dismiss/", "dismiss_warning")
class Dismiss(FormPage):
    title = "Dismiss a warning"
    description = "It will not be raised again for this account."
    submit = "Dismiss"
    form_class = DismissForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        account = get_object_or_404(Account, pk=self.kwargs["account_id"])
        return super().get_context_data(original=account, back=self.get_success_url(), **kwargs)

    def get_success_url(self) -> str:
        return reverse("admin:month_review" if self.request.GET.get("from") == "review" else "admin:warnings")

    def form_valid(self, form: DismissForm) -> HttpResponse:
        account = get_object_or_404(Account, pk=self.kwargs["account_id"])
        warning = warning_named(account, self.request.GET.get("key", ""), timezone.localdate())
        dismiss(account, warning, form.cleaned_data["note"])
        messages.success(self.request, f"Dismissed: {warning.message}")
        return redirect(self.get_success_url())


@admin.register(Dismissal)
class DismissalAdmin(StaffAdmin):
    """Deleting one brings its warning back."""

    list_display = ("account", "message", "note", "dismissed_by", "dismissed_at")
    search_fields = ("account__ban", "message", "note")
    fields = list_display
    readonly_fields = ("account", "message", "dismissed_by", "dismissed_at")

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@action(RunWarning, "Dismiss", form=DismissForm, description=Dismiss.description)
def dismiss_it(request: HttpRequest, warning: RunWarning, form: DismissForm) -> str:
    dismiss(warning.account, BillWarning(warning.key, warning.message), form.cleaned_data["note"])
    return "The warning is dismissed."


@panel(Invoice, order=15)
def warned_of(request: HttpRequest, invoice: Invoice) -> Panel | None:
    run = AccountOutcome.objects.filter(account=invoice.account_id, invoice=invoice).values("run")
    found = RunWarning.objects.filter(run__in=run, account=invoice.account_id).exclude(needs.is_dismissed())
    rows = [[cells.record_link(each, each.message)] for each in found]
    return Panel("Warnings from its run", header=["Warning"], rows=rows, wide=True) if rows else None


@notice
def last_runs_warnings(today: date) -> Notice | None:
    need = needs.last_runs_warnings(today)
    return linked(need, cells.list_url(RunWarning, run=need.run.pk)) if need and need.run else None
