"""Putting an issued invoice right: a credit note, a waiver, a void or a rebill."""

from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from recordkeeping.errors import Refusal
from settlement.billing.voids import Comparison, forfeits_charges, preview_rebill
from settlement.documents.words import title_of
from settlement.jobs.ledger import corrections
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.ledger.queries.invoices import correction_of, is_standing_bill
from settlement.staff import cells
from settlement.staff.actions import ActionForm, action
from settlement.staff.panels import Panel, panel
from settlement.web.forms import DollarsField, WordsField
from tariffs.engine.lines import LineKind
from tariffs.engine.money import dollars

GROUP = "Correct"


class CorrectionForm(ActionForm):
    reason = WordsField(help_text="The carrier sees this on the document.")


class CreditForm(CorrectionForm):
    amount = DollarsField(help_text="With any tax that goes back too.")
    field_order = ["amount"]


class VoidForm(CorrectionForm):
    forfeit = forms.BooleanField(
        label="Forfeit its charges", help_text="They will be past the tariff's time limit. To keep them, rebill."
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not forfeits_charges(self.subject, timezone.localdate()):
            del self.fields["forfeit"]


class ShownTotal(forms.DecimalField):
    """Carries the total on the page as it is now, even when the form comes back with an error."""

    widget = forms.HiddenInput

    def bound_data(self, data: Any, initial: Any) -> Any:
        return initial


class RebillForm(CorrectionForm):
    expected_total = ShownTotal(required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["expected_total"] = lambda: None if isinstance(self.preview, str) else self.preview.total.after

    @cached_property
    def preview(self) -> Comparison | str:
        try:
            return preview_rebill(self.subject, timezone.localdate())
        except Refusal as refusal:
            return str(refusal)

    def panel(self) -> Panel:
        if isinstance(self.preview, str):
            return Panel("It cannot be rebilled", text=self.preview)
        rows = [
            (each.description, cells.money(each.before), cells.money(each.after), cells.money(each.difference))
            for each in (*self.preview.changes, self.preview.total)
        ]
        notes = [*([] if self.preview.changes else ["No charge would change."]), *self.preview.warnings]
        header = ("Charge", "As issued", "Rebilled", "Difference")
        return Panel("What would change", text="\n".join(notes), header=header, rows=rows)


def _issued(request: HttpRequest, document: Invoice) -> HttpResponse:
    messages.success(request, f"{title_of(document)} is issued, for {dollars(document.total)}.")
    return redirect(cells.record_url(document))


@action(
    Invoice,
    "Issue a credit note",
    group=GROUP,
    description="Lowers what is owed on this invoice. The amount draws no late charge.",
    form=CreditForm,
    when=is_standing_bill,
)
def credit(request: HttpRequest, invoice: Invoice, form: CreditForm) -> HttpResponse:
    return _issued(request, corrections.credit(invoice, timezone.localdate(), **form.cleaned_data))


@action(
    Invoice,
    "Rebill",
    group=GROUP,
    description="Voids this invoice and issues it again from what is now on file, with a new due date.",
    form=RebillForm,
    when=lambda invoice: invoice.kind in Invoice.BILLS and not correction_of(invoice, Invoice.Kind.REBILL),
)
def rebill(request: HttpRequest, invoice: Invoice, form: RebillForm) -> HttpResponse:
    return _issued(request, corrections.rebill(invoice, timezone.localdate(), **form.cleaned_data))


@action(
    Invoice,
    "Void",
    group=GROUP,
    description="Cancels the whole document. What an invoice billed goes on the account's next bill.",
    form=VoidForm,
    when=lambda invoice: invoice.kind != Invoice.Kind.VOID and not correction_of(invoice, Invoice.Kind.VOID),
    danger=True,
)
def void(request: HttpRequest, invoice: Invoice, form: VoidForm) -> HttpResponse:
    return _issued(request, corrections.void(invoice, timezone.localdate(), **form.cleaned_data))


@action(
    InvoiceLine,
    "Waive",
    description="Issues a credit note for this late charge. Those days are not charged again.",
    form=CorrectionForm,
    when=lambda line: line.kind == LineKind.LATE_CHARGE and line.amount > 0 and is_standing_bill(line.invoice),
)
def waive(request: HttpRequest, line: InvoiceLine, form: CorrectionForm) -> HttpResponse:
    return _issued(request, corrections.waive(line, timezone.localdate(), **form.cleaned_data))


@panel(Invoice, order=12)
def why(request: HttpRequest, invoice: Invoice) -> Panel | None:
    return Panel("Why it was issued", text=invoice.details.get("reason", "")) if invoice.original_id else None
