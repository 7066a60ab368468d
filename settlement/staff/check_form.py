"""The form for a check: its own figures, and a row for each invoice that it could pay."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django import forms
from django.utils import timezone

from accounts.models import Carrier
from settlement.ledger.models import Invoice
from settlement.ledger.operations.disputes import last_day_to_dispute
from settlement.ledger.operations.payments import REFERENCE_LENGTH
from settlement.ledger.operations.remittances import Part
from settlement.ledger.queries.remittances import OpenInvoice, open_invoices
from settlement.ledger.queries.standing import standing
from settlement.staff import cells
from settlement.web.forms import DollarsField
from tariffs.engine.money import ZERO


@dataclass(frozen=True)
class Row:
    owed: OpenInvoice
    # The last day for a dispute, if it has passed.
    too_late_since: date | None
    pay: forms.BoundField
    amount: forms.BoundField
    reason: forms.BoundField
    dispute: forms.BoundField

    @property
    def link(self) -> str | None:
        return cells.record_link(self.owed.invoice)

    @property
    def status(self) -> str:
        return cells.status(self.owed.standing)

    @property
    def errors(self) -> list[Any]:
        return [*self.amount.errors, *self.reason.errors]


class CheckForm(forms.Form):
    reference = forms.CharField(
        label="Check number",
        max_length=REFERENCE_LENGTH,
        help_text="Or the transfer's reference.",
        widget=forms.TextInput({"autocomplete": "off", "autofocus": True}),
    )
    amount = DollarsField(label="Check amount")
    received = forms.DateField(initial=timezone.localdate, help_text="The day that the funds were available.")

    def __init__(self, carrier: Carrier, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.carrier, self.today = carrier, timezone.localdate()
        self.fields["left_over_to"] = forms.ModelChoiceField(
            carrier.accounts.all(), required=False, label="What is left over goes to", empty_label="Choose an account"
        )
        self.owed = open_invoices(carrier, self.today)
        self.owed += self._paid_meanwhile(carrier)
        for each in self.owed:
            self._add_row(each.invoice)

    @property
    def rows(self) -> Iterator[Row]:
        for each in self.owed:
            fields = (self[f"{name}-{each.invoice.pk}"] for name in ("pay", "amount", "reason", "dispute"))
            yield Row(each, self._too_late_since(each.invoice), *fields)

    def clean(self) -> None:
        self.parts: list[Part] = []
        for each in self.owed:
            key = each.invoice.pk
            pay, amount, reason, dispute = (
                self.cleaned_data.get(f"{name}-{key}") for name in ("pay", "amount", "reason", "dispute")
            )
            if pay:
                # The row has said that the time limit is past, so staff who tick it take the claim knowingly.
                late = self._too_late_since(each.invoice) is not None
                paid = (each.undisputed or each.standing.unpaid) if amount is None else amount
                self.parts.append(Part(each.invoice, paid, reason or "", bool(dispute), late))
            elif amount or reason or dispute:
                self.add_error(f"amount-{key}", f"Tick invoice {each.invoice}, or clear what is typed for it.")

    def _too_late_since(self, invoice: Invoice) -> date | None:
        last_day = last_day_to_dispute(invoice)
        return last_day if last_day and last_day < self.today else None

    def _add_row(self, invoice: Invoice) -> None:
        fields = {
            "pay": (forms.BooleanField(required=False), f"Pay {invoice}"),
            "amount": (DollarsField(required=False), f"Amount for {invoice}"),
            "reason": (forms.CharField(required=False, max_length=4000), f"Why {invoice} is paid short"),
            "dispute": (forms.BooleanField(required=False), f"Open a dispute on {invoice}"),
        }
        for name, (field, label) in fields.items():
            field.widget.attrs |= {"aria-label": label, "data-part": name}
            self.fields[f"{name}-{invoice.pk}"] = field

    def _paid_meanwhile(self, carrier: Carrier) -> list[OpenInvoice]:
        """A tick on an invoice that was settled while the form was open is refused, and not passed over."""
        ticked = {int(name.removeprefix("pay-")) for name in self.data if re.fullmatch("pay-[0-9]{1,10}", name)}
        gone = ticked - {each.invoice.pk for each in self.owed}
        invoices = Invoice.with_brought.filter(account__carrier=carrier, number__among=gone)
        return [OpenInvoice(each, standing(each, self.today), ZERO) for each in invoices]
