"""Who owes what: ageing, statements and letters."""

from datetime import date
from functools import lru_cache
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Count, Max
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html

from accounts.models import Account
from settlement.jobs.ledger import letters
from settlement.ledger.models import Deposit, DisputeMessage, Entry, Notice
from settlement.ledger.queries.collections import earliest_discontinuance, overdue_items
from settlement.ledger.queries.deposits import held
from settlement.ledger.queries.history import position_on
from settlement.ledger.queries.statements import statement
from settlement.reports import ageing
from settlement.staff import cells
from settlement.staff.actions import action, list_action, view
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.dashboard import card
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import page
from settlement.staff.panels import Panel, panel
from settlement.staff.sheet_pages import SheetPage, Table
from settlement.web.downloads import attachment
from settlement.web.forms import PastDayField
from tariffs.engine.receivables.ageing import HEADINGS, Ageing, age
from tariffs.queries import TariffBook

GROUP = "Collect"


class AgeingForm(forms.Form):
    day = PastDayField(label="As of")


@page("ageing/", "ageing")
class AgeingPage(SheetPage):
    title = "Ageing"
    menu = Menu(Section.HOME, "hourglass_bottom", 60)
    form_class = AgeingForm

    def tables(self, day: date) -> dict[str, Table]:
        report = ageing.ageing_report(day)
        rows: list[list[Any]] = []
        for each in report.carriers:
            rows += [[each.carrier.name, cells.record_link(account), *_cells(aged)] for account, aged in each.accounts]
            if len(each.accounts) > 1:
                rows.append([format_html("<strong>{}</strong>", each.carrier), "All accounts", *_cells(each.ageing)])
        rows += [[format_html("<strong>{}</strong>", "All carriers"), "", *_cells(report.ageing)]] if rows else []
        shown = Panel("Balances by days overdue", header=ageing.HEADER, rows=rows, empty="No account has a balance.")
        return {"ageing": Table(shown, report.rows(), str(day))}


def _cells(aged: Ageing) -> list[Any]:
    return [cells.money(amount) for amount in aged.figures]


def _facts(aged: Ageing) -> list[tuple[str, Any]]:
    figures = zip(HEADINGS.items(), aged.figures, strict=True)
    return [(title, cells.money(amount)) for (name, title), amount in figures if amount or name == "total"]


@card(order=40)
def owed(today: date) -> Panel | None:
    """Ageing goes through every account that owes, so it is kept until the ledger or a dispute moves."""
    moves = (model.objects.aggregate(Count("pk"), Max("created_at")) for model in (Entry, DisputeMessage))
    return _owed(today, tuple(value for each in moves for value in each.values()))


@lru_cache(maxsize=1)
def _owed(today: date, state_of_the_books: tuple[object, ...]) -> Panel | None:
    report = ageing.ageing_report(today)
    if not report.carriers:
        return None
    behind = sorted((each for each in report.carriers if each.ageing.overdue), key=lambda each: -each.ageing.overdue)
    return Panel(
        "Ageing",
        facts=_facts(report.ageing),
        header=("Furthest behind", "Overdue"),
        rows=[(cells.record_link(each.carrier), cells.money(each.ageing.overdue)) for each in behind[:5]],
        links=[("Ageing by carrier", reverse("admin:ageing"))],
    )


@panel(Account, order=5)
def balance(request: HttpRequest, account: Account) -> Panel:
    today = timezone.localdate()
    facts = _facts(age(position_on(account, today), today))
    links = [("The ledger", cells.list_url(Entry, account__id__exact=account.pk))]
    if deposits := held(account):
        facts.append(("Deposit held", cells.money(deposits)))
        links.append(("Deposits", cells.list_url(Deposit, account__id__exact=account.pk)))
    if letter := account.notices.first():
        facts.append(("Last letter", cells.record_link(letter)))
    return Panel("Balance", facts=facts, links=links)


