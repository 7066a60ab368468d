"""The company, and the people who sign in."""

from importlib import import_module
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.models import Group
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest
from django.shortcuts import redirect
from django_otp.plugins.otp_totp.models import TOTPDevice
from unfold.widgets import UnfoldAdminPasswordWidget

from accounts.models import Company, User
from accounts.operations.users import forget_second_factor, save_with_password
from settlement.staff import cells
from settlement.staff.actions import action
from settlement.staff.base import StaffAdmin
from settlement.staff.menu import Menu, Section
from settlement.web.roles import Role, keep_own_role

PASSWORD_HELP = "Ten characters or more. They can change it after signing in."

# Roles take the place of groups, and no one may read another's TOTP key.
for _model, _module in {Group: "django.contrib.auth.admin", TOTPDevice: "django_otp.plugins.otp_totp.admin"}.items():
    # Its own admin may not have been found yet.
    import_module(_module)
    admin.site.unregister(_model)


@admin.register(Company)
class CompanyAdmin(StaffAdmin):
    menu = Menu(Section.SETTINGS, "apartment", 10)
    write_role = Role.ADMIN

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_add_permission(request) and not Company.objects.exists()

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        company = Company.objects.first()
        return redirect(cells.record_url(company) if company else "admin:setup")


class NewUserForm(forms.ModelForm):
    first_password = forms.CharField(
        strip=False, help_text=PASSWORD_HELP, widget=UnfoldAdminPasswordWidget({"autocomplete": "new-password"})
    )


@admin.register(User)
class UserAdmin(StaffAdmin):
    menu = Menu(Section.SETTINGS, "group", 20)
    read_role = write_role = Role.ADMIN
    list_display = ("username", "email", "role", "carrier", "is_active", "second_factor", "last_login")
    list_filter = ("role", "carrier", "is_active")
    search_fields = ("username", "email", "first_name", "last_name", "carrier__name")
    fields = ("username", "first_name", "last_name", "email", "role", "carrier", "is_active")
    add_fieldsets = ((None, {"fields": (*fields[:-1], "first_password")}),)
    ordering = ("username",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).annotate(has_device=Exists(TOTPDevice.objects.filter(user=OuterRef("pk"))))

    @admin.display(description="second factor", boolean=True)
    def second_factor(self, user: Any) -> bool:
        return user.has_device

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        # History names them, so they are made inactive instead.
        return False

    def get_form(self, request: HttpRequest, obj: Any = None, *args: Any, **kwargs: Any) -> Any:
        return super().get_form(request, obj, *args, **kwargs | ({} if obj else {"form": NewUserForm}))

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        keep_own_role(request.user, obj)
        if change:
            obj.save()
        else:
            save_with_password(obj, form.cleaned_data["first_password"])


class PasswordForm(forms.Form):
    password = forms.CharField(
        strip=False, help_text=PASSWORD_HELP, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )


@action(
    User,
    "Set a password",
    icon="password",
    role=Role.ADMIN,
    description="Signs them out everywhere, and ends any wait after wrong passwords.",
    form=PasswordForm,
)
def set_password(request: HttpRequest, user: User, form: PasswordForm) -> str:
    save_with_password(user, form.cleaned_data["password"])
    if user == request.user:
        update_session_auth_hash(request, user)
    return f"{user} has a new password."


@action(
    User,
    "Reset the second factor",
    icon="phonelink_erase",
    role=Role.ADMIN,
    description="For a lost phone. Their password alone then signs them in, until they set up another.",
    when=lambda user: user.has_device,
)
def reset_second_factor(request: HttpRequest, user: User, form: forms.Form) -> str:
    forget_second_factor(user)
    return f"{user} no longer has a second factor."
