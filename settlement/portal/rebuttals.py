"""Making the case for another PVU."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.urls import path

from accounts.models import Rebuttal
from settlement.jobs.carriers import rebuttals
from settlement.portal.pages import AccountField, DetailPage, FormPage, ListPage
from settlement.web.forms import DocumentField, PercentField, WordsField


class Rebuttals(ListPage):
    title = "Rebuttals"
    template_name = "portal/rebuttals.html"
    queryset = Rebuttal.objects.select_related("account", "agreed")


class RebuttalForm(forms.Form):
    account = AccountField()
    percent = PercentField(label="The PVU you propose, in percent", help_text="The whole PVU, not the PVU-C.")
    reason = WordsField(label="Why, and how you worked it out")
    document = DocumentField()
    adjust_from_date = forms.DateField(
        label="Ask to adjust the bills dated from",
        required=False,
        widget=forms.DateInput({"type": "date"}),
        help_text="Earlier bills change only if we agree to it.",
    )


class Rebut(FormPage):
    title = "Rebut your PVU"
    intro = "If your records establish another PVU and we accept them, it applies from the next bill."
    form_class = RebuttalForm
    button = "Send the rebuttal"

    def submit(self, values: dict[str, Any]) -> HttpResponse:
        rebuttal = rebuttals.file(today=self.today, **values)
        return self.done("We have your rebuttal, and will mail you our decision.", "portal:rebuttal", rebuttal.pk)


class RebuttalPage(DetailPage):
    title = "Rebuttal"
    template_name = "portal/rebuttal.html"
    model = Rebuttal


urlpatterns = [
    path("factors/rebuttals/", Rebuttals.as_view(), name="rebuttals"),
    path("factors/rebuttals/new/", Rebut.as_view(), name="rebut"),
    path("factors/rebuttals/<int:pk>/", RebuttalPage.as_view(), name="rebuttal"),
]
