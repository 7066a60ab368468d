"""Codes from an authenticator app (TOTP): setting one up, and giving one after the password."""

from base64 import b32encode
from typing import Any

import django_otp
import qrcode
from django import forms
from django.contrib import messages
from django.contrib.auth.views import RedirectURLMixin
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.crypto import salted_hmac
from django_otp.plugins.otp_totp.models import TOTPDevice
from qrcode.image.svg import SvgPathFillImage

from accounts.operations.users import verify_code
from settlement.staff.pages import FormPage, page
from settlement.staff.signin import owes_second_factor
from settlement.web.roles import Role


class CodeForm(forms.Form):
    code = forms.CharField(
        max_length=12,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric", "autofocus": True}),
    )


@page("second-factor/", "second-factor")
class SecondFactor(RedirectURLMixin, FormPage):
    template_name = "admin/second_factor.html"
    title = "Second factor"
    read_role = write_role = Role.VIEWER
    form_class = CodeForm
    next_page = "admin:index"
    request: Any

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        user = self.request.user
        context = super().get_context_data(verified=user.is_verified(), owed=owes_second_factor(user), **kwargs)
        if not self.devices.exists():
            device = self.new_device()
            picture = qrcode.make(device.config_url, image_factory=SvgPathFillImage)
            context |= {"qr_code": picture.to_string(encoding="unicode"), "key": b32encode(device.bin_key).decode()}
        return context

    def form_valid(self, form: forms.BaseForm) -> HttpResponse:
        new_device = self.new_device()
        device = verify_code(self.request.user, form.cleaned_data["code"], new_device)
        if device is new_device:
            messages.success(self.request, "From now on, signing in asks for a code.")
        self.request.session.cycle_key()
        django_otp.login(self.request, device)
        return redirect(self.get_success_url())

    @property
    def devices(self) -> Any:
        return TOTPDevice.objects.filter(user=self.request.user)

    def new_device(self) -> TOTPDevice:
        """Its key comes from the session and the site's secret, so nothing is stored until a code proves it."""
        key = salted_hmac("second factor", self.request.session.session_key, algorithm="sha256").hexdigest()[:40]
        return TOTPDevice(user=self.request.user, name="Authenticator app", key=key)
