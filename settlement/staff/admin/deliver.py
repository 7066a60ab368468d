"""Getting a run's or a month's invoices to their carriers."""

from collections import Counter
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from recordkeeping.errors import Refusal
from settlement.billing.issue import Status
from settlement.jobs.mail import delivery, folder
from settlement.jobs.mail.delivery import Way
from settlement.jobs.models import Run
from settlement.ledger.models import Invoice
from settlement.staff import cells
from settlement.staff.admin.month import month_asked, month_url
from settlement.staff.pages import StaffPage, page
from settlement.staff.panels import Panel, panel
from settlement.web.downloads import BUNDLES, bundle
from tariffs.engine.wording import counted

TONES: dict[Way, cells.Tone] = {
    Way.SENT: "good",
    Way.BY_HAND: "good",
    Way.IN_OUTBOX: "info",
    Way.FAILED: "danger",
    Way.NO_ADDRESS: "danger",
}


@page("month/deliver/", "month_deliver")
class Deliver(StaffPage):
    title = "Deliver the invoices"
    template_name = "admin/month/deliver.html"

    @cached_property
    def run(self) -> Run | None:
        if not (number := self.request.GET.get("run")):
            return None
        if not number.isdecimal() or len(number) > 9:
            raise Http404
        return get_object_or_404(Run, pk=number)

    @cached_property
    def invoices(self) -> QuerySet[Invoice]:
        return delivery.invoices_of(run=self.run) if self.run else delivery.invoices_of(month_asked(self.request))

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if (form := request.GET.get("download")) not in BUNDLES:
            return super().get(request, *args, **kwargs)
        invoices = delivery.left_to_staff(self.invoices) if request.GET.get("which") == "left" else self.invoices
        name = f"run-{self.run.pk}" if self.run else f"{month_asked(request):%Y-%m}"
        return bundle(invoices, name, str(form), two_sided="two_sided" in request.GET)

    def post(self, request: HttpRequest) -> HttpResponse:
        """Only the invoices that the page listed, since a run may have issued more."""
        undo = request.POST.get("undo")
        numbers = set((undo or request.POST.get("invoices", "")).split())
        chosen = [each for each in self.invoices.only("pk") if str(each.pk) in numbers]
        if not chosen:
            raise Refusal("There was no invoice to mark.")
        delivery.mark_delivered(chosen, delivered=not undo)
        messages.success(request, f"Marked {counted(len(chosen), 'invoice')} as {'not ' if undo else ''}delivered.")
        return redirect(request.get_full_path())

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        found = delivery.dispatches(self.invoices)
        month = self.run.run_date if self.run else month_asked(self.request)
        ways = Counter(each.way for each in found)
        return super().get_context_data(
            run=self.run,
            month=month,
            back=month_url("month", month),
            rows=[(each, TONES.get(each.way, "warning"), cells.record_url(each.invoice.account)) for each in found],
            ways=[(way.label, count, TONES.get(way, "warning")) for way, count in ways.items()],
            left=[each.invoice.pk for each in found if each.is_left_to_staff],
            no_mail_server=folder.in_use() and Way.IN_FOLDER in ways,
            **kwargs,
        )


@panel(Run, order=15)
def what_next(request: HttpRequest, run: Run) -> Panel | None:
    if run.finished_at is None or not run.outcomes.exclude(status=Status.NOTHING).exists():
        return None
    found, links = delivery.dispatches(delivery.invoices_of(run=run)), []
    if run.outcomes.outstanding().exists():
        links.append(("Review the bills that were not issued", reverse("admin:month_review")))
    if found:
        links.append(("Print or download its invoices", f"{reverse('admin:month_deliver')}?run={run.pk}"))
    text = " ".join(f"{way.label}: {count:,}." for way, count in Counter(each.way for each in found).items())
    return Panel("Next", text=text, links=[*links, ("Back to the month", month_url("month", run.run_date))], wide=True)
