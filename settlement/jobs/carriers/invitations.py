"""Letting a carrier's people into the portal. Staff never see their passwords, or the links that set them."""

from datetime import timedelta

from django.core.validators import MaxLengthValidator, validate_email
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from accounts.models import Carrier, Company, User
from recordkeeping.errors import Refusal
from settlement.jobs.mail.letters import letter
from settlement.jobs.mail.outbox import queue_mail
from settlement.jobs.models import Mail

# So that a stranger who knows an address cannot flood it.
BETWEEN_RESETS = timedelta(minutes=5)
LONGEST_NAME = 150


@transaction.atomic
def invite(carrier: Carrier, email: str, first_name: str = "", last_name: str = "") -> User:
    """The address is the user's name. Inviting someone who has not yet chosen a password sends a fresh link."""
    validate_email(email)
    MaxLengthValidator(LONGEST_NAME)(email)
    user = User.objects.filter(Q(username__iexact=email) | Q(email__iexact=email)).first()
    if user is None:
        user = User(username=email.lower(), email=email, first_name=first_name, last_name=last_name, carrier=carrier)
        user.set_unusable_password()
        # An address can hold marks, such as an apostrophe, that a chosen name may not.
        user.full_clean(exclude=["username"])
        user.save()
    elif user.carrier_id != carrier.pk:
        raise Refusal(f"{email} already belongs to {user.carrier or 'a member of staff'}.")
    elif not user.is_active:
        raise Refusal(f"The user {user} has been deactivated. Make them active first.")
    elif user.has_usable_password():
        raise Refusal(f"{email} can already sign in. The portal's first page resets a forgotten password.")
    _mail_link(user, "invitation", f"Your invitation to {_portal_name()}")
    return user


@transaction.atomic
def offer_password_reset(email: str) -> None:
    """Gives no sign of whether the address is known."""
    recent = Mail.objects.filter(queued_at__gt=timezone.now() - BETWEEN_RESETS)
    for user in User.objects.filter(email__iexact=email, is_active=True, carrier__isnull=False):
        if not recent.filter(password_link_for=user).exists():
            _mail_link(user, "password_reset", f"Choose a new password for {_portal_name()}")


def _portal_name() -> str:
    name = Company.current().name
    return f"the carrier portal of {name}" if name else "the carrier portal"


def _mail_link(user: User, template: str, subject: str) -> None:
    body = letter(template, user=user, portal=_portal_name(), link=Mail.PASSWORD_LINK)
    queue_mail([user.email], subject, body, password_link_for=user)
