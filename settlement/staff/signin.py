"""The staff's door. django-axes counts wrong passwords, here and at the portal's."""

from typing import Any

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.urls import reverse

from settlement.web.middleware import View
from settlement.web.roles import is_staff, needs_second_factor


class SignInForm(AuthenticationForm):
    error_messages = {"invalid_login": "That name and password do not match a member of staff."}

    def confirm_login_allowed(self, user: AbstractBaseUser) -> None:
        if not is_staff(user):
            raise ValidationError(self.error_messages["invalid_login"])


def ask_for_second_factor(respond: View) -> View:
    """Middleware. A session with only a password reaches nothing else, here or in the API, until it has a code."""

    def middleware(request: Any) -> HttpResponse:
        if is_staff(request.user) and owes_second_factor(request.user):
            asking = reverse("admin:second-factor")
            if request.path not in (asking, reverse("admin:logout")):
                return redirect_to_login(request.get_full_path(), asking)
        return respond(request)

    return middleware


def owes_second_factor(user: Any) -> bool:
    return not user.is_verified() and needs_second_factor(user)
