"""Putting an issued invoice right: a credit note, a waiver, a void or a rebill."""

from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from recordkeeping.errors import Refusal
from settlement.billing.voids import Comparison, forfeits_charges, has_new_tariffs, preview_rebill, what_follows
from settlement.documents.words import title_of
from settlement.jobs.ledger import corrections
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.ledger.operations.goodwill import can_count, is_goodwill, mark_credit_note
from settlement.ledger.queries.invoices import correction_of, is_standing_bill, lines_numbered
from settlement.staff import cells
from settlement.staff.actions import ActionForm, action
from settlement.staff.panels import Panel, panel
from settlement.web.forms import DollarsField, WordsField
from tariffs.engine.lines import LineKind
from tariffs.engine.money import dollars

GROUP = "Correct"


class CorrectionForm(ActionForm):
    reason = WordsField(help_text="The carrier sees this on the document.")


class GoodwillField(forms.BooleanField):
    def __init__(self) -> None:
        text = "Otherwise it counts toward any correction that lowers the invoice, so that nothing is credited twice."
        super().__init__(required=False, label="The credit is goodwill", help_text=text)


class GoodwillForm(forms.Form):
    goodwill = GoodwillField()


class LineNumbersField(forms.RegexField):
    def __init__(self, help_text: str) -> None:
        wrong = {"invalid": "Give line numbers, with commas between them."}
        super().__init__(
            r"^([0-9]{1,9}([, ]+|$))*$",
            max_length=500,
            required=False,
            label="For lines",
            help_text=help_text,
            error_messages=wrong,
        )

    def clean(self, value: Any) -> list[int]:
        return [int(number) for number in super().clean(value).replace(",", " ").split()]


class CreditForm(CorrectionForm):
    amount = DollarsField(help_text="With any tax that goes back too.")
    lines = LineNumbersField(help_text="Such as 2, 5. Left empty, the credit is on the whole invoice.")
    goodwill = GoodwillField()
    field_order = ["amount"]

    def clean_lines(self) -> list[InvoiceLine]:
        try:
            return lines_numbered(self.subject, self.cleaned_data["lines"])
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None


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
    new_tariffs = forms.TypedChoiceField(
        label="Tariffs",
        choices=[("kept", "Keep those of its period"), ("new", "Take those that the account was given later")],
        coerce=lambda choice: choice == "new",
        widget=forms.RadioSelect,
        help_text="The account's tariffs were changed with no date. Take them if the old ones were a mistake.",
    )
    expected_total = ShownTotal(required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not has_new_tariffs(self.subject):
            del self.fields["new_tariffs"]
        self.initial["expected_total"] = lambda: None if isinstance(self.preview, str) else self.preview.total.after

    @cached_property
    def preview(self) -> Comparison | str:
        return self._preview(new_tariffs=False)

    def _preview(self, *, new_tariffs: bool) -> Comparison | str:
        try:
            return preview_rebill(self.subject, timezone.localdate(), new_tariffs=new_tariffs)
        except Refusal as refusal:
            return str(refusal)

    def clean(self) -> dict[str, Any]:
        # The total that was shown is the one under its period's tariffs.
        if self.cleaned_data.setdefault("new_tariffs", False):
            self.cleaned_data["expected_total"] = None
        return self.cleaned_data

    def _with_new_tariffs(self) -> list[str]:
        if "new_tariffs" not in self.fields:
            return []
        other = self._preview(new_tariffs=True)
        outcome = other if isinstance(other, str) else f"The total would be {dollars(other.total.after)}."
        return [f"That is under its period's tariffs. With those that the account was given later: {outcome}"]

    def panel(self) -> Panel:
        if isinstance(self.preview, str):
            return Panel("It cannot be rebilled", text="\n".join([self.preview, *self._with_new_tariffs()]))
        rows = [
            (each.description, cells.money(each.before), cells.money(each.after), cells.money(each.difference))
            for each in (*self.preview.changes, self.preview.total)
        ]
        notes = [*([] if self.preview.changes else ["No charge would change."]), *self.preview.warnings]
        notes += self._with_new_tariffs()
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
    response = _issued(request, corrections.void(invoice, timezone.localdate(), **form.cleaned_data))
    for sentence in what_follows(invoice):
        messages.info(request, sentence)
    return response


@action(
    Invoice,
    "Goodwill or not",
    group=GROUP,
    description="If this changes how much of the credit counts, the account's next bill puts that right.",
    form=GoodwillForm,
    initial=lambda note: {"goodwill": is_goodwill(note)},
    when=can_count,
)
def goodwill(request: HttpRequest, note: Invoice, form: GoodwillForm) -> str:
    mark_credit_note(note, **form.cleaned_data)
    return f"Credit note {note} {'is goodwill' if is_goodwill(note) else 'counts toward a decrease'}."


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
    if not invoice.original_id:
        return None
    facts = [("Goodwill", "Yes" if is_goodwill(invoice) else "No")] if can_count(invoice) else []
    return Panel("Why it was issued", text=invoice.details.get("reason", ""), facts=facts)
