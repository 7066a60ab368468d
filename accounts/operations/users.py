"""Letting people in, and back in."""

from axes.utils import reset as lift_lockout
from django.contrib.auth.password_validation import validate_password
from django.db import transaction
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts.models import User


@transaction.atomic
def save_with_password(user: User, password: str) -> None:
    """Signs the user out everywhere, and ends any wait that wrong passwords have brought on."""
    validate_password(password, user)
    user.set_password(password)
    user.full_clean()
    user.save()
    lift_lockout(username=user.username)


def forget_second_factor(user: User) -> None:
    """For a lost phone. Where a second factor is required, the user sets up another at the next sign-in."""
    TOTPDevice.objects.filter(user=user).delete()
