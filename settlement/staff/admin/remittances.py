"""Entering a check, and the checks that have been entered."""

from functools import cached_property
from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone

from accounts.models import Account, Carrier
from settlement.ledger.models import Entry, Payment, Remittance
from settlement.ledger.operations import payments
from settlement.ledger.operations.remittances import AlreadyEntered, BadPart, enter_check
from settlement.ledger.queries.remittances import check_of, with_parts
from settlement.ledger.queries.standing import balance_of_each, standings
from settlement.staff import cells
from settlement.staff.actions import action, view
from settlement.staff.admin.payments import RETURNING, REVERSING, ReasonForm, ReturnForm, can_undo, undone, undone_badge
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.check_form import CheckForm
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import FormPage, page
from settlement.staff.panels import Panel, panel
from settlement.web.roles import Role
from tariffs.engine.money import dollars
from tariffs.engine.wording import counted

ENTER = "Enter a check"


@page("enter-check/", "enter_check")
class EnterCheck(FormPage):
    """Until `?carrier=` names one, it asks whose check it is."""

    title = ENTER
    menu = Menu(Section.HOME, "checkbook", 30)
    template_name = "admin/checks/enter.html"

    @cached_property
    def carrier(self) -> Carrier | None:
        key = self.request.GET.get("carrier", "")
        return get_object_or_404(Carrier, pk=key) if key.isdecimal() and len(key) < 10 else None

    def get_form_class(self) -> Any:
        return CheckForm

    def get_form(self, form_class: Any = None) -> Any:
        return self.carrier and super().get_form(form_class)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"carrier": self.carrier}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        carriers = Carrier.objects.exclude(accounts=None).annotate(balance=balance_of_each("account__carrier"))
        latest = with_parts(Remittance.objects.order_by("-id"))[:5]
        rows = [] if self.carrier else [_listed(each) for each in latest]
        return super().get_context_data(
            carrier=self.carrier,
            carriers=carriers,
            latest=rows
            and Panel("Entered last", header=("Number", "Carrier", "Received", "Status", "Amount"), rows=rows),
            **kwargs,
        )

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return super().post(request, *args, **kwargs) if self.carrier else redirect("admin:enter_check")

    def form_valid(self, form: CheckForm) -> HttpResponse:
        names = ("received", "amount", "reference", "left_over_to")
        received, amount, reference, rest = (form.cleaned_data[name] for name in names)
        try:
            check = enter_check(form.carrier, received, amount, reference, form.parts, rest, today=form.today)
        except AlreadyEntered as repeat:
            messages.warning(self.request, f"{repeat} Nothing was posted again.")
            return redirect(cells.record_url(repeat.check))
        except BadPart as refusal:
            form.add_error(f"amount-{refusal.invoice.pk}", str(refusal))
            return self.form_invalid(form)
        opened = f" {counted(count, 'dispute')} opened." if (count := check.disputes.count()) else ""
        messages.success(self.request, f"{check}, for {dollars(check.amount)}, is posted.{opened}")
        return redirect(cells.record_url(check))


def _listed(check: Remittance) -> tuple[Any, ...]:
    link = cells.record_link(check, check.reference)
    return link, check.carrier, check.received_date, _badge(check), cells.money(check.amount)


def _badge(check: Remittance) -> str:
    return undone_badge(check.undoing) or cells.badge("Posted", "good")


def _form_for(carrier_id: int) -> HttpResponse:
    return redirect(f"{reverse('admin:enter_check')}?carrier={carrier_id}")


@view(Carrier, ENTER, Role.BILLING, icon="checkbook")
def check(request: HttpRequest, carrier: Carrier) -> HttpResponse:
    return _form_for(carrier.pk)


@view(Account, ENTER, Role.BILLING, group="Money")
def carriers_check(request: HttpRequest, account: Account) -> HttpResponse:
    return _form_for(account.carrier_id)


@view(Remittance, "Enter another check", Role.BILLING, icon="add")
def another(request: HttpRequest, check: Remittance) -> HttpResponse:
    return redirect("admin:enter_check")


@admin.register(Remittance)
class RemittanceAdmin(ReadOnlyAdmin):
    menu = Menu(Section.MONEY, "checkbook", 20)
    list_display = ("reference", "carrier", "received_date", "amount", "state", "created_by")
    list_filter = ("carrier", "received_date")
    search_fields = ("reference", "carrier__name")
    search_help_text = "Number or carrier"
    fields = ("created_at", "created_by")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Remittance]:
        return with_parts(super().get_queryset(request))

    @admin.display(description="status")
    def state(self, check: Remittance) -> str:
        return _badge(check)


@panel(Remittance, order=10)
def heading(request: HttpRequest, check: Remittance) -> Panel:
    facts = [
        ("Status", _badge(check)),
        ("Carrier", cells.record_link(check.carrier)),
        ("Received", check.received_date),
        ("Amount", cells.money(check.amount)),
        *(
            (f"{each}, {each.status}", cells.record_link(each, f"{dollars(each.amount)} on {each.invoice}"))
            for each in check.disputes.all()
        ),
    ]
    return Panel(str(check), facts=facts, wide=not check.undoing)


@panel(Remittance, order=20)
def taken_back(request: HttpRequest, check: Remittance) -> Panel | None:
    return undone(request, check.parts[0])


@panel(Remittance, order=30)
def parts(request: HttpRequest, check: Remittance) -> Panel:
    stand = standings([each.invoice for each in check.parts if each.invoice], timezone.localdate())

    def row(part: Entry) -> tuple[Any, ...]:
        account, paid = cells.record_link(part.account), cells.money(part.size)
        if part.invoice is None:
            where = "For the account's oldest unpaid invoice, or its next bill."
            return "Left over", account, paid, cells.in_place_of_figure("–"), None, where
        now = stand[part.invoice.pk]
        return cells.record_link(part.invoice), account, paid, cells.money(now.unpaid), cells.status(now), part.reason

    header = ("Invoice", "Account", "Paid", "Unpaid today", "Status", "Note")
    return Panel("What it was for", header=header, rows=[row(each) for each in check.parts], wide=True)


@panel(Entry, order=10)
@panel(Payment, order=10)
def part_of(request: HttpRequest, entry: Entry) -> Panel | None:
    whole = check_of(entry)
    if whole is None:
        return None
    facts: list[tuple[str, Any]] = [
        ("Check", cells.record_link(whole, whole.reference)),
        ("Amount", cells.money(whole.amount)),
    ]
    facts += [("Paid short because", entry.reason)] if entry.reason and not entry.undoes_id else []
    return Panel("Part of a check", text="Its parts are returned or reversed together.", facts=facts)


def _stands(check: Remittance) -> bool:
    return can_undo(check.parts[0])


@action(Remittance, "Returned by the bank", **(RETURNING | {"when": _stands}))
def returned(request: HttpRequest, check: Remittance, form: ReturnForm) -> str:
    values = form.cleaned_data
    payments.return_payment(check.parts[0], values["returned"], values["reason"], timezone.localdate())
    return f"{check} is marked as returned."


@action(Remittance, "Reverse", **(REVERSING | {"when": _stands}))
def reverse_check(request: HttpRequest, check: Remittance, form: ReasonForm) -> str:
    payments.reverse_entry(check.parts[0], form.cleaned_data["reason"])
    still = ", ".join(map(str, check.disputes.open()))
    return f"{check} is reversed, and can be entered again." + (f" Still open: {still}." if still else "")
