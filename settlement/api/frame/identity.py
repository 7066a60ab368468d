"""What a token alone may not do takes all that signing in does, and is throttled with it."""

from typing import Any

from axes.utils import reset as forget_failures
from django.conf import settings
from django.contrib.auth import authenticate
from rest_framework import exceptions, serializers

from accounts.operations.users import verify_code
from recordkeeping.errors import Refusal
from settlement.web.roles import needs_second_factor


class ProvesIdentity(serializers.Serializer):
    password = serializers.CharField(write_only=True, max_length=200, trim_whitespace=False, help_text="Your own.")
    code = serializers.CharField(
        write_only=True,
        max_length=12,
        required=False,
        help_text="From your authenticator app, if you sign in with one.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        request = self.context["request"]
        _check_password(request, attrs.pop("password"))
        code = attrs.pop("code", "")
        if needs_second_factor(request.user):
            if not code:
                raise serializers.ValidationError({"code": ["Give the code from your authenticator app."]})
            try:
                verify_code(request.user, code)
            except Refusal as refusal:
                raise serializers.ValidationError({"code": [str(refusal)]}) from None
        return attrs


def _check_password(request: Any, password: str) -> None:
    # django-axes marks this request and not Django's own under it, so its middleware does not answer with a page.
    if authenticate(request, username=request.user.username, password=password):
        forget_failures(username=request.user.username, ip=request.axes_ip_address)
    elif request.axes_locked_out:
        raise exceptions.Throttled(settings.AXES_COOLOFF_TIME.total_seconds(), "Too many wrong passwords.")
    else:
        raise serializers.ValidationError({"password": ["That is not your password."]})
