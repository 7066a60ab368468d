"""A user's own password and API tokens."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import views
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse_lazy

from accounts.operations.tokens import issue_token, revoke_token
from settlement.portal.pages import CarrierPage, FormPage


class TokenForm(forms.Form):
    name = forms.CharField(label="Name of a new token", max_length=100, help_text="What will use it.")


class Access(FormPage):
    title = "Your access"
    template_name = "portal/access.html"
    form_class = TokenForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(tokens=self.user.tokens.filter(revoked_at=None), **kwargs)

    def submit(self, values: dict[str, Any]) -> HttpResponse:
        # Shown in this answer alone: a redirect would have to keep the secret in a cookie or the session.
        secret = issue_token(self.user, values["name"])
        return self.render_to_response(self.get_context_data(form=TokenForm(), secret=secret))


class RevokeToken(CarrierPage):
    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        token = get_object_or_404(self.user.tokens, pk=pk)
        revoke_token(token)
        messages.success(request, f"The token {token} is revoked.")
        return redirect("portal:access")


class ChangePassword(CarrierPage, views.PasswordChangeView):
    title = "Change your password"
    template_name = "portal/form.html"
    success_url = reverse_lazy("portal:access")
    button = "Change it"

    def form_valid(self, form: Any) -> HttpResponse:
        messages.success(self.request, "Your password is changed.")
        return super().form_valid(form)


urlpatterns = [
    path("access/", Access.as_view(), name="access"),
    path("access/password/", ChangePassword.as_view(), name="change-password"),
    path("access/tokens/<int:pk>/revoke/", RevokeToken.as_view(), name="revoke-token"),
]
