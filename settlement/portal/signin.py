"""Signing in and out, and choosing a password."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import forms as auth_forms
from django.contrib.auth import views
from django.contrib.auth.base_user import AbstractBaseUser
from django.http import HttpResponse
from django.urls import path, reverse_lazy
from django.views import generic

from accounts.models import User
from settlement.jobs.carriers.invitations import offer_password_reset


class SignInForm(auth_forms.AuthenticationForm):
    error_messages = {"invalid_login": "That name and password do not match a carrier's user."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].label = "Email address or user name"

    def clean_username(self) -> str:
        """An invited user's name is their address in lower case."""
        name = self.cleaned_data["username"]
        return name if User.objects.filter(username=name).exists() else name.lower()

    def confirm_login_allowed(self, user: AbstractBaseUser) -> None:
        # Staff sign in at their own door, which can ask for a second factor.
        if not getattr(user, "carrier_id", None):
            raise self.get_invalid_login_error()


class SignIn(views.LoginView):
    form_class = SignInForm
    template_name = "portal/sign_in.html"
    next_page = "portal:home"
    title = "Sign in"


class AddressForm(forms.Form):
    email = forms.EmailField(label="Email address", widget=forms.EmailInput({"autofocus": True}))


class ForgotPassword(generic.FormView):
    form_class = AddressForm
    template_name = "portal/form.html"
    success_url = reverse_lazy("portal:sign-in")
    title = "Forgot your password?"
    intro = "We will mail you a link to choose a new one."
    button = "Mail me a link"

    def form_valid(self, form: AddressForm) -> HttpResponse:
        offer_password_reset(form.cleaned_data["email"])
        messages.success(self.request, "If that address has a user here, a link is on its way.")
        return super().form_valid(form)


class ChoosePassword(views.PasswordResetConfirmView):
    """Where the link of an invitation or a reset leads."""

    template_name = "portal/choose_password.html"
    success_url = reverse_lazy("portal:home")
    post_reset_login = True
    post_reset_login_backend = "django.contrib.auth.backends.ModelBackend"
    extra_context = {"title": "Choose a password"}
    button = "Save and sign in"

    def get_user(self, uidb64: str) -> User | None:
        # It ends in a session, so it is never for staff.
        return User.objects.filter(pk=uidb64, is_active=True, carrier__isnull=False).first()


urlpatterns = [
    path("sign-in/", SignIn.as_view(), name="sign-in"),
    path("sign-out/", views.LogoutView.as_view(next_page="portal:sign-in"), name="sign-out"),
    path("password/", ForgotPassword.as_view(), name="forgot-password"),
    path("password/<int:uidb64>/<token>/", ChoosePassword.as_view(), name="choose-password"),
]
