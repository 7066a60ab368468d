"""The ledger, and money in and out."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone

from accounts.models import Account
from settlement.billing import refunds
from settlement.ledger.models import Entry, Invoice, Payment
from settlement.ledger.operations import payments
from settlement.ledger.queries.history import position_on
from settlement.ledger.queries.invoices import find_invoice, is_standing_bill
from settlement.ledger.queries.remittances import check_of
from settlement.staff import cells
from settlement.staff.actions import action, list_action
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel
from settlement.web.forms import DollarsField, PastDayField, WordsField
from tariffs.engine.money import dollars


@admin.register(Entry)
class EntryAdmin(ReadOnlyAdmin):
    menu = Menu(Section.MONEY, "menu_book", 50, "Ledger")
    list_display: tuple[str, ...] = ("entry_date", "account", "what", "amount", "state", "created_by")
    list_filter: tuple[str, ...] = ("account__carrier", "account", "kind", "entry_date")
    search_fields = ("account__ban", "account__carrier__name", "reference")
    search_help_text = "BAN, carrier or reference"
    export_fields: tuple[str, ...] = ("reference", "reason", "created_at")
    fields: tuple[str, ...] = (
        *("account", "entry_date", "amount", "invoice", "dispute", "undoes", "reason", "upload"),
        *("created_at", "created_by"),
    )
    ordering = ("-entry_date", "-id")
    list_select_related = ("undone_by__undone_by",)

    @admin.display(description="entry", ordering="kind")
    def what(self, entry: Entry) -> str:
        return str(entry)

    @admin.display(description="status")
    def state(self, entry: Entry) -> str:
        return undone_badge(entry.undoing)


def undone_badge(undoing: Entry | None) -> str:
    return cells.badge("Returned" if undoing.kind == Entry.Kind.RETURN else "Reversed", "warning") if undoing else ""


@admin.register(Payment)
class PaymentAdmin(EntryAdmin):
    menu = Menu(Section.HOME, "payments", 40)
    list_display = ("entry_date", "account", "reference", "paid", "invoice", "state")
    list_filter = ("account__carrier", "account", "entry_date")
    export_fields = ("created_at", "created_by")
    fields = ("account", "entry_date", "paid", "reference", "invoice", "upload", "created_at", "created_by")

    @admin.display(description="amount", ordering="-amount")
    def paid(self, payment: Entry) -> Any:
        return cells.money(payment.size)


@panel(Entry)
@panel(Payment)
def undone(request: HttpRequest, entry: Entry) -> Panel | None:
    later = entry.undoing
    if later is None:
        return None
    facts = [("On", cells.record_link(later, later.entry_date)), ("Entered by", later.created_by)]
    return Panel(later.get_kind_display(), text=later.reason, facts=facts)


class PaymentForm(forms.Form):
    received = forms.DateField(initial=timezone.localdate, help_text="The day that the funds were available.")
    amount = DollarsField()
    reference = forms.CharField(max_length=payments.REFERENCE_LENGTH, help_text="The check or transfer number.")


class AccountPaymentForm(PaymentForm):
    invoice = forms.CharField(
        required=False,
        empty_value=None,
        max_length=40,
        help_text="Its number, if the payment names one. Otherwise the oldest.",
    )


class AccountAndCarrier(forms.ModelChoiceField):
    def label_from_instance(self, account: Any) -> str:
        return f"{account} {account.carrier}"


class AnyPaymentForm(AccountPaymentForm):
    account = AccountAndCarrier(Account.objects.select_related("carrier"))
    field_order = ["account"]


def _record(account: Account, values: dict[str, Any], invoice: Invoice | None = None) -> str:
    named = invoice if values.get("invoice") is None else find_invoice(account, values["invoice"])
    payment = payments.record_payment(account, values["received"], values["amount"], values["reference"], named)
    return f"{dollars(payment.size)} is posted. The balance of {account} is now {dollars(account.entries.balance())}."


@list_action(Payment, "Enter a payment", icon="add", form=AnyPaymentForm)
def enter(request: HttpRequest, form: AnyPaymentForm) -> str:
    return _record(form.cleaned_data["account"], form.cleaned_data)


@action(Account, "Enter a payment", group="Money", form=AccountPaymentForm)
def pay(request: HttpRequest, account: Account, form: AccountPaymentForm) -> str:
    return _record(account, form.cleaned_data)


def _unpaid(invoice: Invoice) -> dict[str, Any]:
    item = position_on(invoice.account).item(invoice.number)
    return {"amount": item.undisputed or None} if item else {}


@action(Invoice, "Enter a payment", icon="payments", form=PaymentForm, initial=_unpaid, when=is_standing_bill)
def pay_invoice(request: HttpRequest, invoice: Invoice, form: PaymentForm) -> str:
    return _record(invoice.account, form.cleaned_data, invoice)


class RefundForm(forms.Form):
    issued = PastDayField(help_text="The day of the check or transfer. A dispute's credit earns interest until then.")
    amount = DollarsField()
    reference = forms.CharField(max_length=payments.REFERENCE_LENGTH, help_text="The check or transfer number.")


@action(
    Account,
    "Refund",
    group="Money",
    description="Records that a credit balance was paid back.",
    form=RefundForm,
    initial=lambda account: {"amount": refunds.refundable(account, timezone.now())},
    when=lambda account: account.entries.balance() < 0,
)
def refund(request: HttpRequest, account: Account, form: RefundForm) -> str:
    values = form.cleaned_data
    entry = refunds.refund(account, values["issued"], values["amount"], values["reference"], timezone.now())
    return f"{entry} is posted."


class ReturnForm(forms.Form):
    returned = PastDayField()
    reason = WordsField(required=False, help_text="As the bank gave it.")


class ReasonForm(forms.Form):
    reason = WordsField()


def can_undo(entry: Entry) -> bool:
    return entry.kind in payments.REVERSIBLE and not hasattr(entry, "undone_by")


RETURNING: dict[str, Any] = {
    "description": "The payment counts as never made. The next bill has the late charge, and the tariff's fee if any.",
    "form": ReturnForm,
    "when": lambda entry: entry.kind == Entry.Kind.PAYMENT and can_undo(entry),
}
REVERSING: dict[str, Any] = {
    "description": "For an entry made by mistake. It stays in the ledger beside its opposite. A check goes whole.",
    "form": ReasonForm,
    "when": can_undo,
    "danger": True,
}


@action(Entry, "Returned by the bank", **RETURNING)
@action(Payment, "Returned by the bank", **RETURNING)
def returned(request: HttpRequest, payment: Entry, form: ReturnForm) -> str:
    payments.return_payment(payment, form.cleaned_data["returned"], form.cleaned_data["reason"], timezone.localdate())
    return f"{check_of(payment) or payment} is marked as returned."


@action(Entry, "Reverse", **REVERSING)
@action(Payment, "Reverse", **REVERSING)
def reverse(request: HttpRequest, entry: Entry, form: ReasonForm) -> str:
    payments.reverse_entry(entry, form.cleaned_data["reason"])
    check = check_of(entry)
    return f"{check if check and not entry.undoes_id else entry} is reversed."


@panel(Invoice, order=20)
def paid(request: HttpRequest, invoice: Invoice) -> Panel | None:
    item = position_on(invoice.account).item(invoice.number)
    if item is None:
        return None
    short = invoice.entries.standing().filter(kind=Entry.Kind.PAYMENT).exclude(reason="")
    facts = [
        *((f"Paid on {each.day}", cells.money(each.amount)) for each in item.paid),
        *((f"Why check {each.reference} was short", each.reason) for each in short),
        *([("Credited", cells.money(item.credited))] if item.credited else []),
        *((f"{each}, {each.status}", cells.record_link(each, dollars(each.amount))) for each in invoice.disputes.all()),
        ("Still unpaid", cells.money(item.unpaid)),
    ]
    return Panel("Since it was issued", facts=facts)
