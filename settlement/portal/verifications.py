"""Requests to verify a factor, from either side."""

from functools import cached_property
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path

from accounts.models import Verification
from settlement.jobs.carriers import verifications
from settlement.portal.pages import AccountField, FormPage, ListPage
from settlement.web.forms import DocumentField, WordsField


class Verifications(ListPage):
    title = "Verification requests"
    template_name = "portal/verifications.html"
    queryset = Verification.objects.select_related("account")


class AskForm(forms.Form):
    account = AccountField()
    reason = WordsField(label="What would you like to see?")


class Ask(FormPage):
    title = "Ask us to verify"
    intro = (
        "You may ask for the records behind our PVU-P, or behind the calculation of your PVU. "
        "The tariff limits how often in a year."
    )
    form_class = AskForm
    button = "Send the request"

    def submit(self, values: dict[str, Any]) -> HttpResponse:
        request = verifications.ask_as_carrier(today=self.today, **values)
        return self.done("We have your request, and will mail you our answer.", "portal:verification", request.pk)


class AnswerForm(forms.Form):
    text = WordsField(label="Your answer", help_text="Say which records the figure comes from, and how.")
    document = DocumentField()


class VerificationPage(FormPage):
    template_name = "portal/verification.html"
    form_class = AnswerForm
    button = "Send the answer"

    @cached_property
    def verification(self) -> Verification:
        return get_object_or_404(self.own(Verification.objects.all()), pk=self.kwargs["pk"])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        asked = self.verification
        return super().get_context_data(
            title=f"Request to verify {'our' if asked.by_carrier else 'your'} {asked.kind}",
            verification=asked,
            replies=asked.replies.select_related("document"),
            **kwargs,
        )

    def submit(self, values: dict[str, Any]) -> HttpResponse:
        verifications.answer_as_carrier(self.verification, self.today, **values)
        return self.done("We have your answer, and will mail you once we have read it.", self.request.path)


urlpatterns = [
    path("factors/verifications/", Verifications.as_view(), name="verifications"),
    path("factors/verifications/new/", Ask.as_view(), name="ask-verification"),
    path("factors/verifications/<int:pk>/", VerificationPage.as_view(), name="verification"),
]
