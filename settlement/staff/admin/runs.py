"""Billing runs: starting one, watching it, and the bills that it could not issue."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Count, Q, QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import format_html

from recordkeeping.history import current_actor
from settlement.billing.issue import Status
from settlement.jobs import broker
from settlement.jobs.models import AccountOutcome, Run, RunTask, RunWarning
from settlement.jobs.nightly.watch import last_night
from settlement.jobs.runs import report, work
from settlement.jobs.runs.dates import date_warnings
from settlement.jobs.runs.start import start_run
from settlement.staff import cells
from settlement.staff.actions import action, list_action
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.dashboard import Notice, card, linked, notice
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.web import needs
from settlement.web.needs import STOPPED

ROWS_SHOWN = 50
TONES: dict[str, cells.Tone] = {"issued": "good", "done": "good", "held": "danger", "failed": "danger"}


def status_badge(record: AccountOutcome | RunTask) -> str:
    waiting = record.status.startswith("awaiting")
    return cells.badge(record.get_status_display(), TONES.get(record.status, "warning" if waiting else "plain"))


def stopped_bill(outcome: AccountOutcome) -> tuple[str, str]:
    """Which bill, and why. Two cells, so that the reason can be read on a phone."""
    account = outcome.account
    which = format_html("{}<br>{}<br>{}", cells.record_link(account), account.carrier, date_format(outcome.bill_date))
    return which, format_html("{} {}", status_badge(outcome), outcome.reason)


@admin.register(Run)
class RunAdmin(ReadOnlyAdmin):
    menu = Menu(Section.BILLING, "play_circle", 20)
    list_display = ("__str__", "kind", "state", "invoices", "billed", "stopped", "started_at", "started_by")
    list_filter = ("kind", "run_date")
    fields = ("kind", "run_date", "accounts", "sends_mail", "approved_only", "started_by", "started_at", "finished_at")
    ordering = ("-id",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Run]:
        issued, stopped = Q(outcomes__status=Status.ISSUED), Q(outcomes__status__in=STOPPED)
        figures = {"invoices": Count("outcomes", filter=issued), "billed": Sum("outcomes__total", filter=issued)}
        return super().get_queryset(request).annotate(stopped=Count("outcomes", filter=stopped), **figures)

    def state(self, run: Run) -> str:
        return cells.badge(run.state.capitalize(), "info" if run.finished_at is None else "plain")

    def invoices(self, run: Any) -> Any:
        return cells.number(run.invoices)

    def billed(self, run: Any) -> Any:
        return cells.money(run.billed)

    @admin.display(description="held or failed")
    def stopped(self, run: Any) -> Any:
        return cells.number(run.stopped)

    def accounts(self, run: Run) -> str:
        return ", ".join(run.bans) or "All"


class RunForm(forms.Form):
    run_date = forms.DateField(label="As on", initial=timezone.localdate, help_text="Bills due by this day are issued.")
    accounts = forms.CharField(required=False, help_text="BANs, with commas between them. Leave it empty for all.")
    nightly = forms.BooleanField(required=False, label="Do the whole night's work: the inbox, chores and summary too")
    # The warnings that the page has shown.
    shown = forms.CharField(required=False, initial="none", widget=forms.HiddenInput)

    def clean_accounts(self) -> list[str]:
        return [ban.strip() for ban in self.cleaned_data["accounts"].split(",") if ban.strip()]

    def clean(self) -> None:
        if self.errors:
            return
        day, today, shown = self.cleaned_data["run_date"], timezone.localdate(), self.cleaned_data["shown"]
        self.warnings = date_warnings(day, today, self.cleaned_data["accounts"])
        if self.warnings and (shown or day > today) and shown != (words := " ".join(self.warnings)):
            self.data = {**dict(self.data.items()), "shown": words}
            raise forms.ValidationError([*self.warnings, "Change the date, or start the run again to go ahead."])


@list_action(
    Run,
    "Start a run",
    form=RunForm,
    icon="play_arrow",
    description="Issues and mails every bill that is due. An issued invoice cannot be changed, only voided.",
)
def start(request: HttpRequest, form: RunForm) -> HttpResponse:
    chosen = form.cleaned_data
    kind = Run.Kind.NIGHTLY if chosen["nightly"] else Run.Kind.BILL
    run = start_run(timezone.localdate(), chosen["accounts"], as_on=chosen["run_date"], kind=kind, warned=True)
    for warning in form.warnings:
        messages.warning(request, warning)
    return redirect(cells.record_url(run))


@action(
    Run,
    "Stop",
    danger=True,
    description="The carriers in hand are finished and no others are begun. What is left stays due.",
    when=lambda run: run.finished_at is None,
)
def stop(request: HttpRequest, run: Run, form: forms.Form) -> str:
    work.stop(run, f"{current_actor()} stopped it.")
    return "The run is stopped."


@panel(Run, order=10)
def progress(request: HttpRequest, run: Run) -> Panel:
    context = {
        "run": run,
        "headline": report.headline(run),
        "mail_trouble": report.mail_trouble(run),
        "progress": run.progress(),
        "seconds": round(run.duration.total_seconds()),
        "unattended": not run.finished_at and run.duration > work.IN_TRANSIT and not work.is_being_worked_on(run),
        "has_workers": broker.in_use(),
    }
    links = [
        ("Every account", cells.list_url(AccountOutcome, run=run.pk)),
        ("Tasks and timing", cells.list_url(RunTask, run=run.pk)),
    ]
    html = render_to_string("admin/runs/progress.html", context)
    return Panel(run.state.capitalize(), html=html, links=links, wide=True)


@panel(Run, order=20)
def not_issued(request: HttpRequest, run: Run) -> Panel | None:
    stopped = run.outcomes.exclude(status__in=[Status.ISSUED, Status.NOTHING]).select_related("account__carrier")
    rows = [stopped_bill(each) for each in stopped[: ROWS_SHOWN + 1]]
    return _listing("Not issued", ("Bill", "Why"), rows, AccountOutcome, run)


@panel(Run, order=30)
def warnings(request: HttpRequest, run: Run) -> Panel | None:
    found, links = report.warnings(run), [("By account", cells.list_url(RunWarning, run=run.pk))]
    return Panel("Warnings", steps=found[:ROWS_SHOWN], links=links, wide=True) if found else None


@panel(Run, order=40)
def files_and_chores(request: HttpRequest, run: Run) -> Panel | None:
    tasks = run.tasks.exclude(result="").select_related("upload")[: ROWS_SHOWN + 1]
    rows = [(cells.record_link(each.upload, each) or each, status_badge(each), each.result) for each in tasks]
    return _listing("Files and chores", ("Task", "Status", "Result"), rows, RunTask, run)


@panel(Run, order=50)
def issued(request: HttpRequest, run: Run) -> Panel | None:
    outcomes = run.outcomes.filter(status=Status.ISSUED).select_related("account__carrier", "invoice")
    link = cells.record_link
    rows = [
        (link(it.invoice), link(it.account), it.account.carrier, it.bill_date, cells.money(it.total))
        for it in outcomes[: ROWS_SHOWN + 1]
    ]
    return _listing("Issued", ("Invoice", "Account", "Carrier", "Bill date", "Total"), rows, AccountOutcome, run)


def _listing(title: str, header: Sequence[str], rows: Sequence[Any], model: Any, run: Run) -> Panel | None:
    more = [("See them all", cells.list_url(model, run=run.pk))] if len(rows) > ROWS_SHOWN else []
    return Panel(title, header=header, rows=rows[:ROWS_SHOWN], links=more, wide=True) if rows else None


@card(order=10)
def last_run(today: date) -> Panel:
    run, links = Run.objects.first(), [("All runs", cells.list_url(Run))]
    if run is None:
        return Panel("Last run", text="There has been none yet.", links=links)
    facts = [("Run", cells.record_link(run)), ("State", run.state.capitalize()), ("Result", report.headline(run))]
    night = last_night(timezone.now())
    ended = date_format(timezone.localtime(night.ended_at), "DATETIME_FORMAT")
    facts.append(("Last night ended", cells.record_link(night.run, ended) or "There has been none yet."))
    return Panel("Last run", facts=facts, links=links)


@notice
def night_overdue(today: date) -> Notice | None:
    return linked(needs.night_overdue(today), cells.list_url(Run))


@admin.register(RunTask)
class RunTaskAdmin(ReadOnlyAdmin):
    list_display = ("__str__", "run", "kind", "state", "attempts", "started_at", "seconds", "result")
    list_filter = ("status", "kind")
    search_fields = ("subject",)
    link_lookups = ("run",)

    @admin.display(description="status", ordering="status")
    def state(self, task: RunTask) -> str:
        return status_badge(task)

    def seconds(self, task: RunTask) -> str | None:
        taken = task.finished_at - task.started_at if task.finished_at and task.started_at else None
        return None if taken is None else f"{taken.total_seconds():.2f}"


@admin.register(RunWarning)
class RunWarningAdmin(ReadOnlyAdmin):
    list_display = ("account", "message", "run")
    search_fields = ("account__ban", "message")
    link_lookups = ("run", "account")


@admin.register(AccountOutcome)
class AccountOutcomeAdmin(ReadOnlyAdmin):
    list_display = ("account", "bill_date", "state", "invoice", "total", "reason", "milliseconds", "run")
    list_filter = ("status", "bill_date")
    search_fields = ("account__ban", "account__carrier__name")
    link_lookups = ("run", "account")

    @admin.display(description="status", ordering="status")
    def state(self, outcome: AccountOutcome) -> str:
        return status_badge(outcome)
