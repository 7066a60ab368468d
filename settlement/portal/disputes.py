"""Disputing an invoice, and following the thread."""

from functools import cached_property
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path

from settlement.documents.words import about_line
from settlement.ledger.models import Dispute, Invoice, InvoiceLine
from settlement.ledger.operations import disputes
from settlement.portal.pages import FormPage, ListPage
from settlement.web.forms import DocumentsField, DollarsField, WordsField
from tariffs.engine.money import dollars


class Disputes(ListPage):
    title = "Disputes"
    template_name = "portal/disputes.html"
    queryset = Dispute.objects.select_related("invoice")
    carrier_path = "invoice__account__carrier"


class LineBoxes(forms.CheckboxSelectMultiple):
    """Each box carries its line's amount, for the page's script to add up."""

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        option["attrs"]["data-cents"] = str(int(100 * value.instance.amount))
        return option


class LinesField(forms.ModelMultipleChoiceField):
    widget = LineBoxes({"class": "picks"})

    def label_from_instance(self, line: Any) -> str:
        about = about_line(line)
        return f"{line.position}. {line.description}{f' ({about})' if about else ''}: {dollars(line.amount)}"


class ClaimForm(forms.Form):
    lines = LinesField(
        InvoiceLine.objects.none(),
        required=False,
        to_field_name="position",
        label="Which lines?",
        help_text="Pick none if the claim is about the invoice as a whole.",
    )
    amount = DollarsField(
        label="Amount in dispute", help_text="Ticking lines fills in their sum. Lower it if you dispute only a part."
    )
    reason = WordsField(label="What is wrong?")
    documents = DocumentsField()


class FileDispute(FormPage):
    template_name = "portal/file_dispute.html"
    form_class = ClaimForm
    button = "File the dispute"

    @cached_property
    def invoice(self) -> Invoice:
        owed = Invoice.with_brought.filter(kind__in=[*Invoice.BILLS, Invoice.Kind.BROUGHT])
        return get_object_or_404(self.own(owed), pk=self.kwargs["pk"])

    def get_form(self, form_class: Any = None) -> forms.BaseForm:
        form: Any = super().get_form(form_class)
        form.fields["lines"].queryset = self.invoice.lines.defer("trace")
        if self.invoice.is_brought:
            del form.fields["lines"]
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        self.intro = "The amount draws no late charge while the dispute is open. The rest of the invoice is still due."
        if last_day := disputes.last_day_to_dispute(self.invoice):
            tense = "is" if last_day >= self.today else "was"
            self.intro += f" The last day to file {tense} {last_day:%B} {last_day.day}, {last_day.year}."
        return super().get_context_data(title=f"Dispute invoice {self.invoice}", **kwargs)

    def submit(self, values: dict[str, Any]) -> HttpResponse:
        dispute = disputes.file_dispute(self.invoice, self.today, from_carrier=True, **values)
        return self.done("We have your dispute, and will mail you at each step.", "portal:dispute", dispute.pk)


class ReplyForm(forms.Form):
    text = WordsField(label="Your message")
    documents = DocumentsField()


class Thread(FormPage):
    template_name = "portal/dispute.html"
    carrier_path = "invoice__account__carrier"
    form_class = ReplyForm

    @cached_property
    def dispute(self) -> Dispute:
        return get_object_or_404(self.own(Dispute.objects.all()), pk=self.kwargs["pk"])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        steps = self.dispute.messages.prefetch_related("documents")
        return super().get_context_data(title=str(self.dispute), dispute=self.dispute, steps=steps, **kwargs)

    def submit(self, values: dict[str, Any]) -> HttpResponse:
        disputes.reply(self.dispute, from_carrier=True, **values)
        return self.done("We have your message.", self.request.path)


urlpatterns = [
    path("disputes/", Disputes.as_view(), name="disputes"),
    path("disputes/<int:pk>/", Thread.as_view(), name="dispute"),
    path("invoices/<int:pk>/dispute/", FileDispute.as_view(), name="file-dispute"),
]
