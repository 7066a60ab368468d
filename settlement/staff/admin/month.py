"""The month on one page."""

from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta
from django import forms
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from accounts.models import Upload
from recordkeeping.errors import Refusal
from settlement.jobs.models import Run
from settlement.ledger.models import Invoice, Payment
from settlement.staff import cells
from settlement.staff.dashboard import Notice, linked, notice
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import StaffPage, page, validate_year
from settlement.web import needs
from settlement.web.month import Month, State
from settlement.web.roles import Role, has_role

TONES: dict[State, cells.Tone] = {State.DONE: "good", State.TO_DO: "warning", State.IN_PROGRESS: "info"}
Link = tuple[str, str]
# In place of a URL: it asks for a file, and sends that to be checked.
CHOOSE_FILE = ""


def month_asked(request: HttpRequest) -> date:
    """The first day of the month in the address, or of this one."""
    field = forms.DateField(input_formats=["%Y-%m"], required=False, validators=[validate_year])
    try:
        return field.clean(request.GET.get("month")) or timezone.localdate().replace(day=1)
    except forms.ValidationError:
        raise Refusal("A month is written as 2026-04.") from None


def month_url(name: str, month: date) -> str:
    return f"{reverse(f'admin:{name}')}?month={month:%Y-%m}"


@page("month/", "month")
class TheMonth(StaffPage):
    title = "The month"
    menu = Menu(Section.HOME, "calendar_month", 5)
    template_name = "admin/month/month.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        month = Month(month_asked(self.request), timezone.localdate())
        steps, links = month.steps(), self._links(month)
        current = next((each for each in steps if each.state == State.TO_DO), None)
        rows = [
            {"step": each, "tone": TONES.get(each.state, "plain"), "is_next": each is current}
            | {"button": links[each.name][0], "links": links[each.name][1:]}
            for each in steps
        ]
        around = {name: month.first + relativedelta(months=n) for name, n in (("before", -1), ("after", 1))}
        return super().get_context_data(month=month, rows=rows, **around, **kwargs)

    def _links(self, month: Month) -> dict[str, list[Link]]:
        """For each step its button, then its links."""
        writes, (first, last) = has_role(self.request.user, Role.BILLING), month.span
        invoices = ("See the invoices", cells.list_url(Invoice, bill_date__gte=first, bill_date__lte=last))
        payments = ("See the payments", cells.list_url(Payment, entry_date__gte=first, entry_date__lte=last))
        upload, check = ("Upload usage", CHOOSE_FILE), ("Enter a check", reverse("admin:enter_check"))
        lockbox, usage = ("Upload a payments file", CHOOSE_FILE), ("See the uploads", cells.list_url(Upload))
        runs = ("Follow the run", cells.record_url(month.running)) if month.running else ("Runs", cells.list_url(Run))
        return {
            "usage": [*([upload] if writes else []), usage, ("Suspense", reverse("admin:suspense"))],
            "review": [("Review the bills", reverse("admin:month_review"))],
            "issue": [invoices, runs],
            "deliver": [("Print or download", month_url("month_deliver", first))],
            "cash": [check, lockbox, payments] if writes else [payments],
            "close": [(f"Month end: {month.to_close:%B}", month_url("close", month.to_close))],
        }


@notice
def bills_due(today: date) -> Notice | None:
    return linked(needs.bills_due(today), reverse("admin:month_review"))
