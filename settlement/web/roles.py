"""What each member of staff may do, in the pages and in the API alike.

A viewer reads. Billing also loads files, keeps the records and bills. An admin also manages users and the company.
"""

from typing import Any

from django.conf import settings
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts.models import User
from recordkeeping.errors import Refusal

Role = User.Role

_RANKS = {Role.VIEWER.value: 1, Role.BILLING.value: 2, Role.ADMIN.value: 3}


def has_role(user: Any, role: str) -> bool:
    """Whether this is a member of staff with that role or a higher one."""
    if not user.is_authenticated or not user.is_active or user.carrier_id:
        return False
    return user.is_superuser or _RANKS.get(user.role, 0) >= _RANKS[role]


def is_staff(user: Any) -> bool:
    return has_role(user, Role.VIEWER)


def needs_second_factor(user: Any) -> bool:
    return is_staff(user) and (settings.REQUIRE_TOTP or TOTPDevice.objects.filter(user=user).exists())


def keep_own_role(actor: Any, edited: User) -> None:
    if edited.pk == actor.pk and not has_role(edited, Role.ADMIN):
        raise Refusal("You cannot take away your own admin role. Ask another admin to.")
