"""The pages that reconcile, simulate and audit. None of them stores anything."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.utils import timezone

from settlement.documents.sheets import XLSX, xlsx_bytes
from settlement.documents.words import jurisdiction_name
from settlement.jobs.checks.audit import Audit, audit
from settlement.jobs.checks.simulation import Change, Simulation, simulate
from settlement.reports.reconciliation import PART_NAMES, Reconciliation, reconcile
from settlement.staff import cells
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import FormPage, StaffPage, page, with_date_pickers
from settlement.staff.panels import Panel
from settlement.web.charts import Point, bars
from settlement.web.downloads import attachment
from tariffs.engine.durations import seconds_of
from tariffs.engine.money import dollars
from tariffs.models import Tariff

MONTH_COLUMNS = ("Account", "Month", "Received", *PART_NAMES.values())
ROWS_A_PAGE = 200


class AsOfForm(forms.Form):
    date = forms.DateField(label="As of", required=False, help_text="Left empty, it is today.")


@page("reconcile/", "reconcile")
class Reconcile(StaffPage):
    title = "Reconcile"
    template_name = "admin/results.html"
    menu = Menu(Section.CHECKS, "balance", 20)

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        form, today = with_date_pickers(AsOfForm(request.GET)), timezone.localdate()
        result = reconcile((form.is_valid() and form.cleaned_data["date"]) or today, today)
        rows = [(*key, *map(seconds_of, (t.total(), *(t[p] for p in PART_NAMES)))) for key, t in result.months.items()]
        if "export" in request.GET:
            return attachment(f"reconciliation-{result.as_of}.xlsx", XLSX, xlsx_bytes("Seconds", MONTH_COLUMNS, rows))
        panels = [_verdict(result), self._months(result, rows)]
        return self.render_to_response(
            self.get_context_data(form=form, method="get", submit="Reconcile", panels=panels)
        )

    def _months(self, result: Reconciliation, rows: list[tuple[Any, ...]]) -> Panel:
        shown, query = Paginator(rows, ROWS_A_PAGE).get_page(self.request.GET.get("page")), f"?date={result.as_of}"
        links = [("Download as Excel", f"{query}&export")]
        links += [("Further accounts", f"{query}&page={shown.number + 1}")] if shown.has_next() else []
        table = [(*row[:2], *map(cells.number, row[2:])) for row in shown]
        title, empty = "Seconds by account and month", "No usage is on file."
        return Panel(title, header=MONTH_COLUMNS, rows=table, empty=empty, links=links, wide=True)


def _verdict(result: Reconciliation) -> Panel:
    times = {"Seconds received": result.received, **{PART_NAMES[part]: time for part, time in result.parts.items()}}
    return Panel(
        "The records do not agree" if result.gaps else "Files, usage, invoices and the ledger agree",
        facts=[(name, cells.number(seconds_of(time))) for name, time in times.items()],
        steps=[gap.message for gap in result.gaps],
    )


class SimulateForm(forms.Form):
    file = forms.FileField(
        label="Proposed rates, factors or purchases",
        required=False,
        help_text="A file as you would upload it, dated before the bills that it should change.",
    )
    tariff = forms.ModelChoiceField(
        Tariff.objects.filter(rates__isnull=False).distinct(), label="Or cut every usage rate of", required=False
    )
    percent = forms.DecimalField(
        label="By this percentage", required=False, min_value=0, max_value=100, decimal_places=4
    )
    first = forms.DateField(label="Bills dated from", required=False)
    last = forms.DateField(label="Through", required=False)

    def cuts(self) -> dict[str, Decimal]:
        tariff, percent = self.cleaned_data["tariff"], self.cleaned_data["percent"]
        if (tariff is None) != (percent is None):
            raise forms.ValidationError("A cut needs both a tariff and a percentage.")
        return {tariff.code: percent} if tariff else {}


class ResultsPage(FormPage):
    template_name = "admin/results.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(method="post", submit=self.submit, **kwargs)


@page("simulate/", "simulate")
class Simulate(ResultsPage):
    title = submit = "Simulate"
    description = "What would past access bills have been? Nothing is stored."
    menu = Menu(Section.CHECKS, "science", 30)
    form_class = SimulateForm

    def form_valid(self, form: SimulateForm) -> HttpResponse:
        values = form.cleaned_data
        files = [values["file"]] if values["file"] else []
        result = simulate(files, form.cuts(), values["first"], values["last"], timezone.localdate())
        return self.render_to_response(self.get_context_data(form=form, panels=list(_simulated(result))))


def _simulated(result: Simulation) -> Iterator[Panel]:
    overall = result.overall
    yield Panel(
        f"A difference of {dollars(overall.difference)}",
        "\n".join(result.notes),
        facts=[
            ("Invoices", cells.number(len(result.by_invoice))),
            ("Access usage as billed", cells.money(overall.billed)),
            ("As simulated", cells.money(overall.simulated)),
        ],
        steps=[f"Invoice {number:06} is left out: {reason}" for number, reason in result.held.items()],
    )
    yield _changes("Carrier", result.by_carrier)
    yield _changes("Jurisdiction", {jurisdiction_name(name): each for name, each in result.by_jurisdiction.items()})


def _changes(name: str, changes: Mapping[str, Change]) -> Panel:
    largest = sorted(changes.items(), key=lambda each: -abs(each[1].difference))[:12]
    points = [(key, Point(each.difference)) for key, each in largest if each.difference]
    return Panel(
        f"By {name.lower()}",
        header=(name, "Billed", "Simulated", "Difference"),
        rows=[(key, *map(cells.money, (c.billed, c.simulated, c.difference))) for key, c in changes.items()],
        empty="No access usage was billed on those dates.",
        html=bars(f"The difference by {name.lower()}", points, money=True) if points else "",
    )


class AuditForm(forms.Form):
    file = forms.FileField(
        label="Their bill",
        help_text="A sheet with a row for each line: account, bill date, end office, jurisdiction, direction, routing, "
        "quantity, rate and amount. Our own CSV and JSON invoices are such files.",
    )
    claim = forms.BooleanField(label="Give me the dispute claim as a PDF", required=False)


@page("audit/", "audit")
class AuditPage(ResultsPage):
    title = submit = "Audit a bill"
    description = "Recomputes a bill made elsewhere from the usage, rates and factors on file. Nothing is stored."
    menu = Menu(Section.CHECKS, "fact_check", 40)
    form_class = AuditForm

    def form_valid(self, form: AuditForm) -> HttpResponse:
        today = timezone.localdate()
        result = audit(form.cleaned_data["file"], today)
        if form.cleaned_data["claim"]:
            from settlement.jobs.checks.claims import claim_pdf

            return attachment(f"claim-{today}.pdf", "application/pdf", claim_pdf(result, today))
        return self.render_to_response(self.get_context_data(form=form, panels=list(_audited(result))))


def _audited(result: Audit) -> Iterator[Panel]:
    yield Panel(
        "The bill differs" if result.differences else "Not all could be checked" if result.unchecked else "All agree",
        facts=[
            ("Invoices", cells.number(result.invoices)),
            ("Differences", cells.number(len(result.differences))),
            ("Overbilled in all", cells.money(result.overbilled)),
        ],
        steps=[f"Not checked: {reason}" for reason in result.unchecked],
    )
    if result.differences:
        rows = [
            (*each[:4], cells.badge(each.cause.replace("_", " ")), cells.money(each.amount), each.detail)
            for each in result.differences
        ]
        header = ("Invoice", "BAN", "Bill date", "Where", "Cause", "Overbilled", "Finding")
        yield Panel("Differences", header=header, rows=rows, wide=True)
