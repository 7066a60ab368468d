"""Letting people in, and back in."""

from axes.utils import reset as lift_lockout
from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.cache.backends.filebased import FileBasedCache
from django.db import transaction
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts.models import User
from recordkeeping.busy import Busy, impatiently
from recordkeeping.errors import Refusal
from recordkeeping.locks import claim

# What trying a code changes.
_CHANGING = ("last_t", "drift", "throttling_failure_count", "throttling_failure_timestamp")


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
    devices = TOTPDevice.objects.filter(user=user)
    try:
        # The lock makes guesses wait their turn, and lets a code be used once.
        with impatiently(), transaction.atomic():
            device = devices.select_for_update().first() or new_device
            if device is None:
                raise Refusal("You need a second factor. Sign in to the staff site to set one up.")
            is_new, fault = device.pk is None, _fault(device, code)
            transaction.set_rollback(is_new and bool(fault))
            if _notes().delete(device.key):
                device.save()
    except Busy:
        with claim(f"second factor {user.pk}", wait=True):
            if (device := devices.first()) is None:
                raise Refusal("A large file is being loaded. Set up your second factor when it is done.") from None
            device.save = lambda: _notes().set(device.key, {name: getattr(device, name) for name in _CHANGING}, None)
            fault = _fault(device, code)
            del device.save
    if fault:
        raise Refusal(fault)
    return device


def _fault(device: TOTPDevice, code: str) -> str:
    vars(device).update(_notes().get(device.key, {}))
    if not device.verify_is_allowed()[0]:
        return "Too many wrong codes. Wait, and try again."
    return "" if device.verify_token(code.replace(" ", "")) else "That is not the current code."


def _notes() -> FileBasedCache:
    """What a device could not save while a load held SQLite, until it next can."""
    return FileBasedCache(str(settings.SETTLEMENT_HOME / "sign-in"), {})


def forget_second_factor(user: User) -> None:
    """For a lost phone. Where a second factor is required, the user sets up another at the next sign-in."""
    TOTPDevice.objects.filter(user=user).delete()
