"""Mail to a carrier's people, and mail to staff about them."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string

from accounts.models import Account, Carrier, Company
from settlement.jobs.mail.outbox import queue_mail, staff_addresses
from settlement.jobs.models import Mail


def letter(template: str, **context: Any) -> str:
    frame = {"company": Company.current(), "site": settings.SITE_URL}
    return render_to_string(f"email/carriers/{template}.txt", frame | context).strip() + "\n"


def tell_carrier(carrier: Carrier, accounts: Iterable[Account], subject: str, body: str, key: str = "") -> Mail | None:
    """It goes to the carrier's portal users, and to the billing addresses of the accounts that it is about."""
    users = carrier.users.filter(is_active=True).exclude(email="").values_list("email", flat=True)
    about = set(accounts)
    addresses = {each.lower(): each for each in (*users, *(to for account in about for to in account.recipients))}
    only = about.pop() if len(about) == 1 else None
    return queue_mail(sorted(addresses.values()), subject, body, key=key, account=only)


def tell_staff(account: Account, subject: str, words: str, page: str) -> None:
    body = f"{subject}.\n\n{words}\n\n{settings.SITE_URL}/admin/{page}\n"
    queue_mail(staff_addresses(), subject, body, account=account)