class StatementForm(forms.Form):
    first = PastDayField(label="From", required=False, initial=None, help_text="Left empty, it is from the start.")
    through = PastDayField()

    def clean(self) -> None:
        first, through = self.cleaned_data.get("first"), self.cleaned_data.get("through")
        if first and through and first > through:
            self.add_error("first", "A statement cannot start after it ends.")


@view(Account, "Download the statement", group=GROUP)
def download_statement(request: HttpRequest, account: Account) -> HttpResponse:
    from settlement.documents.pdf.letters import statement_pdf

    return attachment(*statement_pdf(statement(account, timezone.localdate())))


@action(Account, "Mail a statement", group=GROUP, form=StatementForm)
def mail_statement(request: HttpRequest, account: Account, form: StatementForm) -> str:
    return f"The statement is in the outbox, for {letters.send_statement(account, **form.cleaned_data).recipients}."


def _is_behind(account: Account) -> bool:
    today = timezone.localdate()
    return bool(overdue_items(position_on(account, today), today))


def _sent(request: HttpRequest, notice: Notice) -> HttpResponse:
    if notice.account.recipients:
        messages.success(request, f"The letter is in the outbox, for {', '.join(notice.account.recipients)}.")
    else:
        messages.warning(request, "The account has no e-mail address. Download the letter and post it.")
    return redirect(cells.record_url(notice))


@action(Account, "Send a reminder", group=GROUP, description="Lists what is overdue and undisputed.", when=_is_behind)
def remind(request: HttpRequest, account: Account, form: forms.Form) -> HttpResponse:
    return _sent(request, letters.send_reminder(account, timezone.localdate()))


class DiscontinuanceForm(forms.Form):
    discontinue_date = forms.DateField(label="Service may end on", help_text="Allow the notice that the law requires.")


def _earliest(account: Account) -> dict[str, date]:
    today = timezone.localdate()
    rule = TariffBook(account.tariff).terms(today).discontinuance
    return {"discontinue_date": earliest_discontinuance(rule, today)} if rule and rule.notice_days else {}


@action(
    Account,
    "Send a notice of discontinuance",
    group=GROUP,
    description="It goes only if the tariff gives a ground. Nothing is cut off: to end service, set the stop date.",
    form=DiscontinuanceForm,
    initial=_earliest,
    danger=True,
)
def give_notice(request: HttpRequest, account: Account, form: DiscontinuanceForm) -> HttpResponse:
    return _sent(request, letters.send_discontinuance(account, timezone.localdate(), **form.cleaned_data))


@admin.register(Notice)
class NoticeAdmin(ReadOnlyAdmin):
    menu = Menu(Section.MONEY, "outgoing_mail", 40, "Collection letters")
    list_display = ("sent_date", "account", "kind", "overdue", "discontinue_date", "created_by")
    list_filter = ("kind", "account__carrier", "account", "sent_date")
    search_fields = ("account__ban", "account__carrier__name")
    fields = list_display


@view(Notice, "Download PDF", icon="download")
def pdf(request: HttpRequest, notice: Notice) -> HttpResponse:
    from settlement.documents.pdf.letters import notice_pdf

    return attachment(*notice_pdf(notice))


class RemindersForm(forms.Form):
    days = forms.IntegerField(label="Overdue by more than", initial=10, min_value=0, max_value=3650, help_text="Days.")


@list_action(
    Notice,
    "Send reminders",
    icon="outgoing_mail",
    description=f"To each account that is behind and has had no letter for {letters.QUIET_DAYS} days.",
    form=RemindersForm,
)
def remind_all(request: HttpRequest, form: RemindersForm) -> str:
    sent = letters.send_reminders(timezone.localdate(), form.cleaned_data["days"])
    to_post = [notice.account.ban for notice in sent if not notice.account.recipients]
    return f"Reminders written: {len(sent)}." + (f" Print and post those for {', '.join(to_post)}." if to_post else "")
