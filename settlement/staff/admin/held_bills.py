"""The bills that are due and not issued, and approving those that wait for it."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone

from accounts.models import Account
from settlement.billing.bill import Bill
from settlement.billing.models import Approval
from settlement.billing.plan import plan_bill
from settlement.billing.waiting import digest_of
from settlement.jobs.models import AccountOutcome
from settlement.jobs.runs.start import approve_and_issue, start_run
from settlement.staff import cells
from settlement.staff.actions import action
from settlement.staff.admin.invoices import lines_panel
from settlement.staff.admin.runs import stopped_bill
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.dashboard import Notice, linked, notice
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import StaffPage, page
from settlement.staff.panels import Panel, panel
from settlement.web import needs
from tariffs.engine.lines import Hold
from tariffs.engine.money import dollars

PAGE_SIZE = 100


@page("held-bills/", "held_bills")
class HeldBills(StaffPage):
    title = "Held bills"
    menu = Menu(Section.BILLING, "pause_circle", 21)
    template_name = "admin/runs/held_bills.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        outstanding = AccountOutcome.objects.outstanding().select_related("account__carrier")
        shown = Paginator(outstanding.order_by("bill_date", "account__ban"), PAGE_SIZE)
        current = shown.get_page(self.request.GET.get("page"))
        links = [("Review the bills", reverse("admin:month_review")), ("Approvals", _waiting_approvals())]
        links += [("Next page", f"?page={current.next_page_number()}")] if current.has_next() else []
        table = Panel(
            "Due and not issued",
            text="As the latest run left them. Once the cause is put right, the next run issues the bill.",
            header=("Bill", "Why"),
            rows=[stopped_bill(each) for each in current],
            empty="There are none.",
            links=links,
            wide=True,
        )
        return super().get_context_data(panel=table, **kwargs)


@panel(Account, order=5)
def not_issued(request: HttpRequest, account: Account) -> Panel | None:
    outcome = account.outcomes.outstanding().first()
    if outcome is None:
        return None
    links = [("See it and approve", cells.record_url(each)) for each in account.approvals.waiting()]
    return Panel(str(outcome), text=outcome.reason, links=links, wide=True)


@action(Account, "Bill now", icon="play_arrow", description="Issues and mails this account's bills that are due today.")
def bill_now(request: HttpRequest, account: Account, form: forms.Form) -> HttpResponse:
    return redirect(cells.record_url(start_run(timezone.localdate(), [account.ban])))


@admin.register(Approval)
class ApprovalAdmin(ReadOnlyAdmin):
    menu = Menu(Section.BILLING, "approval", 22)
    list_display = ("account", "bill_date", "total", "status", "requested_at", "approved_by")
    list_filter = ("status", "bill_date")
    search_fields = ("account__ban", "account__carrier__name")
    exclude = ("digest", "run_date")


def _is_waiting(approval: Approval) -> bool:
    return Approval.objects.waiting().filter(pk=approval.pk).exists()


@panel(Approval)
def the_bill(request: HttpRequest, approval: Approval) -> Panel | None:
    if not _is_waiting(approval):
        return None
    try:
        plan = plan_bill(Bill(approval.account, approval.bill_date, max(approval.run_date, timezone.localdate())))
    except Hold as hold:
        return Panel("The bill would now be held", text=str(hold), wide=True)
    if digest_of(plan) != approval.digest:
        text = f"It now comes to {dollars(plan.total)}. The next run will ask for approval of that."
        return Panel("The bill has changed", text=text, wide=True)
    return lines_panel(plan.invoice_lines(), len(plan.lines))


@action(
    Approval,
    "Approve and issue",
    icon="check",
    description="The bill is issued and mailed if it still has this figure. If it has changed, you are asked again.",
    when=_is_waiting,
)
def approve(request: HttpRequest, approval: Approval, form: forms.Form) -> HttpResponse:
    return redirect(cells.record_url(approve_and_issue(approval, timezone.localdate())))


@notice
def held_bills(today: date) -> Notice | None:
    return linked(needs.held_bills(today), reverse("admin:held_bills"))


@notice
def bills_to_approve(today: date) -> Notice | None:
    return linked(needs.bills_to_approve(today), reverse("admin:month_review"))


@notice
def failed_last_night(today: date) -> Notice | None:
    need = needs.failed_last_night(today)
    return linked(need, cells.record_url(need.run)) if need and need.run else None


def _waiting_approvals() -> str:
    return cells.list_url(Approval, status__exact=Approval.Status.WAITING)
