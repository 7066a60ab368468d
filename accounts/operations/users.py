"""Letting people in, and back in."""

from axes.utils import reset as lift_lockout
from django.contrib.auth.password_validation import validate_password
from django.db import transaction
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts.models import User
from recordkeeping.errors import Refusal


@transaction.atomic
def save_with_password(user: User, password: str) -> None:
    """Signs the user out everywhere, and ends any wait that wrong passwords have brought on."""
    validate_password(password, user)
    user.set_password(password)
    # An invited user's name is an address, which can hold marks that a chosen name may not.
    user.full_clean(exclude=["username"] if user.pk else [])
    user.save()
    lift_lockout(username=user.username)


def verify_code(user: User, code: str, new_device: TOTPDevice | None = None) -> TOTPDevice:
    """Gives the device that the code is from. `new_device` is for a user who has none, and is kept if it is right."""
    # The lock makes guesses wait their turn, and lets a code be used once.
    with transaction.atomic():
        device = TOTPDevice.objects.filter(user=user).select_for_update().first() or new_device
        if device is None:
            raise Refusal("You need a second factor. Sign in to the staff site to set one up.")
        is_new, allowed = device.pk is None, device.verify_is_allowed()[0]
        right = device.verify_token(code.replace(" ", ""))
        transaction.set_rollback(is_new and not right)
    if not right:
        raise Refusal("That is not the current code." if allowed else "Too many wrong codes. Wait, and try again.")
    return device


def forget_second_factor(user: User) -> None:
    """For a lost phone. Where a second factor is required, the user sets up another at the next sign-in."""
    TOTPDevice.objects.filter(user=user).delete()
