"""API tokens. Everyone manages their own, and an admin can revoke anyone's."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.models import ApiToken
from accounts.operations.tokens import issue_token, revoke_token
from settlement.staff.actions import action, list_action
from settlement.staff.base import ReadOnlyAdmin
from settlement.staff.menu import Menu, Section
from settlement.web.roles import Role, has_role


@admin.register(ApiToken)
class TokenAdmin(ReadOnlyAdmin):
    menu = Menu(Section.SETTINGS, "key", 60, "API tokens")
    list_display = fields = ("name", "user", "prefix", "created_at", "revoked_at")
    search_fields = ("name", "user__username", "prefix")

    def get_queryset(self, request: HttpRequest) -> QuerySet[ApiToken]:
        tokens = super().get_queryset(request)
        return tokens if has_role(request.user, Role.ADMIN) else tokens.filter(user=request.user)


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="What will use it.")


@list_action(
    ApiToken,
    "Make a token",
    form=TokenForm,
    role=Role.VIEWER,
    icon="add",
    description="With it, a program can do all that you can, with no password or second factor.",
)
def make(request: Any, form: forms.Form) -> HttpResponse:
    secret = issue_token(request.user, form.cleaned_data["name"])
    context = {**admin.site.each_context(request), "title": "Your new token", "secret": secret}
    return render(request, "admin/new_token.html", context)


@action(
    ApiToken,
    "Revoke",
    role=Role.VIEWER,
    icon="block",
    danger=True,
    when=lambda token: token.revoked_at is None,
    description="Whatever uses this token stops working at once.",
)
def revoke(request: HttpRequest, token: ApiToken, form: forms.Form) -> str:
    revoke_token(token)
    return f"The token {token} is revoked."
