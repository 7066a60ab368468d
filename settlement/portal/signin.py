"""Signing in and out."""

from django.contrib.auth import forms, views
from django.contrib.auth.base_user import AbstractBaseUser
from django.urls import path


class SignInForm(forms.AuthenticationForm):
    def confirm_login_allowed(self, user: AbstractBaseUser) -> None:
        # Staff sign in at their own door, which can ask for a second factor.
        if not getattr(user, "carrier_id", None):
            raise self.get_invalid_login_error()
        super().confirm_login_allowed(user)


class SignIn(views.LoginView):
    form_class = SignInForm
    template_name = "portal/sign_in.html"
    next_page = "portal:home"
    title = "Sign in"


urlpatterns = [
    path("sign-in/", SignIn.as_view(), name="sign-in"),
    path("sign-out/", views.LogoutView.as_view(next_page="portal:sign-in"), name="sign-out"),
]
